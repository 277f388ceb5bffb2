//! Every table as plain rows, which are the same on both databases.

use aws_lc_rs::digest::{Context, SHA256};
use sea_orm::{
    DbErr, EntityTrait, FromQueryResult, IdenStatic, Iterable, ModelTrait, Order,
    PrimaryKeyToColumn, QueryResult, Statement, Value,
    sea_query::{Expr, ExprTrait, Query},
};

use super::pool::CheckedOut;

type Row = Vec<Value>;

/// For `postern copy`.
pub(crate) struct Table {
    pub name: &'static str,
    pub columns: Vec<&'static str>,
    key: Vec<&'static str>,
    page_rows: u64,
    decode: fn(&QueryResult) -> Result<Row, DbErr>,
}

impl Table {
    /// A table whose rows can be large needs short pages.
    pub(crate) fn of<E: EntityTrait>(page_rows: u64) -> Self {
        Self {
            name: E::default().table_name(),
            columns: E::Column::iter().map(|column| column.as_str()).collect(),
            key: E::PrimaryKey::iter().map(|key| key.into_column().as_str()).collect(),
            page_rows,
            decode: |row| {
                let model = E::Model::from_query_result(row, "")?;
                Ok(E::Column::iter().map(|column| model.get(column)).collect())
            },
        }
    }

    pub(super) async fn count(&self, db: &mut CheckedOut) -> Result<u64, DbErr> {
        let count =
            Statement::from_string(db.backend(), format!("SELECT count(*) FROM {}", self.name));
        let rows = db.run(count).await?.rows;
        rows.first().map_or(Ok(0), |row| row.try_get_by_index(0).map(i64::unsigned_abs))
    }

    /// The next rows in the order of their keys.
    pub(super) async fn page(
        &self,
        db: &mut CheckedOut,
        after: Option<Row>,
    ) -> Result<Vec<Row>, DbErr> {
        let key = Expr::tuple(self.key.iter().copied().map(Expr::col));
        let mut select = Query::select();
        select
            .columns(self.columns.iter().copied())
            .from(self.name)
            .and_where_option(
                after.map(|after| key.gt(Expr::tuple(after.into_iter().map(Expr::value)))),
            )
            .order_by_columns(self.key.iter().map(|column| (*column, Order::Asc)))
            .limit(self.page_rows);
        let statement = db.backend().build(&select);
        db.run(statement).await?.rows.iter().map(self.decode).collect()
    }

    pub(super) fn key_of(&self, row: &Row) -> Row {
        let value = |key| Some(row[self.columns.iter().position(|column| column == key)?].clone());
        self.key.iter().filter_map(value).collect()
    }
}

/// Of a table's rows in any order, since the two databases may sort text differently.
#[derive(Default, PartialEq, Eq)]
pub(super) struct Digest {
    pub rows: u64,
    sum: u128,
}

impl Digest {
    pub(super) fn add(&mut self, row: &Row) {
        let mut hash = Context::new(&SHA256);
        let mut add = |bytes: &[u8]| {
            hash.update(&bytes.len().to_le_bytes());
            hash.update(bytes);
        };
        for value in row {
            match value {
                Value::Bytes(Some(bytes)) => add(bytes),
                Value::String(Some(text)) => add(text.as_bytes()),
                Value::Json(Some(json)) => {
                    // PostgreSQL keeps an object's keys in an order of its own.
                    let mut json = serde_json::Value::clone(json);
                    json.sort_all_objects();
                    add(json.to_string().as_bytes());
                }
                other => add(format!("{other:?}").as_bytes()),
            }
        }
        let start = hash.finish().as_ref().first_chunk().copied().unwrap_or_default();
        self.sum = self.sum.wrapping_add(u128::from_le_bytes(start));
        self.rows += 1;
    }
}
