//! The one lease-and-retry mechanism behind all background work.
//!
//! A job is queued in the transaction that makes it necessary. A claim hides it from other workers
//! until the lease ends; so a worker that dies delays its jobs and loses none.

use std::time::Duration;

use entity::job::{self, Model as Job};
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, DbBackend, EntityTrait, QueryFilter, QuerySelect,
    Statement, sea_query::Expr,
};
use uuid::Uuid;

mod fair_runner;
mod runner;
mod waiter;
pub(crate) mod worker;
mod workers;

use runner::Runner;
pub(crate) use waiter::JobWaiter;
pub(crate) use workers::{Workers, given};

use crate::{
    kernel::{Kernel, transaction::Tx},
    platform::{
        clock::{Time, span},
        error::{Error, Result},
        storage::{rows, signals::Topic},
    },
};

/// After this many attempts, work that can fail for good does.
pub(crate) const MAX_ATTEMPTS: i32 = 10;
/// Why a mail was not sent that was queued when `postern restored` ran.
pub(crate) const HELD_BACK: &str = "The site was restored from a backup. This mail may have gone out, or been cancelled, since that was made.";

/// A feature declares each of its own as a constant. The name is stored, and so never changes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct JobKind {
    name: &'static str,
    stays_inside: bool,
    ends_with_a_restore: bool,
    takes_turns_by_subject: bool,
}

impl JobKind {
    pub const fn new(name: &'static str) -> Self {
        Self {
            name,
            stays_inside: false,
            ends_with_a_restore: false,
            takes_turns_by_subject: false,
        }
    }

    /// It touches only the database, and so may run on a copy of it.
    pub const fn staying_inside(self) -> Self {
        Self { stays_inside: true, ..self }
    }

    /// It could do harm if it came from a backup, and so is dropped then.
    pub const fn ending_with_a_restore(self) -> Self {
        Self { ends_with_a_restore: true, ..self }
    }

    /// In a fair queue, each subject gets a few of the slots, and not each user.
    pub const fn taking_turns_by_subject(self) -> Self {
        Self { takes_turns_by_subject: true, ..self }
    }

    pub fn name(self) -> &'static str {
        self.name
    }
}

impl From<JobKind> for sea_orm::Value {
    fn from(kind: JobKind) -> Self {
        kind.name.into()
    }
}

pub(crate) async fn drop_after_restore(tx: &Tx, kinds: &[JobKind]) -> Result<()> {
    let outdated = kinds.iter().copied().filter(|kind| kind.ends_with_a_restore);
    job::Entity::delete_many().filter(job::Column::Kind.is_in(outdated)).exec(&tx.db).await?;
    Ok(())
}

pub(crate) async fn enqueue(
    tx: &mut Tx,
    kind: JobKind,
    user_id: Option<&str>,
    subjects: &[Uuid],
    due_at: Time,
) -> Result<()> {
    enqueue_all(tx, kind, user_id, subjects, None, due_at).await
}

/// As [`enqueue`], with one payload for all.
pub(crate) async fn enqueue_all(
    tx: &mut Tx,
    kind: JobKind,
    user_id: Option<&str>,
    subjects: &[Uuid],
    payload: Option<serde_json::Value>,
    due_at: Time,
) -> Result<()> {
    let job = |&subject_id| Job {
        payload: payload.clone(),
        ..new_job(kind, user_id, subject_id, due_at)
    };
    rows::insert(&tx.db, subjects.iter().map(job)).await?;
    tx.raise(Topic::jobs(kind.name));
    Ok(())
}

/// Queues a job that carries what it needs. Returns its id.
pub(crate) async fn enqueue_with(
    tx: &mut Tx,
    kind: JobKind,
    user_id: Option<&str>,
    payload: &impl serde::Serialize,
    due_at: Time,
) -> Result<Uuid> {
    let job = Job {
        payload: Some(serde_json::to_value(payload).map_err(Error::internal)?),
        ..new_job(kind, user_id, Uuid::now_v7(), due_at)
    };
    let id = job.id;
    rows::insert(&tx.db, [job]).await?;
    tx.raise(Topic::jobs(kind.name));
    Ok(id)
}

/// Each is an id, a user's id, a subject and a payload. They are due at once, and an id that is queued already is skipped.
pub(crate) async fn enqueue_each(
    tx: &mut Tx,
    kind: JobKind,
    all: Vec<(Uuid, &str, Uuid, serde_json::Value)>,
) -> Result<()> {
    for (id, user_id, subject_id, payload) in all {
        let job =
            Job { id, payload: Some(payload), ..new_job(kind, Some(user_id), subject_id, tx.now) };
        rows::insert_if_new(&tx.db, job).await?;
        tx.raise(Topic::jobs(kind.name));
    }
    Ok(())
}

/// An id that is the same whenever the name is.
pub(crate) fn id_for(name: &[u8]) -> Uuid {
    let digest = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, name);
    Uuid::from_bytes(digest.as_ref().first_chunk().copied().unwrap_or_default())
}

pub(crate) fn payload<T: serde::de::DeserializeOwned>(job: &Job) -> Result<T> {
    serde_json::from_value(job.payload.clone().unwrap_or_default()).map_err(Error::internal)
}

