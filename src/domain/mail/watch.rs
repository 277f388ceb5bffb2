//! Telling subscribers when an inbox changes. All of a node's subscribers to one account share one connection.

use std::{
    collections::HashMap,
    convert::Infallible,
    sync::Arc,
    time::{Duration, Instant},
};

use entity::user;
use formats::folders::FolderName;
use futures_util::{
    Stream, StreamExt,
    stream::{self, AbortHandle, BoxStream, SelectAll},
};
use sea_orm::EntityTrait;
use tokio::sync::watch;
use uuid::Uuid;

use super::{Account, Mail, MailResult, Mailbox, Message, Wanted, pool::Pool};
use crate::{
    clients::mail_server::store::{Filter, refusal},
    domain::identities,
    kernel::{Kernel, access::Owner},
    platform::{
        error::{Error, Result},
        locks::lock,
        storage::signals::{Listener, Topic},
    },
};

const MOST_ARRIVED: usize = 20;
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// Lets a burst of changes become one event.
const CALM: Duration = Duration::from_millis(100);

pub(crate) struct InboxChange {
    pub mailbox: Mailbox,
    /// The newest first.
    pub arrived: Vec<Message>,
}

struct Subscriber {
    feature: Arc<Mail>,
    kernel: Kernel,
    user_id: String,
    wanted: Wanted,
    /// It tells when accounts may have come or gone.
    changes: Listener,
    is_current: bool,
    inboxes: SelectAll<BoxStream<'static, InboxChange>>,
    followed: HashMap<Uuid, AbortHandle>,
}

/// An account that cannot be reached is silent until it can.
pub(crate) fn inbox_changes(
    feature: &Arc<Mail>,
    owner: &Owner,
    wanted: Wanted,
) -> impl Stream<Item = InboxChange> + use<> {
    let subscriber = Subscriber {
        feature: feature.clone(),
        kernel: owner.kernel.without_budget(),
        user_id: owner.id().to_owned(),
        wanted,
        changes: owner.kernel.signals.listen(Topic::user(owner.id())),
        is_current: false,
        inboxes: SelectAll::new(),
        followed: HashMap::new(),
    };
    stream::unfold(subscriber, async |mut subscriber| Some((subscriber.next().await, subscriber)))
}

impl Subscriber {
    async fn next(&mut self) -> InboxChange {
        loop {
            if !self.is_current {
                self.is_current =
                    Box::pin(self.follow_accounts()).await.inspect_err(Error::log).is_ok();
            }
            // A signal may be lost.
            let pause = if self.is_current { Duration::from_mins(1) } else { FIRST_PAUSE };
            tokio::select! {
                Some(change) = self.inboxes.next() => return change,
                () = self.changes.raised() => {}
                () = tokio::time::sleep(pause) => {}
            }
            self.is_current = false;
        }
    }

    async fn follow_accounts(&mut self) -> Result<()> {
        let Some(user) =
            user::Entity::find_by_id(&self.user_id).one(self.kernel.db.reader()).await?
        else {
            return Ok(());
        };
        let owner = Owner::new(&self.kernel, Arc::new(user));
        let all = identities::of_owner(&owner).await?.into_iter();
        let accounts: Vec<Account> = all
            .filter_map(|identity| {
                Account::for_user(&self.feature, &owner.kernel, owner.user(), Arc::new(identity))
            })
            .collect();
        self.followed
            .extract_if(|id, _| accounts.iter().all(|account| account.identity.id != *id))
            .for_each(|(_, handle)| handle.abort());
        for account in accounts {
            self.followed.entry(account.identity.id).or_insert_with(|| {
                let follower = Follower {
                    ticks: account.pool.ticks(),
                    pool: account.pool.clone(),
                    wanted: self.wanted,
                    last: None,
                };
                let (events, handle) =
                    stream::abortable(stream::unfold(follower, async |mut follower| {
                        Some((follower.next().await?, follower))
                    }));
                self.inboxes.push(events.boxed());
                handle
            });
        }
        Ok(())
    }
}

