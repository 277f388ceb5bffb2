//! Lending connections, and taking them back clean.
//!
//! The driver's own pool pings the server each time that it gets a connection back, which doubles
//! the round trips of a request. This one asks only after a connection has lain idle, or when a
//! statement or a transaction on it was left unfinished.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::{Duration, Instant},
};

use deadpool::{
    Runtime,
    managed::{self, Metrics, Object, PoolError, QueueMode, RecycleError, RecycleResult},
};
use sea_orm::{ConnAcquireErr, DbBackend, DbErr, RuntimeErr, Statement, Value};
use tokio::{sync::SemaphorePermit, time::timeout};
use tracing::Instrument;

use super::{
    CONNECTION_WAIT,
    batches::Batches,
    driver::{Answer, Budgets, Connection, Options, Step},
    failure::{OVER_BUDGET, is_read_only},
    guarded_writes::GuardedWrite,
    joined_reads::Read,
    replicas::ReplicaRead,
};
use crate::platform::limits::request_budget::RequestBudget;

/// A connection that was used this recently is taken to work.
const FRESH: Duration = Duration::from_secs(1);
const PING_TIME: Duration = Duration::from_secs(2);
/// A server that takes longer over one statement is taken to be gone.
const STATEMENT_TIME: Duration = Duration::from_mins(1);
/// In seconds. Connections then follow a host name that has moved, and do not all end together.
const LIFETIME: std::ops::Range<u64> = 25 * 60..30 * 60;

#[derive(Clone)]
pub(crate) struct Pool {
    connections: managed::Pool<Opener>,
    budget: Option<Arc<RequestBudget>>,
    /// Asked first.
    pub(super) replica: Option<Arc<ReplicaRead>>,
}

struct Opener {
    options: Options,
    queue: usize,
    /// Since the start, over all of a node's pools.
    statements: Arc<AtomicU64>,
    reads: Batches<Read>,
    writes: Batches<GuardedWrite>,
}

struct Pooled {
    connection: Connection,
    used_at: Instant,
    /// None on SQLite.
    ends_at: Option<Instant>,
}

impl managed::Manager for Opener {
    type Type = Pooled;
    type Error = sqlx::Error;

    async fn create(&self) -> sqlx::Result<Pooled> {
        // Boxed, so that each statement does not carry room for a handshake.
        let connection = Box::pin(self.options.connect()).await?;
        let ends_at = (self.options.backend() == DbBackend::Postgres)
            .then(|| Instant::now() + Duration::from_secs(fastrand::u64(LIFETIME)));
        Ok(Pooled { connection, used_at: Instant::now(), ends_at })
    }

    async fn recycle(&self, pooled: &mut Pooled, _: &Metrics) -> RecycleResult<sqlx::Error> {
        let now = Instant::now();
        if pooled.connection.is_superseded() || pooled.ends_at.is_some_and(|end| end <= now) {
            return Err(RecycleError::message("its time is over"));
        }
        if now - pooled.used_at < FRESH {
            return Ok(());
        }
        let ping = Box::pin(timeout(PING_TIME, pooled.connection.ping())).await;
        Ok(ping.map_err(|_| RecycleError::message("no answer"))??)
    }
}

impl Pool {
    /// Connects on first use. It has room while fewer than `queue` callers wait.
    pub(super) fn new(
        options: Options,
        size: usize,
        queue: usize,
        statements: Arc<AtomicU64>,
    ) -> anyhow::Result<Self> {
        let (reads, writes) = Default::default();
        let pool = managed::Pool::builder(Opener { options, queue, statements, reads, writes })
            .max_size(size)
            .queue_mode(QueueMode::Lifo)
            .runtime(Runtime::Tokio1)
            .create_timeout(Some(CONNECTION_WAIT));
        Ok(Self { connections: pool.build()?, budget: None, replica: None })
    }

    /// The same connections, with what is read counted against a request's budget.
    pub(super) fn within(&self, budget: Arc<RequestBudget>) -> Self {
        Self { budget: Some(budget), ..self.without_budget() }
    }

    pub(super) fn without_budget(&self) -> Self {
        Self { connections: self.connections.clone(), budget: None, replica: None }
    }

    /// Counts memory that is made from rows, such as rebuilt revisions.
    pub(crate) fn budget(&self) -> Option<Arc<RequestBudget>> {
        self.budget.clone()
    }

    /// Waits until the request may run another statement.
    pub(super) async fn turn(&self) -> Option<SemaphorePermit<'_>> {
        self.budget.as_ref()?.turn_for_statement().await
    }

    pub(super) fn reads(&self) -> &Batches<Read> {
        &self.connections.manager().reads
    }

    pub(super) fn writes(&self) -> &Batches<GuardedWrite> {
        &self.connections.manager().writes
    }

    pub(super) fn backend(&self) -> DbBackend {
        self.connections.manager().options.backend()
    }

    pub(super) fn is_pooled(&self) -> bool {
        self.connections.manager().options.is_pooled()
    }

    pub(super) fn status(&self) -> deadpool::Status {
        self.connections.status()
    }

    /// Fails while the queue for a connection is full.
    pub(super) fn has_room(&self) -> Result<(), DbErr> {
        let waiting = self.status().waiting + self.reads().followers() + self.writes().followers();
        if waiting >= self.connections.manager().queue.max(1) {
            let cause = "more statements wait than `limits.database_queue` allows";
            return Err(DbErr::Conn(RuntimeErr::Internal(cause.into())));
        }
        Ok(())
    }

    pub(super) async fn check_out(&self) -> Result<CheckedOut, DbErr> {
        match timeout(CONNECTION_WAIT, self.connections.get()).await {
            Ok(Ok(pooled)) => Ok(CheckedOut {
                pooled: Some(pooled),
                pool: self.without_budget(),
                budgets: self.budget.clone().into_iter().map(Some).collect(),
                is_busy: false,
                in_transaction: false,
                time_limit: STATEMENT_TIME,
            }),
            Ok(Err(PoolError::Backend(error))) => {
                Err(DbErr::Conn(RuntimeErr::SqlxError(error.into())))
            }
            Ok(Err(PoolError::Closed)) => Err(lost()),
            _ => Err(DbErr::ConnectionAcquire(ConnAcquireErr::Timeout)),
        }
    }

    pub(super) async fn close(&self) {
        let idle = self.connections.retain(|_, _| false).removed;
        self.connections.close();
        for pooled in idle {
            let _ = timeout(PING_TIME, pooled.connection.close()).await;
        }
    }
}

