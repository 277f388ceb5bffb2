//! The PostgreSQL servers that a URL names, and finding the one to use.
//!
//! Which of them is the primary is the cluster's decision. A node only asks each what it is.

use std::{
    io,
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, AtomicUsize, Ordering},
    },
    time::Duration,
};

use futures_util::{StreamExt, stream::FuturesUnordered};
use sqlx::{
    AssertSqlSafe, ConnectOptions, Executor, Row,
    postgres::{PgConnectOptions, PgConnection},
};
use tokio_util::sync::CancellationToken;

use super::{CONNECTION_WAIT, postgres_tls, postgres_url};
use crate::platform::locks::lock;

/// More than the shapes of statement in common use, so that each is parsed and planned once.
pub(super) const PREPARED_STATEMENTS: usize = 256;
/// For how long the host that answered last is the only one asked.
const HEAD_START: Duration = Duration::from_millis(500);
/// For each of several hosts. A silent one holds up the next search for this long.
const HOST_WAIT: Duration = Duration::from_secs(4);
pub(super) const READ_ONLY: &str = "the database is read-only, as a standby is. Point the URL at the primary, or name all of the cluster's hosts in it";

/// Our locking leans on this level, whatever the server's default is.
const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
const GREETING: &str = "SELECT current_setting('transaction_read_only'),
    extract(epoch FROM pg_postmaster_start_time())::text, current_setting('default_transaction_isolation')";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Primary,
    Replica,
}

pub(super) struct Servers {
    hosts: Vec<PgConnectOptions>,
    is_verified_unasked: bool,
    role: Role,
    /// Behind a transaction pooler, nothing on a connection outlasts a transaction.
    pub is_pooled: bool,
    host_wait: Duration,
    last_host: AtomicUsize,
    /// When the primary that was met last had started, which tells it from any other, and what
    /// ends the connections to it.
    primary: Mutex<(String, CancellationToken)>,
    generation: AtomicU64,
}

pub(super) struct Session {
    pub connection: PgConnection,
    /// Cancelled once another server is the primary. The old one may never answer again.
    pub superseded: CancellationToken,
    servers: Arc<Servers>,
    /// When its server had started.
    started_at: String,
}

impl Servers {
    pub(super) fn new(
        key: &str,
        url: &str,
        role: Role,
        is_pooled: bool,
    ) -> anyhow::Result<Arc<Self>> {
        let postgres_url::Parsed { hosts, is_verified_unasked, connect_timeout } =
            postgres_url::parse(key, url)?;
        let usual_wait = if hosts.len() > 1 { HOST_WAIT } else { CONNECTION_WAIT };
        let ours = |host: PgConnectOptions| {
            host.application_name("postern")
                .statement_cache_capacity(if is_pooled { 0 } else { PREPARED_STATEMENTS })
                // PgBouncer refuses it, and numbers come in binary anyway.
                .extra_float_digits(None)
                .disable_statement_logging()
        };
        Ok(Arc::new(Self {
            hosts: hosts.into_iter().map(ours).collect(),
            is_verified_unasked,
            role,
            is_pooled,
            host_wait: connect_timeout.unwrap_or(usual_wait),
            last_host: AtomicUsize::new(0),
            primary: Mutex::default(),
            generation: AtomicU64::new(0),
        }))
    }

    pub(super) fn generation(&self) -> u64 {
        self.generation.load(Ordering::SeqCst)
    }

    pub(super) fn start_generation(&self) {
        self.generation.fetch_add(1, Ordering::SeqCst);
    }

    /// For the libraries that open their own connections: the host that suits at this moment.
    pub(super) async fn find(self: &Arc<Self>) -> sqlx::Result<PgConnectOptions> {
        let (host, session) = self.search().await?;
        sqlx::Connection::close(session.connection).await?;
        Ok(self.hosts[host].clone())
    }

    pub(super) async fn connect(self: &Arc<Self>) -> sqlx::Result<Session> {
        Ok(self.search().await?.1)
    }

    /// More than one means that a former primary has come back without being made a standby.
    pub(super) async fn count_primaries(self: &Arc<Self>) -> usize {
        let mut start_times = std::collections::HashSet::new();
        for host in (0..self.hosts.len()).filter(|_| self.hosts.len() > 1) {
            if let Ok(Ok(session)) = tokio::time::timeout(self.host_wait, self.open(host)).await {
                start_times.insert(session.started_at);
                let _ = sqlx::Connection::close(session.connection).await;
            }
        }
        start_times.len()
    }