/// Queues a job of which there is one for the whole site. If it is queued already, it is only
/// brought forward, so that a shortened interval takes effect.
pub(crate) async fn ensure(kernel: &Kernel, kind: JobKind, due_at: Time) -> Result<()> {
    let id = id_for(kind.name.as_bytes());
    rows::insert_if_new(kernel.db.writer(), Job { id, ..new_job(kind, None, id, due_at) }).await?;
    let sooner = job::Entity::update_many()
        .col_expr(job::Column::DueAt, Expr::value(due_at))
        .col_expr(job::Column::AvailableAt, Expr::value(due_at));
    sooner
        .filter(job::Column::Id.eq(id))
        .filter(job::Column::DueAt.gt(due_at))
        .exec(kernel.db.writer())
        .await?;
    kernel.signals.raise(Topic::jobs(kind.name));
    Ok(())
}

fn new_job(kind: JobKind, user_id: Option<&str>, subject_id: Uuid, due_at: Time) -> Job {
    Job {
        id: Uuid::now_v7(),
        kind: kind.name.to_owned(),
        user_id: user_id.map(str::to_owned),
        subject_id,
        payload: None,
        due_at,
        available_at: due_at,
        attempts: 0,
        awaits_token: false,
    }
}

/// As [`repeat`], for a job whose work is no single transaction.
pub(crate) async fn repeat_in(kernel: &Kernel, job: &Job, pause: chrono::TimeDelta) -> Result<()> {
    let mut tx = Tx::begin(kernel).await?;
    let next = tx.now + pause;
    repeat(&mut tx, job, next).await?;
    tx.commit().await
}

pub(crate) async fn cancel(
    tx: &Tx,
    kind: JobKind,
    user_id: Option<&str>,
    subjects: impl IntoIterator<Item = Uuid>,
) -> Result<()> {
    let doomed = job::Entity::delete_many().filter(job::Column::Kind.eq(kind)).filter(rows::among(
        &tx.db,
        job::Column::SubjectId,
        subjects,
    ));
    // A draft's id is the client's choice, and unique only among its user's.
    doomed
        .filter(user_id.map_or(job::Column::UserId.is_null(), |id| job::Column::UserId.eq(id)))
        .exec(&tx.db)
        .await?;
    Ok(())
}

/// Starts a write under the lock of the job's user. None if they have been erased, and it with them.
pub(crate) async fn begin_for_user(
    kernel: &Kernel,
    job: &Job,
) -> Result<Option<(Tx, entity::user::Model)>> {
    let mut tx = Tx::begin(kernel).await?;
    Ok(tx.lock_user(job.user_id.as_deref().unwrap_or_default()).await?.map(|user| (tx, user)))
}

/// Whether this claim is still the job's newest. If so, it stays that until the transaction ends.
pub(crate) async fn is_held(tx: &Tx, job: &Job) -> Result<bool> {
    Ok(job::Entity::find().filter(this_claim(job)).lock_exclusive().one(&tx.db).await?.is_some())
}

fn this_claim(job: &Job) -> Condition {
    let same_job = Condition::all().add(job::Column::Id.eq(job.id));
    same_job.add(job::Column::Attempts.eq(job.attempts)).add(job::Column::DueAt.eq(job.due_at))
}

async fn extend(kernel: &Kernel, job: &Job, lease: Duration) -> Result<()> {
    let update = job::Entity::update_many()
        .col_expr(job::Column::AvailableAt, Expr::value(kernel.clock.now() + span(lease)));
    update.filter(this_claim(job)).exec(kernel.db.writer()).await?;
    Ok(())
}

/// Leased ones too, and those that are not yet due.
pub(crate) async fn queued(kernel: &Kernel, kind: JobKind) -> Result<Vec<Job>> {
    Ok(job::Entity::find().filter(job::Column::Kind.eq(kind)).all(kernel.db.reader()).await?)
}

/// On a copy of the database, only work that touches nothing else may run.
async fn may_run(kernel: &Kernel, kind: JobKind) -> Result<bool> {
    let standing = kernel.db.known_standing().await?;
    Ok(!standing.is_newer && (kind.stays_inside || !standing.is_copy))
}

/// For background work that is no job.
pub(crate) async fn may_reach_outside(kernel: &Kernel) -> Result<bool> {
    may_run(kernel, JobKind::new("")).await
}

pub(crate) struct Backlog {
    pub kind: JobKind,
    pub due: i64,
    pub oldest_due_at: Option<Time>,
}

/// One entry a kind, also where nothing is due.
pub(crate) async fn backlogs(kernel: &Kernel, kinds: &[JobKind]) -> Result<Vec<Backlog>> {
    let due = job::Entity::find()
        .select_only()
        .column(job::Column::Kind)
        .filter(job::Column::AwaitsToken.eq(false))
        .filter(job::Column::DueAt.lte(kernel.clock.now()));
    let due = due
        .column_as(job::Column::Id.count(), "due")
        .column_as(job::Column::DueAt.min(), "oldest")
        .group_by(job::Column::Kind);
    let found: Vec<(String, i64, Time)> = due.into_tuple().all(kernel.db.reader()).await?;
    let backlog = |&kind: &JobKind| {
        let row = found.iter().find(|row| row.0 == kind.name);
        Backlog { kind, due: row.map_or(0, |row| row.1), oldest_due_at: row.map(|row| row.2) }
    };
    Ok(kinds.iter().map(backlog).collect())
}

