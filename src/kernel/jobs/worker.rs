//! The loop that turns a queue's items into outcomes, several at a time.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use tokio::{sync::Semaphore, task::JoinSet};
use tokio_util::sync::CancellationToken;

use crate::platform::error::{Error, Result};

const PAUSE_AFTER_ERROR: Duration = Duration::from_secs(1);

/// How long a finished item waits for the others, since recording several costs little more than one.
const LINGER: Duration = Duration::from_millis(10);

/// In a flood, claiming goes on while fewer batches than this are claimed or on their way.
const AHEAD: usize = 4;

pub(crate) trait Queue: Send + Sync + 'static {
    type Item: Send + 'static;
    type Outcome: Send + Sync + 'static;

    /// How many times the concurrency may be claimed at once, while the work outruns the database.
    const BURST: usize = 1;

    fn claim(&self, limit: usize) -> impl Future<Output = Result<Vec<Self::Item>>> + Send;
    fn work(&self, item: Self::Item) -> impl Future<Output = Self::Outcome> + Send;
    /// An item that was passed over says nothing of how fast the work is.
    fn was_tried(_: &Self::Outcome) -> bool {
        true
    }
    /// Records outcomes. Must be safe to repeat.
    fn settle(&self, outcomes: &[Self::Outcome]) -> impl Future<Output = Result<()>> + Send;
    /// Returns when it is worth claiming again.
    fn idle(&self) -> impl Future<Output = ()> + Send;
}

/// Works until `stop`, then finishes what it has begun.
///
/// It works on at most `concurrency` items at once. As a rule it holds no more than that, counting
/// those that are done and not yet recorded, so no more than that can be done twice after a crash.
/// Only while whole batches are done within [`LINGER`] does it hold up to [`Queue::BURST`] times as many.
/// It then also claims the next batches ahead, which no crash repeats, since they have not been begun.
pub(crate) async fn drive<Q: Queue>(queue: Q, concurrency: usize, stop: CancellationToken) {
    let concurrency = concurrency.clamp(1, 10_000);
    let (queue, turns) = (Arc::new(queue), Arc::new(Semaphore::new(concurrency)));
    let (mut running, mut window) = (JoinSet::new(), concurrency);
    let (mut claimed, mut ahead) = (VecDeque::new(), JoinSet::new());
    let claim = |limit| {
        let queue = queue.clone();
        async move {
            match queue.claim(limit).await {
                Ok(items) => items,
                Err(error) => {
                    pause_after(&error).await;
                    Vec::new()
                }
            }
        }
    };
    loop {
        let (free, mut drained) = (window.saturating_sub(running.len()), false);
        while let Some(items) =
            if claimed.len() < free { ahead.join_next().await } else { ahead.try_join_next() }
        {
            claimed.extend(items.unwrap_or_default());
        }
        if stop.is_cancelled() && running.is_empty() && claimed.is_empty() {
            return;
        }
        if claimed.len() < free && !stop.is_cancelled() {
            claimed.extend(claim(free - claimed.len()).await);
            drained = claimed.len() < free;
        }
        let is_flooded = Q::BURST > 1 && free == concurrency * Q::BURST && !drained;
        while is_flooded && !stop.is_cancelled() && claimed.len() / free + 2 * ahead.len() < AHEAD {
            ahead.spawn(claim(2 * free));
        }
        for item in claimed.drain(..free.min(claimed.len())) {
            let (queue, turns) = (queue.clone(), turns.clone());
            running.spawn(async move {
                let _turn = turns.acquire().await;
                queue.work(item).await
            });
        }

        let first = tokio::select! {
            biased;
            Some(done) = running.join_next() => done,
            () = stop.cancelled(), if !stop.is_cancelled() || running.is_empty() => continue,
            () = queue.idle(), if drained => continue,
        };
        // The item of a task that panicked comes back when its lease ends.
        let mut outcomes = Vec::from_iter(first.ok());
        let until = tokio::time::Instant::now() + LINGER;
        while let Ok(Some(done)) = tokio::time::timeout_at(until, running.join_next()).await {
            outcomes.extend(done.ok());
        }
        let keeps_up = running.is_empty() && !drained && outcomes.iter().all(Q::was_tried);
        window = if keeps_up { window * 2 } else { window * 3 / 4 };
        window = window.clamp(concurrency, concurrency * Q::BURST);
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

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::platform::locks::lock;

    const CONCURRENCY: usize = 3;
    const ITEMS: usize = 1000;

    #[derive(Default)]
    struct Counts {
        claimed: usize,
        done: usize,
        recorded: usize,
        /// What a crash at the worst moment would repeat.
        most_unrecorded: usize,
    }

    /// Its work takes no time.
    struct Flood {
        counts: Arc<Mutex<Counts>>,
        is_tried: bool,
        stop: CancellationToken,
    }

    impl Queue for Flood {
        type Item = ();
        type Outcome = bool;

        const BURST: usize = 8;

        async fn claim(&self, limit: usize) -> Result<Vec<()>> {
            let mut counts = lock(&self.counts);
            let taken = limit.min(ITEMS - counts.claimed);
            counts.claimed += taken;
            Ok(vec![(); taken])
        }

        async fn work(&self, (): ()) -> bool {
            let mut counts = lock(&self.counts);
            counts.done += 1;
            counts.most_unrecorded = counts.most_unrecorded.max(counts.done - counts.recorded);
            self.is_tried
        }

        fn was_tried(is_tried: &bool) -> bool {
            *is_tried
        }

        async fn settle(&self, outcomes: &[bool]) -> Result<()> {
            tokio::task::yield_now().await;
            lock(&self.counts).recorded += outcomes.len();
            Ok(())
        }

        async fn idle(&self) {
            self.stop.cancel();
        }
    }

    #[tokio::test(start_paused = true)]
    async fn only_quick_work_widens_what_a_crash_repeats_and_only_to_the_burst() {
        for (is_tried, most) in [(true, CONCURRENCY * Flood::BURST), (false, CONCURRENCY)] {
            let (counts, stop) = (Arc::<Mutex<Counts>>::default(), CancellationToken::new());
            let flood = Flood { counts: counts.clone(), is_tried, stop: stop.clone() };
            drive(flood, CONCURRENCY, stop).await;
            let counts = lock(&counts);
            assert_eq!((counts.recorded, counts.most_unrecorded), (ITEMS, most));
        }
    }
}