    async fn search(self: &Arc<Self>) -> sqlx::Result<(usize, Session)> {
        let (last, last_failed) =
            (self.last_host.load(Ordering::Relaxed), &CancellationToken::new());
        let ask = |host: usize| async move {
            if host != last {
                let _ = tokio::time::timeout(HEAD_START, last_failed.cancelled()).await;
            }
            let session = tokio::time::timeout(self.host_wait, self.open(host)).await;
            (host, session.unwrap_or_else(|_| Err(refusal("no answer in time"))))
        };
        let mut answers: FuturesUnordered<_> = (0..self.hosts.len()).map(ask).collect();
        let mut failures = Vec::new();
        while let Some((host, answer)) = answers.next().await {
            match answer {
                Ok(session) => {
                    if self.last_host.swap(host, Ordering::Relaxed) != host {
                        tracing::info!("now using host {} of the database's URL", host + 1);
                    }
                    return Ok((host, session));
                }
                Err(error) if self.hosts.len() == 1 => return Err(error),
                // By number, since a password that was not percent-encoded can pass for a host.
                Err(error) => failures.push(format!("host {}: {}", host + 1, plainly(&error))),
            }
            last_failed.cancel();
        }
        failures.sort();
        Err(refusal(&failures.join("; ").replace(READ_ONLY, "it is read-only, as a standby is")))
    }

    async fn open(self: &Arc<Self>, host: usize) -> sqlx::Result<Session> {
        let explain = |error: sqlx::Error| {
            let is_about_tls = matches!(&error, sqlx::Error::Tls(_))
                || matches!(&error, sqlx::Error::Io(cause) if cause.kind() == io::ErrorKind::InvalidData);
            if is_about_tls && self.is_verified_unasked {
                refusal(&format!("{}. {}", plainly(&error), postgres_tls::ADVICE))
            } else {
                error
            }
        };
        let mut session = Session {
            connection: self.hosts[host].connect().await.map_err(explain)?,
            superseded: CancellationToken::new(),
            servers: self.clone(),
            started_at: String::new(),
        };
        match session.greet(GREETING).await {
            Ok(isolation) if isolation != "read committed" && !self.is_pooled => {
                let set = "SET default_transaction_isolation = 'read committed'";
                session.connection.execute(set).await?;
            }
            Ok(_) => {}
            Err(error) => {
                // Otherwise a standby logs each of these as a connection that broke.
                let _ = sqlx::Connection::close(session.connection).await;
                return Err(error);
            }
        }
        Ok(session)
    }

    fn meet_primary(&self, started_at: &str) -> CancellationToken {
        let mut primary = lock(&self.primary);
        if primary.0 != started_at {
            self.start_generation();
            std::mem::replace(&mut *primary, (started_at.to_owned(), CancellationToken::new()))
                .1
                .cancel();
        }
        primary.1.child_token()
    }
}

impl Session {
    pub(super) fn is_pooled(&self) -> bool {
        self.servers.is_pooled
    }

    /// Behind a pooler, each transaction may lead to another server.
    pub(super) async fn begin(&mut self) -> sqlx::Result<()> {
        if self.is_pooled() {
            self.greet(&format!("{BEGIN}; {GREETING}")).await.map(drop)
        } else {
            self.connection.execute(BEGIN).await.map(drop)
        }
    }

    /// Fails if the server does not suit. Returns its default isolation level.
    async fn greet(&mut self, sql: &str) -> sqlx::Result<String> {
        let rows = self.connection.fetch_all(AssertSqlSafe(sql)).await?;
        let row = rows.first().ok_or(sqlx::Error::RowNotFound)?;
        if self.servers.role == Role::Primary {
            if row.try_get::<&str, _>(0)? == "on" {
                return Err(refusal(READ_ONLY));
            }
            let started_at: &str = row.try_get(1)?;
            if started_at != self.started_at {
                self.superseded = self.servers.meet_primary(started_at);
                started_at.clone_into(&mut self.started_at);
            }
        }
        row.try_get(2)
    }
}

pub(super) fn refusal(reason: &str) -> sqlx::Error {
    io::Error::other(reason).into()
}

/// Without the driver's own preamble.
pub(super) fn plainly(error: &sqlx::Error) -> String {
    match error {
        sqlx::Error::Database(refusal) => refusal.message().to_owned(),
        sqlx::Error::Io(error) => error.to_string(),
        other => other.to_string(),
    }
}
