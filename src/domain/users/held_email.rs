//! Who holds a verified e-mail, and so its mailbox in the site's store.
//!
//! Keycloak can give one address to two users, and keeps it marked as verified when an admin changes
//! it. Here it stays with whoever had it first, for as long as they have it.

use entity::{
    change::{ChangeKind, ObjectType},
    user::{Column, Entity, Model as User},
};
use formats::address::Address;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::local_address;
use crate::{
    domain::identities,
    kernel::transaction::Tx,
    platform::{error::Result, storage::rows},
};

fn wanted_by(user: &User) -> Option<String> {
    let email = user.email.as_ref().filter(|_| user.email_verified)?;
    // Parsing drops marks of no width, and the address that was verified had them.
    Address::parse(email)
        .filter(|it| email.starts_with(&format!("{}@", it.local)))
        .map(|it| it.key())
}

/// Brings a locked user's hold in line with their profile, as it is stored.
pub(super) async fn follow(tx: &mut Tx, stored: User) -> Result<User> {
    let mut user = stored.clone();
    take_if_free(tx, &mut user).await?;
    if user != stored {
        rows::update(&tx.db, &stored, &user).await?;
        tx.announce(&user.id, ChangeKind::Updated, ObjectType::User, user.id.clone())?;
        Box::pin(pass_on(tx, &stored)).await?;
    }
    local_address::follow_mailbox(tx, &user).await?;
    Ok(user)
}

/// Sets it in `user` alone.
pub(super) async fn take_if_free(tx: &Tx, user: &mut User) -> Result<()> {
    let mut wanted = wanted_by(user);
    if let Some(key) = wanted.clone().filter(|key| Some(key) != user.held_email.as_ref()) {
        tx.lock_name(&format!("e-mail {key}")).await?;
        let is_shared = identities::shared::with_address(&tx.db, &key).await?.is_some();
        let holder = Entity::find().filter(Column::HeldEmail.eq(key)).one(&tx.db).await?;
        wanted.take_if(|_| is_shared || holder.is_some());
    }
    user.held_email = wanted;
    Ok(())
}

/// Gives what `former` held, and no longer does, to the next who has that e-mail.
pub(super) async fn pass_on(tx: &mut Tx, former: &User) -> Result<()> {
    let Some(key) = &former.held_email else { return Ok(()) };
    let next = Entity::find()
        .filter(Column::Email.is_in([key].into_iter().chain(&former.email)))
        .filter(Column::EmailVerified.eq(true))
        .filter(Column::HeldEmail.is_null())
        .filter(Column::Id.ne(&former.id))
        .order_by_asc(Column::UpdatedAt);
    if let Some(next) = next.one(&tx.db).await?
        && let Some(next) = tx.lock_user(&next.id).await?
    {
        follow(tx, next).await?;
    }
    Ok(())
}
