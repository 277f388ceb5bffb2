//! The two things on which the ORM runs its statements: a pool, and a transaction.

use async_trait::async_trait;
use sea_orm::{ConnectionTrait, DbBackend, DbErr, ExecResult, QueryResult, Statement};
use tokio::sync::Mutex;

use super::{
    driver::Answer,
    guarded_writes::GuardedWrite,
    pool::{CheckedOut, Pool},
    write::Write,
};

/// Rolled back when dropped.
pub(crate) struct Transaction {
    backend: DbBackend,
    open: Mutex<Open>,
}

struct Open {
    connection: CheckedOut,
    /// At most one a table, since the parts of one statement do not see each other's rows.
    deferred: Vec<Write>,
}

/// Writes for [`Pool::commit_if`], at most one a table. It has no connection, and so cannot read.
#[derive(Default)]
pub(crate) struct Gathered(Vec<Write>);

/// Takes writes, and makes them later.
pub(crate) trait Defer: Send + Sync {
    fn defer(
        &mut self,
        writes: impl IntoIterator<Item = Write, IntoIter: Send> + Send,
    ) -> impl Future<Output = Result<(), DbErr>> + Send;
}

impl Defer for Gathered {
    async fn defer(
        &mut self,
        writes: impl IntoIterator<Item = Write, IntoIter: Send> + Send,
    ) -> Result<(), DbErr> {
        for write in writes {
            if self.0.iter().any(|earlier| earlier.table == write.table) {
                return Err(DbErr::Custom("a write that holds no lock names a table twice".into()));
            }
            self.0.push(write);
        }
        Ok(())
    }
}

impl Defer for Transaction {
    async fn defer(
        &mut self,
        writes: impl IntoIterator<Item = Write, IntoIter: Send> + Send,
    ) -> Result<(), DbErr> {
        Transaction::defer(self, writes).await
    }
}

impl Pool {
    async fn run(&self, statement: Statement) -> Result<Answer, DbErr> {
        let _turn = self.turn().await;
        if let Some(replica) = &self.replica
            && let Some(answer) = Box::pin(replica.run(&statement)).await
        {
            return answer;
        }
        self.check_out().await?.run(statement).await
    }

    /// Makes all that was gathered. Makes nothing if `guard` finds no row, or if the database is no
    /// longer in the `generation` in which the rows were read.
    pub(crate) async fn commit_if(
        &self,
        guard: Write,
        gathered: Gathered,
        generation: u64,
    ) -> Result<bool, DbErr> {
        let write = GuardedWrite::new(guard, gathered.0, generation)?;
        self.writes().join(self, write).await
    }

    pub(crate) async fn begin(&self) -> Result<Transaction, DbErr> {
        let mut connection = self.check_out().await?;
        connection.begin().await?;
        let open = Open { connection, deferred: Vec::new() };
        Ok(Transaction { backend: self.backend(), open: open.into() })
    }
}

impl Transaction {
    fn backend(&self) -> DbBackend {
        self.backend
    }

    async fn run(&self, statement: Statement) -> Result<Answer, DbErr> {
        self.open.lock().await.flush().await?.run(statement).await
    }

    /// For statements whose work grows with a user's data.
    pub(crate) fn allow_long_statements(&mut self) {
        self.open.get_mut().connection.time_limit = std::time::Duration::from_hours(1);
    }

    /// Holds a write back until the next statement or the commit, so that PostgreSQL gets the
    /// writes of one change in one round trip. Its failure is then that statement's.
    pub(crate) async fn defer(
        &mut self,
        writes: impl IntoIterator<Item = Write>,
    ) -> Result<(), DbErr> {
        let open = self.open.get_mut();
        for write in writes {
            if open.deferred.iter().any(|earlier| earlier.table == write.table) {
                open.flush().await?;
            }
            open.deferred.push(write);
        }
        Ok(())
    }

    pub(crate) async fn commit(self) -> Result<(), DbErr> {
        self.open.into_inner().flush().await?.commit().await
    }
}

impl Open {
    async fn flush(&mut self) -> Result<&mut CheckedOut, DbErr> {
        let connection = &mut self.connection;
        for statement in Write::statements(std::mem::take(&mut self.deferred), connection.backend())
        {
            connection.run(statement).await?;
        }
        Ok(connection)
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
