//! Sending an invitation again, after it has expired or got lost.

use entity::{delivery, ticket::Purpose, user::Model as User};
use formats::address::Address;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, SelectExt, sea_query::Expr};

use super::{keycloak, no_such_user, password_links, profile::Welcome, sync};
use crate::{
    kernel::{Kernel, access::Admin, one_time_tokens, transaction::Tx},
    platform::error::{Code, Result, reason},
};

pub(crate) async fn invite_again(admin: &Admin, id: &str) -> Result<User> {
    admin.confirm().await?;
    let (kernel, keycloak) = (&admin.kernel, keycloak(&admin.kernel)?);
    let user = sync::refresh(kernel, id, Welcome::InboxOnly).await?.ok_or_else(no_such_user)?;
    let obstacle = match user.email {
        _ if !user.enabled => Some(reason!(USER_DISABLED, "This user is disabled.")),
        None => Some(reason!(USER_WITHOUT_EMAIL, "This user has no e-mail.")),
        Some(_) => keycloak.has_credentials(id).await?.then(|| {
            reason!(
                USER_HAS_PASSWORD,
                "This user has a password already. They can ask for a reset."
            )
        }),
    };
    if let Some(obstacle) = obstacle {
        return Err(Code::WrongState.at("id", obstacle).into());
    }
    let mut tx = Tx::begin(kernel).await?;
    let user = tx.lock_user(id).await?.ok_or_else(no_such_user)?;
    one_time_tokens::revoke_all(&tx.db, id, Purpose::Reset).await?;
    password_links::invite(&mut tx, &user).await?;
    tx.commit().await.map(|()| user)
}

/// Whether an admin has invited the user at their present address, and they have no password yet.
pub(crate) async fn is_open(kernel: &Kernel, user: &User) -> Result<bool> {
    let Some(address) = user.email.as_deref().and_then(Address::parse) else { return Ok(false) };
    let invitations = delivery::Entity::find()
        .filter(delivery::Column::UserId.eq(&user.id))
        .filter(delivery::Column::Address.eq(address.to_string()))
        .filter(Expr::cust("EXISTS (SELECT 1 FROM notifications WHERE notifications.id = notification_id AND kind = 'CREDENTIAL_RESET')"));
    Ok(invitations.exists(kernel.db.reader()).await?
        && !keycloak(kernel)?.has_credentials(&user.id).await?)
}
