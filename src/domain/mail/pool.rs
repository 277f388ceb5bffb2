//! A node's connections to mail servers. One for each account is enough, and a second is taken if the server gives it.

use std::{
    collections::HashMap,
    ops::{Deref, DerefMut},
    sync::{
        Arc, Mutex,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use chrono::TimeDelta;
use entity::identity::{CheckOutcome, Model as Identity};
use formats::folders::FolderName;
use futures_util::FutureExt;
use tokio::sync::{Notify, OwnedSemaphorePermit, Semaphore, watch};
use uuid::Uuid;

use super::{
    Account, Mail, MailError, MailResult, WatchKey, health::Health, source::Source,
    watcher::Watcher,
};
use crate::{
    clients::mail_server::{Cause, Failure, store::Store},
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
/// A connection that was last heard from longer ago may have been lost without a word.
const TRUSTED_FOR: Duration = Duration::from_secs(10);
/// After a refusal, so long no second connection is asked for.
const SECOND_PAUSE: Duration = Duration::from_secs(30);
/// Between the tries for the first, at a server that has too many.
const CROWDED_PAUSES: [Duration; 3] =
    [Duration::from_millis(100), Duration::from_millis(300), Duration::from_secs(1)];

pub(crate) struct Pools {
    accounts: Mutex<HashMap<(String, Uuid), Arc<Pool>>>,
    slots: Arc<Semaphore>,
    most: usize,
    /// Those who wait for a slot stand in line here.
    line: tokio::sync::Mutex<()>,
    has_room: Notify,
    /// How many more watchers may keep a connection, and how many more may poll at once.
    pub(super) watching: Semaphore,
    pub(super) polling: Semaphore,
}

pub(super) struct Pool {
    pub feature: Arc<Mail>,
    /// Without any request's budget.
    pub kernel: Kernel,
    /// All who share a mailbox use one pool, whose user is empty.
    key: (String, Uuid),
    /// How many are at work for a webhook or for push.
    pub unattended: AtomicUsize,
    /// Those who wait for a connection stand in line here.
    line: tokio::sync::Mutex<()>,
    changed: Notify,
    /// Held during a sign-in, so that a wrong password is tried once.
    opening: tokio::sync::Mutex<()>,
    /// For heavy work, so that other accounts wait behind few of this one's.
    pub computing: Arc<Semaphore>,
    /// Held while a slice of thread links is fetched, so that no two requests fetch the same.
    pub linking: tokio::sync::Mutex<()>,
    state: Mutex<State>,
    pub health: Health,
    pub watcher: Watcher,
    /// Rises whenever all connections must close.
    pub epoch: watch::Sender<u64>,
}

#[derive(Default)]
struct State {
    idle: Vec<Connection>,
    in_use: usize,
    is_opening: bool,
    /// Of the last sign-in.
    source: Option<Source>,
    failure: Option<(Instant, MailError)>,
}

pub(super) struct Connection {
    pub store: Box<dyn Store>,
    source: Source,
    epoch: u64,
    opened_at: Instant,
    /// None until it has been used.
    heard_at: Option<Instant>,
    used_at: Time,
    _slot: OwnedSemaphorePermit,
}

/// Goes back to its pool when it is dropped, unless it has broken.
pub(super) struct Lease {
    /// Always one, until it is dropped.
    connection: Vec<Connection>,
    pool: Arc<Pool>,
}

/// What a caller needs of a connection.
pub(super) struct Needs<'a> {
    pub source: &'a Source,
    pub folder: Option<&'a FolderName>,
    /// A sign-in that has failed since then is not tried again.
    pub asked_at: Instant,
    /// For a sign-in, which then goes on without the caller.
    pub patience: Option<Duration>,
}

impl Pools {
    pub(crate) fn new(most: usize) -> Self {
        let most = most.min(Semaphore::MAX_PERMITS);
        Self {
            accounts: Mutex::default(),
            slots: Arc::new(Semaphore::new(most)),
            most,
            line: tokio::sync::Mutex::default(),
            has_room: Notify::new(),
            watching: Semaphore::new(most / 2),
            polling: Semaphore::new((most / 8).clamp(1, 32)),
        }
    }

    pub(crate) fn open_connections(&self) -> usize {
        self.most - self.slots.available_permits()
    }

    pub(super) fn of(feature: &Arc<Mail>, kernel: &Kernel, identity: &Identity) -> Arc<Pool> {
        let WatchKey { owner, identity_id } = WatchKey::of(identity);
        let key = (owner, identity_id);
        let mut accounts = lock(&feature.pools.accounts);
        let pool = accounts.entry(key.clone()).or_insert_with(|| {
            let topics = [changes_of(&key), Topic::access(&key.0), Topic::any_access()];
            let pool = Arc::new(Pool {
                feature: feature.clone(),
                kernel: kernel.without_budget(),
                key,
                unattended: AtomicUsize::new(0),
                line: tokio::sync::Mutex::default(),
                changed: Notify::new(),
                opening: tokio::sync::Mutex::default(),
                computing: Arc::new(Semaphore::new(FOR_WORK)),
                linking: tokio::sync::Mutex::default(),
                state: Mutex::default(),
                health: Health::default(),
                watcher: Watcher::default(),
                epoch: watch::Sender::default(),
            });
            tokio::spawn(pool.clone().look_after(topics.map(|topic| kernel.signals.listen(topic))));
            pool
        });
        pool.clone()
    }

    /// At the limit, the connection that has been idle longest makes room.
    async fn slot(&self) -> Result<OwnedSemaphorePermit> {
        let _first = self.line.lock().await;
        loop {
            if self.slots.available_permits() == 0 {
                self.close_oldest();
            }
            tokio::select! {
                biased;
                slot = self.slots.clone().acquire_owned() => return slot.map_err(Error::internal),
                () = self.has_room.notified() => {}
            }
        }
    }

    fn close_oldest(&self) {
        let accounts = lock(&self.accounts);
        // Whoever stands in a pool's line is about to take its idle connection.
        let unwanted = accounts.values().filter(|pool| pool.line.try_lock().is_ok());
        let ages =
            unwanted.filter_map(|pool| Some((lock(&pool.state).idle.first()?.used_at, pool)));
        if let Some((_, pool)) = ages.min_by_key(|(used_at, _)| *used_at) {
            let idle = &mut lock(&pool.state).idle;
            idle.drain(..idle.len().min(1));
        }
    }
}

impl Pool {
    /// It is raised when the account may have changed.
    pub(super) fn changes(&self) -> Topic {
        changes_of(&self.key)
    }

    pub(super) fn user_id(&self) -> &str {
        &self.key.0
    }

    pub(super) async fn lease(self: &Arc<Self>, needs: Needs<'_>) -> MailResult<Lease> {
        self.health.check(needs.source).await?;
        let (_first, began) = (self.line.lock().await, tokio::time::Instant::now());
        loop {
            let changed = self.changed.notified();
            let has_none = {
                let mut state = lock(&self.state);
                if let Some(idle) = state.take_idle(&needs) {
                    return Ok(Lease { connection: vec![idle], pool: self.clone() });
                }
                let has_none = state.in_use == 0;
                if let Some((_, error)) =
                    state.failure.as_ref().filter(|(time, _)| has_none && *time > needs.asked_at)
                {
                    return Err(error.repeated());
                }
                let may_have_second = state.in_use < FOR_WORK
                    && self.feature.pools.slots.available_permits() > 0
                    && state.failure.as_ref().is_none_or(|(time, _)| time.elapsed() > SECOND_PAUSE);
                if (has_none || may_have_second) && !std::mem::replace(&mut state.is_opening, true)
                {
                    tokio::spawn(self.clone().open_for_work());
                }
                has_none
            };
            // While it waits for a slot, it is not the server that is slow.
            let patience = needs
                .patience
                .filter(|_| has_none && self.feature.pools.slots.available_permits() > 0);
            tokio::select! {
                () = changed => {}
                failure = self.health.until_down(needs.source), if has_none => return Err(failure.into()),
                () = tokio::time::sleep_until(began + patience.unwrap_or_default()), if patience.is_some() => {
                    self.note_failure(needs.source, &Failure::late());
                    return Err(Failure::late().into());
                }
            }
        }
    }

    pub(super) fn has_connection(&self) -> bool {
        let state = lock(&self.state);
        state.in_use + state.idle.len() > 0
    }

    /// Where the server cannot be reached, they only seem to be open.
    pub(super) fn drop_idle(&self) {
        lock(&self.state).idle.clear();
    }

    async fn open_for_work(self: Arc<Self>) {
        let mut opened = self.open().await;
        for pause in CROWDED_PAUSES {
            let is_crowded = matches!(&opened, Err(MailError::Account(failure)) if failure.cause == Cause::TooManyConnections);
            if !is_crowded || self.has_connection() {
                break;
            }
            self.watcher.give_way();
            tokio::time::sleep(pause).await;
            opened = self.open().await;
        }
        let source = lock(&self.state).source.clone();
        if let (Err(MailError::Account(failure)), Some(source), false) =
            (&opened, source, self.has_connection())
        {
            self.note_failure(&source, failure);
        }
        let mut state = lock(&self.state);
        state.is_opening = false;
        match opened {
            Ok(connection) => {
                self.put(&mut state, connection);
                self.health.try_again();
            }
            Err(error) => state.failure = Some((Instant::now(), error)),
        }
        self.changed.notify_waiters();
    }

    /// Keeps a connection for the next caller.
    fn put(&self, state: &mut State, connection: Connection) {
        if connection.epoch == *self.epoch.borrow() {
            state.idle.push(Connection { used_at: self.kernel.clock.now(), ..connection });
        } else {
            connection.close();
        }
        self.feature.pools.has_room.notify_one();
    }

    pub(super) fn adopt(&self, connection: Connection) {
        let mut state = lock(&self.state);
        if state.idle.len() + state.in_use < FOR_WORK {
            self.put(&mut state, connection);
            self.changed.notify_waiters();
        }
    }

    /// Signs in as the database says now, whatever the caller last saw.
    pub(super) async fn open(&self) -> MailResult<Connection> {
        let _alone = self.opening.lock().await;
        let busy = Failure::new(
            CheckOutcome::Unreachable,
            "This site has too many mail connections open. Try again shortly.",
        );
        let slot =
            tokio::time::timeout(self.kernel.settings.mail.timeout / 2, self.feature.pools.slot())
                .await;
        let slot = slot.map_err(|_| Failure { is_ours: true, ..busy })??;
        let (epoch, opened_at) = (*self.epoch.borrow(), Instant::now());
        let (identity, source) = self.present().await?.ok_or_else(closed)?;
        lock(&self.state).source = Some(source.clone());
        let is_unattended = self.unattended.load(Relaxed) > 0;
        let store =
            self.feature.open(&self.kernel, &source, &identity, is_unattended).boxed().await?;
        self.note_sign_in(&identity).await;
        Ok(Connection {
            store,
            source,
            epoch,
            opened_at,
            heard_at: None,
            used_at: self.kernel.clock.now(),
            _slot: slot,
        })
    }

    /// None if the account can no longer be read.
    pub(super) async fn present(&self) -> Result<Option<(Identity, Source)>> {
        self.feature.present(&self.kernel, &self.key.0, self.key.1).await
    }

    /// For work that no request has asked for.
    pub(super) async fn account(self: &Arc<Self>) -> MailResult<Account> {
        let (identity, source) = self.present().await?.ok_or_else(closed)?;
        Ok(Account::new(&self.kernel, self.clone(), Arc::new(identity), source, None))
    }

    /// Those in use close when their work is done.
    fn close_all(&self) {
        let mut state = lock(&self.state);
        self.epoch.send_modify(|epoch| *epoch += 1);
        (state.source, state.failure) = (None, None);
        state.idle.drain(..).for_each(Connection::close);
    }

    pub(super) fn close_idle(&self) {
        lock(&self.state).idle.drain(..).for_each(Connection::close);
    }

    /// Some servers will not rename or delete a folder that a connection has selected.
    pub(super) fn close_those_in(&self, name: &FolderName) {
        let is_within = |idle: &mut Connection| {
            idle.store.selected().is_some_and(|(selected, _)| selected.0.starts_with(&name.0))
        };
        lock(&self.state).idle.extract_if(.., is_within).for_each(Connection::close);
    }

    async fn look_after(self: Arc<Self>, [mut changes, mut access, mut any_access]: [Listener; 3]) {
        let kernel = &self.kernel;
        loop {
            tokio::select! {
                // After a logout. Another session's work goes on, and signs in anew when it needs to.
                () = access.raised() => self.close_idle(),
                () = any_access.raised() => {}
                () = changes.raised() => {}
                () = kernel.stopping.cancelled() => {}
                () = kernel.clock.sleep_until(kernel.clock.now() + TimeDelta::minutes(1)) => {}
            }
            if kernel.stopping.is_cancelled() || self.is_outdated().await {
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

fn changes_of((user_id, id): &(String, Uuid)) -> Topic {
    if user_id.is_empty() { Topic::shared_mailbox(*id) } else { Topic::user(user_id) }
}

fn closed() -> Failure {
    Failure::new(CheckOutcome::Unreachable, "The identity's mail can no longer be read.")
        .permanent()
}

impl State {
    fn take_idle(&mut self, needs: &Needs<'_>) -> Option<Connection> {
        self.idle.retain(|idle| idle.source == *needs.source || idle.opened_at >= needs.asked_at);
        let fitting = self
            .idle
            .iter()
            .rposition(|idle| idle.store.selected().map(|(name, _)| name) == needs.folder);
        let taken = self.idle.remove(fitting.or(self.idle.len().checked_sub(1))?);
        self.in_use += 1;
        Some(taken)
    }
}

impl Connection {
    fn close(mut self) {
        if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            runtime.spawn(async move { self.store.log_out().await });
        }
    }
}

impl Lease {
    /// Then the server may have closed it since.
    pub(super) fn was_used(&self) -> bool {
        let connection = &self.connection[0];
        connection.heard_at.is_some() || connection.opened_at.elapsed() > Duration::from_secs(1)
    }

    pub(super) fn may_be_lost(&self) -> bool {
        let connection = &self.connection[0];
        connection.heard_at.map_or(connection.opened_at.elapsed() > 3 * TRUSTED_FOR, |time| {
            time.elapsed() > TRUSTED_FOR
        })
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
        let mut state = lock(&self.pool.state);
        state.in_use -= 1;
        if let Some(connection) =
            self.connection.pop().filter(|connection| connection.store.is_usable())
        {
            self.pool.put(&mut state, Connection { heard_at: Some(Instant::now()), ..connection });
        }
        self.pool.changed.notify_waiters();
    }
}
