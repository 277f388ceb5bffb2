//! The queue of one kind of job whose work is one function.

use std::time::Duration;

use entity::job::Model as Job;
use tracing::Instrument;

use super::{Claim, JobKind, JobWaiter, claim, retry};
use crate::{
    kernel::{Kernel, jobs::worker::Queue, transaction::Tx},
    platform::error::Result,
};

/// How soon the jobs of a node that died are taken up. A live one keeps extending its leases.
pub(super) const LEASE: Duration = Duration::from_secs(30);

/// The function finishes, postpones or repeats its job in the transaction that records its work.
/// If it returns an error instead, the job is tried again after a pause.
pub(super) struct Runner<F> {
    kernel: Kernel,
    kind: JobKind,
    waiter: JobWaiter,
    work: F,
}

impl<F> Runner<F> {
    pub(super) fn new(kernel: &Kernel, kind: JobKind, work: F) -> Self {
        Self { kernel: kernel.clone(), kind, waiter: JobWaiter::new(kernel, kind), work }
    }
}

impl<F, Work> Queue for Runner<F>
where
    F: Fn(Kernel, Job) -> Work + Send + Sync + 'static,
    Work: Future<Output = Result<()>> + Send,
{
    type Item = Job;
    /// The job, if it failed.
    type Outcome = Option<Job>;

    async fn claim(&self, limit: usize) -> Result<Vec<Job>> {
        claim(&self.kernel, self.kind, &Claim { limit, lease: LEASE, overdue: Duration::ZERO })
            .await
    }

    async fn work(&self, job: Job) -> Option<Job> {
        let keep_lease = async {
            loop {
                tokio::time::sleep(LEASE / 3).await;
                super::extend(&self.kernel, &job, LEASE).await.unwrap_or_else(|error| error.log());
            }
        };
        let trace = tracing::info_span!(target: "trace", "job", job.kind = self.kind.name());
        let error = tokio::select! {
            result = (self.work)(self.kernel.clone(), job.clone()).instrument(trace) => result.err()?,
            never = keep_lease => never,
        };
        tracing::error_span!("job", kind = self.kind.name(), attempt = job.attempts)
            .in_scope(|| error.log());
        Some(job)
    }

    async fn settle(&self, outcomes: &[Option<Job>]) -> Result<()> {
        for job in outcomes.iter().flatten() {
            let mut tx = Tx::begin(&self.kernel).await?;
            retry(&mut tx, job).await?;
            tx.commit().await?;
        }
        Ok(())
    }

    async fn idle(&self) {
        self.waiter.until_claimable(Duration::ZERO).await;
    }
}
