//! The one place that knows every feature.

use std::{ops::Deref, sync::Arc};

use crate::{
    clients::{mail_server::Connector, smtp::relay::Relay},
    domain::{
        audit::Audit,
        drafts::Drafts,
        groupware::Groupware,
        identities::Identities,
        mail::{Mail, OwnStore, SiteStore},
        notifications::Notifications,
        provisioning::Provisioner,
        push::Push,
        rules::Rules,
        self_service::SelfService,
        shared_mailboxes::SharedMailboxes,
        sign_in::{SignIn, Verifier},
        users::Users,
        watches::Watches,
        webhooks::Webhooks,
    },
    kernel::{Feature, Kernel, jobs::Workers, upkeep},
    platform::{
        clock::Clock,
        settings::{Faults, Settings},
    },
};

/// Cheap to clone.
#[derive(Clone)]
pub(crate) struct Node {
    kernel: Kernel,
    pub sign_in: SignIn,
    pub features: Arc<Features>,
}

pub(crate) struct Features {
    /// Each after those whose tables it refers to, or whose work it causes.
    pub all: Vec<Arc<dyn Feature>>,
    // Those whose state the APIs pass on.
    pub notifications: Arc<Notifications>,
    pub identities: Arc<Identities>,
    pub mail: Arc<Mail>,
    pub drafts: Arc<Drafts>,
    pub groupware: Arc<Groupware>,
    pub shared_mailboxes: Arc<SharedMailboxes>,
    pub webhooks: Arc<Webhooks>,
    pub push: Arc<Push>,
}

/// The systems around a node, for which `postern dev` has stand-ins.
pub(super) struct Surroundings {
    pub verifier: Verifier,
    pub relay: Option<Relay>,
    pub site_store: Option<Box<dyn SiteStore>>,
}

impl Node {
    /// Connects to nothing yet, so any error here is one in the settings. It names them all.
    pub(crate) fn new(settings: &Settings, clock: Clock) -> anyhow::Result<Self> {
        Self::assemble(settings, clock, |_, connector, faults| {
            let verifier = faults.note(Verifier::for_keycloak(&settings.keycloak));
            let relay = faults.note(Relay::from_settings(&settings.mail, connector));
            let store = faults.note(OwnStore::new(settings, connector));
            let site_store = store?.map(|store| Box::new(store) as _);
            Some(Surroundings { verifier: verifier?, relay: relay?, site_store })
        })
    }

    pub(super) fn assemble(
        settings: &Settings,
        clock: Clock,
        surroundings: impl FnOnce(Option<&Kernel>, &Connector, &mut Faults) -> Option<Surroundings>,
    ) -> anyhow::Result<Self> {
        let mut faults = Faults::default();
        let assemble = || {
            let kernel = faults.note(Kernel::new(settings.clone(), clock));
            // Without a good `ca_file`, the parts that use it can still show faults of their own.
            let mut settings = settings.clone();
            let connector = faults.note(Connector::new(&settings.mail)).or_else(|| {
                settings.mail.ca_file = None;
                faults.note(Connector::new(&settings.mail))
            })?;
            let mut around = surroundings(kernel.as_ref(), &connector, &mut faults);
            let relay = around.as_mut().and_then(|around| around.relay.take()).map(Arc::new);

            let notifications = faults.note(Notifications::new(&settings, relay.clone()));
            let identities = faults.note(Identities::new(&settings, &connector));
            let provisioner = faults.note(Provisioner::new(&settings));
            let (notifications, identities) = (Arc::new(notifications?), Arc::new(identities?));
            let Surroundings { verifier, site_store, .. } = around?;
            let sign_in = SignIn::new(&settings.limits, verifier);
            let mail = Arc::new(Mail::new(&settings, &identities, site_store));
            let drafts = Arc::new(Drafts::new(&settings, &identities, &mail, relay));
            let groupware = Arc::new(Groupware::default());
            let shared_mailboxes =
                Arc::new(SharedMailboxes { identities: identities.clone(), mail: mail.clone() });
            let webhooks = Arc::new(faults.note(Webhooks::new(&settings, &mail))?);
            let push = Arc::new(faults.note(Push::new(&settings, &mail, &notifications))?);
            let watches =
                Watches { mail: mail.clone(), listeners: vec![webhooks.clone(), push.clone()] };
            let all: Vec<Arc<dyn Feature>> = vec![
                Arc::new(sign_in.clone()),
                Arc::new(Users),
                Arc::new(SelfService),
                Arc::new(provisioner?),
                notifications.clone(),
                identities.clone(),
                mail.clone(),
                groupware.clone(),
                drafts.clone(),
                Arc::new(Rules(mail.clone())),
                shared_mailboxes.clone(),
                Arc::new(Audit),
                webhooks.clone(),
                push.clone(),
                Arc::new(watches),
            ];
            let features = Arc::new(Features {
                all,
                notifications,
                identities,
                mail,
                drafts,
                groupware,
                shared_mailboxes,
                webhooks,
                push,
            });
            Some(Self { kernel: kernel?, sign_in, features })
        };
        assemble().filter(|_| faults.0.is_empty()).ok_or_else(|| faults.into())
    }

    /// The same node, for one HTTP thread.
    pub(crate) fn for_worker(&self) -> Self {
        let (kernel, sign_in) = (self.kernel.for_worker(), self.sign_in.for_worker());
        Self { kernel, sign_in, features: self.features.clone() }
    }

    pub(crate) fn workers(&self) -> Workers {
        let mut workers = Workers::new(self);
        upkeep::jobs(self.features.all.clone(), &mut workers);
        self.features.all.iter().for_each(|feature| feature.clone().jobs(&mut workers));
        workers
    }

    /// The work that a node does unasked. It returns once the node is stopping and that work is done.
    pub(crate) async fn work(self) {
        let workers = self.workers();
        let kinds = workers.kinds.clone();
        tokio::select! {
            () = workers.run() => {}
            never = self.signals.exchange(&self.db) => match never {},
            never = super::instance_watch::watch(&self, &kinds) => match never {},
        }
    }
}

impl Deref for Node {
    type Target = Kernel;

    fn deref(&self) -> &Kernel {
        &self.kernel
    }
}
