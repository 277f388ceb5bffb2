//! From a request's credentials to its [`Caller`], and the end of a session.

use std::sync::Arc;

mod links;
mod peer;
mod rpc;

pub(crate) use links::{link_to, open_link};
pub use peer::Peer;
pub use rpc::RpcClient;

use crate::{
    domain::{
        app::App,
        auth::{Caller, Token},
        transaction::Tx,
        users,
    },
    platform::error::{Error, Result},
};

/// Checks the token, if there is one, and finds or creates its user. `client` is the peer's
/// address, by which callers without a token are told apart.
pub async fn authenticate(app: &App, bearer: Option<&str>, client: &str) -> Result<Caller> {
    let token = match bearer {
        Some(bearer) => Some(
            app.verifier
                .verify(bearer, app.clock.now())
                .await
                .map_err(|error| counted(app, client, error))?,
        ),
        None => None,
    };
    admit(app, token, client).await
}

/// Counts a refused token against its client's address. Good tokens from there are never held up,
/// since many people can share one address.
pub(crate) fn counted(app: &App, client: &str, error: Error) -> Error {
    match error {
        Error::Unauthenticated(_) => app.refused_token_limit.take(client).err().unwrap_or(error),
        other => other,
    }
}

async fn admit(app: &App, token: Option<Arc<Token>>, client: &str) -> Result<Caller> {
    app.db.has_room()?;
    let Some(token) = token else {
        count_anonymous(app, client)?;
        return Ok(Caller::new(app, client, None, None));
    };
    app.request_limit.take(&token.subject)?;
    let user = match &token.session {
        Some(session) => Some(users::sign_in(app, session).await?),
        None => None,
    };
    // Again, since all the requests of a burst pass the first time before any of them queues.
    app.db.has_room()?;
    Ok(Caller::new(app, client, Some(token), user))
}

pub async fn log_out(app: &App, logout_token: &str) -> Result<()> {
    let logout = app.verifier.verify_logout(logout_token, app.clock.now()).await?;
    let mut tx = Tx::begin(app).await?;
    users::end_session(&mut tx, &logout.user_id, logout.session_id.as_deref(), logout.time).await?;
    tx.commit().await
}

pub fn count_anonymous(app: &App, client: &str) -> Result<()> {
    app.request_limit.take(&format!("address:{client}"))
}
