//! Warning a user of changes to their account.
//!
//! It compares rows under the user's lock, so a change is notified once, whichever node or source
//! brings it first.

use entity::user::Model as User;

use super::token_profile::lists_all;
use crate::{
    domain::notifications::{self, Event, Queued},
    kernel::transaction::Tx,
    platform::error::Result,
};

pub(super) async fn notify_of_changes(tx: &mut Tx, old: &User, new: &User) -> Result<()> {
    if old.email != new.email {
        let mut queued = Queued::of(
            Event::EmailChanged { old: old.email.as_deref(), new: new.email.as_deref() },
            Some(new),
            tx.now,
        );
        // If the account was taken over, the old address is the one that its owner reads.
        queued.addresses.extend(old.email.clone());
        queued.unverified.extend(
            notifications::unverified::address_of(old)
                .filter(|address| Some(address) != old.former_verified_email.as_ref()),
        );
        queued.write(tx).await?;
    }
    // A name that we merely had not been told before is no change.
    if old.full_name().is_some() && old.full_name() != new.full_name() {
        notifications::notify(
            tx,
            new,
            Event::NameChanged { old: old.full_name(), new: new.full_name() },
        )
        .await?;
    }
    let (added, removed) = (only_in(new, old), only_in(old, new));
    // Nor is the first sight of roles that a client's scope had hidden.
    let is_first_sight = removed.is_empty() && lists_all(&new.roles.0) && !lists_all(&old.roles.0);
    if !(is_first_sight || (added.is_empty() && removed.is_empty())) {
        notifications::notify(tx, new, Event::RolesChanged { added, removed }).await?;
    }
    Ok(())
}

fn only_in<'a>(user: &'a User, other: &User) -> Vec<&'a String> {
    let others = other.all_roles();
    user.all_roles()
        .into_iter()
        .filter(|role| !others.contains(role) && !is_built_in(role))
        .collect()
}

/// The roles that Keycloak gives everybody, which come and go with a token's scopes.
pub(super) fn is_built_in(role: &str) -> bool {
    role.starts_with("default-roles-") || ["offline_access", "uma_authorization"].contains(&role)
}
