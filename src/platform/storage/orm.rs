//! The two things on which the ORM runs its statements: a pool, and a transaction.

use async_trait::async_trait;
use sea_orm::{
    ConnectionTrait, DbBackend, DbErr, ExecResult, QueryResult, Statement,
    sea_query::UpdateStatement,
};
use tokio::sync::Mutex;

use super::{
    driver::Answer,
    pool::{CheckedOut, Pool},
    write::Write,
};

/// Rolled back when dropped.
pub struct Transaction {
    backend: DbBackend,
    open: Mutex<Open>,
}

struct Open {
    connection: CheckedOut,
    /// At most one a table, since the parts of one statement do not see each other's rows.
    deferred: Vec<Write>,
}

impl Pool {
    async fn run(&self, statement: Statement) -> Result<Answer, DbErr> {
        let budget = self.budget();
        let _turn = match &budget {
            Some(budget) => budget.turn_for_statement().await,
            None => None,
        };
        if let Some(replica) = &self.replica
            && let Some(answer) = Box::pin(replica.run(&statement)).await
        {
            return answer;
        }
        self.check_out().await?.run(statement).await
    }

    /// It can only gather writes for [`Transaction::commit_if`].
    pub(crate) async fn gather(&self) -> Result<Transaction, DbErr> {
        let open = Open { connection: self.check_out().await?, deferred: Vec::new() };
        Ok(Transaction { backend: self.backend(), open: open.into() })
    }

    pub(crate) async fn begin(&self) -> Result<Transaction, DbErr> {
        let mut transaction = self.gather().await?;
        transaction.open.get_mut().connection.begin().await?;
        Ok(transaction)
    }
}

impl Transaction {
    fn backend(&self) -> DbBackend {
        self.backend
    }

    async fn run(&self, statement: Statement) -> Result<Answer, DbErr> {
        let mut open = self.open.lock().await;
        open.flush(self.backend).await?;
        open.connection.run(statement).await
    }

    /// For statements whose work grows with a user's data.
    pub fn allow_long_statements(&mut self) {
        self.open.get_mut().connection.time_limit = std::time::Duration::from_hours(1);
    }

    /// Holds a write back until the next statement or the commit, so that PostgreSQL gets the
    /// writes of one change in one round trip. Its failure is then that statement's.
    pub async fn defer(&mut self, writes: impl IntoIterator<Item = Write>) -> Result<(), DbErr> {
        let open = self.open.get_mut();
        for write in writes {
            if open.deferred.iter().any(|earlier| earlier.table == write.table) {
                open.flush(self.backend).await?;
            }
            open.deferred.push(write);
        }
        Ok(())
    }

    /// Makes all that was gathered, or nothing if `guard` changes no row.
    pub(crate) async fn commit_if(self, guard: UpdateStatement) -> Result<bool, DbErr> {
        let Open { mut connection, deferred } = self.open.into_inner();
        Ok(!connection.run(Write::guarded(guard, deferred)).await?.rows.is_empty())
    }

    pub(crate) async fn commit(self) -> Result<(), DbErr> {
        let mut open = self.open.into_inner();
        open.flush(self.backend).await?;
        open.connection.commit().await
    }
}

impl Open {
    async fn flush(&mut self, backend: DbBackend) -> Result<(), DbErr> {
        if !self.connection.is_in_transaction() {
            return Err(DbErr::Custom("a write that holds no lock ran a statement".into()));
        }
        for statement in Write::statements(std::mem::take(&mut self.deferred), backend) {
            self.connection.run(statement).await?;
        }
        Ok(())
    }
}

macro_rules! runs_statements {
    ($runner:ty) => {
        #[async_trait]
        impl ConnectionTrait for $runner {
            fn get_database_backend(&self) -> DbBackend {
                self.backend()
            }

            async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
                Ok(self.run(statement).await?.summary)
            }

            async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
                self.execute_raw(Statement::from_string(self.backend(), sql)).await
            }

            async fn query_one_raw(
                &self,
                statement: Statement,
            ) -> Result<Option<QueryResult>, DbErr> {
                Ok(self.run(statement).await?.rows.into_iter().next())
            }

            async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
                Ok(self.run(statement).await?.rows)
            }
        }
    };
}

runs_statements!(Pool);
runs_statements!(Transaction);
