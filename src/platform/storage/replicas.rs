//! Reading a user's own data from a replica.
//!
//! Each request has read its user's row from the primary, and every write of what the user can see
//! changes that row's counters. A replica on which the row is the same thus has all that the request
//! may read. In any other case, and after any failure, the request reads from the primary.

use std::{
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering},
    },
    time::{Duration, Instant},
};

use entity::user::Model as User;
use sea_orm::{DbBackend, DbErr, Statement};
use tokio::time::timeout;

use super::{
    Db,
    driver::{Answer, Options},
    failure::OVER_BUDGET,
    pool::{CheckedOut, Pool},
};
use crate::platform::{error::Error, locks::lock};

/// How long a request waits for a replica's connection and its first answer.
const PATIENCE: Duration = Duration::from_millis(250);
const STATEMENT_TIME: Duration = Duration::from_secs(2);
/// For how long a replica that failed is not asked.
const REST: Duration = Duration::from_secs(5);

/// Where the requests that could use a replica have read, by the label that the metrics give it.
#[derive(Default)]
pub(super) struct Counts([AtomicU64; 4]);

#[derive(Clone, Copy)]
enum Outcome {
    Served,
    Behind,
    Busy,
    Failed,
}

const LABELS: [&str; 4] = ["served", "behind", "busy", "failed"];

impl Counts {
    fn add(&self, outcome: Outcome) {
        self.0[outcome as usize].fetch_add(1, Ordering::Relaxed);
    }
}

/// What a node's pools for one replica share.
pub(super) struct Replica {
    pub options: Options,
    rests_until: Mutex<Instant>,
}

impl Replica {
    pub(super) fn new(options: Options) -> Self {
        Self { options, rests_until: Mutex::new(Instant::now()) }
    }
}

/// One request's use of a replica. It keeps one connection, so all of its statements reach the server that was checked.
pub(super) struct ReplicaRead {
    /// Without this read.
    db: Db,
    user: Arc<User>,
    state: tokio::sync::Mutex<State>,
}

enum State {
    Untried,
    On(usize, Box<CheckedOut>),
    GivenUp,
}

impl Db {
    /// For a request that reads nothing but this user's data.
    pub(crate) fn with_replicas_for(mut self, user: &Arc<User>) -> Self {
        if !self.replicas.is_empty() {
            let read =
                ReplicaRead { db: self.clone(), user: user.clone(), state: State::Untried.into() };
            self.reader.replica = Some(Arc::new(read));
        }
        self
    }

    /// None of them without replicas.
    pub(crate) fn replica_reads(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let counts = self.node.replica_counts.0.iter().map(|count| count.load(Ordering::Relaxed));
        LABELS.into_iter().zip(counts).filter(|_| !self.replicas.is_empty())
    }
}

impl ReplicaRead {
    /// None if the primary must be asked.
    pub(super) async fn run(&self, statement: &Statement) -> Option<Result<Answer, DbErr>> {
        let mut state = self.state.lock().await;
        // Left as given up if the caller leaves meanwhile, as the connection is then in mid-statement.
        let (index, mut connection) = match std::mem::replace(&mut *state, State::GivenUp) {
            State::On(index, connection) => (index, connection),
            State::GivenUp => return None,
            State::Untried => {
                let chosen = self.choose().await;
                let outcome = chosen.as_ref().err().copied().unwrap_or(Outcome::Served);
                self.db.node.replica_counts.add(outcome);
                chosen.ok()?
            }
        };
        match connection.run(statement.clone()).await {
            Ok(answer) => {
                *state = State::On(index, connection);
                Some(Ok(answer))
            }
            Err(DbErr::Custom(reason)) if reason == OVER_BUDGET => Some(Err(DbErr::Custom(reason))),
            Err(error) => {
                self.rest(index, error.into());
                None
            }
        }
    }

    async fn choose(&self) -> Result<(usize, Box<CheckedOut>), Outcome> {
        let (now, node) = (Instant::now(), &self.db.node);
        let is_awake = |index: &usize| *lock(&node.replicas[*index].rests_until) <= now;
        let awake: Vec<usize> = (0..node.replicas.len()).filter(is_awake).collect();
        let index = fastrand::choice(awake).ok_or(Outcome::Failed)?;
        let pool = &self.db.replicas[index];
        let status = pool.status();
        if status.available == 0 && status.size + status.waiting >= status.max_size {
            return Err(Outcome::Busy);
        }
        let pool =
            self.db.reader.budget().map_or_else(|| pool.clone(), |budget| pool.within(budget));
        // A task of its own, so that a connection that is slow to open is there for a later request.
        let checked = timeout(PATIENCE, tokio::spawn(check(pool, self.user.clone()))).await;
        let error = match checked {
            Ok(Ok(Ok(Some(connection)))) => return Ok((index, Box::new(connection))),
            Ok(Ok(Ok(None))) => return Err(Outcome::Behind),
            Ok(Ok(Err(error))) => error.into(),
            _ => Error::Unavailable(anyhow::anyhow!("no answer in {} ms", PATIENCE.as_millis())),
        };
        self.rest(index, error);
        Err(Outcome::Failed)
    }

    fn rest(&self, index: usize, error: Error) {
        let mut until = lock(&self.db.node.replicas[index].rests_until);
        if *until <= Instant::now() {
            *until = Instant::now() + REST;
            tracing::warn!("replica {} is left out for now: {:#}", index + 1, error.into_cause());
        }
    }
}

/// The counters must be equal, and not just as high: a former primary can be ahead by writes that were lost.
async fn check(pool: Pool, user: Arc<User>) -> Result<Option<CheckedOut>, DbErr> {
    let mut connection = pool.check_out().await?;
    connection.time_limit = STATEMENT_TIME;
    if pool.is_pooled() {
        connection.begin().await?;
    }
    let same_row = Statement::from_sql_and_values(
        DbBackend::Postgres,
        "SELECT 1 FROM users WHERE id = $1 AND change_seq = $2 AND stored_bytes = $3",
        [user.id.as_str().into(), user.change_seq.into(), user.stored_bytes.into()],
    );
    let is_current = !connection.run(same_row).await?.rows.is_empty();
    Ok(is_current.then_some(connection))
}
