//! A node's open connections to mail servers: for each account two for work, and one that watches.

use std::{
    collections::HashMap,
    ops::{Deref, DerefMut},
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use chrono::TimeDelta;
use entity::{
    identity::{CheckOutcome, Model as Identity},
    user::{self, Model as User},
};
use formats::folders::FolderName;
use futures_util::FutureExt;
use sea_orm::EntityTrait;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use uuid::Uuid;

use super::{Mail, MailError, MailResult, source::Source};
use crate::{
    clients::mail_server::{Failure, store::Store},
    domain::identities,
    kernel::Kernel,
    platform::{
        clock::Time,
        error::{Error, Result},
        locks::lock,
        storage::signals::{Listener, Topic},
    },
};

const FOR_WORK: usize = 2;
const CLOSED_AFTER: TimeDelta = TimeDelta::minutes(5);
/// A connection that was last heard from longer ago is tried before it is used.
const TRUSTED_FOR: Duration = Duration::from_secs(10);
/// One that a router has forgotten never answers, and a new one is then the quicker way.
const TRIAL_TIME: Duration = Duration::from_secs(4);

pub(crate) struct Pools {
    accounts: Mutex<HashMap<(String, Uuid), Arc<Pool>>>,
    slots: Arc<Semaphore>,
    most: usize,
}

pub(super) struct Pool {
    /// Without any request's budget.
    pub feature: Arc<Mail>,
    pub kernel: Kernel,
    key: (String, Uuid),
    turns: Arc<Semaphore>,
    /// Held during a sign-in, so that a wrong password is tried once.
    opening: tokio::sync::Mutex<()>,
    pub state: Mutex<State>,
    /// Rises whenever all connections must close.
    pub epoch: watch::Sender<u64>,
}

#[derive(Default)]
pub(super) struct State {
    idle: Vec<Connection>,
    /// Of the last sign-in.
    source: Option<Source>,
    failure: Option<(Instant, Failure)>,
    /// Counts the changes of the inbox, while it is watched.
    pub watcher: Option<watch::Sender<u64>>,
}

pub(super) struct Connection {
    pub store: Box<dyn Store>,
    source: Source,
    epoch: u64,
    refreshed_at: Instant,
    used_at: Time,
    _slot: OwnedSemaphorePermit,
}

/// Goes back to its pool when it is dropped, unless it has broken.
pub(super) struct Lease {
    /// Always one, until it is dropped.
    connection: Vec<Connection>,
    pool: Arc<Pool>,
    _turn: OwnedSemaphorePermit,
}

/// What a caller needs of a connection.
pub(super) struct Needs<'a> {
    pub source: &'a Source,
    pub folder: Option<&'a FolderName>,
    /// It must know of all that happened before this.
    pub current_at: Instant,
    /// A sign-in that has failed since then is not tried again.
    pub asked_at: Instant,
}

impl Pools {
    pub(crate) fn new(most: usize) -> Self {
        let most = most.min(Semaphore::MAX_PERMITS);
        Self { accounts: Mutex::default(), slots: Arc::new(Semaphore::new(most)), most }
    }

    pub(crate) fn open_connections(&self) -> usize {
        self.most - self.slots.available_permits()
    }

    pub(super) fn of(feature: &Arc<Mail>, kernel: &Kernel, identity: &Identity) -> Arc<Pool> {
        let key = (identity.user_id.clone(), identity.id);
        let mut accounts = lock(&feature.pools.accounts);
        let pool = accounts.entry(key.clone()).or_insert_with(|| {
            let topics = [Topic::user(&key.0), Topic::access(&key.0), Topic::any_access()];
            let pool = Arc::new(Pool {
                feature: feature.clone(),
                kernel: kernel.without_budget(),
                key,
                turns: Arc::new(Semaphore::new(FOR_WORK)),
                opening: tokio::sync::Mutex::default(),
                state: Mutex::default(),
                epoch: watch::Sender::default(),
            });
            tokio::spawn(pool.clone().look_after(topics.map(|topic| kernel.signals.listen(topic))));
            pool
        });
        pool.clone()
    }

    /// At the limit, the connection that has been idle longest makes room.
    fn slot(&self) -> Result<OwnedSemaphorePermit, Failure> {
        if self.slots.available_permits() == 0 {
            let accounts = lock(&self.accounts);
            let ages = accounts
                .values()
                .filter_map(|pool| Some((lock(&pool.state).idle.first()?.used_at, pool)));
            if let Some((_, pool)) = ages.min_by_key(|(used_at, _)| *used_at) {
                let idle = &mut lock(&pool.state).idle;
                idle.drain(..idle.len().min(1));
            }
        }
        let busy = Failure::new(
            CheckOutcome::Unreachable,
            "This site has too many mail connections open. Try again shortly.",
        );
        self.slots.clone().try_acquire_owned().map_err(|_| Failure { is_ours: true, ..busy })
    }
}

impl Pool {
    pub(super) fn user_id(&self) -> &str {
        &self.key.0
    }

