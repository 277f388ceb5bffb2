//! Deleting identities, and which one is the default. A user always has exactly one, and it is active.

use std::sync::Arc;

use entity::identity::{Checks, IdentityStatus, IdentityType, MailRight, Model as Identity};

use super::{Identities, all_live, find_live};
use crate::{
    domain::notifications::{self, Event},
    kernel::{access::Owner, history, transaction::Tx},
    platform::error::{Code, Result, reason},
};

/// The row stays, without its secrets, for the drafts and the history that point at it.
pub(crate) async fn delete(feature: &Arc<Identities>, owner: &Owner, id: &str) -> Result<Identity> {
    let (mut tx, user) = owner.begin().await?;
    let stored = find_live(&tx.db, owner.id(), id).await?;
    if stored.is_shared() {
        return Err(super::set_by_admins().into());
    }
    if stored.kind == IdentityType::Local {
        return Err(Code::Invalid
            .at("id", reason!(LOCAL_IDENTITY_UNDELETABLE, "The local identity cannot be deleted."))
            .into());
    }
    let deleted = Identity {
        status: IdentityStatus::Deleted,
        identifier_key: None,
        imap_password: None,
        smtp_password: None,
        checks: Checks::default(),
        ..stored.clone()
    };
    let deleted = save_keeping_a_default(&mut tx, &stored, deleted).await?;
    super::revocation::queue(&mut tx, &stored).await?;
    super::grant::store(&tx, &deleted, None).await?;
    notifications::notify(&mut tx, &user, Event::IdentityRemoved(&deleted)).await?;
    tx.commit().await?;
    super::grant::forget(feature, &deleted).await;
    Ok(deleted)
}

pub(crate) async fn set_default(owner: &Owner, id: &str) -> Result<Identity> {
    let (mut tx, _) = owner.begin().await?;
    let chosen = find_live(&tx.db, owner.id(), id).await?;
    if chosen.status != IdentityStatus::Active || !chosen.allows(MailRight::Send) {
        return Err(Code::IdentityUnusable
            .at(
                "id",
                reason!(DEFAULT_IDENTITY_INACTIVE, "Only an active identity can be the default."),
            )
            .into());
    }
    for old in all_live(&tx.db, owner.id())
        .await?
        .iter()
        .filter(|old| old.is_default && old.id != chosen.id)
    {
        history::save(&mut tx, Some(old), Identity { is_default: false, ..old.clone() }).await?;
    }
    let chosen =
        history::save(&mut tx, Some(&chosen), Identity { is_default: true, ..chosen.clone() })
            .await?;
    tx.commit().await?;
    Ok(chosen)
}

/// Saves the identity. If it was the default and is no longer active, the local one takes over.
pub(super) async fn save_keeping_a_default(
    tx: &mut Tx,
    stored: &Identity,
    mut identity: Identity,
) -> Result<Identity> {
    if identity.is_default
        && (identity.status != IdentityStatus::Active || !identity.allows(MailRight::Send))
    {
        identity.is_default = false;
        for local in all_live(&tx.db, &stored.user_id)
            .await?
            .iter()
            .filter(|other| other.kind == IdentityType::Local)
        {
            history::save(tx, Some(local), Identity { is_default: true, ..local.clone() }).await?;
        }
    }
    history::save(tx, Some(stored), identity).await
}
