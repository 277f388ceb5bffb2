//! Sleeping until there is a job to claim.

use std::time::Duration;

use entity::job::{Column, Entity};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use tokio::sync::Mutex;

use super::JobKind;
use crate::{
    kernel::Kernel,
    platform::{
        clock::{Time, span},
        error::Result,
        storage::signals::{Listener, Topic},
    },
};

/// How often an idle worker looks for jobs whose signal was lost.
const POLL: Duration = Duration::from_secs(15);
/// A job that is available although a claim just came up short is being taken by another worker.
const GIVE_WAY: Duration = Duration::from_millis(10);

pub(crate) struct JobWaiter {
    kernel: Kernel,
    kind: JobKind,
    listener: Mutex<Listener>,
}

impl JobWaiter {
    pub(crate) fn new(kernel: &Kernel, kind: JobKind) -> Self {
        Self {
            kernel: kernel.clone(),
            kind,
            listener: kernel.signals.listen(Topic::jobs(kind.name)).into(),
        }
    }

    /// Returns when a job that has been due for `overdue` is free.
    pub(crate) async fn until_claimable(&self, overdue: Duration) {
        self.until_claimable_among(overdue, Condition::all()).await;
    }

    pub(super) async fn until_claimable_among(&self, overdue: Duration, scope: Condition) {
        let mut listener = self.listener.lock().await;
        tokio::time::sleep(GIVE_WAY).await;
        loop {
            let now = self.kernel.clock.now();
            let wake_at = match self.next(now, overdue, &scope).await {
                Ok(Some(next)) if next <= now => return,
                Ok(next) => next.into_iter().fold(now + span(POLL), Time::min),
                Err(_) => now + span(Duration::from_secs(1)),
            };
            tokio::select! {
                () = listener.raised() => {}
                () = self.kernel.clock.sleep_until(wake_at) => {}
            }
        }
    }

    async fn next(&self, now: Time, overdue: Duration, scope: &Condition) -> Result<Option<Time>> {
        if !super::may_run(&self.kernel, self.kind).await? {
            return Ok(None);
        }
        let db = self.kernel.db.reader();
        let earliest = |column| {
            Entity::find()
                .select_only()
                .column(column)
                .filter(Column::Kind.eq(self.kind))
                .filter(scope.clone())
                .order_by_asc(column)
        };
        if overdue.is_zero() {
            return Ok(earliest(Column::AvailableAt).into_tuple().one(db).await?);
        }
        let cutoff = now - span(overdue);
        let freed: Option<Time> = earliest(Column::AvailableAt)
            .filter(Column::DueAt.lte(cutoff))
            .into_tuple()
            .one(db)
            .await?;
        let due: Option<Time> =
            earliest(Column::DueAt).filter(Column::DueAt.gt(cutoff)).into_tuple().one(db).await?;
        Ok(freed.into_iter().chain(due.map(|due| due + span(overdue))).min())
    }
}
