//! One connection, to either database.

use std::{str::FromStr, sync::Arc};

use anyhow::{Context, bail};
use futures_util::TryStreamExt;
use sea_orm::{DatabaseConnection, DbBackend, ExecResult, QueryResult, Statement, Values};
use sea_query_sqlx::SqlxValues;
use sqlx::{
    AssertSqlSafe, ConnectOptions, Connection as _, Either, Executor, IntoArguments, Row, TypeInfo,
    ValueRef,
    postgres::{PgQueryResult, PgRow},
    sqlite::{
        SqliteConnectOptions, SqliteConnection, SqliteJournalMode, SqliteRow, SqliteSynchronous,
    },
};

use super::{
    CONNECTION_WAIT,
    servers::{PREPARED_STATEMENTS, Role, Servers, Session, refusal},
};
use crate::platform::limits::request_budget::RequestBudget;

/// Smaller rows do not count against a request's budget: the limit on cost bounds their number.
const SMALL_ROW: usize = 2048;
/// How many rows SQLite reads before any budget has counted them. Each can hold a whole body.
const ROWS_AHEAD: usize = 8;

/// The writer has no budget, and must not wait for its results to be taken in the middle of a script.
const WRITER_ROWS_AHEAD: usize = 128;
/// The pages in SQLite's log at which a commit copies them to the database, and so takes long.
const LOG_PAGES: &str = "8000";

#[derive(Clone)]
pub(super) enum Options {
    Postgres(Arc<Servers>),
    Sqlite(Box<SqliteConnectOptions>),
}

pub(super) enum Connection {
    Postgres(Session),
    /// Its thread stops a statement once the second value has been dropped.
    Sqlite(SqliteConnection, #[expect(dead_code, reason = "only its drop matters")] Arc<()>),
}

pub(super) enum Step {
    Begin,
    Statement(Statement),
    Commit,
}

impl Step {
    pub(super) fn sql(&self) -> &str {
        match self {
            Self::Begin => "BEGIN",
            Self::Statement(statement) => &statement.sql,
            Self::Commit => "COMMIT",
        }
    }
}

/// Those of the requests that a statement reads for. With several, each row ends in its `member`.
pub(super) type Budgets = Vec<Option<Arc<RequestBudget>>>;

/// What becomes of a row, now that it has been counted.
enum Verdict {
    Keep,
    /// Its request is past its budget, but others read on.
    Skip,
    Stop,
}

pub(super) struct Answer {
    pub rows: Vec<QueryResult>,
    pub summary: ExecResult,
}

impl Options {
    pub(super) fn from_url(url: &str, is_pooled: bool) -> anyhow::Result<Self> {
        match url.split_once(':').map(|(scheme, _)| scheme) {
            Some("sqlite") => Ok(Self::Sqlite(Box::new(sqlite(url)?))),
            Some("postgres" | "postgresql") => {
                Ok(Self::Postgres(Servers::new("database.url", url, Role::Primary, is_pooled)?))
            }
            _ => bail!("`database.url` must start with sqlite:// or postgres://"),
        }
    }

    pub(super) fn for_writer(&self) -> Self {
        match self.clone() {
            Self::Sqlite(options) => {
                Self::Sqlite(Box::new(options.row_buffer_size(WRITER_ROWS_AHEAD)))
            }
            postgres @ Self::Postgres(_) => postgres,
        }
    }

    pub(super) fn backend(&self) -> DbBackend {
        match self {
            Self::Postgres(_) => DbBackend::Postgres,
            Self::Sqlite(_) => DbBackend::Sqlite,
        }
    }

    /// Rises when the primary has changed, restarted or crashed.
    pub(super) fn generation(&self) -> u64 {
        match self {
            Self::Postgres(servers) => servers.generation(),
            Self::Sqlite(_) => 1,
        }
    }

    pub(super) fn is_pooled(&self) -> bool {
        matches!(self, Self::Postgres(servers) if servers.is_pooled)
    }

