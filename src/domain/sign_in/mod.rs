//! From a request's credentials to its [`Caller`], and the end of a session.

use std::sync::Arc;

use entity::user::Model as User;

mod batch_reader;
mod claims;
mod feature;
mod links;
mod peer;
mod rpc;
mod verifier;

pub(crate) use feature::SignIn;
pub(crate) use links::{link_to, open_link, until_logged_out};
pub(crate) use peer::Peer;
pub(crate) use rpc::RpcClient;
pub(crate) use verifier::Verifier;

use crate::{
    domain::users,
    kernel::{
        Kernel,
        access::{Caller, Session, Token},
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
    let user = match &token.session {
        Some(session) => Some(user_of(feature, kernel, session).await?),
        None => None,
    };
    // Again, since all the requests of a burst pass the first time before any of them queues.
    kernel.db.has_room()?;
    Ok(Caller::new(kernel, client, Some(token), user))
}

/// The user whom a valid token names. For all but a token's first request this is one statement,
/// and since nothing is cached, a logout counts on every node at once.
async fn user_of(feature: &SignIn, kernel: &Kernel, session: &Session) -> Result<Arc<User>> {
    match batch_reader::user_of(&feature.user_reader, kernel, session).await? {
        Some(user) if user.enabled && user.profile_at >= session.profile.as_of => Ok(user),
        // Boxed, so that the usual request does not carry room for the making of a user.
        _ => Box::pin(users::sessions::create_or_update(kernel, session)).await.map(Arc::new),
    }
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
