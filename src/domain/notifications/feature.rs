//! What notifications have and declare.

use std::sync::Arc;

use async_trait::async_trait;
use entity::{delivery, notification};

use super::{leases, mailer::NotificationMailer, sender::built_in_sender, store};
use crate::{
    clients::smtp::relay::Relay,
    kernel::{
        Feature, Kernel,
        encrypted_columns::EncryptedColumn,
        jobs::{JobKind, Workers},
        transaction::Tx,
    },
    platform::{error::Result, settings::Settings, storage::Table},
};

/// Mails a notification to one address.
pub(crate) const DELIVERY: JobKind = JobKind::new("DELIVERY");
/// Puts a delayed notification in its user's list.
pub(super) const ANNOUNCE: JobKind = JobKind::new("ANNOUNCE").staying_inside();

/// A notification has entered the list of a user whose browser wants to know. It is left to the feature for push.
pub(crate) const PUSH_NOTIFICATION: JobKind =
    JobKind::new("PUSH_NOTIFICATION").ending_with_a_restore();

pub(crate) struct Notifications {
    pub mailer: NotificationMailer,
}

impl Notifications {
    pub(crate) fn new(settings: &Settings, relay: Option<Arc<Relay>>) -> anyhow::Result<Self> {
        Ok(Self { mailer: NotificationMailer::new(settings, relay)? })
    }
}

#[async_trait]
impl Feature for Notifications {
    fn tables(&self) -> Vec<Table> {
        vec![Table::of::<notification::Entity>(500), Table::of::<delivery::Entity>(500)]
    }

    fn encrypted_columns(&self) -> Vec<EncryptedColumn> {
        let context = |row: &notification::Model| store::link_context(row.id);
        vec![EncryptedColumn::of::<notification::Entity>(
            notification::Column::Link,
            context,
            false,
        )]
    }

    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        let slots = workers.kernel.settings.notifications.concurrency.max(1);
        workers.add_queue(DELIVERY, slots, move |kernel| built_in_sender(&self, kernel));
        workers.add(ANNOUNCE, 2, store::announce);
    }

    async fn clean_up(&self, tx: &mut Tx, user_id: &str) -> Result<()> {
        store::prune_expired(tx, Some(user_id)).await
    }

    async fn sweep(&self, tx: &mut Tx) -> Result<()> {
        store::prune_expired(tx, None).await
    }

    async fn after_restore(&self, kernel: &Kernel) -> Result<Option<String>> {
        let count = leases::hold_back_queued(kernel).await?;
        Ok(Some(format!("Notification mails that were queued, and are now FAILED: {count}")))
    }
}
