//! What webhooks have and declare.

use std::sync::Arc;

use entity::webhook::{Column, Entity};
use sea_orm::Condition;

use super::{context, delivery};
use crate::{
    clients::guarded_http::GuardedHttp,
    domain::mail::Mail,
    kernel::{
        Feature,
        encrypted_columns::EncryptedColumn,
        jobs::{JobKind, Workers, given},
    },
    platform::{settings::Settings, storage::Table},
};

/// Posts one event. Its subject is the webhook, so that a slow receiver holds only its own few slots.
pub(super) const WEBHOOK: JobKind = JobKind::new("WEBHOOK").taking_turns_by_subject();
const SLOTS: usize = 512;

pub(crate) struct Webhooks {
    pub(super) mail: Arc<Mail>,
    pub(super) http: GuardedHttp,
}

impl Webhooks {
    pub(crate) fn new(settings: &Settings, mail: &Arc<Mail>) -> anyhow::Result<Self> {
        Ok(Self {
            mail: mail.clone(),
            http: GuardedHttp::new(settings, settings.webhooks.allow_private_hosts)?,
        })
    }
}

impl Feature for Webhooks {
    fn tables(&self) -> Vec<Table> {
        vec![Table::of::<Entity>(100)]
    }

    fn encrypted_columns(&self) -> Vec<EncryptedColumn> {
        vec![
            EncryptedColumn::of::<Entity>(Column::Url, |row| context("url", row.id), true),
            EncryptedColumn::of::<Entity>(Column::Secret, |row| context("secret", row.id), true),
        ]
    }

    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        workers.add_fair(WEBHOOK, Condition::all(), SLOTS, given(&self, delivery::post));
    }
}
