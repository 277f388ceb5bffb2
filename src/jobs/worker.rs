//! The loop that turns a queue's items into outcomes, several at a time.

use std::{sync::Arc, time::Duration};

use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use crate::error::{Error, Result};

const PAUSE_AFTER_ERROR: Duration = Duration::from_secs(1);

pub trait Queue: Send + Sync + 'static {
    type Item: Send + 'static;
    type Outcome: Send + Sync + 'static;

    fn claim(&self, limit: usize) -> impl Future<Output = Result<Vec<Self::Item>>> + Send;
    fn work(&self, item: Self::Item) -> impl Future<Output = Self::Outcome> + Send;
    /// Records outcomes. Must be safe to repeat.
    fn settle(&self, outcomes: &[Self::Outcome]) -> impl Future<Output = Result<()>> + Send;
    /// Returns when it is worth claiming again.
    fn idle(&self) -> impl Future<Output = ()> + Send;
}

/// Works until `stop`, then finishes what it has begun.
///
/// It never holds more than `concurrency` items, counting those that are done and not yet
/// recorded. That is therefore the most that a crash can cause to be done twice.
pub async fn drive<Q: Queue>(queue: Q, concurrency: usize, stop: CancellationToken) {
    let queue = Arc::new(queue);
    let mut running = JoinSet::new();
    while !(stop.is_cancelled() && running.is_empty()) {
        let free = if stop.is_cancelled() { 0 } else { concurrency.max(1) - running.len() };
        let mut drained = false;
        if free > 0 {
            let items = queue.claim(free).await;
            if let Err(error) = &items {
                pause_after(error).await;
            }
            let items = items.unwrap_or_default();
            drained = items.len() < free;
            for item in items {
                let queue = queue.clone();
                running.spawn(async move { queue.work(item).await });
            }
        }

        let first = tokio::select! {
            biased;
            Some(done) = running.join_next() => done,
            () = stop.cancelled(), if !stop.is_cancelled() || running.is_empty() => continue,
            () = queue.idle(), if drained => continue,
        };
        // The item of a task that panicked comes back when its lease ends.
        let done = std::iter::once(first).chain(std::iter::from_fn(|| running.try_join_next()));
        let outcomes: Vec<Q::Outcome> = done.flatten().collect();
        // An outcome that is dropped means work done twice, so wait out any outage.
        while let Err(error) = queue.settle(&outcomes).await {
            pause_after(&error).await;
            if !matches!(error, Error::Unavailable(_)) {
                break;
            }
        }
    }
}

async fn pause_after(error: &Error) {
    error.log();
    tokio::time::sleep(PAUSE_AFTER_ERROR).await;
}
