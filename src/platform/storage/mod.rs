//! The database: connections, transactions, and what differs between SQLite and PostgreSQL.

use std::{
    sync::{Arc, Mutex, atomic::Ordering},
    time::Duration,
};

use sea_orm::{ConnectionTrait, DbBackend};
use secrecy::ExposeSecret;

mod driver;
mod failure;
mod inspection;
mod migrate;
mod orm;
mod pool;
mod postgres_url;
pub mod rows;
pub mod search;
pub mod signals;
pub mod state;

mod write;

use driver::Options;
pub(crate) use inspection::Schema;
pub use orm::Transaction;
pub use pool::Pool;

pub use write::Write;

use crate::platform::{locks::lock, request_budget::RequestBudget, settings::Settings};

/// How long a request waits for a connection before it is told to come back later.
const CONNECTION_WAIT: Duration = Duration::from_secs(10);
const SQLITE_READERS: usize = 4;

#[derive(Clone)]
pub struct Db {
    reader: Pool,
    /// On SQLite a pool of one, so that writers queue here and never meet a locked file.
    writer: Pool,
    node: Arc<Node>,
}

/// What the pools of one node share.
struct Node {
    options: Options,
    /// How many statements may wait for one pool.
    queue: usize,
    counts: Arc<pool::Counts>,
    pools: Mutex<Vec<Pool>>,
    searches: search::Turns,
}

impl Node {
    fn add_pool(&self, size: usize) -> anyhow::Result<Pool> {
        let pool = Pool::new(self.options.clone(), size, self.queue, self.counts.clone())?;
        lock(&self.pools).push(pool.clone());
        Ok(pool)
    }
}

impl Db {
    /// Connects on first use.
    pub fn new(settings: &Settings) -> anyhow::Result<Self> {
        let node = Arc::new(Node {
            options: Options::from_url(settings.database.url.expose_secret())?,
            queue: settings.limits.database_queue,
            counts: Arc::default(),
            pools: Mutex::default(),
            searches: search::Turns::default(),
        });
        if node.options.backend() == DbBackend::Sqlite {
            return Ok(Self {
                reader: node.add_pool(SQLITE_READERS)?,
                writer: node.add_pool(1)?,
                node,
            });
        }
        // One pool for each HTTP worker, and one for background work.
        let share = usize::try_from(settings.database.max_connections)? / (settings.workers() + 1);
        let pool = node.add_pool(share.max(3))?;
        Ok(Self { reader: pool.clone(), writer: pool, node })
    }

    /// A PostgreSQL socket wakes the thread that opened it, so each worker gets a pool of its own.
    #[must_use]
    pub fn for_worker(&self) -> Self {
        let own = (self.backend() == DbBackend::Postgres)
            .then(|| self.node.add_pool(self.reader.status().max_size));
        match own {
            Some(Ok(pool)) => Self { reader: pool.clone(), writer: pool, node: self.node.clone() },
            _ => self.clone(),
        }
    }

    /// For one request, whose reads count against its budget.
    pub(crate) fn within(&self, budget: Arc<RequestBudget>) -> Self {
        Self {
            reader: self.reader.within(budget),
            writer: self.writer.clone(),
            node: self.node.clone(),
        }
    }

    pub(crate) fn without_budget(&self) -> Self {
        Self { reader: self.reader.without_budget(), ..self.clone() }
    }

    pub fn reader(&self) -> &Pool {
        &self.reader
    }

    /// For a write of one statement. Anything a user can see is written through a `Tx`.
    pub fn writer(&self) -> &Pool {
        &self.writer
    }

    /// Fails while we are overloaded, so that a request is turned away before any work is spent on it.
    pub fn has_room(&self) -> crate::platform::error::Result<()> {
        Ok(self.reader.has_room().and_then(|()| self.writer.has_room())?)
    }

    /// Whether one statement can write to several tables.
    pub fn joins_writes(&self) -> bool {
        self.backend() == DbBackend::Postgres
    }

    pub fn backend(&self) -> DbBackend {
        self.node.options.backend()
    }

    /// How many are open, and how many of those are idle, with the workers' own pools.
    pub fn connections(&self) -> (usize, usize) {
        let add = |(open, idle), pool: deadpool::Status| (open + pool.size, idle + pool.available);
        lock(&self.node.pools).iter().map(Pool::status).fold((0, 0), add)
    }

    /// The number of statements run so far.
    pub fn statements(&self) -> u64 {
        self.node.counts.statements.load(Ordering::Relaxed)
    }

    /// Rises with each new connection. Only a new one can lead to another server, such as a
    /// promoted replica that is behind, so what was cached holds only within one generation.
    pub(crate) fn generation(&self) -> u64 {
        self.node.counts.connections.load(Ordering::SeqCst)
    }

    pub async fn is_reachable(&self) -> bool {
        let probe = self.reader.execute_unprepared("SELECT 1");
        matches!(tokio::time::timeout(Duration::from_secs(2), probe).await, Ok(Ok(_)))
    }

    /// Lets SQLite fold its write-ahead log into the database file.
    pub async fn close(&self) {
        self.reader.close().await;
        self.writer.close().await;
    }
}
