//! Writing whole models, with no row sent back.

use sea_orm::{
    ActiveModelTrait, ColumnTrait, ConnectionTrait, DbBackend, EntityName, EntityTrait,
    IntoActiveModel, Iterable, ModelTrait, PrimaryKeyToColumn, QueryFilter, QueryTrait, Statement,
    UpdateMany, Value,
    sea_query::{
        CommonTableExpression, Expr, InsertStatement, OnConflict, Query, UpdateStatement,
        ValueType, WithClause, extension::postgres::PgFunc, postgres_array::NotU8,
    },
};

use crate::error::Result;

type Active<M> = <<M as ModelTrait>::Entity as EntityTrait>::ActiveModel;

/// Both databases cap the parameters of a statement at some tens of thousands.
const ROWS_A_STATEMENT: usize = 500;
const SHORT_LIST: usize = 32;

/// A statement whose outcome nobody needs to see.
pub struct Write {
    pub(super) table: &'static str,
    query: Change,
}

enum Change {
    Insert(InsertStatement),
    Update(UpdateStatement),
}

impl Write {
    pub fn update<E: EntityTrait>(update: UpdateMany<E>) -> Self {
        Self { table: E::default().table_name(), query: Change::Update(update.into_query()) }
    }

    fn statement(&self, backend: DbBackend) -> Statement {
        match &self.query {
            Change::Insert(insert) => backend.build(insert),
            Change::Update(update) => backend.build(update),
        }
    }

    /// For PostgreSQL just one. SQLite cannot join them, and has no round trip to save.
    pub(super) fn statements(writes: Vec<Self>, backend: DbBackend) -> Vec<Statement> {
        if backend != DbBackend::Postgres || writes.len() < 2 {
            return writes.iter().map(|write| write.statement(backend)).collect();
        }
        let mut all = WithClause::new();
        for Self { table, query } in writes {
            let mut part = CommonTableExpression::new();
            part.table_name(format!("{table}_written"));
            match query {
                Change::Insert(insert) => part.query(insert),
                Change::Update(update) => part.query(update),
            };
            all.cte(part);
        }
        vec![backend.build(&all.query(Query::select().expr(Expr::cust("1")).take()))]
    }
}

pub fn insertions<M>(models: impl IntoIterator<Item = M>) -> Vec<Write>
where
    M: ModelTrait + IntoActiveModel<Active<M>>,
    M::Entity: EntityTrait<Model = M>,
{
    let mut rows: Vec<Active<M>> =
        models.into_iter().map(|model| model.into_active_model().reset_all()).collect();
    let mut writes = Vec::new();
    while !rows.is_empty() {
        let batch = rows.split_off(rows.len().saturating_sub(ROWS_A_STATEMENT));
        let query = Change::Insert(M::Entity::insert_many(batch).into_query());
        writes.push(Write { table: M::Entity::default().table_name(), query });
    }
    writes
}

pub async fn insert<M>(db: &impl ConnectionTrait, models: impl IntoIterator<Item = M>) -> Result<()>
where
    M: ModelTrait + IntoActiveModel<Active<M>>,
    M::Entity: EntityTrait<Model = M>,
{
    for write in insertions(models) {
        db.execute_raw(write.statement(db.get_database_backend())).await?;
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

pub async fn update<M: ModelTrait>(db: &impl ConnectionTrait, before: &M, after: &M) -> Result<()> {
    if let Some(write) = difference(before, after) {
        db.execute_raw(write.statement(db.get_database_backend())).await?;
    }
    Ok(())
}

/// Writes the columns in which `after` differs from `before`, if there are any.
pub fn difference<M: ModelTrait>(before: &M, after: &M) -> Option<Write> {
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
    differs.then(|| Write::update(update))
}

/// `column IN (values)`, in few enough shapes for each to stay prepared.
///
/// PostgreSQL plans a comparison with an array anew each time, which takes longer than finding a few
/// rows. So a short list is filled up with repeats to a power of two, and only a long one is an array.
pub fn among<V>(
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
