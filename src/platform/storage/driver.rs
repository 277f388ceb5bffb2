//! One connection, to either database.

use std::{str::FromStr, sync::Arc};

use anyhow::{Context, bail};
use futures_util::TryStreamExt;
use sea_orm::{DatabaseConnection, DbBackend, ExecResult, QueryResult, Statement, Values};
use sea_query_sqlx::SqlxValues;
use sqlx::{
    AssertSqlSafe, ConnectOptions, Connection as _, Either, Executor, IntoArguments, Row, TypeInfo,
    ValueRef,
    postgres::{PgConnectOptions, PgConnection, PgRow},
    sqlite::{
        SqliteConnectOptions, SqliteConnection, SqliteJournalMode, SqliteRow, SqliteSynchronous,
    },
};

use super::CONNECTION_WAIT;
use crate::platform::request_budget::RequestBudget;

/// More than the shapes of statement in common use, so that each is parsed and planned once.
const PREPARED_STATEMENTS: usize = 256;
/// Smaller rows do not count against a request's budget: the limit on cost bounds their number.
const SMALL_ROW: usize = 2048;
/// How many rows SQLite reads before any budget has counted them. Each can hold a whole body.
const ROWS_AHEAD: usize = 8;

#[derive(Clone)]
pub enum Options {
    Postgres(Box<PgConnectOptions>),
    Sqlite(Box<SqliteConnectOptions>),
}

pub enum Connection {
    Postgres(PgConnection),
    /// Its thread stops a statement once the second value has been dropped.
    Sqlite(SqliteConnection, #[expect(dead_code, reason = "only its drop matters")] Arc<()>),
}

pub struct Answer {
    pub rows: Vec<QueryResult>,
    pub summary: ExecResult,
}

impl Options {
    pub fn from_url(url: &str) -> anyhow::Result<Self> {
        match url.split_once(':').map(|(scheme, _)| scheme) {
            Some("sqlite") => Ok(Self::Sqlite(Box::new(sqlite(url)?))),
            Some("postgres" | "postgresql") => {
                let options = super::postgres_url::parse(url)?
                    .application_name("postern")
                    .statement_cache_capacity(PREPARED_STATEMENTS)
                    .disable_statement_logging();
                Ok(Self::Postgres(Box::new(options)))
            }
            _ => bail!("`database.url` must start with sqlite:// or postgres://"),
        }
    }

    pub fn backend(&self) -> DbBackend {
        match self {
            Self::Postgres(_) => DbBackend::Postgres,
            Self::Sqlite(_) => DbBackend::Sqlite,
        }
    }

    pub async fn connect(&self) -> sqlx::Result<Connection> {
        Ok(match self {
            Self::Postgres(options) => Connection::Postgres(options.connect().await?),
            Self::Sqlite(options) => {
                create_private(options.get_filename());
                let (mut connection, in_use) = (options.connect().await?, Arc::new(()));
                let watcher = Arc::downgrade(&in_use);
                connection
                    .lock_handle()
                    .await?
                    .set_progress_handler(100, move || watcher.strong_count() > 0);
                Connection::Sqlite(connection, in_use)
            }
        })
    }

    /// The ORM's own kind of connection, which is the only kind that its migrator takes.
    pub fn for_migrator(&self) -> DatabaseConnection {
        match self.clone() {
            Self::Postgres(options) => sqlx::PgPool::connect_lazy_with(*options).into(),
            Self::Sqlite(options) => {
                create_private(options.get_filename());
                sqlx::SqlitePool::connect_lazy_with(*options).into()
            }
        }
    }
}

impl Connection {
    /// None if it was broken off, because its rows passed the budget.
    pub async fn run(
        &mut self,
        statement: Statement,
        budget: Option<&RequestBudget>,
    ) -> sqlx::Result<Option<Answer>> {
        let fits = |bytes| {
            bytes <= SMALL_ROW || budget.is_none_or(|budget| budget.add_read(bytes).is_ok())
        };
        match self {
            Self::Postgres(connection) => {
                run::<sqlx::Postgres>(connection, statement, |row| {
                    budget.is_none() || fits(postgres_bytes(row))
                })
                .await
            }
            Self::Sqlite(connection, _) => {
                run::<sqlx::Sqlite>(connection, statement, |row| {
                    budget.is_none() || fits(sqlite_bytes(row))
                })
                .await
            }
        }
    }

