//! Likely server settings, from an address alone.

use std::sync::Arc;

use entity::identity::Server;

use formats::address::Address;

use super::Identities;
use crate::{
    clients::discovery::Found,
    kernel::access::Owner,
    platform::error::{Error, Result},
};

pub(crate) struct Suggestion {
    pub found: Found,
    /// The provider of this site through which such an account can be connected.
    pub oauth_provider: Option<String>,
}

pub(crate) async fn suggest(
    feature: &Arc<Identities>,
    owner: &Owner,
    address: &str,
) -> Result<Vec<Suggestion>> {
    let address = Address::parse(address)
        .ok_or_else(|| Error::BadInput("`address` is not a mail address.".into()))?;
    feature.check_limit.take(owner.id())?;
    let same_host = |ours: &Option<Server>, theirs: &Option<Server>| {
        ours.as_ref().zip(theirs.as_ref()).is_some_and(|(a, b)| a.host == b.host)
    };
    let suggestion = |found: Found| {
        let provider = feature.oauth.0.iter().find(|(_, provider)| {
            same_host(&provider.imap, &found.imap) || same_host(&provider.smtp, &found.smtp)
        });
        Suggestion { oauth_provider: provider.map(|(name, _)| name.clone()), found }
    };
    Ok(feature.discovery.find(&address).await.into_iter().map(suggestion).collect())
}
