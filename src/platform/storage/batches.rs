//! Giving one statement the work of several requests that ask for the same kind of thing at once.
//!
//! Most of a small statement's cost is the round trip, the start of its plan and its commit. Nothing
//! waits for company: a batch leaves as soon as it has a connection.

use std::sync::{Arc, Mutex, Weak};

use sea_orm::{DbErr, Value};
use tokio::sync::oneshot;
use tracing::Instrument;

use super::pool::{CheckedOut, Pool, lost};
use crate::platform::locks::lock;

const MOST_MEMBERS: usize = 16;

pub(super) trait Member: Sized + Send + 'static {
    type Answer: Send + 'static;

    fn goes_with(&self, other: &Self) -> bool;

    /// One answer for each, in their order. There is at least one member.
    fn run(
        members: Vec<Self>,
        connection: CheckedOut,
    ) -> impl Future<Output = Result<Vec<Self::Answer>, DbErr>> + Send;
}

/// Empty once it has left.
type Batch<M> = Mutex<Vec<(M, oneshot::Sender<Result<<M as Member>::Answer, DbErr>>)>>;

/// Those of one pool that have not left yet.
pub(super) struct Batches<M: Member>(Mutex<Vec<Weak<Batch<M>>>>);

impl<M: Member> Default for Batches<M> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<M: Member> Batches<M> {
    pub(super) async fn join(&self, pool: &Pool, member: M) -> Result<M::Answer, DbErr> {
        let (answer, answered) = oneshot::channel();
        if let Some(new) = self.add(member, answer) {
            // It starts once the thread has taken up the other requests that are ready.
            tokio::spawn(run(new, pool.without_budget()).in_current_span());
        }
        answered.await.map_err(|_| lost())?
    }

    /// Returns the batch if it is a new one.
    fn add(
        &self,
        member: M,
        answer: oneshot::Sender<Result<M::Answer, DbErr>>,
    ) -> Option<Arc<Batch<M>>> {
        let mut open = lock(&self.0);
        open.retain(|batch| batch.strong_count() > 0);
        for batch in open.iter().filter_map(Weak::upgrade) {
            let mut members = lock(&batch);
            let fits = members.first().is_some_and(|(first, _)| first.goes_with(&member));
            if fits && members.len() < MOST_MEMBERS {
                members.push((member, answer));
                return None;
            }
        }
        let new = Arc::new(Mutex::new(vec![(member, answer)]));
        open.push(Arc::downgrade(&new));
        Some(new)
    }

    /// How many members wait in a batch besides its first, which the pool counts itself.
    pub(super) fn followers(&self) -> usize {
        let open = lock(&self.0);
        open.iter().filter_map(Weak::upgrade).map(|one| lock(&one).len().saturating_sub(1)).sum()
    }
}

async fn run<M: Member>(batch: Arc<Batch<M>>, pool: Pool) {
    let connection = pool.check_out().await;
    let waiting = std::mem::take(&mut *lock(&batch));
    drop(batch);
    let (members, askers): (Vec<_>, Vec<_>) =
        waiting.into_iter().filter(|(_, asker)| !asker.is_closed()).unzip();
    if members.is_empty() {
        return;
    }
    match async { M::run(members, connection?).await }.await {
        Ok(answers) => askers.into_iter().zip(answers).for_each(|(to, one)| _ = to.send(Ok(one))),
        Err(error) => askers.into_iter().for_each(|to| _ = to.send(Err(error.clone()))),
    }
}

/// The parameters of a batch's statement: a row for each member, all of one width.
pub(super) struct Parameters {
    pub values: Vec<Value>,
    pub width: usize,
    pub rows: usize,
}

impl Parameters {
    /// Rows of nulls fill it up to a power of two, so that few statements need to stay prepared.
    pub(super) fn of(members: Vec<Vec<Value>>) -> Self {
        let blank: Vec<Value> = members.iter().take(1).flatten().map(Value::as_null).collect();
        let (width, rows) = (blank.len(), members.len().next_power_of_two());
        let padded = members.into_iter().chain(std::iter::repeat(blank)).take(rows);
        Self { values: padded.flatten().collect(), width, rows }
    }

    /// For PostgreSQL, the table `given`. Its columns are `member`, from 0, and `v1`, `v2` and so on.
    pub(super) fn table(&self) -> String {
        let names = list((1..=self.width).map(|number| format!("v{number}")));
        let row = |member: usize| {
            let places =
                (1..=self.width).map(|number| format!("${}", member * self.width + number));
            format!("({member}, {})", list(places))
        };
        format!("given (member, {names}) AS (VALUES {})", list((0..self.rows).map(row)))
    }
}

pub(super) fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
