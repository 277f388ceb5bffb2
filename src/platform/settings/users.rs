//! The settings that concern users: Keycloak, self-service, and other systems.

use std::{path::PathBuf, time::Duration};

use entity::provisioning::Target;
use secrecy::SecretString;
use serde::Deserialize;
use url::Url;

use super::list;

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Keycloak {
    #[serde(deserialize_with = "super::values::web_address")]
    pub issuer: Option<Url>,
    #[serde(deserialize_with = "super::values::web_address")]
    pub internal_url: Option<Url>,
    pub ca_file: Option<PathBuf>,
    pub audience: Option<String>,
    #[serde(deserialize_with = "list")]
    pub allowed_clients: Vec<String>,
    pub roles: RoleNames,
    pub client_id: Option<String>,
    pub client_secret: Option<SecretString>,
    /// Zero turns it off.
    #[serde(with = "humantime_serde")]
    pub poll_interval: Duration,
    /// Zero turns it off.
    #[serde(with = "humantime_serde")]
    pub sync_interval: Duration,
}

impl Default for Keycloak {
    fn default() -> Self {
        Self {
            issuer: None,
            internal_url: None,
            ca_file: None,
            audience: None,
            allowed_clients: Vec::new(),
            roles: RoleNames::default(),
            client_id: None,
            client_secret: None,
            poll_interval: Duration::from_secs(5),
            sync_interval: Duration::from_hours(24),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RoleNames {
    pub admin: String,
    pub sender: String,
    pub notifier: String,
}

impl Default for RoleNames {
    fn default() -> Self {
        Self {
            admin: "postern-admin".into(),
            sender: "postern-sender".into(),
            notifier: "postern-notifier".into(),
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Accounts {
    pub signup: bool,
    pub credential_reset: bool,
    /// Colleagues are suggested as recipients.
    pub directory: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Provisioning {
    leantime: Option<Site>,
    dolibarr: Option<Site>,
}

impl Provisioning {
    pub fn site(&self, target: Target) -> Option<&Site> {
        match target {
            Target::Leantime => self.leantime.as_ref(),
            Target::Dolibarr => self.dolibarr.as_ref(),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Site {
    #[serde(deserialize_with = "super::values::web_address")]
    pub url: Url,
    pub api_key: SecretString,
    /// Empty is everyone.
    #[serde(default, deserialize_with = "list")]
    pub roles: Vec<String>,
}