    pub(super) async fn lease(self: &Arc<Self>, needs: Needs<'_>) -> MailResult<Lease> {
        let turn = self.turns.clone().acquire_owned().await.map_err(Error::internal)?;
        let connection = loop {
            let Some(mut idle) = self.take_idle(&needs) else {
                break Box::pin(self.open(needs.asked_at)).await?;
            };
            let now = Instant::now();
            if idle.refreshed_at >= needs.current_at && now - idle.refreshed_at < TRUSTED_FOR {
                break idle;
            }
            if let Ok(Ok(())) = tokio::time::timeout(
                TRIAL_TIME.min(self.kernel.settings.mail.timeout / 4),
                idle.store.refresh(),
            )
            .await
            {
                break Connection { refreshed_at: now, ..idle };
            }
        };
        Ok(Lease { connection: vec![connection], pool: self.clone(), _turn: turn })
    }

    fn take_idle(&self, needs: &Needs<'_>) -> Option<Connection> {
        let idle = &mut lock(&self.state).idle;
        idle.retain(|connection| connection.source == *needs.source);
        let fitting =
            idle.iter().rposition(|connection| connection.store.selected() == needs.folder);
        Some(idle.remove(fitting.or(idle.len().checked_sub(1))?))
    }

    /// Signs in as the database says now, whatever the caller last saw.
    pub(super) async fn open(&self, asked_at: Instant) -> MailResult<Connection> {
        let _alone = self.opening.lock().await;
        if let Some((_, failure)) =
            lock(&self.state).failure.as_ref().filter(|(time, _)| *time > asked_at)
        {
            return Err(failure.clone().into());
        }
        let (epoch, refreshed_at) = (*self.epoch.borrow(), Instant::now());
        let closed = || {
            Failure::new(CheckOutcome::Unreachable, "The identity's mail can no longer be read.")
                .permanent()
        };
        let (_, identity, source) = self.present().await?.ok_or_else(closed)?;
        lock(&self.state).source = Some(source.clone());
        let slot = self.feature.pools.slot()?;
        let store = self.feature.open(&self.kernel, &source, &identity).boxed().await;
        if let Err(MailError::Account(failure)) = &store {
            lock(&self.state).failure = Some((Instant::now(), failure.clone()));
        }
        Ok(Connection {
            store: store?,
            source,
            epoch,
            refreshed_at,
            used_at: self.kernel.clock.now(),
            _slot: slot,
        })
    }

    /// None if the account can no longer be read.
    pub(super) async fn present(&self) -> Result<Option<(User, Identity, Source)>> {
        let (db, (user_id, id)) = (self.kernel.db.reader(), &self.key);
        let user = user::Entity::find_by_id(user_id).one(db).await?;
        let Some((user, identity)) =
            user.zip(identities::find(db, user_id, &id.to_string()).await?)
        else {
            return Ok(None);
        };
        Ok(self
            .feature
            .source(&self.kernel, &user, &identity)
            .map(|source| (user, identity, source)))
    }

    /// Those in use close when their work is done.
    pub(super) fn close_all(&self) {
        let mut state = lock(&self.state);
        self.epoch.send_modify(|epoch| *epoch += 1);
        (state.source, state.failure) = (None, None);
        state.idle.drain(..).for_each(Connection::close);
    }

    /// After a folder was renamed or deleted, which a connection that has it selected may not notice.
    pub(super) fn close_those_in(&self, name: &FolderName) {
        let mut state = lock(&self.state);
        state
            .idle
            .extract_if(.., |idle| {
                idle.store.selected().is_some_and(|selected| selected.0.starts_with(&name.0))
            })
            .for_each(Connection::close);
    }

    async fn look_after(self: Arc<Self>, [mut changes, mut access, mut any_access]: [Listener; 3]) {
        let kernel = &self.kernel;
        loop {
            let must_close = tokio::select! {
                () = access.raised() => true,
                () = any_access.raised() => true,
                () = kernel.stopping.cancelled() => true,
                () = changes.raised() => self.is_outdated().await,
                () = kernel.clock.sleep_until(kernel.clock.now() + TimeDelta::minutes(1)) => self.is_outdated().await,
            };
            if must_close {
                self.close_all();
            }
            let (mut accounts, oldest) =
                (lock(&self.feature.pools.accounts), kernel.clock.now() - CLOSED_AFTER);
            let idle = &mut lock(&self.state).idle;
            idle.extract_if(.., |connection| connection.used_at <= oldest)
                .for_each(Connection::close);
            // The map and this task hold one each.
            if (idle.is_empty() && Arc::strong_count(&self) == 2) || kernel.stopping.is_cancelled()
            {
                accounts.remove(&self.key);
                return;
            }
        }
    }

    async fn is_outdated(&self) -> bool {
        let Some(used) = lock(&self.state).source.clone() else { return false };
        self.present().await.is_ok_and(|present| present.is_none_or(|(.., source)| source != used))
    }
}

impl Connection {
    fn close(mut self) {
        if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            runtime.spawn(async move { self.store.log_out().await });
        }
    }
}

impl Deref for Lease {
    type Target = dyn Store;

    fn deref(&self) -> &Self::Target {
        &*self.connection[0].store
    }
}

impl DerefMut for Lease {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut *self.connection[0].store
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(connection) =
            self.connection.pop().filter(|connection| connection.store.is_usable())
        else {
            return;
        };
        let mut state = lock(&self.pool.state);
        if connection.epoch == *self.pool.epoch.borrow() {
            state.idle.push(Connection { used_at: self.pool.kernel.clock.now(), ..connection });
        } else {
            connection.close();
        }
    }
}
