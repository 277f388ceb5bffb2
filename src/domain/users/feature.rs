//! What users declare.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use entity::{ended_session, marker};

use super::{keycloak_events, manage, sessions, sync};
use crate::{
    kernel::{
        Feature,
        jobs::{JobKind, Workers},
        transaction::Tx,
    },
    platform::{error::Result, storage::Table},
};

/// Removes from Keycloak a user whose creation broke off. By the time of a restore, the account may be in use.
pub(super) const UNDO_CREATION: JobKind = JobKind::new("UNDO_CREATION").ending_with_a_restore();
const FOLLOW_EVENTS: JobKind = JobKind::new("FOLLOW_EVENTS");
const SYNC_USERS: JobKind = JobKind::new("SYNC_USERS");

pub(crate) struct Users;

#[async_trait]
impl Feature for Users {
    fn tables(&self) -> Vec<Table> {
        vec![
            Table::of::<entity::app_settings::Entity>(100),
            Table::of::<ended_session::Entity>(500),
            Table::of::<marker::Entity>(500),
        ]
    }

    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        let kernel = workers.kernel.clone();
        let (settings, slots) = (&kernel.settings.keycloak, usize::from(kernel.keycloak.is_some()));
        let if_on = |interval: Duration| Some(interval).filter(|it| slots > 0 && !it.is_zero());
        workers.add(UNDO_CREATION, slots, manage::undo_creation);
        let at_once = if_on(settings.poll_interval).map(|_| Duration::ZERO);
        workers.add_timer(FOLLOW_EVENTS, at_once, 1, keycloak_events::follow_events);
        workers.add_timer(SYNC_USERS, if_on(settings.sync_interval), 1, sync::sync_on_timer);
    }

    async fn sweep(&self, tx: &mut Tx) -> Result<()> {
        sessions::forget_old_logouts(tx).await
    }
}
