//! One of the caller's accounts, for the length of one question. It remembers what the server has said meanwhile.
//!
//! It comes only from the check of the caller's right to it, and holds who acts and with which rights.

use std::{
    collections::{HashMap, HashSet},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use entity::{
    identity::{CheckOutcome, MailRight, Model as Identity},
    user::Model as User,
};
use formats::folders::{FolderName, Folders};
use tokio::sync::OnceCell;
use uuid::Uuid;

use super::{
    Mail, MailError, MailResult,
    counts::Tally,
    ids::{MailboxId, MessageId},
    pool::{Lease, Needs, Pool, Pools},
    source::Source,
    view::View,
};
use crate::{
    clients::mail_server::{
        Failure,
        exchange::{Fetched, Items, Request, Response, Terms, Visit},
        store::{Outcome, refusal},
    },
    domain::{identities, users},
    kernel::{Kernel, access::Owner},
    platform::{
        error::{Error, Result},
        validation,
    },
};

/// How long a silent server is waited for, where something else is the quicker way.
const PATIENCE: Duration = Duration::from_secs(4);

#[derive(Clone)]
pub(crate) struct Account(Arc<Known>);

pub(crate) struct Known {
    pub identity: Arc<Identity>,
    /// In a shared mailbox: whom the audit log names.
    pub(super) actor: Option<String>,
    /// The messages whose opening it has logged.
    pub(super) opened: Mutex<HashSet<MessageId>>,
    pub(super) kernel: Kernel,
    pub(super) source: Source,
    pub(super) pool: Arc<Pool>,
    made_at: Instant,
    /// Other accounts' answers wait for this one's.
    pub(super) holds_up_others: AtomicBool,
    pub(super) folders: OnceCell<Arc<Folders>>,
    pub(super) tallies: Mutex<HashMap<FolderName, Outcome<Tally>>>,
    /// None for a folder that does not exist.
    pub(super) views: Mutex<HashMap<FolderName, Option<View>>>,
    /// What was fetched along with other questions, in the hope that it is needed.
    pub(super) fetched_ahead: Mutex<HashMap<MessageId, (Items, Fetched)>>,
    /// Held while fields that run side by side may be about to ask the same.
    pub(super) turn: tokio::sync::Mutex<()>,
}

impl std::ops::Deref for Account {
    type Target = Known;

    fn deref(&self) -> &Known {
        &self.0
    }
}

impl Account {
    /// None if its mail cannot be read.
    pub(crate) fn of(
        feature: &Arc<Mail>,
        owner: &Owner,
        identity: Arc<Identity>,
    ) -> Result<Option<Self>> {
        if identity.user_id != owner.id() {
            return Err(Error::Forbidden("Only its owner can read an identity's mail.".into()));
        }
        let may_read = identity.allows(MailRight::Read);
        Ok(may_read
            .then(|| Self::for_user(feature, &owner.kernel, owner.user(), identity))
            .flatten())
    }

    /// For work that the user has asked for earlier.
    pub(crate) fn for_user(
        feature: &Arc<Mail>,
        kernel: &Kernel,
        user: &User,
        identity: Arc<Identity>,
    ) -> Option<Self> {
        let source = feature.source(kernel, user, &identity)?;
        let actor = identity.is_shared().then(|| user.actor().to_owned());
        Some(Self::new(kernel, Pools::of(feature, kernel, &identity), identity, source, actor))
    }

    pub(super) fn new(
        kernel: &Kernel,
        pool: Arc<Pool>,
        identity: Arc<Identity>,
        source: Source,
        actor: Option<String>,
    ) -> Self {
        Self(Arc::new(Known {
            identity,
            actor,
            opened: Mutex::default(),
            kernel: kernel.clone(),
            source,
            pool,
            made_at: Instant::now(),
            folders: OnceCell::new(),
            holds_up_others: AtomicBool::new(false),
            tallies: Mutex::default(),
            views: Mutex::default(),
            fetched_ahead: Mutex::default(),
            turn: tokio::sync::Mutex::default(),
        }))
    }

    async fn confirmed(
        feature: &Arc<Mail>,
        owner: &Owner,
        identity: Identity,
    ) -> Result<Option<Self>> {
        let identity = users::with_confirmed_rights(&owner.kernel, owner.user(), identity).await?;
        Self::of(feature, owner, Arc::new(identity))
    }

    /// None if its mail cannot be read.
    pub(crate) async fn find(feature: &Arc<Mail>, owner: &Owner, id: Uuid) -> Result<Option<Self>> {
        let Some(identity) = identities::get(owner, &id.to_string()).await? else {
            return Ok(None);
        };
        Self::confirmed(feature, owner, identity).await
    }

    /// Those that can be read: the ones with these ids, or all of the caller's own.
    pub(super) async fn chosen(
        feature: &Arc<Mail>,
        owner: &Owner,
        ids: Option<&[String]>,
    ) -> Result<Vec<Self>> {
        let is_chosen = |identity: &Identity| {
            ids.map_or(!identity.is_shared(), |ids| {
                ids.iter().any(|id| validation::uuid(id) == Some(identity.id))
            })
        };
        let mut accounts = Vec::new();
        for identity in identities::of_owner(owner).await?.into_iter().filter(is_chosen) {
            accounts.extend(Self::confirmed(feature, owner, identity).await?);
        }
        Ok(accounts)
    }

    /// For work that goes on for long.
    pub(super) async fn is_still_granted(&self) -> Result<bool> {
        let Identity { user_id, id, .. } = &*self.identity;
        if !self.identity.is_shared() {
            return Ok(true);
        }
        let present =
            identities::find(self.pool.kernel.db.reader(), user_id, &id.to_string()).await?;
        Ok(present.is_some_and(|identity| identity.allows(MailRight::Read)))
    }

    /// For reading that is dropped at once, and so does not count against the request.
    pub(super) fn without_budget(&self) -> Self {
        Self::new(
            &self.pool.kernel,
            self.pool.clone(),
            self.identity.clone(),
            self.source.clone(),
            self.actor.clone(),
        )
    }

    /// With nothing remembered, for after a change.
    pub(super) fn renewed(&self) -> Self {
        Self::new(
            &self.kernel,
            self.pool.clone(),
            self.identity.clone(),
            self.source.clone(),
            self.actor.clone(),
        )
    }

    pub(super) fn mailbox_id(&self, name: &FolderName) -> MailboxId {
        MailboxId { identity: self.identity.id, name: name.clone() }
    }

    /// Puts the deadline on one operation, and counts it. It is so many halves of `mail.timeout`.
    pub(super) async fn within<T>(
        &self,
        operation: &'static str,
        halves: u32,
        work: impl Future<Output = MailResult<T>>,
    ) -> MailResult<T> {
        let (began, limit) =
            (Instant::now(), self.kernel.settings.mail.timeout.saturating_mul(halves) / 2);
        let result = tokio::time::timeout(limit, Box::pin(work))
            .await
            .unwrap_or_else(|_| Err(Failure::late().into()));
        let outcome = if let Err(MailError::Account(failure)) = &result {
            failure.outcome
        } else {
            CheckOutcome::Ok
        };
        self.kernel.metrics.count_mail_operation(operation, outcome.name(), began.elapsed());
        result
    }

    /// A little longer than one step may take, so that a step which fails can say why.
    pub(crate) async fn reading<T>(
        &self,
        operation: &'static str,
        work: impl Future<Output = MailResult<T>>,
    ) -> MailResult<T> {
        self.within(operation, 3, work).await
    }

    pub(super) async fn writing<T>(
        &self,
        operation: &'static str,
        work: impl Future<Output = MailResult<T>>,
    ) -> MailResult<T> {
        self.within(operation, 8, work).await
    }

    /// The connection that has answered is the caller's for further steps.
    pub(super) async fn begin(
        &self,
        request: &Request,
        deadline: Option<Instant>,
    ) -> MailResult<(Lease, Response)> {
        let asked_at =
            self.kernel.db.reader().budget().map_or(self.made_at, |budget| budget.began());
        let brief = PATIENCE.min(self.kernel.settings.mail.timeout);
        let (is_impatient, mut may_repeat) = (self.holds_up_others.load(Relaxed), true);
        loop {
            let folder = request.visits.first().map(|visit| &visit.folder);
            let needs = Needs {
                source: &self.source,
                folder,
                asked_at,
                patience: is_impatient.then_some(brief),
            };
            let mut store = self.pool.lease(needs).await?;
            // A connection that a router has forgotten never answers.
            let (may_be_lost, was_used) = (store.may_be_lost(), store.was_used());
            let patience = ((is_impatient || may_be_lost) && !request.is_heavy()).then_some(brief);
            let response = store
                .exchange(request, Terms { current_at: Some(self.made_at), patience, deadline })
                .await;
            let Some(failure) = response
                .breakdown
                .as_ref()
                .filter(|_| deadline.is_none_or(|end| Instant::now() < end))
            else {
                return Ok((store, response));
            };
            let is_silent = failure.outcome == CheckOutcome::TimedOut;
            if std::mem::take(&mut may_repeat) && if is_silent { may_be_lost } else { was_used } {
                self.pool.close_idle();
            } else if is_silent {
                self.pool.note_failure(&self.source, failure);
                return Err(failure.clone().into());
            } else {
                return Ok((store, response));
            }
        }
    }

    pub(super) async fn exchange(&self, request: &Request) -> MailResult<Response> {
        Ok(self.begin(request, None).await?.1)
    }

    /// A connection that has just shown that it works.
    pub(super) async fn lease(&self) -> MailResult<Lease> {
        let (store, response) =
            self.begin(&Request::of([Visit::to(&FolderName::inbox())]), None).await?;
        response.breakdown.map_or(Ok(store), |failure| Err(failure.into()))
    }

    pub(super) async fn folders(&self) -> MailResult<&Arc<Folders>> {
        if let Some(known) = self.folders.get() {
            return Ok(known);
        }
        let request = Request { lists_folders: true, ..Request::default() };
        let list = async || self.take_folders(&mut self.exchange(&request).await?);
        self.reading("folders", self.folders.get_or_try_init(list)).await
    }

    /// As they were at the last look, which may have been another request's.
    pub(super) fn remembered_folders(&self) -> Option<Arc<Folders>> {
        self.folders
            .get()
            .cloned()
            .or_else(|| self.with_overview(|overview| overview.folders.clone()))
    }

    pub(super) fn take_folders(&self, response: &mut Response) -> MailResult<Arc<Folders>> {
        let mut folders = response
            .folders
            .take()
            .unwrap_or_else(|| Err(refusal("The server lists no folders.")))?;
        self.identity.sent_mailbox.iter().for_each(|path| folders.choose_sent(&path.0));
        self.count_read(folders.all.iter().map(|folder| 200 + 3 * folder.name.0.len()).sum())?;
        let folders = Arc::new(folders);
        self.with_overview(|overview| overview.folders = Some(folders.clone()));
        let _ = self.folders.set(folders.clone());
        Ok(folders)
    }

    /// Heavy work of one account runs one piece at a time, which leaves a core to other people.
    pub(super) async fn compute<T: Send + 'static>(
        &self,
        is_heavy: bool,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let turn =
            if is_heavy { self.pool.computing.clone().acquire_owned().await.ok() } else { None };
        crate::platform::blocking::run_if(is_heavy, move || (work(), turn).0).await
    }

    /// Against the request's budget.
    pub(crate) fn count_read(&self, bytes: usize) -> Result<()> {
        self.kernel.db.reader().budget().map_or(Ok(()), |budget| budget.add_read(bytes))
    }
}

pub(super) fn require_change(identity: &Identity) -> Result<()> {
    let refusal =
        || Error::Forbidden("Your grant for this shared mailbox allows no changes.".into());
    identity.allows(MailRight::Change).then_some(()).ok_or_else(refusal)
}
