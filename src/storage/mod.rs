//! The database: connections, transactions, and what differs between SQLite and PostgreSQL.

use std::{
    str::FromStr,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use anyhow::{Context, bail};
use sea_orm::{
    DatabaseConnection, DatabaseTransaction, DbBackend, DbErr, SqliteTransactionMode,
    SqlxPostgresConnector, SqlxSqliteConnector, TransactionOptions, TransactionTrait,
};
use secrecy::ExposeSecret;
use sqlx::{
    ConnectOptions, Connection,
    postgres::{PgConnectOptions, PgPoolOptions},
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous},
};

mod failure;
mod migrate;
pub mod rows;
pub mod search;
pub mod signals;
pub mod state;
mod tx;

pub use tx::Tx;

use crate::settings::Settings;

/// How long a request waits for a connection before it is told to come back later.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub struct Db {
    reader: DatabaseConnection,
    /// On SQLite a pool of one, so that writers queue here and never meet a locked file.
    writer: DatabaseConnection,
    postgres: Option<(PgPoolOptions, PgConnectOptions)>,
    statements: Arc<AtomicU64>,
    /// Those of all the node's workers.
    worker_pools: Arc<std::sync::Mutex<Vec<sqlx::PgPool>>>,
}

impl Db {
    /// Connects on first use.
    pub fn new(settings: &Settings) -> anyhow::Result<Self> {
        let url = settings.database.url.expose_secret();
        match url.split_once(':').map(|(scheme, _)| scheme) {
            Some("sqlite") => Self::sqlite(url),
            Some("postgres" | "postgresql") => {
                let options = PgConnectOptions::from_str(url)
                    .context("`database.url` is not a PostgreSQL URL")?;
                // One pool for each HTTP worker, and one for background work.
                let pools = u32::try_from(settings.workers() + 1)?;
                let pool = postgres_pool((settings.database.max_connections / pools).max(3));
                Ok(Self::postgres(
                    pool,
                    options.application_name("postern").disable_statement_logging(),
                    Arc::default(),
                ))
            }
            _ => bail!("`database.url` must start with sqlite:// or postgres://"),
        }
    }

    fn sqlite(url: &str) -> anyhow::Result<Self> {
        if url.contains(":memory:") || url.contains("mode=memory") {
            bail!("`database.url` must name a file: a database in memory would lose every draft");
        }
        let options = SqliteConnectOptions::from_str(url)
            .context("`database.url` is not a SQLite URL")?
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .pragma("secure_delete", "on")
            .busy_timeout(PATIENCE)
            .disable_statement_logging();
        create_private(options.get_filename());
        let statements = Arc::default();
        let pool = |size| {
            let pool = SqlitePoolOptions::new()
                .max_connections(size)
                .acquire_timeout(PATIENCE)
                .test_before_acquire(false);
            counted(
                SqlxSqliteConnector::from_sqlx_sqlite_pool(pool.connect_lazy_with(options.clone())),
                &statements,
            )
        };
        Ok(Self {
            reader: pool(4),
            writer: pool(1),
            postgres: None,
            statements,
            worker_pools: Arc::default(),
        })
    }

    fn postgres(
        pool: PgPoolOptions,
        options: PgConnectOptions,
        statements: Arc<AtomicU64>,
    ) -> Self {
        let connection = SqlxPostgresConnector::from_sqlx_postgres_pool(
            pool.clone().connect_lazy_with(options.clone()),
        );
        let connection = counted(connection, &statements);
        Self {
            reader: connection.clone(),
            writer: connection,
            postgres: Some((pool, options)),
            statements,
            worker_pools: Arc::default(),
        }
    }

    /// A PostgreSQL socket wakes the thread that opened it, so each worker gets a pool of its own.
    #[must_use]
    pub fn for_worker(&self) -> Self {
        match self.postgres.clone() {
            Some((pool, options)) => {
                let own = Self::postgres(pool, options, self.statements.clone());
                signals::lock(&self.worker_pools)
                    .push(own.reader.get_postgres_connection_pool().clone());
                own
            }
            None => self.clone(),
        }
    }

    pub fn reader(&self) -> &DatabaseConnection {
        &self.reader
    }

    /// For a write of one statement. Anything a user can see is written through a [`Tx`].
    pub fn writer(&self) -> &DatabaseConnection {
        &self.writer
    }

    pub fn backend(&self) -> DbBackend {
        self.reader.get_database_backend()
    }

    /// How many are open, and how many of those are idle, with the workers' own pools.
    pub fn connections(&self) -> (u32, usize) {
        fn sum<'a, D: sqlx::Database>(
            pools: impl Iterator<Item = &'a sqlx::Pool<D>>,
        ) -> (u32, usize) {
            pools.fold((0, 0), |(open, idle), pool| (open + pool.size(), idle + pool.num_idle()))
        }
        match self.postgres {
            Some(_) => sum(signals::lock(&self.worker_pools)
                .iter()
                .chain([self.reader.get_postgres_connection_pool()])),
            None => sum([&self.reader, &self.writer]
                .into_iter()
                .map(DatabaseConnection::get_sqlite_connection_pool)),
        }
    }

    /// The number of statements run so far.
    pub fn statements(&self) -> u64 {
        self.statements.load(Ordering::Relaxed)
    }

    pub async fn is_reachable(&self) -> bool {
        matches!(tokio::time::timeout(Duration::from_secs(2), self.reader.ping()).await, Ok(Ok(())))
    }

    /// Lets SQLite fold its write-ahead log into the database file.
    pub async fn close(&self) {
        let _ = self.reader.close_by_ref().await;
        let _ = self.writer.close_by_ref().await;
    }

    async fn begin(&self) -> Result<DatabaseTransaction, DbErr> {
        let mode = self.postgres.is_none().then_some(SqliteTransactionMode::Immediate);
        self.writer
            .begin_with_options(TransactionOptions {
                sqlite_transaction_mode: mode,
                ..Default::default()
            })
            .await
    }
}

fn postgres_pool(size: u32) -> PgPoolOptions {
    PgPoolOptions::new()
        .max_connections(size)
        .acquire_timeout(PATIENCE)
        .test_before_acquire(false)
        .before_acquire(
            // A busy connection is known to work. An idle one may have outlived its server.
            |connection, seen| {
                Box::pin(async move {
                    Ok(seen.idle_for < Duration::from_secs(1) || connection.ping().await.is_ok())
                })
            },
        )
}

fn counted(mut connection: DatabaseConnection, statements: &Arc<AtomicU64>) -> DatabaseConnection {
    let statements = statements.clone();
    connection.set_metric_callback(move |_| {
        statements.fetch_add(1, Ordering::Relaxed);
    });
    connection
}

/// SQLite would make the file readable by everyone. Its side files take the mode of this one.
fn create_private(path: &std::path::Path) {
    let mut options = std::fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    // If this fails, either the file exists or SQLite fails too, and says why.
    let _ = options.write(true).create_new(true).open(path);
}
