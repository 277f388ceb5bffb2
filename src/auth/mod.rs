//! From a bearer token to a [`Caller`], and from a caller to what they may reach.

mod caller;
mod claims;
mod dev;
mod rate;
mod rpc;
mod verifier;

pub use caller::{Admin, Caller, Notifier, OutboxWatcher, Owner, Sender, Viewer, Visitor};
pub use dev::{DEV_USER, DevSigner};
pub use rate::RateLimit;
pub use rpc::RpcClient;
pub use verifier::{CLOCK_SKEW, Token, Verifier};

use crate::{app::App, error::Result, users};

/// Checks the token, if there is one, and finds or creates its user. `client` is the peer's
/// address, by which callers without a token are told apart.
pub async fn authenticate(app: &App, bearer: Option<&str>, client: &str) -> Result<Caller> {
    app.db.has_room()?;
    let Some(bearer) = bearer else {
        count_anonymous(app, client)?;
        return Ok(Caller::new(app, client, None, None));
    };
    let token = app.verifier.verify(bearer, app.clock.now()).await?;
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
    let mut tx = crate::storage::Tx::begin(app).await?;
    users::end_session(&mut tx, &logout.user_id, logout.session_id.as_deref(), logout.time).await?;
    tx.commit().await
}

pub fn count_anonymous(app: &App, client: &str) -> Result<()> {
    app.request_limit.take(&format!("address:{client}"))
}
