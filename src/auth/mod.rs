//! From a bearer token to a [`Caller`], and from a caller to what they may reach.

use std::sync::Arc;

mod caller;
mod claims;
mod dev;
mod rate;
mod rpc;
mod verifier;

pub use caller::{Admin, Caller, Notifier, OutboxWatcher, Owner, Sender, Viewer};
pub use dev::{DEV_USER, DevSigner};
pub use rate::RateLimit;
pub use rpc::RpcClient;
pub use verifier::{Token, Verifier};

use crate::{app::App, error::Result, users};

/// Checks the token, if there is one, and finds or creates its user. `client` is the peer's
/// address, by which callers without a token are told apart.
pub async fn authenticate(app: &App, bearer: Option<&str>, client: &str) -> Result<Caller> {
    let Some(bearer) = bearer else {
        count_anonymous(app, client)?;
        return Ok(Caller::anonymous(app));
    };
    let token = app.verifier.verify(bearer, app.clock.now()).await?;
    app.request_limit.take(&token.subject)?;
    let user = match &token.profile {
        Some(profile) => Some(Arc::new(users::sign_in(app, profile).await?)),
        None => None,
    };
    Ok(Caller::new(app, token, user))
}

pub fn count_anonymous(app: &App, client: &str) -> Result<()> {
    app.request_limit.take(&format!("address:{client}"))
}
