//! From a request's credentials to its [`Caller`], and the end of a session.

use std::sync::Arc;

use entity::user::Model as User;
use sea_orm::EntityTrait;

mod batch_reader;
mod claims;
mod feature;
mod links;
mod peer;
mod rpc;
mod verifier;

use std::sync::atomic::Ordering::Relaxed;

pub(crate) use feature::SignIn;
pub(crate) use links::{link_to, open_link, until_logged_out};
pub(crate) use peer::Peer;
pub(crate) use rpc::RpcClient;
pub(crate) use verifier::Verifier;

use crate::{
    domain::{identities, users},
    kernel::{
        Kernel,
        access::{Caller, Token},
        transaction::Tx,
    },
    platform::error::{Error, Result},
};

/// Checks the token, if there is one, and finds or creates its user. `client` is the peer's
/// address, by which callers without a token are told apart.
pub(crate) async fn authenticate(
    feature: &SignIn,
    kernel: &Kernel,
    bearer: Option<&str>,
    client: &str,
) -> Result<Caller> {
    let token = match bearer {
        Some(bearer) => Some(
            feature
                .verifier
                .verify(bearer, kernel.clock.now())
                .await
                .map_err(|error| counted(feature, client, error))?,
        ),
        None => None,
    };
    admit(feature, kernel, token, client).await
}

/// Counts a refused token against its client's address. Good tokens from there are never held up,
/// since many people can share one address.
pub(crate) fn counted(feature: &SignIn, client: &str, error: Error) -> Error {
    match error {
        Error::Unauthenticated(_) => {
            feature.refused_token_limit.take(client).err().unwrap_or(error)
        }
        other => other,
    }
}

async fn admit(
    feature: &SignIn,
    kernel: &Kernel,
    token: Option<Arc<Token>>,
    client: &str,
) -> Result<Caller> {
    kernel.db.has_room()?;
    let Some(token) = token else {
        count_anonymous(feature, client)?;
        return Ok(Caller::new(kernel, client, None, None));
    };
    feature.request_limit.take(&token.subject)?;
    let user = if token.client_id().is_some() {
        Box::pin(service_account_of(feature, kernel, &token)).await?
    } else {
        let user = user_of(feature, kernel, &token).await?;
        if kernel.store_takes_tokens() {
            kernel.live_tokens.note(&token);
        }
        Some(user)
    };
    // Again, since all the requests of a burst pass the first time before any of them queues.
    kernel.db.has_room()?;
    Ok(Caller::new(kernel, client, Some(token), user))
}

/// The user whom a valid token names. For all but a token's first request this is one statement,
/// and since nothing is cached, a logout counts on every node at once.
async fn user_of(feature: &SignIn, kernel: &Kernel, token: &Token) -> Result<Arc<User>> {
    let (session, is_first) = (&token.session, !token.is_compared.swap(true, Relaxed));
    // Boxed, so that the usual request does not carry room for the making of a user.
    match batch_reader::user_of(&feature.user_reader, kernel, session).await? {
        Some(user) if user.enabled && user.profile_at >= session.profile.as_of => {
            if !is_first {
                return Ok(user);
            }
            Box::pin(users::sessions::follow_roles_of_the_same_second(kernel, session, user)).await
        }
        _ => Box::pin(users::sessions::create_or_update(kernel, session)).await.map(Arc::new),
    }
}

/// It counts as a user only while a grant names it.
async fn service_account_of(
    feature: &SignIn,
    kernel: &Kernel,
    token: &Token,
) -> Result<Option<Arc<User>>> {
    let db = kernel.db.reader();
    if identities::is_granted_any(db, &token.session.profile).await? {
        return user_of(feature, kernel, token).await.map(Some);
    }
    // It may just have lost the role that gave it one.
    if !token.is_compared.load(Relaxed)
        && entity::user::Entity::find_by_id(&token.subject).one(db).await?.is_some()
    {
        user_of(feature, kernel, token).await?;
    }
    Ok(None)
}

pub(crate) async fn log_out(feature: &SignIn, kernel: &Kernel, logout_token: &str) -> Result<()> {
    let logout = feature.verifier.verify_logout(logout_token, kernel.clock.now()).await?;
    let mut tx = Tx::begin(kernel).await?;
    users::end_session(&mut tx, &logout.user_id, logout.session_id.as_deref(), logout.time).await?;
    tx.commit().await
}

pub(crate) fn count_anonymous(feature: &SignIn, client: &str) -> Result<()> {
    feature.request_limit.take(&format!("address:{client}"))
}
