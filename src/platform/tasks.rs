//! Work that goes on while nobody waits for it.
//!
//! A future that is left unpolled in the middle of a statement keeps its connection, or the turn for
//! one. Enough of those empty a pool, and their own callers may be among those who wait for it.

use tokio_util::task::AbortOnDropHandle;
use tracing::Instrument;

/// Starts `work` at once, on a task that ends when the result is dropped.
pub(crate) fn on_its_own<T: Send + 'static>(
    work: impl Future<Output = T> + Send + 'static,
) -> impl Future<Output = T> + Send {
    let task = AbortOnDropHandle::new(tokio::spawn(work.in_current_span()));
    async {
        match task.await.map_err(tokio::task::JoinError::try_into_panic) {
            Ok(result) => result,
            Err(Ok(panic)) => std::panic::resume_unwind(panic),
            // The runtime is ending, and takes the caller with it.
            Err(Err(_)) => std::future::pending().await,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::{sync::Arc, time::Duration};

    use futures_util::poll;
    use tokio::{
        sync::Semaphore,
        time::{sleep, timeout},
    };

    use super::*;

    #[tokio::test(start_paused = true)]
    async fn work_that_is_not_polled_or_is_dropped_gives_its_connection_back() {
        let pool = Arc::new(Semaphore::new(1));
        for (seconds, is_dropped) in [(1, false), (1000, true)] {
            let connection = pool.clone().acquire_owned().await.unwrap();
            let mut work = Box::pin(on_its_own(async move {
                sleep(Duration::from_secs(seconds)).await;
                drop(connection);
            }));
            assert!(poll!(&mut work).is_pending());
            let _kept = (!is_dropped).then_some(work);
            assert!(timeout(Duration::from_secs(10), pool.acquire()).await.is_ok());
        }
    }
}
