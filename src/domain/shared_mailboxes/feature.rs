//! What shared mailboxes have and declare.

use std::sync::Arc;

use entity::{shared_grant, shared_mailbox};

use crate::{
    domain::{
        identities::{Identities, shared},
        mail::Mail,
    },
    kernel::{
        Feature,
        encrypted_columns::EncryptedColumn,
        jobs::{JobKind, Workers},
    },
    platform::storage::Table,
};

/// Gives a mailbox to those who signed in, or got a role, just as its grants were saved.
pub(super) const FOLLOW_GRANTS: JobKind = JobKind::new("FOLLOW_GRANTS").staying_inside();

pub(crate) struct SharedMailboxes {
    pub identities: Arc<Identities>,
    pub mail: Arc<Mail>,
}

impl Feature for SharedMailboxes {
    fn tables(&self) -> Vec<Table> {
        vec![Table::of::<shared_mailbox::Entity>(100), Table::of::<shared_grant::Entity>(500)]
    }

    fn encrypted_columns(&self) -> Vec<EncryptedColumn> {
        shared::encrypted_columns()
    }

    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        workers.add(FOLLOW_GRANTS, 1, super::grants::follow_again);
    }
}
