//! Work that keeps a core busy for long, moved off the threads that serve requests.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::LazyLock,
};

use tokio::sync::Semaphore;

use crate::platform::error::{Error, Result};

/// Work on fewer bytes than this takes less time than handing it to another thread.
pub(crate) const LARGE: usize = 64 * 1024;

/// More at once would finish no sooner, and would hold more memory.
static TURNS: LazyLock<Semaphore> = LazyLock::new(|| {
    Semaphore::new(std::thread::available_parallelism().map_or(2, |cores| cores.get().max(2)))
});

/// Runs light work on the spot. Either way, a panic becomes an error.
pub(crate) async fn run_if<T: Send + 'static>(
    is_heavy: bool,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    if !is_heavy {
        return catch_unwind(AssertUnwindSafe(work)).map_err(|_| Error::panicked());
    }
    let turn = TURNS.acquire().await;
    let done = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        work()
    });
    done.await.map_err(|_| Error::panicked())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn heavy_work_takes_another_thread_and_a_panic_becomes_an_error() {
        let here = std::thread::current().id();
        for is_heavy in [false, true] {
            let there = run_if(is_heavy, || std::thread::current().id()).await.unwrap();
            assert_eq!(there != here, is_heavy);
            assert_eq!(run_if(is_heavy, || panic!()).await.unwrap_err().code(), "INTERNAL");
        }
    }
}
