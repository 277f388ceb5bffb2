//! The settings for connecting mail accounts: OAuth providers, discovery and the token cache.

use std::net::SocketAddr;

use secrecy::SecretString;
use serde::Deserialize;
use url::Url;

use super::list;

/// Under the names `microsoft` and `google`, all but the client has a default.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OauthProvider {
    pub client_id: String,
    pub client_secret: Option<SecretString>,
    #[serde(default, deserialize_with = "super::values::web_address")]
    pub issuer: Option<Url>,
    #[serde(default, deserialize_with = "super::values::web_address")]
    pub authorize_url: Option<Url>,
    #[serde(default, deserialize_with = "super::values::web_address")]
    pub token_url: Option<Url>,
    /// With `token_url`. An issuer names its own.
    #[serde(default, deserialize_with = "super::values::web_address")]
    pub revoke_url: Option<Url>,
    /// Microsoft's alone.
    pub tenant: Option<String>,
    #[serde(default, deserialize_with = "list")]
    pub scopes: Vec<String>,
    pub imap_url: Option<String>,
    pub smtp_url: Option<String>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Redis {
    pub url: Option<SecretString>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Discovery {
    /// Where autoconfig files are looked for, best first. `{domain}` is filled in.
    #[serde(deserialize_with = "list")]
    pub urls: Vec<String>,
    /// In place of the system's.
    #[serde(deserialize_with = "super::values::name_server")]
    pub nameserver: Option<SocketAddr>,
}

impl Default for Discovery {
    fn default() -> Self {
        let urls = [
            "https://autoconfig.{domain}/mail/config-v1.1.xml",
            "https://{domain}/.well-known/autoconfig/mail/config-v1.1.xml",
            "https://autoconfig.thunderbird.net/v1.1/{domain}",
        ];
        Self { urls: urls.map(str::to_owned).into(), nameserver: None }
    }
}
