//! Everything that one running node holds: the context that the whole domain shares.

use std::{ops::Deref, path::PathBuf, sync::Arc};

use anyhow::Context;
use tokio_util::sync::CancellationToken;

use crate::{
    clients::{
        files::FileStore,
        keycloak::AdminApi,
        mail::{Connector, Relay, address, discovery::Discovery},
        oauth::{Providers, TokenCache},
    },
    domain::{
        auth::{DevSigner, Verifier},
        drafts::LastSaved,
        mailboxes::{Pools, SiteStore, ThreadIndexes},
        notifications::NotificationMailer,
        users::UserBatchReader,
    },
    platform::{
        clock::Clock,
        encryption::Keyring,
        faults::Faults,
        metrics::Metrics,
        rate_limiter::RateLimit,
        settings::{Mail, Settings},
        shared_limit::SharedLimit,
        storage::{Db, signals::Signals},
        tls,
    },
};

/// Cheap to clone.
#[derive(Clone)]
pub struct App {
    pub db: Arc<Db>,
    pub(crate) user_reader: Arc<UserBatchReader>,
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
    /// None while attachments are kept in the database.
    pub(crate) file_store: Option<FileStore>,
    /// Set once the store has been found to go with the database.
    pub(crate) file_store_is_ours: tokio::sync::OnceCell<()>,
    pub(crate) site_store: Option<SiteStore>,
    pub(crate) mail_pools: Pools,
    pub(crate) thread_indexes: ThreadIndexes,
    pub discovery: Discovery,
    pub oauth: Providers,
    pub token_cache: TokenCache,
    pub last_saved: LastSaved,
    /// Held while a search index is rewritten.
    pub(crate) indexing: tokio::sync::Mutex<()>,
    pub(crate) mailer: NotificationMailer,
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
    /// Connects to nothing yet, so any error here is one in the settings. It names them all.
    pub fn new(settings: Settings, clock: Clock, dev: Option<Dev>) -> anyhow::Result<Self> {
        let mut faults = Faults::default();
        Self::assemble(settings, clock, dev, &mut faults).ok_or_else(|| faults.into())
    }

    fn assemble(
        settings: Settings,
        clock: Clock,
        dev: Option<Dev>,
        faults: &mut Faults,
    ) -> Option<Self> {
        let keyring = faults.note(Keyring::new(&settings.secret_keys));
        let verifier = match &dev {
            Some(dev) => Some(Verifier::for_dev(&settings.keycloak, &dev.signer)),
            None => faults.note(Verifier::for_keycloak(&settings.keycloak)),
        };
        let domain = faults.note(address::own_domain(&settings.mail));
        // Without a good `ca_file`, the parts that use it can still show faults of their own.
        let tls = faults
            .note(tls::client_config(settings.mail.ca_file.as_deref()).context("`mail.ca_file`"));
        let mail = Mail {
            ca_file: settings.mail.ca_file.clone().filter(|_| tls.is_some()),
            ..settings.mail.clone()
        };
        let connector = faults.note(Connector::new(&mail))?;
        let http =
            faults.note(tls::client_config(mail.ca_file.as_deref()).and_then(tls::http_client))?;
        let relay = match &dev {
            Some(dev) => Some(Some(Relay::Folder(dev.mail_dir.clone()))),
            None => faults.note(Relay::from_settings(&settings.mail, &connector)),
        };
        let site_store = faults.note(SiteStore::new(&settings, &connector));
        let db = faults.note(Db::new(&settings));
        let file_store = faults.note(FileStore::new(&settings.files));
        let mailer = faults.note(NotificationMailer::new(&settings, relay.flatten()));
        let keycloak = faults.note(AdminApi::new(&settings.keycloak));
        let discovery = tls.and_then(|_| faults.note(Discovery::new(&settings)));
        let oauth = faults.note(Providers::new(&settings, &http));
        let token_cache = faults.note(TokenCache::new(&settings.redis));
        let db = db.filter(|_| faults.0.is_empty())?;
        let services = Services {
            mailer: mailer?,
            keycloak: keycloak?,
            file_store: file_store?,
            file_store_is_ours: tokio::sync::OnceCell::new(),
            site_store: site_store?,
            mail_pools: Pools::new(settings.mail.max_connections),
            thread_indexes: ThreadIndexes::default(),
            discovery: discovery?,
            oauth: oauth?,
            token_cache: token_cache?,
            last_saved: LastSaved::new(settings.cache.draft_bytes),
            indexing: tokio::sync::Mutex::default(),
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
            keyring: keyring?,
            verifier: verifier?,
            domain: domain?,
            connector,
            dev,
        };
        Some(Self { db: Arc::new(db), user_reader: Arc::default(), services: Arc::new(services) })
    }

    /// For work that outlasts the request that began it.
    pub(crate) fn without_budget(&self) -> Self {
        Self { db: Arc::new(self.db.without_budget()), ..self.clone() }
    }

    /// The same node, with database connections for the calling thread.
    #[must_use]
    pub fn for_worker(&self) -> Self {
        Self {
            db: Arc::new(self.db.for_worker()),
            user_reader: Arc::default(),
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