    pub async fn ping(&mut self) -> sqlx::Result<()> {
        match self {
            Self::Postgres(connection) => connection.ping().await,
            Self::Sqlite(connection, _) => connection.ping().await,
        }
    }

    pub async fn roll_back(&mut self) -> sqlx::Result<()> {
        match self {
            Self::Postgres(connection) => connection.execute("ROLLBACK").await.map(drop),
            Self::Sqlite(connection, _) => connection.execute("ROLLBACK").await.map(drop),
        }
    }

    pub async fn close(self) -> sqlx::Result<()> {
        match self {
            Self::Postgres(connection) => connection.close().await,
            Self::Sqlite(connection, _) => connection.close().await,
        }
    }
}

/// Reads to the end, so that an error at the commit of a lone statement is not missed.
async fn run<D>(
    connection: &mut D::Connection,
    statement: Statement,
    fits: impl Fn(&D::Row) -> bool,
) -> sqlx::Result<Option<Answer>>
where
    D: sqlx::Database,
    for<'c> &'c mut D::Connection: Executor<'c, Database = D>,
    SqlxValues: IntoArguments<D>,
    QueryResult: From<D::Row>,
    ExecResult: From<D::QueryResult>,
{
    let values = SqlxValues(statement.values.unwrap_or(Values(Vec::new())));
    let mut steps = connection.fetch_many(sqlx::query_with(AssertSqlSafe(statement.sql), values));
    let (mut rows, mut summary) = (Vec::new(), D::QueryResult::default());
    while let Some(step) = steps.try_next().await? {
        match step {
            Either::Left(done) => summary.extend([done]),
            Either::Right(row) if fits(&row) => rows.push(row.into()),
            Either::Right(_) => return Ok(None),
        }
    }
    Ok(Some(Answer { rows, summary: summary.into() }))
}

fn postgres_bytes(row: &PgRow) -> usize {
    (0..row.len())
        .filter_map(|index| Some(row.try_get_raw(index).ok()?.as_bytes().ok()?.len()))
        .sum()
}

fn sqlite_bytes(row: &SqliteRow) -> usize {
    let length = |index| {
        let value = row.try_get_raw(index).ok()?;
        matches!(value.type_info().name(), "TEXT" | "BLOB").then_some(())?;
        <&[u8] as sqlx::Decode<sqlx::Sqlite>>::decode(value).ok().map(<[u8]>::len)
    };
    (0..row.len()).filter_map(length).sum()
}

fn sqlite(url: &str) -> anyhow::Result<SqliteConnectOptions> {
    if url.contains(":memory:") || url.contains("mode=memory") {
        bail!("`database.url` must name a file: a database in memory would lose every draft");
    }
    let options = SqliteConnectOptions::from_str(url)
        .context("`database.url` is not a SQLite URL")?
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .row_buffer_size(ROWS_AHEAD)
        .synchronous(SqliteSynchronous::Full)
        .pragma("secure_delete", "on")
        .busy_timeout(CONNECTION_WAIT)
        .statement_cache_capacity(PREPARED_STATEMENTS)
        .disable_statement_logging();
    Ok(options)
}

/// SQLite would make the file readable by everyone. Its side files take the mode of this one.
fn create_private(path: &std::path::Path) {
    let mut options = std::fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    // If this fails, either the file exists or SQLite fails too, and says why.
    let _ = options.write(true).create_new(true).open(path);
}
