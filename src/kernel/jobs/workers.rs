//! The background work of a node, as its features declare it.

use std::{sync::Arc, time::Duration};

use entity::job::Model as Job;
use futures_util::future::BoxFuture;
use sea_orm::Condition;
use tokio::task::JoinSet;

use super::{
    JobKind, Runner,
    fair_runner::FairRunner,
    worker::{self, Queue},
};
use crate::{
    kernel::Kernel,
    platform::{clock::span, error::Result},
};

/// How long work in progress may take to finish once the node is stopping.
const GRACE: Duration = Duration::from_secs(25);
const SLOTS_A_USER: usize = 4;

/// Nothing starts before [`Self::run`].
pub(crate) struct Workers {
    pub kernel: Kernel,
    /// Also those that this node does not work on.
    pub kinds: Vec<JobKind>,
    loops: Vec<BoxFuture<'static, ()>>,
}

/// Does one job. See [`Runner`] for how it must end.
pub(crate) trait Work:
    Fn(Kernel, Job) -> <Self as Work>::Future + Send + Sync + 'static
{
    type Future: Future<Output = Result<()>> + Send;
}

impl<F: Fn(Kernel, Job) -> Done + Send + Sync + 'static, Done> Work for F
where
    Done: Future<Output = Result<()>> + Send,
{
    type Future = Done;
}

/// For work that needs its feature.
pub(crate) fn given<
    T: Send + Sync + 'static,
    Done: Future<Output = Result<()>> + Send + 'static,
>(
    feature: &Arc<T>,
    work: fn(Arc<T>, Kernel, Job) -> Done,
) -> impl Work {
    let feature = feature.clone();
    move |kernel, job| work(feature.clone(), kernel, job)
}

impl Workers {
    pub(crate) fn new(kernel: &Kernel) -> Self {
        Self { kernel: kernel.clone(), kinds: Vec::new(), loops: Vec::new() }
    }

    /// Works on so many jobs of the kind at once. With no slot, they are left to other nodes.
    pub(crate) fn add(&mut self, kind: JobKind, slots: usize, work: impl Work) {
        self.add_queue(kind, slots, move |kernel| Some(Runner::new(kernel, kind, work)));
    }

    /// For work that waits on users' servers, where each user gets only a few of the slots.
    pub(crate) fn add_fair(
        &mut self,
        kind: JobKind,
        scope: Condition,
        slots: usize,
        work: impl Work,
    ) {
        self.add_queue(kind, slots, move |kernel| {
            Some(FairRunner::new(kernel, kind, scope, SLOTS_A_USER, work))
        });
    }

    /// For a job of which the site has one, which repeats itself. With no first time, it is off.
    pub(crate) fn add_timer(
        &mut self,
        kind: JobKind,
        first_in: Option<Duration>,
        slots: usize,
        work: impl Work,
    ) {
        self.add(kind, first_in.map_or(0, |_| slots), work);
        let kernel = self.kernel.clone();
        let Some(due_at) = first_in.map(|wait| kernel.clock.now() + span(wait)) else { return };
        self.loops.push(Box::pin(async move {
            let ensure = async {
                while let Err(error) = super::ensure(&kernel, kind, due_at).await {
                    error.log();
                    tokio::time::sleep(Duration::from_secs(5)).await;
                }
            };
            kernel.stopping.run_until_cancelled(ensure).await;
        }));
    }

    /// For jobs that are claimed and settled in a way of their own.
    pub(crate) fn add_queue<Q: Queue>(
        &mut self,
        kind: JobKind,
        slots: usize,
        queue: impl FnOnce(&Kernel) -> Option<Q> + Send + 'static,
    ) {
        if !self.kinds.contains(&kind) {
            self.kinds.push(kind);
        }
        let kernel = self.kernel.clone();
        self.loops.push(Box::pin(async move {
            if let Some(queue) = (slots > 0).then(|| queue(&kernel)).flatten() {
                worker::drive(queue, slots, kernel.stopping.clone()).await;
            }
        }));
    }

    /// For work that ends by itself once the node is stopping.
    pub(crate) fn add_loop(&mut self, work: impl Future<Output = ()> + Send + 'static) {
        self.loops.push(Box::pin(work));
    }

    /// For a node's own chores, which have no job and are simply dropped when it stops.
    pub(crate) fn add_chore(&mut self, chore: impl Future<Output = ()> + Send + 'static) {
        let stopping = self.kernel.stopping.clone();
        self.loops.push(Box::pin(async move {
            stopping.run_until_cancelled(chore).await;
        }));
    }

    /// Returns once the node is stopping and the jobs in progress are done.
    pub(crate) async fn run(self) {
        let running: JoinSet<()> = self.loops.into_iter().collect();
        self.kernel.stopping.cancelled().await;
        if tokio::time::timeout(GRACE, running.join_all()).await.is_err() {
            tracing::warn!(
                "stopping with jobs in progress; they are taken up again when their leases end"
            );
        }
    }
}
