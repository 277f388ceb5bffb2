//! Making one's own account, by way of a link mailed to one's address.

use chrono::TimeDelta;
use entity::ticket::Purpose;
use secrecy::SecretString;
use serde_json::json;

use crate::{
    clients::keycloak::Fields,
    domain::{
        notifications::{self, Event, Queued},
        users::{NewUser, keycloak, manage, owners_of, password_links, profile::Welcome, sync},
    },
    kernel::{
        Kernel,
        access::Visitor,
        one_time_tokens::{self, NewTicket},
        transaction::Tx,
    },
    platform::error::{Error, Result},
};

const LINK_LIFE: TimeDelta = TimeDelta::hours(24);

/// Queues the link, or the notice to whoever has the address. The caller commits.
pub(super) async fn answer(kernel: &Kernel, email: String, languages: Vec<String>) -> Result<Tx> {
    let mut owners = Vec::new();
    for user in owners_of(kernel.db.reader(), &email).await? {
        if sync::is_gone(kernel, &user.id).await? {
            sync::refresh(kernel, &user.id, Welcome::InboxOnly).await?;
        } else {
            owners.push(user.id);
        }
    }
    for account in keycloak(kernel)?.users_with("email", &email).await? {
        sync::refresh(kernel, &account.id, Welcome::InboxOnly).await?;
        owners.push(account.id);
    }

    let mut tx = Tx::begin(kernel).await?;
    if !owners.is_empty() {
        for owner in tx.lock_users(owners).await? {
            notifications::notify(&mut tx, &owner, Event::SignupAddressInUse).await?;
        }
        return Ok(tx);
    }
    let expires_at = tx.now + LINK_LIFE;
    let ticket = NewTicket {
        purpose: Purpose::Signup,
        user_id: None,
        address: Some(email.clone()),
        details: json!(languages),
        expires_at,
    };
    let link = format!(
        "{}/signup#token={}",
        password_links::app_url(kernel)?,
        one_time_tokens::issue(&tx, ticket).await?
    );
    let queued = Queued::of(Event::SignupConfirmation { expires_at }, None, tx.now);
    Queued { addresses: vec![email], languages, link: Some((link.into(), expires_at)), ..queued }
        .write(&mut tx)
        .await?;
    Ok(tx)
}

/// `fields` has the username and the names. The address is the one that the link proved.
pub(crate) async fn complete_signup(
    visitor: &Visitor,
    token: &str,
    fields: Fields,
    password: SecretString,
) -> Result<()> {
    let kernel = &visitor.kernel;
    super::require_on(kernel, kernel.settings.accounts.signup)?;
    super::count_attempt(visitor).await?;
    one_time_tokens::redeem(
        kernel,
        Purpose::Signup,
        token,
        one_time_tokens::invalid("token"),
        async |ticket| {
            let new = NewUser {
                fields: Fields { email: ticket.address, email_verified: Some(true), ..fields },
                password: Some(password),
                roles: Vec::new(),
                languages: serde_json::from_value(ticket.details).map_err(Error::internal)?,
            };
            manage::create_as(kernel, "Sign-up", new).await.map(drop)
        },
    )
    .await
}