/// A connection, until it is dropped.
pub(super) struct CheckedOut {
    /// None once the connection is known to be lost.
    pooled: Option<Object<Opener>>,
    pool: Pool,
    budgets: Budgets,
    is_busy: bool,
    in_transaction: bool,
    pub time_limit: Duration,
}

impl CheckedOut {
    pub(super) fn backend(&self) -> DbBackend {
        self.pool.backend()
    }

    pub(super) fn generation(&self) -> u64 {
        self.pool.connections.manager().options.generation()
    }

    pub(super) async fn begin(&mut self) -> Result<(), DbErr> {
        self.in_transaction = true;
        self.step(Step::Begin).await.map(drop)
    }

    pub(super) async fn commit(&mut self) -> Result<(), DbErr> {
        self.step(Step::Commit).await?;
        self.in_transaction = false;
        Ok(())
    }

    pub(super) async fn run(&mut self, statement: Statement) -> Result<Answer, DbErr> {
        self.pool.connections.manager().statements.fetch_add(1, Ordering::Relaxed);
        self.run_uncounted(statement).await
    }

    /// For a node's look at the database itself, which no request or job has caused.
    pub(super) async fn run_uncounted(&mut self, statement: Statement) -> Result<Answer, DbErr> {
        if self.in_transaction || !self.pool.is_pooled() {
            return self.step(Step::Statement(statement)).await;
        }
        // The driver prepares and runs it in two exchanges, and a pooler would change servers between them.
        Box::pin(async {
            self.begin().await?;
            let answer = self.step(Step::Statement(statement)).await?;
            self.commit().await.map(|()| answer)
        })
        .await
    }

    /// For a SQLite script, which its thread then runs to the end without waiting for ours.
    pub(super) async fn run_as_transaction(
        &mut self,
        script: &str,
        values: Vec<Value>,
    ) -> Result<Answer, DbErr> {
        let sql = format!("BEGIN IMMEDIATE; {script}; COMMIT");
        self.in_transaction = true;
        let answer = self.run(Statement::from_sql_and_values(self.backend(), sql, values)).await?;
        self.in_transaction = false;
        Ok(answer)
    }

    /// Runs a statement whose rows count against these budgets.
    pub(super) async fn run_for(
        &mut self,
        statement: Statement,
        budgets: Budgets,
    ) -> Result<Answer, DbErr> {
        self.budgets = budgets;
        self.run(statement).await
    }

    async fn step(&mut self, step: Step) -> Result<Answer, DbErr> {
        // After a failure PostgreSQL answers even COMMIT with success, and rolls back.
        let has_failed = self.is_busy;
        let pooled = self.pooled.as_mut().filter(|_| !has_failed).ok_or_else(lost)?;
        let span = tracing::info_span!(
            target: "trace",
            "db",
            otel.kind = "client",
            db.query.text = step.sql(),
        );
        self.is_busy = true;
        let run = pooled.connection.run(step, &self.budgets);
        let result = timeout(self.time_limit, run).instrument(span).await;
        let result = result.unwrap_or_else(|elapsed| Err(std::io::Error::from(elapsed).into()));
        match &result {
            Ok(Some(_)) => (self.is_busy, pooled.used_at) = (false, Instant::now()),
            // It stays busy, so it is tried before it is lent again: the server may be closing it.
            Ok(None) => {}
            Err(error @ sqlx::Error::Database(_)) if !is_read_only(error) => {}
            Err(_) => drop(self.pooled.take().map(Object::take)),
        }
        let answer = result.map_err(|error| DbErr::Query(RuntimeErr::SqlxError(error.into())))?;
        answer.ok_or_else(|| DbErr::Custom(OVER_BUDGET.into()))
    }
}

impl Drop for CheckedOut {
    fn drop(&mut self) {
        let must_roll_back = self.in_transaction;
        let Some(pooled) = self.pooled.take().filter(|_| self.is_busy || must_roll_back) else {
            return;
        };
        let mut unverified = Unverified(Some(pooled));
        if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            runtime.spawn(async move { unverified.clear(must_roll_back).await });
        }
    }
}

/// Closed when dropped, unless it has been cleared. Closing ends a transaction too.
struct Unverified(Option<Object<Opener>>);

impl Unverified {
    async fn clear(&mut self, must_roll_back: bool) {
        let Some(pooled) = &mut self.0 else { return };
        let connection = &mut pooled.connection;
        let settle = async {
            if must_roll_back { connection.roll_back().await } else { connection.ping().await }
        };
        if matches!(timeout(PING_TIME, settle).await, Ok(Ok(()))) {
            self.0 = None;
        }
    }
}

impl Drop for Unverified {
    fn drop(&mut self) {
        drop(self.0.take().map(Object::take));
    }
}

pub(super) fn lost() -> DbErr {
    DbErr::ConnectionAcquire(ConnAcquireErr::ConnectionClosed)
}
