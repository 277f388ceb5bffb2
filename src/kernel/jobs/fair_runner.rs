//! A [`Runner`] for work that waits on users' servers, where each user gets only a few of the slots.

use std::time::Duration;

use entity::job::{Column, Entity, Model as Job};
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect,
    sea_query::Expr,
};
use uuid::Uuid;

use super::{JobKind, JobWaiter, Runner, runner::LEASE};
use crate::{
    kernel::{Kernel, jobs::worker::Queue},
    platform::{
        clock::span,
        error::Result,
        limits::shared_limit::{Reservation, SharedLimit},
        storage::rows,
    },
};

pub(super) struct FairRunner<F> {
    runner: Runner<F>,
    kernel: Kernel,
    kind: JobKind,
    waiter: JobWaiter,
    /// Which of the kind's jobs are this runner's.
    scope: Condition,
    slots: SharedLimit,
}

impl<F> FairRunner<F> {
    pub(super) fn new(
        kernel: &Kernel,
        kind: JobKind,
        scope: Condition,
        each_user: usize,
        work: F,
    ) -> Self {
        let (runner, waiter) = (Runner::new(kernel, kind, work), JobWaiter::new(kernel, kind));
        Self {
            runner,
            kernel: kernel.clone(),
            kind,
            waiter,
            scope,
            slots: SharedLimit::new(each_user, usize::MAX),
        }
    }

    fn with_a_free_slot(&self) -> Condition {
        let full = Some(self.slots.full_callers()).filter(|full| !full.is_empty());
        let is_full = full.map(|full| rows::among(self.kernel.db.reader(), Column::UserId, full));
        Condition::all().add(self.scope.clone()).add_option(is_full.map(ExprTrait::not))
    }
}

impl<F, Work> Queue for FairRunner<F>
where
    F: Fn(Kernel, Job) -> Work + Send + Sync + 'static,
    Work: Future<Output = Result<()>> + Send,
{
    type Item = (Job, Reservation);
    type Outcome = Option<Job>;

    async fn claim(&self, limit: usize) -> Result<Vec<Self::Item>> {
        if !super::may_run(&self.kernel, self.kind).await? {
            return Ok(Vec::new());
        }
        let (db, now) = (&self.kernel.db, self.kernel.clock.now());
        let due = Entity::find()
            .filter(Column::Kind.eq(self.kind))
            .filter(Column::AvailableAt.lte(now))
            .filter(self.with_a_free_slot());
        let due = due
            .order_by_asc(Column::AvailableAt)
            .limit(limit as u64)
            .select_only()
            .columns([Column::Id, Column::UserId]);
        let due: Vec<(Uuid, Option<String>)> = due.into_tuple().all(db.reader()).await?;
        let with_slot = |(id, user): (Uuid, Option<String>)| {
            Some((id, self.slots.take_one(&user.unwrap_or_default())?))
        };
        let mut slots: std::collections::HashMap<Uuid, Reservation> =
            due.into_iter().filter_map(with_slot).collect();
        if slots.is_empty() {
            return Ok(Vec::new());
        }
        // Of nodes that chose the same job, the first makes it unavailable to the others.
        let claimed = Entity::update_many()
            .col_expr(Column::AvailableAt, Expr::value(now + span(LEASE)))
            .col_expr(Column::Attempts, Expr::col(Column::Attempts).add(1))
            .filter(rows::among(db.writer(), Column::Id, slots.keys().copied().collect::<Vec<_>>()))
            .filter(Column::AvailableAt.lte(now));
        let jobs = claimed.exec_with_returning(db.writer()).await?.into_iter();
        Ok(jobs.filter_map(|job| slots.remove(&job.id).map(|slot| (job, slot))).collect())
    }

    async fn work(&self, (job, _slot): Self::Item) -> Option<Job> {
        self.runner.work(job).await
    }

    async fn settle(&self, outcomes: &[Option<Job>]) -> Result<()> {
        self.runner.settle(outcomes).await
    }

    async fn idle(&self) {
        self.waiter.until_claimable_among(Duration::ZERO, self.with_a_free_slot()).await;
    }
}
