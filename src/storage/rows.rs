//! Writing whole models, with no row sent back.

use sea_orm::{
    ActiveModelTrait, ColumnTrait, ConnectionTrait, DbBackend, EntityTrait, IntoActiveModel,
    Iterable, ModelTrait, PrimaryKeyToColumn, QueryFilter, Value,
    sea_query::{Expr, OnConflict, ValueType, extension::postgres::PgFunc, postgres_array::NotU8},
};

use crate::error::Result;

type Active<M> = <<M as ModelTrait>::Entity as EntityTrait>::ActiveModel;

/// Both databases cap the parameters of a statement at some tens of thousands.
const ROWS_A_STATEMENT: usize = 500;

pub async fn insert<M>(db: &impl ConnectionTrait, models: impl IntoIterator<Item = M>) -> Result<()>
where
    M: ModelTrait + IntoActiveModel<Active<M>>,
    M::Entity: EntityTrait<Model = M>,
{
    let mut rows: Vec<Active<M>> =
        models.into_iter().map(|model| model.into_active_model().reset_all()).collect();
    while !rows.is_empty() {
        let batch = rows.split_off(rows.len().saturating_sub(ROWS_A_STATEMENT));
        M::Entity::insert_many(batch).exec_without_returning(db).await?;
    }
    Ok(())
}

/// Returns false, and leaves the transaction usable, when a row with that key exists.
pub async fn insert_if_new<M>(db: &impl ConnectionTrait, model: M) -> Result<bool>
where
    M: ModelTrait + IntoActiveModel<Active<M>>,
    M::Entity: EntityTrait<Model = M>,
{
    let insert = M::Entity::insert(model.into_active_model().reset_all());
    Ok(insert
        .on_conflict(OnConflict::new().do_nothing().to_owned())
        .exec_without_returning(db)
        .await?
        == 1)
}

/// Writes the columns in which `after` differs from `before`.
pub async fn update<M: ModelTrait>(db: &impl ConnectionTrait, before: &M, after: &M) -> Result<()> {
    let mut update = M::Entity::update_many();
    let mut differs = false;
    for column in <M::Entity as EntityTrait>::Column::iter() {
        let value = after.get(column);
        if value != before.get(column) {
            update = update.col_expr(column, Expr::value(value));
            differs = true;
        }
    }
    for key in <M::Entity as EntityTrait>::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column) {
        update = update.filter(key.eq(before.get(key)));
    }
    if differs {
        update.exec(db).await?;
    }
    Ok(())
}

/// `column IN (values)`. PostgreSQL gets one array, so that one prepared statement serves any length.
pub fn among<V>(
    db: &impl ConnectionTrait,
    column: impl ColumnTrait,
    values: impl IntoIterator<Item = V>,
) -> Expr
where
    V: Into<Value> + ValueType + NotU8,
{
    let values: Vec<V> = values.into_iter().collect();
    match db.get_database_backend() {
        DbBackend::Postgres => {
            sea_orm::ExprTrait::eq(Expr::col(column.as_column_ref()), PgFunc::any(values))
        }
        _ => column.is_in(values),
    }
}
