//! The sender inside the server.

use std::time::Duration;

use entity::job::JobKind;

use super::leases::{self, Lease, Report};
use crate::{
    domain::{
        app::App,
        jobs::{Claim, JobWaiter},
    },
    platform::{clock::span, error::Result, worker::Queue},
};

pub(super) const LEASE: Duration = Duration::from_mins(1);

pub struct BuiltInSender {
    app: App,
    alarm: JobWaiter,
}

/// None where delivery is left to others.
pub fn built_in_sender(app: &App) -> Option<BuiltInSender> {
    if app.settings.notifications.sender && app.mailer().relay.is_none() {
        tracing::warn!("`mail.relay_url` is not set, so notifications stay queued until it is");
    }
    (app.settings.notifications.sender && app.mailer().relay.is_some())
        .then(|| BuiltInSender { app: app.clone(), alarm: JobWaiter::new(app, JobKind::Delivery) })
}

impl Queue for BuiltInSender {
    type Item = Lease;
    /// None if it was not tried.
    type Outcome = Option<Report>;

    const BURST: usize = 8;

    async fn claim(&self, limit: usize) -> Result<Vec<Lease>> {
        leases::claim(&self.app, &Claim { limit, lease: LEASE, overdue: Duration::ZERO }).await
    }

    async fn work(&self, lease: Lease) -> Option<Report> {
        // One that has waited long for its turn could be cut off halfway, and so be sent twice.
        // It is claimed again when its lease ends.
        if lease.expires_at - self.app.clock.now() < span(LEASE * 3 / 4) {
            return None;
        }
        Some(self.app.mailer().deliver(lease, &self.app.clock, Some(&self.app)).await)
    }

    async fn settle(&self, reports: &[Option<Report>]) -> Result<()> {
        let reports: Vec<Report> = reports.iter().flatten().cloned().collect();
        leases::report(&self.app, &reports).await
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
