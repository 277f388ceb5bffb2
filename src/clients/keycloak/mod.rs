//! The client of Keycloak.

use anyhow::Context;

mod admin;
mod events;
mod inspection;
mod keys;
mod refusal;
mod service_account;
pub(crate) mod setup;

pub(crate) use admin::{Account, AdminApi, Fields, Role};
pub(crate) use events::{Event, EventKind};
pub(crate) use keys::{KeyCache, KeySet};
pub(crate) use refusal::is_no_such_user;
pub(crate) use service_account::ServiceAccount;

use crate::platform::{
    settings::{self, without_slash},
    tls,
};

/// Keycloak refuses a path in which more is escaped than has to be.
const PATH_SEGMENT: &percent_encoding::AsciiSet =
    &percent_encoding::NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// One realm, and the way to it.
#[derive(Clone)]
pub(crate) struct Realm {
    /// What tokens name as `iss`.
    pub issuer: String,
    /// Where we reach it, which may differ from where browsers do.
    base: String,
    http: reqwest::Client,
}

/// Whether two spellings name one realm. A host's letter case and a default port make no difference.
pub(crate) fn is_same_issuer(a: &str, b: &str) -> bool {
    let parsed = |text: &str| url::Url::parse(text.trim_end_matches('/')).ok();
    a == b || parsed(a).is_some_and(|a| Some(a) == parsed(b))
}

impl Realm {
    pub(crate) fn new(settings: &settings::Keycloak) -> anyhow::Result<Self> {
        let issuer = settings.issuer.as_ref().context(
            "`keycloak.issuer` is not set. Give your realm's address, such as https://id.example.org/realms/acme, \
             in the settings file or in POSTERN_KEYCLOAK__ISSUER. To try Postern without Keycloak, run `postern dev`.",
        )?;
        Ok(Self {
            issuer: without_slash(issuer).to_owned(),
            base: without_slash(settings.internal_url.as_ref().unwrap_or(issuer)).to_owned(),
            http: tls::http_client(
                tls::client_config(settings.ca_file.as_deref()).context("`keycloak.ca_file`")?,
            )?,
        })
    }
}

/// What to do about a realm in which people can claim an e-mail, and so another's mailbox.
pub(crate) const VERIFY_EMAILS: &str = "Switch on Verify email under Realm settings, Login. Or switch off User registration there, and under User profile let only admins edit `email`.";
