//! Writes that are held back, so that several can go to PostgreSQL as one statement.

use sea_orm::{
    DbBackend, EntityName, EntityTrait, IdenStatic, Iterable, ModelTrait, QueryTrait, Statement,
    UpdateMany, Value,
    sea_query::{CommonTableExpression, Expr, InsertStatement, Query, UpdateStatement, WithClause},
};

/// Both databases cap the parameters of a statement at some tens of thousands.
const ROWS_A_STATEMENT: usize = 500;
const GUARD: &str = "guard";

/// A statement whose outcome nobody needs to see.
pub struct Write {
    pub(super) table: &'static str,
    change: Change,
}

enum Change {
    Insert { columns: Vec<&'static str>, rows: Vec<Vec<Value>> },
    Update(Box<UpdateStatement>),
}

impl Write {
    pub fn inserts<M: ModelTrait>(models: impl IntoIterator<Item = M>) -> Vec<Self> {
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

    pub fn update<E: EntityTrait>(update: UpdateMany<E>) -> Self {
        let change = Change::Update(Box::new(update.into_query()));
        Self { table: E::default().table_name(), change }
    }

    pub(super) fn alone(self, backend: DbBackend) -> Statement {
        match self.change {
            Change::Insert { columns, rows } => backend.build(&insert(self.table, columns, rows)),
            Change::Update(update) => backend.build(&*update),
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
                Change::Update(update) => part.query(*update),
            };
            all.cte(part);
        }
        vec![backend.build(&all.query(Query::select().expr(Expr::cust("1")).take()))]
    }

    /// One PostgreSQL statement that makes the writes, and gives a row, only if `guard` changes one.
    pub(super) fn guarded(mut guard: UpdateStatement, writes: Vec<Self>) -> Statement {
        let passed = || Query::select().expr(Expr::cust("1")).from(GUARD).take();
        guard.returning(Query::returning().expr(Expr::cust("1")));
        let (mut all, mut first) = (WithClause::new(), CommonTableExpression::new());
        first.table_name(GUARD).query(guard);
        all.cte(first);
        for Self { table, change } in writes {
            match change {
                Change::Insert { columns, rows } => {
                    for (number, row) in rows.into_iter().enumerate() {
                        let mut insert = insert(table, columns.clone(), Vec::new());
                        let row = Query::select()
                            .exprs(row.into_iter().map(Expr::value))
                            .from(GUARD)
                            .take();
                        // It fails only if the row is not as wide as the columns that it was made from.
                        let _ = insert.select_from(row);
                        let mut part = part_for(&format!("{table}_{number}"));
                        part.query(insert);
                        all.cte(part);
                    }
                }
                Change::Update(mut update) => {
                    update.and_where(Expr::exists(passed()));
                    let mut part = part_for(table);
                    part.query(*update);
                    all.cte(part);
                }
            }
        }
        DbBackend::Postgres.build(&all.query(passed()))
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
