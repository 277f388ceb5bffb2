//! One of the caller's accounts, for the length of one question. It remembers what it has learnt.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Instant,
};

use entity::{
    identity::{CheckOutcome, Model as Identity},
    user::Model as User,
};
use formats::folders::{FolderName, Folders};
use tokio::sync::OnceCell;
use uuid::Uuid;

use super::{
    Mail, MailError, MailResult,
    ids::{MailboxId, MessageId},
    pool::{Lease, Needs, Pool, Pools},
    source::Source,
    threads::Links,
};
use crate::{
    clients::mail_server::{
        Failure,
        store::{Counts, Outcome},
    },
    domain::identities,
    kernel::{Kernel, access::Owner},
    platform::error::{Error, Result},
};

#[derive(Clone)]
pub(crate) struct Account(Arc<Known>);

pub(crate) struct Known {
    pub identity: Arc<Identity>,
    pub(super) kernel: Kernel,
    pub(super) source: Source,
    pub(super) pool: Arc<Pool>,
    made_at: Instant,
    folders: OnceCell<Folders>,
    pub(super) counts: Mutex<HashMap<FolderName, Outcome<Counts>>>,
    pub(super) links: tokio::sync::Mutex<HashMap<FolderName, Arc<Links>>>,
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
        Ok(Self::for_user(feature, &owner.kernel, owner.user(), identity))
    }

    /// For work that the user has asked for earlier.
    pub(crate) fn for_user(
        feature: &Arc<Mail>,
        kernel: &Kernel,
        user: &User,
        identity: Arc<Identity>,
    ) -> Option<Self> {
        let source = feature.source(kernel, user, &identity)?;
        Some(Self::new(kernel, Pools::of(feature, kernel, &identity), identity, source))
    }

    pub(super) fn new(
        kernel: &Kernel,
        pool: Arc<Pool>,
        identity: Arc<Identity>,
        source: Source,
    ) -> Self {
        Self(Arc::new(Known {
            identity,
            kernel: kernel.clone(),
            source,
            pool,
            made_at: Instant::now(),
            folders: OnceCell::new(),
            counts: Mutex::default(),
            links: tokio::sync::Mutex::default(),
        }))
    }

    pub(super) async fn find(feature: &Arc<Mail>, owner: &Owner, id: Uuid) -> Result<Option<Self>> {
        let found = identities::get(owner, &id.to_string()).await?;
        Ok(found.and_then(|identity| {
            Self::for_user(feature, &owner.kernel, owner.user(), Arc::new(identity))
        }))
    }

    /// With nothing remembered, for after a change.
    pub(super) fn renewed(&self) -> Self {
        Self::new(&self.kernel, self.pool.clone(), self.identity.clone(), self.source.clone())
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
        let late = || {
            Failure::new(CheckOutcome::TimedOut, "Time ran out waiting for the mail server.").into()
        };
        let result =
            tokio::time::timeout(limit, Box::pin(work)).await.unwrap_or_else(|_| Err(late()));
        let outcome = if let Err(MailError::Account(failure)) = &result {
            failure.outcome
        } else {
            CheckOutcome::Ok
        };
        self.kernel.metrics.count_mail_operation(operation, outcome.name(), began.elapsed());
        result
    }

    /// A little longer than one step may take, so that a step which fails can say why.
    pub(super) async fn reading<T>(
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

    pub(super) async fn lease(&self, folder: Option<&FolderName>) -> MailResult<Lease> {
        let asked_at =
            self.kernel.db.reader().budget().map_or(self.made_at, |budget| budget.began());
        self.pool
            .lease(Needs { source: &self.source, folder, current_at: self.made_at, asked_at })
            .await
    }

    /// With the folder selected, and its UIDVALIDITY. None if there is no such folder.
    pub(super) async fn open(&self, name: &FolderName) -> MailResult<Option<(Lease, u32)>> {
        let mut store = self.lease(Some(name)).await?;
        Ok(store.select(name).await?.map(|validity| (store, validity)))
    }

    /// None if the id is stale.
    pub(super) async fn open_at(&self, id: &MessageId) -> MailResult<Option<Lease>> {
        Ok(self
            .open(&id.mailbox.name)
            .await?
            .filter(|(_, validity)| *validity == id.validity)
            .map(|(store, _)| store))
    }

    pub(super) async fn folders(&self) -> MailResult<&Folders> {
        if let Some(known) = self.folders.get() {
            return Ok(known);
        }
        let list = async || {
            let mut folders = self.lease(None).await?.folders().await?;
            self.identity.sent_mailbox.iter().for_each(|path| folders.choose_sent(&path.0));
            self.count_read(folders.all.iter().map(|folder| 200 + 3 * folder.name.0.len()).sum())?;
            Ok(folders)
        };
        self.reading("folders", self.folders.get_or_try_init(list)).await
    }

    /// Against the request's budget.
    pub(crate) fn count_read(&self, bytes: usize) -> Result<()> {
        self.kernel.db.reader().budget().map_or(Ok(()), |budget| budget.add_read(bytes))
    }
}
