//! Choosing a password by way of a mailed link: after asking for one, or as a new user's first.

use entity::ticket::Purpose;
use secrecy::SecretString;

use crate::{
    clients::keycloak::Fields,
    domain::{
        notifications::{self, Event},
        users::{
            invitation, keycloak, manage,
            password_links::{invite, mail_link, notice},
            profile::Welcome,
            sessions, sync,
        },
    },
    kernel::{Kernel, access::Visitor, one_time_tokens, transaction::Tx},
    platform::error::{Error, Result},
};

/// Queues the link and the later notice for each account that may have them. The caller commits.
pub(super) async fn answer(kernel: &Kernel, email: &str) -> Result<Tx> {
    let (mut ids, mut invited) = (Vec::new(), Vec::new());
    for account in keycloak(kernel)?.users_with("email", email).await? {
        let Some(user) = sync::refresh(kernel, &account.id, Welcome::InboxOnly).await? else {
            continue;
        };
        if !user.email_verified && invitation::is_open(kernel, &user).await? {
            invited.push((user.id.clone(), user.email));
        }
        ids.push(user.id);
    }
    let mut tx = Tx::begin(kernel).await?;
    for user in tx.lock_users(ids).await?.iter().filter(|user| user.enabled) {
        if user.email_verified {
            mail_link(&mut tx, user, false).await?;
            notice(kernel, user, tx.now).write(&mut tx).await?;
        } else if invited.contains(&(user.id.clone(), user.email.clone())) {
            invite(&mut tx, user).await?;
        }
    }
    Ok(tx)
}

/// An invitation works even where people cannot ask for a reset themselves.
pub(crate) async fn complete_reset(
    visitor: &Visitor,
    token: &str,
    password: SecretString,
) -> Result<()> {
    let (kernel, keycloak) = (&visitor.kernel, keycloak(&visitor.kernel)?);
    let unknown = match super::require_on(kernel, kernel.settings.accounts.credential_reset) {
        Err(Error::Refused(mut off)) => off.remove(0),
        _ => one_time_tokens::invalid("token"),
    };
    manage::check_password("password", &password)?;
    super::count_attempt(visitor).await?;
    one_time_tokens::redeem(kernel, Purpose::Reset, token, unknown, async |ticket| {
        let id = ticket.user_id.unwrap_or_default();
        // The link proves one address. If the account has left that address, it proves nothing.
        let account = keycloak.user(&id).await?.filter(|account| account.email == ticket.address);
        let account = account.ok_or_else(|| one_time_tokens::invalid("token"))?;
        // Keycloak may say so only for the moment, which the full reading tells.
        if !account.enabled
            && sync::read(kernel, &id).await?.is_none_or(|profile| profile.enabled == Some(false))
        {
            return Err(one_time_tokens::invalid("token").into());
        }
        keycloak.set_password(&id, &password).await.map_err(|error| match error {
            Error::Refused(errors) => Error::Refused(
                errors.into_iter().map(|error| error.code.at("password", error.reason)).collect(),
            ),
            other => other,
        })?;
        // Notified at once, since the password has changed even if Keycloak fails us from here on.
        let mut tx = Tx::begin(kernel).await?;
        let user = tx.lock_user(&id).await?.ok_or_else(|| one_time_tokens::invalid("token"))?;
        notifications::notify(&mut tx, &user, Event::CredentialChanged).await?;
        tx.commit().await?;

        sessions::log_out_everywhere(kernel, &id).await?;
        if !account.email_verified {
            keycloak
                .update(&id, &Fields { email_verified: Some(true), ..Fields::default() })
                .await?;
            sync::refresh(kernel, &id, Welcome::InboxOnly).await?;
        }
        one_time_tokens::revoke_all(kernel.db.writer(), &id, Purpose::Reset).await
    })
    .await
}
