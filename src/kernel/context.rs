//! The context in which all work is done.

use std::{ops::Deref, sync::Arc};

use tokio_util::sync::CancellationToken;

use super::access::LiveTokens;
use crate::{
    clients::{keycloak::AdminApi, s3::FileStore},
    platform::{
        clock::Clock,
        encryption::Keyring,
        settings::{Faults, Settings},
        storage::{Db, signals::Signals},
        telemetry::metrics::Metrics,
    },
};

/// Cheap to clone. A request's has a database handle of its own, which counts what it reads.
#[derive(Clone)]
pub(crate) struct Kernel {
    pub db: Arc<Db>,
    shared: Arc<Shared>,
}

pub(crate) struct Shared {
    pub settings: Settings,
    pub clock: Clock,
    pub keyring: Keyring,
    /// None without Admin API credentials.
    pub keycloak: Option<AdminApi>,
    pub signals: Arc<Signals>,
    /// The domain of local addresses, in ASCII.
    pub domain: String,
    other_domains: Vec<String>,
    pub live_tokens: LiveTokens,
    /// None while attachments are kept in the database.
    pub file_store: Option<FileStore>,
    /// Set once the store has been found to go with the database.
    pub(super) file_store_is_ours: tokio::sync::OnceCell<()>,
    pub metrics: Metrics,
    /// Cancelled when the node starts to shut down.
    pub stopping: CancellationToken,
}

impl Kernel {
    /// Connects to nothing yet, so any error here is one in the settings. It names them all.
    pub(crate) fn new(settings: Settings, clock: Clock) -> anyhow::Result<Self> {
        let mut faults = Faults::default();
        let parts = (
            faults.note(Keyring::new(&settings.secret_keys)),
            faults.note(settings.mail.own_domain()).zip(faults.note(settings.mail.other_domains())),
            faults.note(Db::new(&settings)),
            faults.note(FileStore::new(&settings.files)),
            faults.note(AdminApi::new(&settings.keycloak)),
        );
        let (
            Some(keyring),
            Some((domain, other_domains)),
            Some(db),
            Some(file_store),
            Some(keycloak),
        ) = parts
        else {
            return Err(faults.into());
        };
        let shared = Shared {
            settings,
            clock,
            keyring,
            keycloak,
            signals: Signals::new(&db),
            domain,
            other_domains,
            live_tokens: LiveTokens::default(),
            file_store,
            file_store_is_ours: tokio::sync::OnceCell::new(),
            metrics: Metrics::default(),
            stopping: CancellationToken::new(),
        };
        Ok(Self { db: Arc::new(db), shared: Arc::new(shared) })
    }

    /// Whether the site has mailboxes in this domain, which is in ASCII.
    pub(crate) fn is_own_domain(&self, domain: &str) -> bool {
        self.domain == domain || self.other_domains.iter().any(|other| other == domain)
    }

    pub(crate) fn store_takes_tokens(&self) -> bool {
        self.settings
            .mail
            .store
            .as_ref()
            .is_some_and(crate::platform::settings::Store::takes_tokens)
    }

    /// For work that outlasts the request that began it.
    pub(crate) fn without_budget(&self) -> Self {
        Self { db: Arc::new(self.db.without_budget()), shared: self.shared.clone() }
    }

    /// With database connections for the calling thread.
    pub(crate) fn for_worker(&self) -> Self {
        Self { db: Arc::new(self.db.for_worker()), shared: self.shared.clone() }
    }
}

impl Deref for Kernel {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.shared
    }
}
