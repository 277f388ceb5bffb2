//! Each user with a grant has the shared mailbox as an identity of their own, under the mailbox's id.
//!
//! So their drafts, history, change feed and cached replies follow a grant as they follow any identity.

use std::collections::{BTreeMap, BTreeSet};

use entity::{
    identity::{
        self, AuthMethod, IdentityStatus, IdentityType, MailRight, Model as Identity, Protocol,
        Rights,
    },
    shared_grant::{self as grant, Column},
    shared_mailbox,
    user::Model as User,
    webhook,
};
use sea_orm::{ColumnTrait, Condition, ConnectionTrait, EntityTrait, QueryFilter};
use uuid::Uuid;

use super::lifecycle::save_keeping_a_default;
use crate::{
    kernel::{access::Profile, history, transaction::Tx},
    platform::{
        error::Result,
        storage::{rows, signals::Topic},
        validation,
    },
};

fn naming(user_id: &str, client_id: Option<&str>, roles: &[String]) -> Condition {
    Condition::any()
        .add(Column::UserId.eq(user_id))
        .add_option(client_id.map(|id| Column::ClientId.eq(id)))
        .add(Column::Role.is_in(roles))
}

pub(crate) async fn is_granted_any(db: &impl ConnectionTrait, told: &Profile) -> Result<bool> {
    let roles: Vec<String> =
        told.roles.iter().flatten().map(|role| validation::tidy(role)).collect();
    let named =
        naming(&told.id, told.client_id.as_deref().map(validation::tidy).as_deref(), &roles);
    Ok(grant::Entity::find().filter(named).one(db).await?.is_some())
}

/// By mailbox.
async fn rights_of(
    db: &impl ConnectionTrait,
    user: &User,
    roles: &[String],
) -> Result<BTreeMap<Uuid, BTreeSet<MailRight>>> {
    let mut rights = BTreeMap::<Uuid, BTreeSet<MailRight>>::new();
    let grants = grant::Entity::find().filter(naming(&user.id, user.client_id.as_deref(), roles));
    for grant in grants.all(db).await?.into_iter().filter(|_| user.enabled) {
        rights.entry(grant.mailbox_id).or_default().extend(grant.rights.0);
    }
    Ok(rights)
}

/// Those that the user keeps in the mailbox whatever Keycloak says of their roles.
pub(crate) async fn rights_without_roles(
    db: &impl ConnectionTrait,
    user: &User,
    mailbox: Uuid,
) -> Result<Vec<MailRight>> {
    Ok(rights_of(db, user, &[]).await?.remove(&mailbox).into_iter().flatten().collect())
}

/// Brings a locked user's shared identities in line with the grants.
pub(crate) async fn follow_grants(tx: &mut Tx, user: &User) -> Result<()> {
    let mut granted = rights_of(&tx.db, user, &user.roles.0).await?;
    let own = identity::Entity::find()
        .filter(identity::Column::UserId.eq(&user.id))
        .filter(identity::Column::Kind.eq(IdentityType::Shared));
    let mut stored: BTreeMap<Uuid, Identity> =
        own.all(&tx.db).await?.into_iter().map(|one| (one.id, one)).collect();
    let mut mailboxes = Vec::new();
    if !granted.is_empty() {
        let named = rows::among(
            &tx.db,
            shared_mailbox::Column::Id,
            granted.keys().copied().collect::<Vec<_>>(),
        );
        mailboxes = shared_mailbox::Entity::find().filter(named).all(&tx.db).await?;
    }
    for mailbox in mailboxes {
        let before = stored.remove(&mailbox.id);
        let blank = || super::keyless(&user.id, mailbox.id, String::new(), Protocol::Imap, tx.now);
        let member = Identity {
            kind: IdentityType::Shared,
            status: IdentityStatus::Active,
            identifier: mailbox.address,
            // The user may also have added that address as an account.
            identifier_key: Some(format!("shared {}", mailbox.address_key)),
            display_name: mailbox.display_name,
            signature: mailbox.signature,
            auth_method: AuthMethod::None,
            credentials_version: mailbox.credentials_version,
            rights: granted.remove(&mailbox.id).map(|rights| Rights(rights.into_iter().collect())),
            ..before.clone().unwrap_or_else(blank)
        };
        save(tx, before.as_ref(), member).await?;
    }
    for before in stored.values() {
        let ended = Identity {
            status: IdentityStatus::Deleted,
            identifier_key: None,
            rights: None,
            ..before.clone()
        };
        save(tx, Some(before), ended).await?;
    }
    Ok(())
}

async fn save(tx: &mut Tx, before: Option<&Identity>, member: Identity) -> Result<()> {
    if before == Some(&member) {
        return Ok(());
    }
    tx.raise(Topic::watches());
    let Some(before) = before else { return history::save(tx, None, member).await.map(drop) };
    if !member.allows(MailRight::Read) {
        let hooks =
            webhook::Entity::delete_many().filter(webhook::Column::UserId.eq(&member.user_id));
        hooks.filter(webhook::Column::IdentityId.eq(member.id)).exec(&tx.db).await?;
    }
    save_keeping_a_default(tx, before, member).await.map(drop)
}
