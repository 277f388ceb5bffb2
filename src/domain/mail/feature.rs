//! What reading mail has and declares.

use std::sync::Arc;

use async_trait::async_trait;

use super::{SiteStore, bulk, journal, memory::Memory, placements, pool::Pools};
use crate::{
    domain::identities::Identities,
    kernel::{
        Feature, Kernel,
        encrypted_columns::EncryptedColumn,
        jobs::{Workers, given},
        transaction::Tx,
    },
    platform::{error::Result, settings::Settings, storage::Table},
};

/// Each can hold a few megabytes of mail.
const BULK_SLOTS: usize = 32;

pub(crate) struct Mail {
    pub(super) identities: Arc<Identities>,
    pub(super) site_store: Option<Box<dyn SiteStore>>,
    pub pools: Pools,
    pub(super) memory: Memory,
}

impl Mail {
    pub(crate) fn new(
        settings: &Settings,
        identities: &Arc<Identities>,
        site_store: Option<Box<dyn SiteStore>>,
    ) -> Self {
        let pools = Pools::new(settings.mail.max_connections);
        Self {
            identities: identities.clone(),
            site_store,
            pools,
            memory: Memory::new(settings.cache.mail_bytes),
        }
    }
}

#[async_trait]
impl Feature for Mail {
    fn tables(&self) -> Vec<Table> {
        vec![
            Table::of::<entity::departure::Entity>(100),
            Table::of::<entity::placement::Entity>(100),
            Table::of::<entity::bulk_action::Entity>(20),
            Table::of::<entity::bulk_slice::Entity>(20),
        ]
    }

    fn encrypted_columns(&self) -> Vec<EncryptedColumn> {
        bulk::encrypted_columns()
    }

    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        let all = sea_orm::Condition::all();
        workers.add_fair(bulk::BULK_ACTION, all, BULK_SLOTS, given(&self, bulk::carry_out));
    }

    async fn after_restore(&self, kernel: &Kernel) -> Result<Option<String>> {
        bulk::fail_open(kernel).await.map(|()| None)
    }

    async fn sweep(&self, tx: &mut Tx) -> Result<()> {
        bulk::forget_old(tx).await?;
        placements::forget_old(tx).await?;
        journal::forget_old_changes(tx).await
    }
}
