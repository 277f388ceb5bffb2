//! Writes that are held back, so that several can go to PostgreSQL as one statement.

use sea_orm::{
    DbBackend, DbErr, DeleteMany, EntityName, EntityTrait, IdenStatic, Iterable, ModelTrait,
    QueryTrait, Statement, UpdateMany, Value,
    sea_query::{
        CommonTableExpression, DeleteStatement, Expr, InsertStatement, Query, UpdateStatement,
        WithClause,
    },
};

/// Both databases cap the parameters of a statement at some tens of thousands.
const ROWS_A_STATEMENT: usize = 500;

/// Columns with their values.
pub(super) type Cells = Vec<(&'static str, Value)>;

/// A statement whose outcome nobody needs to see.
pub(crate) struct Write {
    pub(super) table: &'static str,
    change: Change,
}

enum Change {
    Insert { columns: Vec<&'static str>, rows: Vec<Vec<Value>> },
    Row { new: Cells, found_by: Cells },
    Update(Box<UpdateStatement>),
    Delete(Box<DeleteStatement>),
}

impl Write {
    pub(crate) fn inserts<M: ModelTrait>(models: impl IntoIterator<Item = M>) -> Vec<Self> {
        let columns = <M::Entity as EntityTrait>::Column::iter;
        let mut rows = models
            .into_iter()
            .map(|model| columns().map(|column| model.get(column)).collect())
            .peekable();
        let mut writes = Vec::new();
        while rows.peek().is_some() {
            writes.push(Self::insert(
                M::Entity::default().table_name(),
                columns().map(|column| column.as_str()).collect(),
                rows.by_ref().take(ROWS_A_STATEMENT).collect(),
            ));
        }
        writes
    }

    pub(super) fn insert(
        table: &'static str,
        columns: Vec<&'static str>,
        rows: Vec<Vec<Value>>,
    ) -> Self {
        Self { table, change: Change::Insert { columns, rows } }
    }

    pub(crate) fn update<E: EntityTrait>(update: UpdateMany<E>) -> Self {
        let change = Change::Update(Box::new(update.into_query()));
        Self { table: E::default().table_name(), change }
    }

    pub(crate) fn delete<E: EntityTrait>(delete: DeleteMany<E>) -> Self {
        let change = Change::Delete(Box::new(delete.into_query()));
        Self { table: E::default().table_name(), change }
    }

    /// Updates the one row that has the values in `found_by`.
    pub(crate) fn row(table: &'static str, new: Cells, found_by: Cells) -> Self {
        Self { table, change: Change::Row { new, found_by } }
    }

    pub(super) fn alone(self, backend: DbBackend) -> Statement {
        match self.change {
            Change::Insert { columns, rows } => backend.build(&insert(self.table, columns, rows)),
            Change::Row { new, found_by } => backend.build(&update(self.table, new, found_by)),
            Change::Update(update) => backend.build(&*update),
            Change::Delete(delete) => backend.build(&*delete),
        }
    }

    /// For PostgreSQL just one. SQLite cannot join them, and has no round trip to save.
    pub(super) fn statements(writes: Vec<Self>, backend: DbBackend) -> Vec<Statement> {
        if backend != DbBackend::Postgres || writes.len() < 2 {
            return writes.into_iter().map(|write| write.alone(backend)).collect();
        }
        let mut all = WithClause::new();
        for Self { table, change } in writes {
            let mut part = part_for(table);
            match change {
                Change::Insert { columns, rows } => part.query(insert(table, columns, rows)),
                Change::Row { new, found_by } => part.query(update(table, new, found_by)),
                Change::Update(update) => part.query(*update),
                Change::Delete(delete) => part.query(*delete),
            };
            all.cte(part);
        }
        vec![backend.build(&all.query(Query::select().expr(Expr::cust("1")).take()))]
    }

    /// For each row that it writes: what is set, and for an update, what finds the row.
    pub(super) fn into_rows(self) -> Result<Vec<(Cells, Cells)>, DbErr> {
        match self.change {
            Change::Insert { columns, rows } => {
                let cells = |row: Vec<Value>| columns.iter().copied().zip(row).collect();
                Ok(rows.into_iter().map(|row| (cells(row), Vec::new())).collect())
            }
            Change::Row { new, found_by } => Ok(vec![(new, found_by)]),
            Change::Update(_) | Change::Delete(_) => {
                Err(DbErr::Custom("a guarded write must name its row".into()))
            }
        }
    }
}

fn part_for(table: &str) -> CommonTableExpression {
    let mut part = CommonTableExpression::new();
    part.table_name(format!("{table}_written"));
    part
}

fn insert(
    table: &'static str,
    columns: Vec<&'static str>,
    rows: Vec<Vec<Value>>,
) -> InsertStatement {
    let mut insert = Query::insert();
    insert.into_table(table).columns(columns);
    for row in rows {
        insert.values_panic(row.into_iter().map(Expr::value));
    }
    insert
}

fn update(table: &'static str, new: Cells, found_by: Cells) -> UpdateStatement {
    let mut update = Query::update();
    update.table(table).values(new.into_iter().map(|(name, value)| (name, Expr::value(value))));
    for (name, value) in found_by {
        update.and_where(sea_orm::ExprTrait::eq(Expr::col(name), value));
    }
    update
}
