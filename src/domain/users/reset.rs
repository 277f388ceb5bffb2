//! Choosing a password by way of a mailed link: after asking for one, or as a new user's first.

use chrono::TimeDelta;
use entity::{ticket::Purpose, user::Model as User};
use secrecy::SecretString;
use serde_json::Value;

use super::{keycloak, manage, profile::Welcome, self_service, sessions, sync};
use crate::{
    clients::keycloak::Fields,
    domain::{
        app::App,
        auth::Visitor,
        notifications::{self, Event, Queued},
        one_time_tokens::{self, NewTicket},
        transaction::Tx,
    },
    platform::{
        clock::{Time, span},
        error::{Code, Error, Result, UserError},
        settings::without_slash,
    },
};

const RESET_LIFE: TimeDelta = TimeDelta::hours(1);
const INVITATION_LIFE: TimeDelta = TimeDelta::days(3);

pub(super) fn app_url(app: &App) -> Result<&str, UserError> {
    app.settings.app_url.as_ref().map(without_slash).ok_or_else(|| {
        Code::NotConfigured.because("`app_url` is not set, so no link can be mailed.")
    })
}

/// Queues the link and the later notice for each account that may have them. The caller commits.
pub(super) async fn answer(app: &App, email: &str) -> Result<Tx> {
    let (mut ids, mut invited) = (Vec::new(), Vec::new());
    for account in keycloak(app)?.users_with("email", email).await? {
        let Some(user) = sync::refresh(app, &account.id, Welcome::InboxOnly).await? else {
            continue;
        };
        if !user.email_verified && super::invitation::is_open(app, &user).await? {
            invited.push((user.id.clone(), user.email));
        }
        ids.push(user.id);
    }
    let mut tx = Tx::begin(app).await?;
    for user in tx.lock_users(ids).await?.iter().filter(|user| user.enabled) {
        if user.email_verified {
            mail_link(&mut tx, user, false).await?;
            notice(app, user, tx.now).write(&mut tx).await?;
        } else if invited.contains(&(user.id.clone(), user.email.clone())) {
            invite(&mut tx, user).await?;
        }
    }
    Ok(tx)
}

/// It comes late on purpose: by then, whoever got into the mailbox may no longer be there to delete it.
pub(super) fn notice(app: &App, user: &User, asked_at: Time) -> Queued {
    let send_after = asked_at + span(app.settings.notifications.reset_notice_delay);
    Queued { send_after, ..Queued::of(Event::CredentialResetRequested, Some(user), asked_at) }
}

pub(super) async fn invite(tx: &mut Tx, user: &User) -> Result<()> {
    mail_link(tx, user, true).await
}

async fn mail_link(tx: &mut Tx, user: &User, invitation: bool) -> Result<()> {
    let expires_at = tx.now + if invitation { INVITATION_LIFE } else { RESET_LIFE };
    let ticket = NewTicket {
        purpose: Purpose::Reset,
        user_id: Some(user.id.clone()),
        address: user.email.clone(),
        details: Value::Null,
        expires_at,
    };
    let link =
        format!("{}/reset#token={}", app_url(&tx.app)?, one_time_tokens::issue(tx, ticket).await?);
    let queued = Queued::of(
        Event::CredentialReset { username: &user.username, expires_at, invitation },
        Some(user),
        tx.now,
    );
    Queued { link: Some((link.into(), expires_at)), ..queued }.write(tx).await.map(drop)
}

/// An invitation works even where people cannot ask for a reset themselves.
pub async fn complete_reset(visitor: &Visitor, token: &str, password: SecretString) -> Result<()> {
    let (app, keycloak) = (&visitor.app, keycloak(&visitor.app)?);
    let unknown = match self_service::require_on(app, app.settings.accounts.credential_reset) {
        Err(Error::Refused(mut off)) => off.remove(0),
        _ => one_time_tokens::invalid("token"),
    };
    manage::check_password("password", &password)?;
    self_service::count_attempt(visitor).await?;
    one_time_tokens::redeem(app, Purpose::Reset, token, unknown, async |ticket| {
        let id = ticket.user_id.unwrap_or_default();
        // The link proves one address. If the account has left that address, it proves nothing.
        let account = keycloak.user(&id).await?.filter(|account| account.email == ticket.address);
        let account = account.ok_or_else(|| one_time_tokens::invalid("token"))?;
        // Keycloak may say so only for the moment, which the full reading tells.
        if !account.enabled
            && sync::read(app, &id).await?.is_none_or(|profile| profile.enabled == Some(false))
        {
            return Err(one_time_tokens::invalid("token").into());
        }
        keycloak.set_password(&id, &password).await.map_err(|error| match error {
            Error::Refused(errors) => Error::Refused(
                errors.into_iter().map(|error| error.code.at("password", error.message)).collect(),
            ),
            other => other,
        })?;
        // Notified at once, since the password has changed even if Keycloak fails us from here on.
        let mut tx = Tx::begin(app).await?;
        let user = tx.lock_user(&id).await?.ok_or_else(|| one_time_tokens::invalid("token"))?;
        notifications::notify(&mut tx, &user, Event::CredentialChanged).await?;
        tx.commit().await?;

        sessions::log_out_everywhere(app, &id).await?;
        if !account.email_verified {
            keycloak
                .update(&id, &Fields { email_verified: Some(true), ..Fields::default() })
                .await?;
            sync::refresh(app, &id, Welcome::InboxOnly).await?;
        }
        one_time_tokens::revoke_all(app.db.writer(), &id, Purpose::Reset).await
    })
    .await
}
