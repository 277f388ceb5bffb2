//! The sender inside the server.

use std::{sync::Arc, time::Duration};

use futures_util::future::join_all;
use sea_orm::DbBackend;

use super::{
    DELIVERY, Notifications,
    leases::{self, Report},
    mailer::Letter,
};
use crate::{
    kernel::{
        Kernel,
        jobs::{Claim, JobWaiter, worker::Queue},
    },
    platform::{clock::span, error::Result},
};

pub(super) const LEASE: Duration = Duration::from_mins(1);
/// Not worth a second transaction.
const FEW_REPORTS: usize = 32;

pub(super) struct BuiltInSender {
    feature: Arc<Notifications>,
    kernel: Kernel,
    alarm: JobWaiter,
}

/// None where delivery is left to others.
pub(super) fn built_in_sender(
    feature: &Arc<Notifications>,
    kernel: &Kernel,
) -> Option<BuiltInSender> {
    if kernel.settings.notifications.sender && feature.mailer.relay.is_none() {
        tracing::warn!("`mail.relay_url` is not set, so notifications stay queued until it is");
    }
    (kernel.settings.notifications.sender && feature.mailer.relay.is_some()).then(|| {
        BuiltInSender {
            feature: feature.clone(),
            kernel: kernel.clone(),
            alarm: JobWaiter::new(kernel, DELIVERY),
        }
    })
}

impl Queue for BuiltInSender {
    /// Written as it is claimed, which a flood lets happen while the batch before is recorded.
    type Item = Letter;
    /// None if it was not tried.
    type Outcome = Option<Report>;

    const BURST: usize = 8;

    async fn claim(&self, limit: usize) -> Result<Vec<Letter>> {
        let (kernel, mut letters) = (&self.kernel, Vec::new());
        for lease in leases::claim(
            &self.feature,
            kernel,
            &Claim { limit, lease: LEASE, overdue: Duration::ZERO },
        )
        .await?
        {
            letters.push(self.feature.mailer.write(lease, kernel.clock.now()));
            tokio::task::yield_now().await;
        }
        Ok(letters)
    }

    async fn work(&self, letter: Letter) -> Option<Report> {
        // One that has waited long for its turn could be cut off halfway, and so be sent twice.
        // It is claimed again when its lease ends.
        if letter.expires_at - self.kernel.clock.now() < span(LEASE * 3 / 4) {
            return None;
        }
        Some(self.feature.mailer.deliver(letter, &self.kernel.clock).await)
    }

    fn was_tried(report: &Option<Report>) -> bool {
        report.is_some()
    }

    async fn settle(&self, reports: &[Option<Report>]) -> Result<()> {
        let reports: Vec<Report> = reports.iter().flatten().cloned().collect();
        // No more is sent until these are recorded, and PostgreSQL gives a transaction one core.
        let is_postgres = self.kernel.db.backend() == DbBackend::Postgres;
        let share =
            if is_postgres { FEW_REPORTS.max(reports.len().div_ceil(2)) } else { usize::MAX };
        let shares = reports.chunks(share).map(|reports| leases::report(&self.kernel, reports));
        join_all(shares).await.into_iter().collect()
    }

    async fn idle(&self) {
        // Asking now and then, even for nothing, is what shows in `lastClaimAt` that a sender lives.
        let _ = tokio::time::timeout(
            Duration::from_secs(30),
            self.alarm.until_claimable(Duration::ZERO),
        )
        .await;
    }
}
