//! Reading the lists of several requests in one PostgreSQL statement.

use std::sync::Arc;

use sea_orm::{ConnectionTrait, DbBackend, DbErr, QueryResult, Statement, Value};

use super::{
    batches::{Member, Parameters},
    failure::OVER_BUDGET,
    pool::{CheckedOut, Pool},
};
use crate::platform::limits::request_budget::RequestBudget;

pub(super) struct Read {
    sql: String,
    values: Vec<Value>,
    budget: Option<Arc<RequestBudget>>,
}

impl Pool {
    /// For a quick, ordered `SELECT` of short rows, which the same statement of other requests may
    /// join. It must find nothing when all its parameters are null, and have no other `$` in it.
    /// Its rows may have a column more at their end.
    pub(crate) async fn query_jointly(
        &self,
        statement: Statement,
    ) -> Result<Vec<QueryResult>, DbErr> {
        // SQLite has no round trip to save, and a replica is checked for one user.
        if self.backend() == DbBackend::Sqlite || self.replica.is_some() {
            return self.query_all_raw(statement).await;
        }
        let budget = self.budget();
        let _turn = self.turn().await;
        let values = statement.values.map(|values| values.0).unwrap_or_default();
        let read = Read { sql: statement.sql, values, budget: budget.clone() };
        let rows = self.reads().join(self, read).await?;
        match budget.map(|budget| budget.check()) {
            Some(Err(_)) => Err(DbErr::Custom(OVER_BUDGET.into())),
            _ => Ok(rows),
        }
    }
}

impl Member for Read {
    type Answer = Vec<QueryResult>;

    fn goes_with(&self, other: &Self) -> bool {
        self.sql == other.sql && !self.values.is_empty()
    }

    async fn run(
        mut reads: Vec<Self>,
        mut connection: CheckedOut,
    ) -> Result<Vec<Self::Answer>, DbErr> {
        let (sql, count) = (std::mem::take(&mut reads[0].sql), reads.len());
        let (values, budgets): (Vec<_>, _) =
            reads.into_iter().map(|read| (read.values, read.budget)).unzip();
        let given = Parameters::of(values);
        let sql = if count == 1 {
            sql
        } else {
            let (table, each) = (given.table(), sql.replace('$', "given.v"));
            format!("WITH {table} SELECT found.*, member FROM given, LATERAL ({each}) AS found")
        };
        let statement = Statement::from_sql_and_values(DbBackend::Postgres, sql, given.values);
        let rows = connection.run_for(statement, budgets).await?.rows;
        if count == 1 {
            return Ok(vec![rows]);
        }
        let mut answers: Vec<_> = std::iter::repeat_with(Vec::new).take(count).collect();
        for row in rows {
            let member = row.try_as_pg_row().and_then(super::driver::member_of);
            if let Some(rows) = member.and_then(|member| answers.get_mut(member)) {
                rows.push(row);
            }
        }
        Ok(answers)
    }
}
