//! Everything that one running node holds: the context that the whole domain shares.

use std::{ops::Deref, path::PathBuf, sync::Arc};

use anyhow::Context;
use tokio_util::sync::CancellationToken;

use crate::{
    clients::{
        keycloak::AdminApi,
        mail::{Connector, Relay, address, discovery::Discovery},
        oauth::{Providers, TokenCache},
    },
    domain::{
        auth::{DevSigner, Verifier},
        drafts::LastSaved,
        notifications::NotificationMailer,
        users::UserBatchReader,
    },
    platform::{
        clock::Clock,
        encryption::Keyring,
        metrics::Metrics,
        rate_limiter::RateLimit,
        settings::Settings,
        shared_limit::SharedLimit,
        storage::{Db, signals::Signals},
        tls,
    },
};

/// Cheap to clone.
#[derive(Clone)]
pub struct App {
    pub db: Arc<Db>,
    /// Read it through [`App::user_reader`]. The field keeps its released name.
    pub arrivals: Arc<UserBatchReader>,
    services: Arc<Services>,
}

pub struct Services {
    pub settings: Settings,
    pub clock: Clock,
    pub keyring: Keyring,
    pub verifier: Verifier,
    /// None without Admin API credentials.
    pub keycloak: Option<AdminApi>,
    /// For servers that the operator named.
    pub http: reqwest::Client,
    pub signals: Arc<Signals>,
    /// The domain of local addresses, in ASCII.
    pub domain: String,
    /// Reaches the mail servers that users name.
    pub connector: Connector,
    pub discovery: Discovery,
    pub oauth: Providers,
    pub token_cache: TokenCache,
    pub last_saved: LastSaved,
    /// Read it through [`App::mailer`]. The field keeps its released name.
    pub postman: NotificationMailer,
    pub metrics: Metrics,
    pub request_limit: RateLimit,
    pub check_limit: RateLimit,
    /// By client address.
    pub(crate) refused_token_limit: RateLimit,
    /// Sockets and streamed replies, by token subject or else by client address.
    pub(crate) sockets: SharedLimit,
    pub dev: Option<Dev>,
    /// Cancelled when the node starts to shut down.
    pub stopping: CancellationToken,
}

/// What `postern dev` has in place of Keycloak and a relay.
pub struct Dev {
    pub signer: DevSigner,
    pub mail_dir: PathBuf,
}

impl App {
    /// Connects to nothing yet, so any error here is one in the settings.
    pub fn new(settings: Settings, clock: Clock, dev: Option<Dev>) -> anyhow::Result<Self> {
        let keyring = Keyring::new(&settings.secret_keys)?;
        let verifier = match &dev {
            Some(dev) => Verifier::for_dev(&settings.keycloak, &dev.signer),
            None => Verifier::for_keycloak(&settings.keycloak)?,
        };
        let domain = address::own_domain(&settings.mail)?;
        let connector = Connector::new(&settings.mail).context("`mail.ca_file`")?;
        let relay = match &dev {
            Some(dev) => Some(Relay::Folder(dev.mail_dir.clone())),
            None => Relay::from_settings(&settings.mail, &connector)?,
        };
        let http = tls::http_client(tls::client_config(settings.mail.ca_file.as_deref())?)?;
        let db = Db::new(&settings)?;
        let services = Services {
            postman: NotificationMailer::new(&settings, relay)?,
            keycloak: AdminApi::new(&settings.keycloak)?,
            discovery: Discovery::new(&settings)?,
            oauth: Providers::new(&settings, &http)?,
            token_cache: TokenCache::new(&settings.redis)?,
            last_saved: LastSaved::new(settings.cache.draft_bytes),
            http,
            signals: Signals::new(&db),
            request_limit: RateLimit::per_second("requests", settings.limits.requests_per_second),
            check_limit: RateLimit::per_minute(
                "connection checks",
                settings.limits.checks_per_minute,
            ),
            refused_token_limit: RateLimit::per_minute(
                "refused tokens",
                settings.limits.refused_tokens_per_minute,
            ),
            sockets: SharedLimit::new(settings.limits.sockets_per_caller, settings.limits.sockets),
            metrics: Metrics::default(),
            stopping: CancellationToken::new(),
            settings,
            clock,
            keyring,
            verifier,
            domain,
            connector,
            dev,
        };
        Ok(Self { db: Arc::new(db), arrivals: Arc::default(), services: Arc::new(services) })
    }

    pub(crate) fn mailer(&self) -> &NotificationMailer {
        &self.postman
    }

    pub(crate) fn user_reader(&self) -> &UserBatchReader {
        &self.arrivals
    }

    /// The same node, with database connections for the calling thread.
    #[must_use]
    pub fn for_worker(&self) -> Self {
        Self {
            db: Arc::new(self.db.for_worker()),
            arrivals: Arc::default(),
            services: self.services.clone(),
        }
    }
}

impl Deref for App {
    type Target = Services;

    fn deref(&self) -> &Services {
        &self.services
    }
}
