//! Writing whole models with no row sent back, and reading in shapes that stay prepared.

use sea_orm::{
    ActiveModelTrait, ColumnTrait, Condition, ConnectionTrait, DbBackend, EntityName, EntityTrait,
    IdenStatic, IntoActiveModel, Iterable, ModelTrait, PrimaryKeyToColumn, Statement, Value,
    sea_query::{
        Expr, OnConflict, Query, SelectStatement, ValueType, extension::postgres::PgFunc,
        postgres_array::NotU8,
    },
};

use super::{Write, write::Cells};
use crate::platform::error::Result;

type Active<M> = <<M as ModelTrait>::Entity as EntityTrait>::ActiveModel;

const SHORT_LIST: usize = 32;

pub(crate) async fn insert<M: ModelTrait>(
    db: &impl ConnectionTrait,
    models: impl IntoIterator<Item = M>,
) -> Result<()> {
    for write in Write::inserts(models) {
        db.execute_raw(write.alone(db.get_database_backend())).await?;
    }
    Ok(())
}

/// Returns false, and leaves the transaction usable, when a row with that key exists.
pub(crate) async fn insert_if_new<M>(db: &impl ConnectionTrait, model: M) -> Result<bool>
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

pub(crate) async fn update<M: ModelTrait>(
    db: &impl ConnectionTrait,
    before: &M,
    after: &M,
) -> Result<()> {
    if let Some(write) = difference(before, after) {
        db.execute_raw(write.alone(db.get_database_backend())).await?;
    }
    Ok(())
}

/// Writes the columns in which `after` differs from `before`, if there are any.
pub(crate) fn difference<M: ModelTrait>(before: &M, after: &M) -> Option<Write> {
    let cells =
        <M::Entity as EntityTrait>::Column::iter().map(|column| (column, after.get(column)));
    let new: Cells = (cells.filter(|(column, value)| *value != before.get(*column)))
        .map(|(column, value)| (column.as_str(), value))
        .collect();
    let key = <M::Entity as EntityTrait>::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column);
    let found_by = key.map(|column| (column.as_str(), before.get(column))).collect();
    (!new.is_empty()).then(|| Write::row(M::Entity::default().table_name(), new, found_by))
}

/// `column IN (values)`, in few enough shapes for each to stay prepared.
///
/// PostgreSQL plans a comparison with an array anew each time, which takes longer than finding a few
/// rows. So a short list is filled up with repeats to a power of two, and only a long one is an array.
pub(crate) fn among<V>(
    db: &impl ConnectionTrait,
    column: impl ColumnTrait,
    values: impl IntoIterator<Item = V>,
) -> Expr
where
    V: Into<Value> + ValueType + NotU8 + Clone,
{
    let mut values: Vec<V> = values.into_iter().collect();
    match values.last().cloned() {
        Some(last) if values.len() <= SHORT_LIST => {
            values.resize(values.len().next_power_of_two(), last);
        }
        _ if db.get_database_backend() == DbBackend::Postgres => {
            return sea_orm::ExprTrait::eq(Expr::col(column.as_column_ref()), PgFunc::any(values));
        }
        _ => {}
    }
    column.is_in(values)
}

/// For the busiest reads. The ORM's own way first works out the definition of every column.
pub(crate) fn select<C: ColumnTrait>(
    columns: impl IntoIterator<Item = C>,
    condition: Condition,
) -> SelectStatement {
    let mut select = Query::select();
    select.columns(columns).from(C::EntityName::default()).cond_where(condition);
    select
}

/// The query with its limit written out. PostgreSQL plans anew each time for a limit that is a parameter.
pub(crate) fn first(db: &impl ConnectionTrait, count: u64, query: &SelectStatement) -> Statement {
    let statement = db.get_database_backend().build(query);
    Statement { sql: format!("{} LIMIT {count}", statement.sql), ..statement }
}
