//! What reading mail has and declares.

use std::sync::Arc;

use async_trait::async_trait;

use super::{SiteStore, journal, memory::Memory, placements, pool::Pools};
use crate::{
    domain::identities::Identities,
    kernel::{Feature, transaction::Tx},
    platform::{error::Result, settings::Settings, storage::Table},
};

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
        ]
    }

    async fn sweep(&self, tx: &mut Tx) -> Result<()> {
        placements::forget_old(tx).await?;
        journal::forget_old_changes(tx).await
    }
}
