//! Keeping an OAuth identity signed in.
//!
//! A provider may end the whole grant when a refresh token is used twice. So one refresh runs at a
//! time across all nodes, under a hold on the grant's row, and the others wait for its token.

use std::{sync::Arc, time::Duration};

use chrono::TimeDelta;
use entity::{
    grant::{Column, Entity, Model as Grant},
    identity::{CheckOutcome, Model as Identity},
};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, sea_query::Expr};
use secrecy::{ExposeSecret, SecretString};
use tracing::Instrument;
use uuid::Uuid;

use super::Identities;
use crate::{
    clients::{
        mail_server::Failure,
        oauth::{TokenError, Tokens},
    },
    kernel::{Kernel, transaction::Tx},
    platform::{
        clock::{Time, span},
        error::{Error, Result},
        storage::rows,
    },
};

/// Longer than discovery and a refresh together can take.
const HOLD: TimeDelta = TimeDelta::seconds(45);
/// Of refreshes, once one was throttled or did not help. More of them can get the account blocked.
const PAUSE: TimeDelta = TimeDelta::minutes(2);
const MOST_AHEAD: Duration = Duration::from_mins(5);

pub(super) fn context(user_id: &str, identity_id: Uuid) -> String {
    format!("refresh token\n{user_id}\n{identity_id}")
}

/// An access token that is not about to expire. `refused` is one that a server has just turned down.
pub(super) async fn access_token(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
    refused: Option<&SecretString>,
) -> Result<Result<SecretString, Failure>> {
    loop {
        if let Some(token) = cached(feature, kernel, identity, refused).await {
            return Ok(Ok(token));
        }
        // A task of its own: given up halfway, a refresh would lose the only token that still works.
        let (kernel, identity, refused) = (kernel.clone(), identity.clone(), refused.cloned());
        let feature = feature.clone();
        let attempt = tokio::spawn(
            async move { refresh_if_free(&feature, &kernel, &identity, refused.as_ref()).await }
                .in_current_span(),
        );
        match attempt.await.map_err(Error::internal)?? {
            Some(outcome) => return Ok(outcome),
            None => tokio::time::sleep(Duration::from_millis(fastrand::u64(50..150))).await,
        }
    }
}

/// None while another refresh is under way.
async fn refresh_if_free(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
    refused: Option<&SecretString>,
) -> Result<Option<Result<SecretString, Failure>>> {
    // An identity that was read before it was connected again must not use, or end, the new grant.
    let this_grant = || of(identity).add(Column::Version.eq(identity.credentials_version));
    let set = |column, value| Entity::update_many().col_expr(column, value).filter(this_grant());
    let now = kernel.clock.now();
    let hold = set(Column::HeldUntil, Expr::value(now + HOLD)).filter(Column::HeldUntil.lt(now));
    let Some(grant) = hold.exec_with_returning(kernel.db.writer()).await?.pop() else {
        return Ok(match Entity::find().filter(of(identity)).one(kernel.db.reader()).await? {
            Some(grant) if grant.version == identity.credentials_version => None,
            Some(_) => Some(Err(Failure::new(
                CheckOutcome::Unreachable,
                "The account was connected again meanwhile.",
            ))),
            None => Some(Err(needs_sign_in())),
        });
    };

    let provider = identity.oauth_provider.as_deref().unwrap_or_default();
    // The refresh that we waited for may have ended between our look in the cache and our hold.
    let outcome = match cached(feature, kernel, identity, refused).await {
        Some(token) => Ok(token),
        None if grant.paused_until.is_some_and(|until| now < until) => {
            // Its server can still say whether it takes the token that we have.
            cached(feature, kernel, identity, None)
                .await
                .ok_or_else(|| failure_of(provider, &TokenError::Throttled))
        }
        None => match ask_provider(feature, kernel, identity, &grant).await? {
            Ok(tokens) => {
                if let Some(token) = &tokens.refresh {
                    let encrypted = kernel
                        .keyring
                        .encrypt(token, &context(&grant.user_id, grant.identity_id))?;
                    insist(kernel, set(Column::RefreshToken, Expr::value(encrypted))).await?;
                }
                remember(feature, kernel, identity, &tokens).await?;
                Ok(tokens.access)
            }
            Err(TokenError::Grant) => {
                Entity::delete_many().filter(this_grant()).exec(kernel.db.writer()).await?;
                Err(needs_sign_in())
            }
            Err(denial) => {
                if let TokenError::Throttled = denial {
                    pause(kernel, identity).await?;
                }
                Err(failure_of(provider, &denial))
            }
        },
    };
    set(Column::HeldUntil, Expr::value(Time::UNIX_EPOCH)).exec(kernel.db.writer()).await?;
    Ok(Some(outcome))
}