    pub(super) async fn connect(&self) -> sqlx::Result<Connection> {
        Ok(match self {
            Self::Postgres(servers) => Connection::Postgres(servers.connect().await?),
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
    pub(super) async fn for_migrator(&self) -> sqlx::Result<DatabaseConnection> {
        Ok(match self.clone() {
            Self::Postgres(servers) => {
                sqlx::PgPool::connect_lazy_with(servers.find().await?).into()
            }
            Self::Sqlite(options) => {
                create_private(options.get_filename());
                sqlx::SqlitePool::connect_lazy_with(*options).into()
            }
        })
    }
}

impl Connection {
    /// None if it was broken off, because its rows passed the budget.
    pub(super) async fn run(
        &mut self,
        step: Step,
        budgets: &Budgets,
    ) -> sqlx::Result<Option<Answer>> {
        let count = |member: Option<usize>, bytes: &dyn Fn() -> usize| {
            let Some(Some(budget)) = member.and_then(|member| budgets.get(member)) else {
                return Verdict::Keep;
            };
            match bytes() {
                bytes if bytes <= SMALL_ROW || budget.add_read(bytes).is_ok() => Verdict::Keep,
                _ if budgets.len() > 1 => Verdict::Skip,
                _ => Verdict::Stop,
            }
        };
        match self {
            Self::Postgres(session) => {
                let superseded = session.superseded.clone();
                let fits = |row: &PgRow| {
                    let member = if budgets.len() > 1 { member_of(row) } else { Some(0) };
                    count(member, &|| postgres_bytes(row))
                };
                tokio::select! {
                    biased;
                    answer = run_on_postgres(session, step, fits) => answer,
                    () = superseded.cancelled() => Err(refusal("another server is now the primary")),
                }
            }
            Self::Sqlite(connection, _) => {
                let statement = match step {
                    Step::Statement(statement) => statement,
                    // A transaction that began by reading fails if another process writes first.
                    Step::Begin => Statement::from_string(DbBackend::Sqlite, "BEGIN IMMEDIATE"),
                    Step::Commit => Statement::from_string(DbBackend::Sqlite, "COMMIT"),
                };
                run::<sqlx::Sqlite>(connection, statement, |row| {
                    count(Some(0), &|| sqlite_bytes(row))
                })
                .await
            }
        }
    }

    pub(super) fn is_superseded(&self) -> bool {
        matches!(self, Self::Postgres(session) if session.superseded.is_cancelled())
    }

    pub(super) async fn ping(&mut self) -> sqlx::Result<()> {
        match self {
            Self::Postgres(session) => session.connection.ping().await,
            Self::Sqlite(connection, _) => connection.ping().await,
        }
    }

    pub(super) async fn roll_back(&mut self) -> sqlx::Result<()> {
        match self {
            Self::Postgres(session) => session.connection.execute("ROLLBACK").await.map(drop),
            Self::Sqlite(connection, _) => connection.execute("ROLLBACK").await.map(drop),
        }
    }

    pub(super) async fn close(self) -> sqlx::Result<()> {
        match self {
            Self::Postgres(session) => session.connection.close().await,
            Self::Sqlite(connection, _) => connection.close().await,
        }
    }
}

async fn run_on_postgres(
    session: &mut Session,
    step: Step,
    fits: impl Fn(&PgRow) -> Verdict,
) -> sqlx::Result<Option<Answer>> {
    match step {
        Step::Statement(statement) => {
            return run::<sqlx::Postgres>(&mut session.connection, statement, fits).await;
        }
        Step::Begin => session.begin().await?,
        Step::Commit => session.connection.execute("COMMIT").await.map(drop)?,
    }
    Ok(Some(Answer { rows: Vec::new(), summary: PgQueryResult::default().into() }))
}

/// Reads to the end, so that an error at the commit of a lone statement is not missed.
async fn run<D>(
    connection: &mut D::Connection,
    statement: Statement,
    fits: impl Fn(&D::Row) -> Verdict,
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
            Either::Right(row) => match fits(&row) {
                Verdict::Keep => rows.push(row.into()),
                Verdict::Skip => {}
                Verdict::Stop => return Ok(None),
            },
        }
    }
    Ok(Some(Answer { rows, summary: summary.into() }))
}

/// Whom a row of a batch is for.
pub(super) fn member_of(row: &PgRow) -> Option<usize> {
    row.try_get_unchecked::<i32, _>(row.len().checked_sub(1)?).ok()?.try_into().ok()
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
        .pragma("wal_autocheckpoint", LOG_PAGES)
        .busy_timeout(CONNECTION_WAIT)
        .statement_cache_capacity(PREPARED_STATEMENTS)
        .disable_statement_logging();
    Ok(options)
}

/// SQLite would make the file readable by everyone. Its side files take the mode of this one.
pub(super) fn create_private(path: &std::path::Path) {
    let mut options = std::fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    // If this fails, either the file exists or SQLite fails too, and says why.
    let _ = options.write(true).create_new(true).open(path);
}
