//! What the operator can set. `deploy/postern.toml` describes each key.

use std::{
    net::{Ipv4Addr, SocketAddr},
    path::PathBuf,
    time::Duration,
};

use secrecy::SecretString;
use serde::Deserialize;
use url::Url;

mod accounts;
mod environment;
mod errors;
mod limits;
mod load;
mod mail;
mod monitoring;
mod review;
mod storage;
mod users;
mod values;

pub use accounts::{Discovery, OauthProvider, Redis};
pub use errors::Faults;
pub use limits::{Limits, Retention};
pub use load::{load, load_what_is_good, read_text};
pub use mail::{Mail, Store, StoreLogin};
pub use monitoring::{Log, LogFormat, LogLevel, Metrics, Traces};
pub use storage::{Database, Files};
pub use users::{Accounts, Keycloak, Provisioning, RoleNames, Site};
use values::list;
pub use values::parse_web_address;

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    #[serde(deserialize_with = "values::listen_address")]
    pub listen: SocketAddr,
    pub workers: Option<usize>,
    #[serde(deserialize_with = "values::web_address")]
    pub public_url: Option<Url>,
    #[serde(deserialize_with = "values::web_address")]
    pub app_url: Option<Url>,
    #[serde(deserialize_with = "list")]
    pub secret_keys: Vec<SecretString>,
    #[serde(deserialize_with = "list")]
    pub cors_origins: Vec<String>,
    #[serde(deserialize_with = "list")]
    pub trusted_proxies: Vec<Network>,
    pub log: Log,
    pub metrics: Metrics,
    pub traces: Traces,
    pub documents: Documents,
    pub graphql: Graphql,
    pub cache: Cache,
    pub accounts: Accounts,
    pub oauth: std::collections::BTreeMap<String, OauthProvider>,
    pub discovery: Discovery,
    pub redis: Redis,
    pub provisioning: Provisioning,
    pub database: Database,
    pub files: Files,
    pub keycloak: Keycloak,
    pub mail: Mail,
    pub notifications: Notifications,
    pub graphiql: Graphiql,
    pub webmail: Webmail,
    pub webhooks: Callbacks,
    pub push: Callbacks,
    pub retention: Retention,
    pub rpc: Rpc,
    pub limits: Limits,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            listen: (Ipv4Addr::LOCALHOST, 8080).into(),
            workers: None,
            public_url: None,
            app_url: None,
            secret_keys: Vec::new(),
            cors_origins: Vec::new(),
            trusted_proxies: Vec::new(),
            log: Log::default(),
            metrics: Metrics::default(),
            traces: Traces::default(),
            documents: Documents::default(),
            graphql: Graphql::default(),
            cache: Cache::default(),
            accounts: Accounts::default(),
            oauth: std::collections::BTreeMap::new(),
            discovery: Discovery::default(),
            redis: Redis::default(),
            provisioning: Provisioning::default(),
            database: Database::default(),
            files: Files::default(),
            keycloak: Keycloak::default(),
            mail: Mail::default(),
            notifications: Notifications::default(),
            graphiql: Graphiql::default(),
            webmail: Webmail::default(),
            webhooks: Callbacks::default(),
            push: Callbacks::default(),
            retention: Retention::default(),
            rpc: Rpc::default(),
            limits: Limits::default(),
        }
    }
}

impl Settings {
    pub fn workers(&self) -> usize {
        self.workers
            .unwrap_or_else(|| {
                std::thread::available_parallelism().map_or(1, |cores| cores.get().min(8))
            })
            .max(1)
    }

    /// Where links in mail lead: `app_url`, or else our own webmail.
    pub fn app_address(&self) -> Option<&Url> {
        self.app_url.as_ref().or(self.public_url.as_ref().filter(|_| self.webmail.enabled))
    }

    /// The address of one of our routes, as clients reach it.
    pub fn public_link(&self, path: &str) -> String {
        match &self.public_url {
            Some(url) => format!("{}{path}", without_slash(url)),
            None => format!("http://{}{path}", self.listen),
        }
    }
}

/// A base address, ready for a path to be appended.
pub fn without_slash(url: &Url) -> &str {
    url.as_str().trim_end_matches('/')
}

/// An address, or a block such as `10.0.0.0/8`.
#[derive(Clone, Debug)]
pub struct Network(pub ipnet::IpNet);

impl TryFrom<String> for Network {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let network =
            text.parse().ok().or_else(|| text.parse::<std::net::IpAddr>().ok().map(Into::into));
        network.map(Self).ok_or_else(|| {
            format!("{text:?} is neither an IP address nor a block such as 10.0.0.0/8")
        })
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Notifications {
    pub sender: bool,
    pub concurrency: usize,
    pub templates_dir: Option<PathBuf>,
    #[serde(with = "humantime_serde")]
    pub reset_notice_delay: Duration,
}

impl Default for Notifications {
    fn default() -> Self {
        Self {
            sender: true,
            concurrency: 8,
            templates_dir: None,
            reset_notice_delay: Duration::from_hours(24),
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Graphiql {
    pub enabled: bool,
    pub assets_dir: Option<PathBuf>,
    /// The public Keycloak client through which the page signs in.
    pub client_id: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Webmail {
    pub enabled: bool,
    pub name: String,
    pub logo_file: Option<PathBuf>,
    pub client_id: String,
    /// A built app to serve in place of the one in the binary.
    pub directory: Option<PathBuf>,
}

impl Default for Webmail {
    fn default() -> Self {
        Self {
            enabled: false,
            name: "Postern".to_owned(),
            logo_file: None,
            client_id: "webmail".to_owned(),
            directory: None,
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Documents {
    #[serde(deserialize_with = "list")]
    pub manifests: Vec<PathBuf>,
    pub trusted_only: bool,
    /// Ignored, so that a file which has it still loads.
    #[serde(rename = "strict")]
    _strict: serde::de::IgnoredAny,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Graphql {
    pub federation: bool,
}

/// For requests to addresses that callers name.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Callbacks {
    /// Also allows plain HTTP.
    pub allow_private_hosts: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Cache {
    /// Zero turns the reply cache off.
    #[serde(deserialize_with = "values::size")]
    pub reply_bytes: u64,
    /// For the drafts that were saved last.
    #[serde(deserialize_with = "values::size")]
    pub draft_bytes: u64,
    /// For the UIDs, dates and thread links of folders.
    #[serde(deserialize_with = "values::size")]
    pub mail_bytes: u64,
}

impl Default for Cache {
    fn default() -> Self {
        Self { reply_bytes: 16 << 20, draft_bytes: 8 << 20, mail_bytes: 128 << 20 }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rpc {
    pub clients: Vec<RpcClient>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RpcClient {
    pub id: String,
    pub password: SecretString,
    pub secret: SecretString,
}

impl RpcClient {
    /// One whose secret files are empty must not be let in with an empty password.
    pub fn has_secrets(&self) -> bool {
        [&self.password, &self.secret]
            .iter()
            .all(|secret| !secrecy::ExposeSecret::expose_secret(*secret).trim().is_empty())
    }
}
