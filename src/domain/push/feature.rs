//! What push has and declares.

use std::sync::Arc;

use async_trait::async_trait;
use entity::{push_subscription as subscription, site_secret};
use sea_orm::{Condition, EntityTrait};

use super::{delivery, vapid};
use crate::{
    clients::guarded_http::GuardedHttp,
    domain::{
        mail::Mail,
        notifications::{Notifications, PUSH_NOTIFICATION},
    },
    kernel::{
        Feature, Kernel,
        encrypted_columns::EncryptedColumn,
        jobs::{JobKind, Workers, given},
    },
    platform::{error::Result, settings::Settings, storage::Table},
};

/// Tells one browser of one new mail. By the time of a restore, that is no news.
pub(super) const PUSH_MAIL: JobKind = JobKind::new("PUSH_MAIL").ending_with_a_restore();
const SLOTS: usize = 128;

pub(crate) struct Push {
    pub(super) mail: Arc<Mail>,
    pub(super) notifications: Arc<Notifications>,
    pub(super) http: GuardedHttp,
}

impl Push {
    pub(crate) fn new(
        settings: &Settings,
        mail: &Arc<Mail>,
        notifications: &Arc<Notifications>,
    ) -> anyhow::Result<Self> {
        let http = GuardedHttp::new(settings, settings.push.allow_private_hosts)?;
        Ok(Self { mail: mail.clone(), notifications: notifications.clone(), http })
    }
}

#[async_trait]
impl Feature for Push {
    fn tables(&self) -> Vec<Table> {
        vec![Table::of::<subscription::Entity>(500), Table::of::<site_secret::Entity>(100)]
    }

    fn encrypted_columns(&self) -> Vec<EncryptedColumn> {
        vec![
            EncryptedColumn::of::<subscription::Entity>(
                subscription::Column::Recipient,
                |row| super::context(row.id),
                true,
            ),
            EncryptedColumn::of::<site_secret::Entity>(
                site_secret::Column::Secret,
                |_| vapid::NAME.to_owned(),
                true,
            ),
        ]
    }

    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        workers.add_fair(PUSH_MAIL, Condition::all(), SLOTS, given(&self, delivery::push));
        workers.add_fair(PUSH_NOTIFICATION, Condition::all(), SLOTS, given(&self, delivery::push));
    }

    /// Some may have been ended since the backup. The app subscribes again at its next start.
    async fn after_restore(&self, kernel: &Kernel) -> Result<Option<String>> {
        subscription::Entity::delete_many().exec(kernel.db.writer()).await?;
        Ok(None)
    }
}
