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

    /// The jobs that have a free slot, and that this node can sign in for.
    fn possible(&self) -> Condition {
        let (db, full) = (self.kernel.db.reader(), self.slots.full_callers());
        let is_full = match full.len() {
            0 => None,
            _ if self.kind.takes_turns_by_subject => Some(rows::among(
                db,
                Column::SubjectId,
                full.iter().filter_map(|id| id.parse::<Uuid>().ok()),
            )),
            _ => Some(rows::among(db, Column::UserId, full)),
        };
        // At a site that has since got a master login, no job needs a token any more.
        let has_token = self.kernel.store_takes_tokens().then(|| {
            let holders = self.kernel.live_tokens.holders(self.kernel.clock.now());
            Condition::any().add(Column::AwaitsToken.eq(false)).add(rows::among(
                db,
                Column::UserId,
                holders,
            ))
        });
        Condition::all()
            .add(self.scope.clone())
            .add_option(is_full.map(ExprTrait::not))
            .add_option(has_token)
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
            .filter(self.possible());
        let due = due
            .order_by_asc(Column::AvailableAt)
            .limit(limit as u64)
            .select_only()
            .columns([Column::Id, Column::UserId, Column::SubjectId]);
        let due: Vec<(Uuid, Option<String>, Uuid)> = due.into_tuple().all(db.reader()).await?;
        let with_slot = |(id, user, subject): (Uuid, Option<String>, Uuid)| {
            let whose =
                if self.kind.takes_turns_by_subject { Some(subject.to_string()) } else { user };
            Some((id, self.slots.take_one(&whose.unwrap_or_default())?))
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
        let mut additions = self.kernel.live_tokens.additions();
        tokio::select! {
            () = self.waiter.until_claimable_among(Duration::ZERO, self.possible()) => {}
            _ = additions.changed() => {}
        }
    }
}
