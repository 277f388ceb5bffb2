//! Likely server settings, from an address alone.

use entity::identity::Server;

use crate::{
    clients::mail::{address::Address, discovery::Found},
    domain::auth::Owner,
    platform::error::{Error, Result},
};

pub struct Suggestion {
    pub found: Found,
    /// The provider of this site through which such an account can be connected.
    pub oauth_provider: Option<String>,
}

pub async fn suggest(owner: &Owner, address: &str) -> Result<Vec<Suggestion>> {
    let app = &owner.app;
    let address = Address::parse(address)
        .ok_or_else(|| Error::BadInput("`address` is not a mail address.".into()))?;
    app.check_limit.take(owner.id())?;
    let same_host = |ours: &Option<Server>, theirs: &Option<Server>| {
        ours.as_ref().zip(theirs.as_ref()).is_some_and(|(a, b)| a.host == b.host)
    };
    let suggestion = |found: Found| {
        let provider = app.oauth.0.iter().find(|(_, provider)| {
            same_host(&provider.imap, &found.imap) || same_host(&provider.smtp, &found.smtp)
        });
        Suggestion { oauth_provider: provider.map(|(name, _)| name.clone()), found }
    };
    Ok(app.discovery.find(&address).await.into_iter().map(suggestion).collect())
}