/// One subscriber's view of one inbox.
struct Follower {
    pool: Arc<Pool>,
    ticks: watch::Receiver<u64>,
    wanted: Wanted,
    /// UIDVALIDITY, and the highest UID that has been seen.
    last: Option<(u32, u32)>,
}

impl Follower {
    async fn next(&mut self) -> Option<InboxChange> {
        self.ticks.changed().await.ok()?;
        let mut pause = FIRST_PAUSE;
        loop {
            if let Ok(change) = Box::pin(self.look()).await {
                return Some(change);
            }
            tokio::time::sleep(pause).await;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    async fn look(&mut self) -> MailResult<InboxChange> {
        let (_, identity, source) =
            self.pool.present().await?.ok_or_else(|| refusal("The account is gone."))?;
        let (account, inbox) = (
            Account::new(&self.pool.kernel, self.pool.clone(), Arc::new(identity), source),
            FolderName::inbox(),
        );
        let mailbox = account.expected(&inbox).await?;
        let work = async {
            let (mut store, validity) =
                account.open(&inbox).await?.ok_or_else(|| refusal("There is no inbox."))?;
            let seen = self.last.filter(|(known, _)| *known == validity).map(|(_, uid)| uid);
            let mut uids = store.newest(&Filter::default(), None, MOST_ARRIVED).await?;
            let newest = uids.first().copied().max(seen).unwrap_or(0);
            uids.retain(|uid| seen.is_some_and(|seen| *uid > seen));
            Ok((
                (validity, newest),
                account.load(&mut *store, (&inbox, validity), &uids, self.wanted).await?,
            ))
        };
        let (last, arrived) = account.reading("inbox_change", work).await?;
        mailbox.counts().await?;
        self.last = Some(last);
        Ok(InboxChange { mailbox, arrived })
    }
}

impl Pool {
    /// Changes once the inbox is watched, and then with each of its changes.
    fn ticks(self: &Arc<Self>) -> watch::Receiver<u64> {
        let mut state = lock(&self.state);
        let sender = state.watcher.get_or_insert_with(|| {
            let sender = watch::Sender::default();
            tokio::spawn(self.clone().watch(sender.clone()));
            sender
        });
        let mut ticks = sender.subscribe();
        if *ticks.borrow() > 0 {
            ticks.mark_changed();
        }
        ticks
    }

    async fn watch(self: Arc<Self>, ticks: watch::Sender<u64>) {
        let (mut pause, mut epoch) = (FIRST_PAUSE, self.epoch.subscribe());
        while !self.kernel.stopping.is_cancelled() {
            let before = *ticks.borrow();
            let was_closed = tokio::select! {
                _ = Box::pin(self.tick_on_changes(&ticks)) => false,
                _ = epoch.changed() => true,
                () = ticks.closed() => false,
            };
            // After a logout, this is also the time in which its subscriptions end.
            pause = if was_closed || *ticks.borrow() != before {
                FIRST_PAUSE
            } else {
                LONGEST_PAUSE.min(pause * 2)
            };
            let mut changes = self.kernel.signals.listen(Topic::user(self.user_id()));
            tokio::select! {
                // A new password need not wait for the pause's end.
                _ = async { tokio::join!(changes.raised(), tokio::time::sleep(FIRST_PAUSE)) } => {}
                () = tokio::time::sleep(pause) => {}
                () = ticks.closed() => {}
            }
            let mut state = lock(&self.state);
            if ticks.is_closed() {
                state.watcher = None;
                return;
            }
        }
    }

    /// Each connection begins with a tick, as anything may have happened before it.
    async fn tick_on_changes(&self, ticks: &watch::Sender<u64>) -> MailResult<Infallible> {
        let mut connection = self.open(Instant::now()).await?;
        connection.store.select(&FolderName::inbox()).await?;
        loop {
            ticks.send_modify(|count| *count += 1);
            connection.store.changed(self.kernel.settings.mail.poll_interval).await?;
            tokio::time::sleep(CALM).await;
        }
    }
}