/// A pause that is under way is not made longer.
pub(super) async fn pause(kernel: &Kernel, identity: &Identity) -> Result<()> {
    let now = kernel.clock.now();
    Entity::update_many()
        .col_expr(Column::PausedUntil, Expr::value(now + PAUSE))
        .filter(of(identity).add(Column::Version.eq(identity.credentials_version)))
        .filter(
            Condition::any().add(Column::PausedUntil.is_null()).add(Column::PausedUntil.lte(now)),
        )
        .exec(kernel.db.writer())
        .await?;
    Ok(())
}

/// A new refresh token exists nowhere else, so it is worth waiting for the database.
async fn insist(kernel: &Kernel, update: sea_orm::UpdateMany<Entity>) -> Result<()> {
    loop {
        match update.clone().exec(kernel.db.writer()).await.map_err(Error::from) {
            Err(Error::Unavailable(_)) => tokio::time::sleep(Duration::from_secs(1)).await,
            other => return other.map(drop),
        }
    }
}

async fn ask_provider(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
    grant: &Grant,
) -> Result<Result<Tokens, TokenError>> {
    let token = kernel
        .keyring
        .decrypt(&grant.refresh_token, &context(&grant.user_id, grant.identity_id))?;
    Ok(match identity.oauth_provider.as_ref().and_then(|name| feature.oauth.0.get(name)) {
        Some(provider) => provider.refresh(&token).await,
        None => Err(TokenError::Client("it is not in the settings".to_owned())),
    })
}

pub(super) fn failure_of(provider: &str, denial: &TokenError) -> Failure {
    match denial {
        TokenError::Grant => needs_sign_in(),
        TokenError::Outage(cause) => Failure::new(
            CheckOutcome::Unreachable,
            format!("No token came from {provider}: {cause}."),
        ),
        TokenError::Throttled => Failure::new(
            CheckOutcome::Unreachable,
            format!("{provider} asks this site to slow down. It is tried again in a few minutes."),
        ),
        TokenError::Client(cause) if denial.is_policy() => Failure::new(
            CheckOutcome::NeedsSignIn,
            format!(
                "Your organisation does not let this site into the account. Ask its {provider} administrator to allow that, and connect again ({cause})."
            ),
        ),
        TokenError::Client(cause) => {
            tracing::error!(
                "the OAuth provider {provider} refuses this site ({cause}); check `oauth.{provider}.client_id` and `client_secret`"
            );
            let message = format!(
                "{provider} does not accept this site's registration. Its operator must fix that; your account is not at fault."
            );
            Failure { is_ours: true, ..Failure::new(CheckOutcome::Unreachable, message) }
        }
    }
}

fn needs_sign_in() -> Failure {
    Failure::new(
        CheckOutcome::NeedsSignIn,
        "The provider has ended this site's access. Connect the account again.",
    )
}

/// Replaces the identity's grant. Without a token, removes it.
pub(super) async fn store(
    tx: &Tx,
    identity: &Identity,
    token: Option<&SecretString>,
) -> Result<()> {
    Entity::delete_many().filter(of(identity)).exec(&tx.db).await?;
    let encrypted = token
        .map(|token| tx.kernel.keyring.encrypt(token, &context(&identity.user_id, identity.id)))
        .transpose()?;
    let grant = |refresh_token| Grant {
        user_id: identity.user_id.clone(),
        identity_id: identity.id,
        version: identity.credentials_version,
        refresh_token,
        held_until: Time::UNIX_EPOCH,
        paused_until: None,
    };
    rows::insert(&tx.db, encrypted.map(grant)).await
}

pub(super) async fn remember(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
    tokens: &Tokens,
) -> Result<()> {
    let usable = tokens.lifetime.saturating_sub(MOST_AHEAD.min(tokens.lifetime / 4));
    let entry = format!(
        "{} {}",
        (kernel.clock.now() + span(usable)).timestamp_millis(),
        tokens.access.expose_secret()
    );
    let key = cache_key(identity);
    feature.token_cache.put(&key, kernel.keyring.encrypt(&entry.into(), &key)?, usable).await;
    Ok(())
}

pub(super) async fn forget(feature: &Arc<Identities>, identity: &Identity) {
    if identity.oauth_provider.is_some() {
        feature.token_cache.remove(&cache_key(identity)).await;
    }
}

async fn cached(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
    refused: Option<&SecretString>,
) -> Option<SecretString> {
    let key = cache_key(identity);
    let entry = kernel.keyring.decrypt(&feature.token_cache.get(&key).await?, &key).ok()?;
    let (renew_at, token) = entry.expose_secret().split_once(' ')?;
    let is_good = kernel.clock.now().timestamp_millis() < renew_at.parse().ok()?
        && refused.map(ExposeSecret::expose_secret) != Some(token);
    is_good.then(|| token.into())
}

fn cache_key(identity: &Identity) -> String {
    format!("postern:access-token:{}:{}", identity.id, identity.credentials_version)
}

fn of(identity: &Identity) -> Condition {
    Condition::all()
        .add(Column::UserId.eq(&identity.user_id))
        .add(Column::IdentityId.eq(identity.id))
}
