//! The database: connections, transactions, and what differs between SQLite and PostgreSQL.

use std::{
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use sea_orm::{ConnectionTrait, DbBackend};
use secrecy::ExposeSecret;

mod batches;
pub(crate) mod copy;
mod driver;
mod failure;
mod guarded_writes;
mod inspection;
pub(crate) mod instance;
mod joined_reads;
mod listening;
mod migrate;
mod orm;
mod pool;
mod postgres_tls;
mod postgres_url;
mod replicas;
pub(crate) mod rows;
pub(crate) mod search;
mod servers;
pub(crate) mod signals;
pub(crate) mod state;
mod tables;
pub(crate) use tables::Table;
mod write;

use driver::Options;
pub(crate) use inspection::Schema;
pub(crate) use orm::{Defer, Gathered, Transaction};
pub(crate) use pool::Pool;
use replicas::Replica;
use servers::{Role, Servers};

pub(crate) use write::Write;

use crate::platform::{limits::request_budget::RequestBudget, locks::lock, settings::Settings};

/// How long a request waits for a connection before it is told to come back later.
const CONNECTION_WAIT: Duration = Duration::from_secs(10);
const SQLITE_READERS: usize = 4;

#[derive(Clone)]
pub(crate) struct Db {
    reader: Pool,
    /// On SQLite a pool of one, so that writers queue here and never meet a locked file.
    writer: Pool,
    /// In the order of the node's.
    replicas: Arc<[Pool]>,
    node: Arc<Node>,
}

/// What the pools of one node share.
struct Node {
    options: Options,
    /// How many statements may wait for one pool.
    queue: usize,
    /// Where to listen for signals, if not at the servers in `options`.
    direct: Option<Arc<Servers>>,
    replicas: Vec<Replica>,
    statements: Arc<AtomicU64>,
    replica_counts: replicas::Counts,
    pools: Mutex<Vec<Pool>>,
    searches: search::Turns,
    standing: instance::LastStanding,
}

impl Node {
    fn add_pool(&self, options: &Options, size: usize) -> anyhow::Result<Pool> {
        let pool = Pool::new(options.clone(), size, self.queue, self.statements.clone())?;
        lock(&self.pools).push(pool.clone());
        Ok(pool)
    }

    /// A pool for the primary, and one for each replica.
    fn add_postgres_pools(self: &Arc<Self>, size: usize) -> anyhow::Result<Db> {
        let pool = self.add_pool(&self.options, size)?;
        let replicas = self.replicas.iter().map(|replica| self.add_pool(&replica.options, size));
        let replicas = replicas.collect::<Result<_, _>>()?;
        Ok(Db { reader: pool.clone(), writer: pool, replicas, node: self.clone() })
    }
}

impl Db {
    /// Connects on first use.
    pub(crate) fn new(settings: &Settings) -> anyhow::Result<Self> {
        let database = &settings.database;
        let is_pooled = database.listen_url.is_some();
        let direct = database.listen_url.as_ref().map(|url| {
            Servers::new("database.listen_url", url.expose_secret(), Role::Primary, false)
        });
        let replicas = database.replica_urls.iter().map(|url| {
            Servers::new("database.replica_urls", url.expose_secret(), Role::Replica, is_pooled)
                .map(|servers| Replica::new(Options::Postgres(servers)))
        });
        let node = Arc::new(Node {
            options: Options::from_url(database.url.expose_secret(), is_pooled)?,
            queue: settings.limits.database_queue,
            direct: direct.transpose()?,
            replicas: replicas.collect::<Result<_, _>>()?,
            statements: Arc::default(),
            replica_counts: replicas::Counts::default(),
            pools: Mutex::default(),
            searches: search::Turns::default(),
            standing: instance::LastStanding::default(),
        });
        if node.options.backend() == DbBackend::Sqlite {
            anyhow::ensure!(
                node.direct.is_none() && node.replicas.is_empty(),
                "`database.listen_url` and `database.replica_urls` need a PostgreSQL `database.url`"
            );
            return Ok(Self {
                reader: node.add_pool(&node.options, SQLITE_READERS)?,
                writer: node.add_pool(&node.options.for_writer(), 1)?,
                replicas: Arc::default(),
                node,
            });
        }
        // One pool for each HTTP worker, and one for background work.
        let share = usize::try_from(database.max_connections)? / (settings.workers() + 1);
        node.add_postgres_pools(share.max(3))
    }

    /// A PostgreSQL socket wakes the thread that opened it, so each worker gets a pool of its own.
    #[must_use]
    pub(crate) fn for_worker(&self) -> Self {
        let own = (self.backend() == DbBackend::Postgres)
            .then(|| self.node.add_postgres_pools(self.reader.status().max_size));
        own.and_then(Result::ok).unwrap_or_else(|| self.clone())
    }

    /// For one request, whose reads count against its budget.
    pub(crate) fn within(&self, budget: Arc<RequestBudget>) -> Self {
        Self {
            reader: self.reader.within(budget),
            writer: self.writer.clone(),
            replicas: self.replicas.clone(),
            node: self.node.clone(),
        }
    }

    pub(crate) fn without_budget(&self) -> Self {
        Self { reader: self.reader.without_budget(), ..self.clone() }
    }

    pub(crate) fn reader(&self) -> &Pool {
        &self.reader
    }

    /// For a write of one statement. Anything a user can see is written through a `Tx`.
    pub(crate) fn writer(&self) -> &Pool {
        &self.writer
    }

    /// Fails while we are overloaded, so that a request is turned away before any work is spent on it.
    pub(crate) fn has_room(&self) -> crate::platform::error::Result<()> {
        Ok(self.reader.has_room().and_then(|()| self.writer.has_room())?)
    }

    pub(crate) fn backend(&self) -> DbBackend {
        self.node.options.backend()
    }

    /// How many are open, and how many of those are idle, with the workers' own pools.
    pub(crate) fn connections(&self) -> (usize, usize) {
        let add = |(open, idle), pool: deadpool::Status| (open + pool.size, idle + pool.available);
        lock(&self.node.pools).iter().map(Pool::status).fold((0, 0), add)
    }

    /// The number of statements run so far.
    pub(crate) fn statements(&self) -> u64 {
        self.node.statements.load(Ordering::Relaxed)
    }

    /// Rises when the primary has changed, restarted or crashed. It may then lack its latest writes,
    /// so what was cached holds only within one generation.
    pub(crate) fn generation(&self) -> u64 {
        self.node.options.generation()
    }

    /// Whether the database answers, and takes writes.
    pub(crate) async fn is_reachable(&self) -> bool {
        matches!(
            tokio::time::timeout(Duration::from_secs(2), self.check_writable()).await,
            Ok(Ok(()))
        )
    }

    /// Empties SQLite's write-ahead log, in which deleted words would otherwise stay until they are
    /// overwritten. It gives up if someone is reading, since writes wait meanwhile.
    pub(crate) async fn empty_log(&self) -> crate::platform::error::Result<()> {
        if self.backend() == DbBackend::Sqlite {
            let script = format!(
                "PRAGMA busy_timeout = 100; PRAGMA wal_checkpoint(TRUNCATE); PRAGMA busy_timeout = {}",
                CONNECTION_WAIT.as_millis()
            );
            self.writer.execute_unprepared(&script).await?;
        }
        Ok(())
    }

    /// Lets SQLite fold its write-ahead log into the database file.
    pub(crate) async fn close(&self) {
        for pool in [&self.reader, &self.writer].into_iter().chain(&*self.replicas) {
            pool.close().await;
        }
    }
}