pub(crate) struct Claim {
    pub limit: usize,
    pub lease: Duration,
    /// Takes only jobs that have been due for this long.
    pub overdue: Duration,
}

pub(crate) async fn claim(kernel: &Kernel, kind: JobKind, claim: &Claim) -> Result<Vec<Job>> {
    if !may_run(kernel, kind).await? {
        return Ok(Vec::new());
    }
    let backend = kernel.db.backend();
    let skip_locked = if backend == DbBackend::Postgres { "FOR UPDATE SKIP LOCKED" } else { "" };
    // Materialised, as PostgreSQL may run a plain subquery again and so take more than the limit.
    let sql = format!(
        "WITH picked AS MATERIALIZED (
            SELECT id FROM jobs WHERE kind = $1 AND available_at <= $2 AND due_at <= $3
            ORDER BY available_at LIMIT $4 {skip_locked})
         UPDATE jobs SET available_at = $5, attempts = attempts + 1
         WHERE id IN (SELECT id FROM picked) RETURNING *"
    );
    let now = kernel.clock.now();
    let limit = i64::try_from(claim.limit).unwrap_or(i64::MAX);
    let values = [
        kind.name().into(),
        now.into(),
        (now - span(claim.overdue)).into(),
        limit.into(),
        (now + span(claim.lease)).into(),
    ];
    let statement = Statement::from_sql_and_values(backend, sql, values);
    Ok(job::Entity::find().from_raw_sql(statement).all(kernel.db.writer()).await?)
}

pub(crate) async fn finish(
    db: &impl ConnectionTrait,
    ids: impl IntoIterator<Item = Uuid>,
) -> Result<()> {
    job::Entity::delete_many().filter(rows::among(db, job::Column::Id, ids)).exec(db).await?;
    Ok(())
}

/// Ends the lease and makes the job due again later. Does nothing if it was claimed again since.
pub(crate) async fn postpone(tx: &mut Tx, job: &Job, until: Time) -> Result<()> {
    release(tx, job, until, job.attempts).await
}

/// As [`postpone`], for as long as its failed attempts call for.
pub(crate) async fn retry(tx: &mut Tx, job: &Job) -> Result<()> {
    postpone(tx, job, tx.now + back_off(job.attempts)).await
}

/// As [`postpone`], for a claim that does not count as an attempt.
pub(crate) async fn put_off(tx: &mut Tx, job: &Job, until: Time) -> Result<()> {
    release(tx, job, until, job.attempts - 1).await
}

/// As [`postpone`], for a job that has succeeded and starts afresh next time.
pub(crate) async fn repeat(tx: &mut Tx, job: &Job, at: Time) -> Result<()> {
    release(tx, job, at, 0).await
}

/// Leaves a job of a fair queue to the node that next gets a token of its user's. No attempt is used up,
/// but the next one is known not to be the first.
pub(crate) async fn await_token(tx: &mut Tx, job: &Job) -> Result<()> {
    let was_refused =
        !tx.kernel.live_tokens.of(job.user_id.as_deref().unwrap_or_default(), tx.now).is_empty();
    let until = tx.now + chrono::TimeDelta::seconds(if was_refused { 30 } else { 0 });
    let attempts = (job.attempts - 1).max(1);
    release(tx, job, until, attempts).await?;
    let released = this_claim(&Job { attempts, due_at: until, ..job.clone() });
    job::Entity::update_many()
        .col_expr(job::Column::AwaitsToken, Expr::value(true))
        .filter(released)
        .exec(&tx.db)
        .await?;
    Ok(())
}

async fn release(tx: &mut Tx, job: &Job, until: Time, attempts: i32) -> Result<()> {
    job::Entity::update_many()
        .col_expr(job::Column::Attempts, Expr::value(attempts))
        .col_expr(job::Column::AwaitsToken, Expr::value(false))
        .col_expr(job::Column::DueAt, Expr::value(until))
        .col_expr(job::Column::AvailableAt, Expr::value(until))
        .filter(this_claim(job))
        .exec(&tx.db)
        .await?;
    tx.raise(Topic::jobs(&job.kind));
    Ok(())
}

/// The wait after a failed attempt: 5 s, then three times as long each time up to 12 h, less up to
/// a quarter at random so that jobs which failed together do not return together. Ten attempts
/// span about a day.
pub(crate) fn back_off(attempts: i32) -> chrono::TimeDelta {
    let seconds = (5.0 * 3f64.powi(attempts.clamp(1, 20) - 1)).min(12.0 * 3600.0);
    chrono::TimeDelta::milliseconds(
        span(Duration::from_secs_f64(seconds * (1.0 - fastrand::f64() / 4.0))).num_milliseconds(),
    )
}
