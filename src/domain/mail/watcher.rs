//! Hearing when an account's folders change. All of a node's listeners to one account share one connection.
//!
//! Watchers take at most half of the node's connections, and never an account's last. The others poll.

use std::{
    convert::Infallible,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use formats::{
    folders::FolderName,
    search::{Criteria, FLAGGED},
};
use tokio::sync::{Notify, watch};

use super::{MailError, MailResult, counts::Tally, pool::Pool};
use crate::{
    clients::mail_server::{
        Cause,
        exchange::{Request, Search},
        store::folder_is_gone,
    },
    platform::locks::lock,
};

pub(super) const FIRST_PAUSE: Duration = Duration::from_secs(1);
pub(super) const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// Lets a burst of changes become one event.
const CALM: Duration = Duration::from_millis(100);
/// So long it polls, after the server had no room for it.
const CROWDED_FOR: Duration = Duration::from_mins(10);

#[derive(Default)]
pub(super) struct Watcher {
    /// While it runs.
    ticks: Mutex<Option<watch::Sender<Ticks>>>,
    wants_others: AtomicBool,
    restart: Notify,
    must_give_way: Notify,
}

/// Each count rises with a change. That of the inbox also rises whenever the watching begins.
#[derive(Clone, Copy, Default)]
pub(super) struct Ticks {
    pub inbox: u64,
    pub others: u64,
    /// Otherwise a listener must look at the other folders unasked.
    pub hears_others: bool,
}

impl Watcher {
    /// The account needs its connection for work.
    pub(super) fn give_way(&self) {
        self.must_give_way.notify_waiters();
    }
}

impl Pool {
    pub(super) fn ticks(self: &Arc<Self>, wants_others: bool) -> watch::Receiver<Ticks> {
        let mut running = lock(&self.watcher.ticks);
        if wants_others && !self.watcher.wants_others.swap(true, Relaxed) {
            self.watcher.restart.notify_waiters();
        }
        let sender = running.get_or_insert_with(|| {
            let sender = watch::Sender::default();
            tokio::spawn(self.clone().watch(sender.clone()));
            sender
        });
        let mut ticks = sender.subscribe();
        if ticks.borrow().inbox > 0 {
            ticks.mark_changed();
        }
        ticks
    }

    async fn watch(self: Arc<Self>, ticks: watch::Sender<Ticks>) {
        let (mut pause, mut epoch) = (FIRST_PAUSE, self.epoch.subscribe());
        while !self.kernel.stopping.is_cancelled() {
            let before = ticks.borrow().inbox;
            let was_closed = tokio::select! {
                biased;
                () = self.watcher.restart.notified() => continue,
                _ = epoch.changed() => true,
                () = ticks.closed() => false,
                _ = Box::pin(self.tick_on_changes(&ticks)) => false,
            };
            pause = if was_closed || ticks.borrow().inbox != before {
                FIRST_PAUSE
            } else {
                LONGEST_PAUSE.min(pause * 2)
            };
            let mut changes = self.kernel.signals.listen(self.changes());
            tokio::select! {
                // A new password, or a server that is back, need not wait for the pause's end.
                _ = async { tokio::join!(changes.raised(), tokio::time::sleep(FIRST_PAUSE)) } => {}
                () = tokio::time::sleep(pause) => {}
                () = ticks.closed() => {}
            }
            let mut running = lock(&self.watcher.ticks);
            if ticks.is_closed() {
                *running = None;
                self.watcher.wants_others.store(false, Relaxed);
                return;
            }
        }
    }

    async fn tick_on_changes(
        self: &Arc<Self>,
        ticks: &watch::Sender<Ticks>,
    ) -> MailResult<Infallible> {
        let (pools, mut crowded_at, mut last) = (&self.feature.pools, None::<Instant>, None);
        loop {
            if crowded_at.is_none_or(|time| time.elapsed() > CROWDED_FOR)
                && let Ok(_share) = pools.watching.try_acquire()
            {
                tokio::select! {
                    () = self.watcher.must_give_way.notified() => {}
                    Err(error) = self.listen(ticks) => match error {
                        MailError::Account(failure) if failure.cause == Cause::TooManyConnections => {}
                        other => return Err(other),
                    },
                }
                (crowded_at, last) = (Some(Instant::now()), None);
            }
            let turn = pools.polling.acquire().await;
            let now = Some(self.look_at_inbox().await?);
            drop(turn);
            if std::mem::replace(&mut last, now) != now {
                ticks.send_modify(|ticks| {
                    (ticks.inbox, ticks.hears_others) = (ticks.inbox + 1, false);
                });
            }
            tokio::time::sleep(self.kernel.settings.mail.poll_interval).await;
        }
    }

    /// It begins with a tick, as anything may have happened before.
    async fn listen(self: &Arc<Self>, ticks: &watch::Sender<Ticks>) -> MailResult<Infallible> {
        let opened = self.open().await;
        if matches!(&opened, Err(MailError::Account(failure)) if failure.outcome == entity::identity::CheckOutcome::Unreachable)
        {
            self.drop_idle();
        }
        if let (Err(MailError::Account(failure)), false) = (&opened, self.has_connection())
            && failure.cause != Cause::TooManyConnections
        {
            self.note_failure(&self.account().await?.source, failure);
        }
        let mut connection = opened?;
        connection.store.select(&FolderName::inbox()).await?;
        let hears_others =
            self.watcher.wants_others.load(Relaxed) && connection.store.watch_others().await?;
        let mut is_inbox = true;
        loop {
            ticks.send_modify(|ticks| {
                *ticks = Ticks {
                    inbox: ticks.inbox + u64::from(is_inbox),
                    others: ticks.others + 1,
                    hears_others,
                }
            });
            is_inbox = connection.store.changed(self.kernel.settings.mail.poll_interval).await?;
            tokio::time::sleep(CALM).await;
        }
    }

    /// Its tally, and how many of its messages are flagged.
    async fn look_at_inbox(self: &Arc<Self>) -> MailResult<(Tally, usize)> {
        let (account, mut visit) = (self.account().await?, Tally::visit(&FolderName::inbox()));
        visit.searches.push(Search::count(Criteria::flag(FLAGGED, true)));
        let visited =
            account.reading("counts", account.exchange(&Request::of([visit]))).await?.visits.pop();
        let mut visited = visited.transpose()?.flatten().ok_or_else(folder_is_gone)?;
        Ok((
            Tally::of(&visited)?,
            visited.matches.pop().transpose()?.map_or(0, |flagged| flagged.count),
        ))
    }
}
