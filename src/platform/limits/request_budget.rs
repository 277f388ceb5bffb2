//! What one request may use up while it runs: its reply, the rows that it reads, and time in searches.

use std::{
    sync::{
        Mutex,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use tokio::sync::{Semaphore, SemaphorePermit};

use super::shared_limit::{Reservation, SharedLimit};
use crate::platform::{
    error::{Error, Result},
    locks::lock,
    settings::Limits,
};

/// What a request may hold without asking, and the step in which it asks for more.
const STEP: usize = 256 * 1024;
/// What a value of the reply takes in memory, besides its text.
const VALUE_BYTES: usize = 128;
/// One revision can take this many bodies to rebuild.
const BODIES_READ: usize = 72;
/// So that a request of many look-ups does not fill the queue for the database.
const STATEMENTS_AT_ONCE: usize = 4;
/// A search and its count always run. Others do while the request has searched for less than this.
const SEARCH_TIME: Duration = Duration::from_secs(1);

pub(crate) struct RequestBudget {
    reply: Count,
    values: Count,
    read: Count,
    /// What rebuilding one revision may read on top of that.
    chain_bytes: AtomicUsize,
    state: Mutex<State>,
    statements: Semaphore,
    began: Instant,
}

struct Count {
    used: AtomicUsize,
    limit: usize,
}

struct State {
    memory: Reservation,
    passed: Option<Passed>,
    searches: u32,
    searched_for: Duration,
}

#[derive(Clone, Copy)]
enum Passed {
    Reply,
    Values,
    Read,
    NodeMemory,
}

impl Count {
    fn up_to(limit: usize) -> Self {
        Self { used: AtomicUsize::new(0), limit }
    }

    fn used(&self) -> usize {
        self.used.load(Relaxed)
    }
}

fn most_values(limits: &Limits) -> usize {
    (limits.reply_bytes / 64).max(100_000)
}

fn usual_read(limits: &Limits) -> usize {
    limits.reply_bytes.max(limits.body_bytes.saturating_mul(8))
}

fn most_read(limits: &Limits) -> usize {
    limits.reply_bytes.max(limits.body_bytes.saturating_mul(BODIES_READ))
}

impl RequestBudget {
    /// One caller can hold the largest request's memory, and all of them together twice that.
    pub(crate) fn node_memory(limits: &Limits) -> SharedLimit {
        let reply = limits
            .reply_bytes
            .saturating_mul(2)
            .max(most_values(limits).saturating_mul(VALUE_BYTES));
        let largest = most_read(limits).saturating_add(reply).saturating_add(STEP);
        SharedLimit::new(largest, largest.saturating_mul(2))
    }

    pub(crate) fn new(limits: &Limits, memory: Reservation) -> Self {
        Self {
            reply: Count::up_to(limits.reply_bytes),
            values: Count::up_to(most_values(limits)),
            read: Count::up_to(usual_read(limits)),
            chain_bytes: AtomicUsize::new(0),
            state: Mutex::new(State {
                memory,
                passed: None,
                searches: 0,
                searched_for: Duration::ZERO,
            }),
            statements: Semaphore::new(STATEMENTS_AT_ONCE),
            began: Instant::now(),
        }
    }

    /// Starts afresh, for a subscription's next result.
    pub(crate) fn renew(&self) {
        for count in [&self.reply, &self.values, &self.read] {
            count.used.store(0, Relaxed);
        }
        let mut state = lock(&self.state);
        state.memory.release();
        (state.passed, state.searches, state.searched_for) = (None, 0, Duration::ZERO);
    }

    /// The JSON text and the number of values that are about to join the reply.
    pub(crate) fn add_to_reply(&self, bytes: usize, values: usize) -> Result<()> {
        self.reply.used.fetch_add(bytes, Relaxed);
        self.values.used.fetch_add(values, Relaxed);
        self.settle()
    }

    pub(crate) fn add_read(&self, bytes: usize) -> Result<()> {
        self.read.used.fetch_add(bytes, Relaxed);
        self.settle()
    }

    /// For a request that rebuilds a revision or two, however often its body was replaced.
    pub(crate) fn allow_long_chain(&self, limits: &Limits) {
        self.chain_bytes.store(most_read(limits).saturating_sub(self.read.limit), Relaxed);
    }

    fn most_read(&self) -> usize {
        self.read.limit + self.chain_bytes.load(Relaxed)
    }

    pub(crate) fn began(&self) -> Instant {
        self.began
    }

    pub(crate) fn reply_bytes(&self) -> usize {
        self.reply.used()
    }

    pub(crate) fn values(&self) -> usize {
        self.values.used()
    }

    fn settle(&self) -> Result<()> {
        // The reply is held twice: as values, and then as text.
        let memory = self.read.used() + 2 * self.reply.used() + VALUE_BYTES * self.values.used();
        if memory <= STEP && self.reply.used() <= self.reply.limit {
            return Ok(());
        }
        let counts = [
            (&self.reply, self.reply.limit, Passed::Reply),
            (&self.values, self.values.limit, Passed::Values),
            (&self.read, self.most_read(), Passed::Read),
        ];
        let passed = counts
            .iter()
            .find(|(count, limit, _)| count.used() > *limit)
            .map(|(.., passed)| *passed);
        let mut state = lock(&self.state);
        state.passed = state.passed.or(passed);
        if state.passed.is_none() && state.memory.reach(memory / STEP * STEP).is_err() {
            state.passed = Some(Passed::NodeMemory);
        }
        state.passed.map_or(Ok(()), |passed| Err(self.error(passed)))
    }

    /// Fails once any limit has been passed.
    pub(crate) fn check(&self) -> Result<()> {
        lock(&self.state).passed.map_or(Ok(()), |passed| Err(self.error(passed)))
    }

    fn error(&self, passed: Passed) -> Error {
        let what = match passed {
            Passed::Reply => format!("The reply would be larger than {} bytes", self.reply.limit),
            Passed::Values => {
                format!("The reply would hold more than {} values", self.values.limit)
            }
            Passed::Read => format!("The request would read more than {} bytes", self.most_read()),
            Passed::NodeMemory => {
                return Error::Unavailable(anyhow::anyhow!("too many large replies at once"));
            }
        };
        Error::LimitExceeded(format!("{what}. Ask for smaller pages or fewer fields."))
    }

    pub(crate) async fn turn_for_statement(&self) -> Option<SemaphorePermit<'_>> {
        self.statements.acquire().await.ok()
    }

    pub(crate) fn start_search(&self) -> Result<()> {
        let mut state = lock(&self.state);
        state.searches += 1;
        if state.searches > 2 && state.searched_for > SEARCH_TIME {
            let advice =
                "The request's searches have taken more than a second. Send fewer at once.";
            return Err(Error::LimitExceeded(advice.into()));
        }
        Ok(())
    }

    pub(crate) fn end_search(&self, took: Duration) {
        lock(&self.state).searched_for += took;
    }
}
