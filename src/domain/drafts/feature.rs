//! What drafts have and declare.

use std::sync::Arc;

use async_trait::async_trait;
use entity::{attachment, draft, search_shard};
use sea_orm::Condition;

use super::{fast_save::LastSaved, restore, sending};
use crate::{
    clients::smtp::relay::Relay,
    domain::{identities::Identities, mail::Mail},
    kernel::{
        Feature, Kernel,
        jobs::{JobKind, Workers, given},
        transaction::Tx,
    },
    platform::{error::Result, settings::Settings, storage::Table},
};

/// Hands a draft to a mail server.
pub(super) const SEND: JobKind = JobKind::new("SEND");
/// Files a sent draft over IMAP.
pub(super) const SENT_COPY: JobKind = JobKind::new("SENT_COPY");

/// How many sends may wait on users' servers at once. Waiting costs little but a connection.
const REMOTE_SLOTS: usize = 256;
/// For the relay, and for copies, which always hold a whole mail.
const FEW_SLOTS: usize = 32;

pub(crate) struct Drafts {
    pub(super) identities: Arc<Identities>,
    pub(super) mail: Arc<Mail>,
    pub(super) relay: Option<Arc<Relay>>,
    pub(super) last_saved: LastSaved,
    /// Held while a search index is rewritten.
    pub(super) indexing: Arc<tokio::sync::Mutex<()>>,
}

impl Drafts {
    pub(crate) fn new(
        settings: &Settings,
        identities: &Arc<Identities>,
        mail: &Arc<Mail>,
        relay: Option<Arc<Relay>>,
    ) -> Self {
        Self {
            identities: identities.clone(),
            mail: mail.clone(),
            relay,
            last_saved: LastSaved::new(settings.cache.draft_bytes),
            indexing: Arc::default(),
        }
    }
}

#[async_trait]
impl Feature for Drafts {
    fn tables(&self) -> Vec<Table> {
        vec![
            Table::of::<draft::Entity>(100),
            Table::of::<attachment::Entity>(4),
            Table::of::<search_shard::Entity>(100),
        ]
    }

    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        let relayed = Condition::all().add(sending::goes_through_relay());
        workers.add_fair(SEND, relayed.clone(), FEW_SLOTS, given(&self, sending::attempt));
        workers.add_fair(SEND, relayed.not(), REMOTE_SLOTS, given(&self, sending::attempt));
        workers.add_fair(SENT_COPY, Condition::all(), FEW_SLOTS, given(&self, sending::file_copy));
    }

    async fn clean_up(&self, tx: &mut Tx, user_id: &str) -> Result<()> {
        restore::purge_deleted(tx, user_id).await
    }

    async fn after_restore(&self, kernel: &Kernel) -> Result<Option<String>> {
        let count = sending::hold_back_queued(self, kernel).await?;
        sending::doubt_queued_copies(kernel).await?;
        Ok(Some(format!("Drafts that were scheduled, and are now UNCONFIRMED: {count}")))
    }
}
