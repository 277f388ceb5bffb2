//! Who may do what in a shared mailbox.

use std::collections::{BTreeSet, HashSet};

use chrono::TimeDelta;
use entity::{
    identity::{self, IdentityType, MailRight, Rights},
    job::Model as Job,
    shared_grant::{Column, Entity, Model as Grant},
    user,
};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;

use super::feature::FOLLOW_GRANTS;
use crate::{
    domain::{
        identities,
        users::{self, profile::Welcome},
    },
    kernel::{Kernel, access::Admin, jobs, transaction::Tx},
    platform::{
        error::{Code, Result, reason},
        storage::rows,
        validation,
    },
};

const MOST_GRANTS: usize = 500;
/// Longer than a sign-in's write takes.
const FOLLOWED_AGAIN_AFTER: TimeDelta = TimeDelta::seconds(5);

pub(crate) struct NewGrant {
    pub user_id: Option<String>,
    pub role: Option<String>,
    pub client_id: Option<String>,
    pub rights: Vec<MailRight>,
}

/// A role that Keycloak has lost since may stay, so that other changes can be saved.
pub(super) async fn checked(
    admin: &Admin,
    mailbox_id: Uuid,
    given: Vec<NewGrant>,
) -> Result<Vec<Grant>> {
    validation::count("input.grants", given.len(), MOST_GRANTS)?;
    let (kernel, mut known_roles, mut grants) = (&admin.kernel, None, Vec::new());
    if let Some(keycloak) =
        kernel.keycloak.as_ref().filter(|_| given.iter().any(|grant| grant.role.is_some()))
    {
        let before = of(kernel.db.reader(), vec![mailbox_id])
            .await?
            .into_iter()
            .filter_map(|grant| grant.role);
        known_roles = Some(
            keycloak
                .roles()
                .await?
                .into_iter()
                .map(|role| role.name)
                .chain(before)
                .collect::<HashSet<_>>(),
        );
    }
    let people = users::load(
        &admin.viewer(),
        given.iter().filter_map(|grant| grant.user_id.clone()).collect::<Vec<_>>(),
    )
    .await?;
    for (position, NewGrant { user_id, role, client_id, mut rights }) in (0..).zip(given) {
        let field = format!("input.grants.{position}");
        let [role, client_id] =
            [role, client_id].map(|name| name.map(|name| name.trim().to_owned()));
        let names: Vec<&String> = [&user_id, &role, &client_id].into_iter().flatten().collect();
        if names.len() != 1 || names[0].is_empty() || rights.is_empty() {
            return Err(Code::Invalid
                .at(
                    &field,
                    reason!(
                        GRANT_INVALID,
                        "A grant names one user, role or client, and at least one right."
                    ),
                )
                .into());
        }
        validation::line(&field, names[0])?;
        if role
            .as_ref()
            .zip(known_roles.as_ref())
            .is_some_and(|(role, known)| !known.contains(role))
        {
            return Err(Code::Invalid
                .at(
                    &format!("{field}.role"),
                    reason!(ROLE_NOT_FOUND, "The realm has no such role."),
                )
                .into());
        }
        if let Some(id) = user_id.as_ref().filter(|id| people.iter().all(|user| user.id != **id))
            && (kernel.keycloak.is_none()
                || users::sync::refresh(kernel, id, Welcome::InboxOnly).await?.is_none())
        {
            return Err(Code::NotFound
                .at(&format!("{field}.userId"), reason!(USER_NOT_FOUND, "There is no such user."))
                .into());
        }
        rights.sort();
        rights.dedup();
        grants.push(Grant {
            mailbox_id,
            position,
            user_id,
            role,
            client_id,
            rights: Rights(rights),
        });
    }
    Ok(grants)
}

pub(super) async fn of(db: &impl ConnectionTrait, mailboxes: Vec<Uuid>) -> Result<Vec<Grant>> {
    Ok(Entity::find()
        .filter(rows::among(db, Column::MailboxId, mailboxes))
        .order_by_asc(Column::Position)
        .all(db)
        .await?)
}

/// Whoever gains or loses by it has done so when the write is committed.
pub(super) async fn replace(tx: &mut Tx, mailbox_id: Uuid, grants: Vec<Grant>) -> Result<()> {
    Entity::delete_many().filter(Column::MailboxId.eq(mailbox_id)).exec(&tx.db).await?;
    rows::insert(&tx.db, grants).await?;
    follow(tx, mailbox_id).await?;
    let later = tx.now + FOLLOWED_AGAIN_AFTER;
    jobs::enqueue(tx, FOLLOW_GRANTS, None, &[mailbox_id], later).await
}

async fn follow(tx: &mut Tx, mailbox_id: Uuid) -> Result<()> {
    tx.db.allow_long_statements();
    let grants = of(&tx.db, vec![mailbox_id]).await?;
    let members = identity::Entity::find()
        .filter(identity::Column::Id.eq(mailbox_id))
        .filter(identity::Column::Kind.eq(IdentityType::Shared))
        .filter(identity::Column::IdentifierKey.is_not_null());
    let members: Vec<String> =
        members.select_only().column(identity::Column::UserId).into_tuple().all(&tx.db).await?;
    let everybody = user::Entity::find().select_only().columns([
        user::Column::Id,
        user::Column::ClientId,
        user::Column::Roles,
    ]);
    let everybody: Vec<(String, Option<String>, entity::Texts)> =
        everybody.into_tuple().all(&tx.db).await?;
    let named = everybody.into_iter().filter(|(id, client_id, roles)| {
        grants.iter().any(|grant| {
            grant.user_id.as_ref() == Some(id)
                || (client_id.is_some() && grant.client_id == *client_id)
                || grant.role.as_ref().is_some_and(|role| roles.0.contains(role))
        })
    });
    let affected: BTreeSet<String> = named.map(|(id, ..)| id).chain(members).collect();
    for user in tx.lock_users(affected).await? {
        identities::follow_grants(tx, &user).await?;
    }
    Ok(())
}

pub(super) async fn follow_again(kernel: Kernel, job: Job) -> Result<()> {
    let mut tx = Tx::begin(&kernel).await?;
    follow(&mut tx, job.subject_id).await?;
    jobs::finish(&tx.db, [job.id]).await?;
    tx.commit().await
}
