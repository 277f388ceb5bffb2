//! An account whose server has failed is tried again in the background, and `Identity.checks` follows.
//! While the server hangs, requests are answered at once.

use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use entity::identity::{CheckOutcome, Model as Identity};
use formats::{
    folders::FolderName,
    search::{Criteria, DELETED},
};
use tokio::sync::{Notify, watch};

use super::{MailError, MailResult, pool::Pool, source::Source};
use crate::{
    clients::mail_server::{
        Cause, Failure,
        exchange::{Search, Visit},
        store::Outcome,
    },
    domain::identities,
    platform::locks::lock,
};

const PAUSES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(30)];
/// The tries end when nobody has asked for the account for so long.
const WANTED_FOR: Duration = Duration::from_mins(10);
/// A request waits so long for the news that the server is back.
const MOMENT: Duration = Duration::from_millis(250);

#[derive(Default)]
pub(super) struct Health {
    /// While the server hangs.
    outage: watch::Sender<Option<(Source, Failure)>>,
    /// When the account was last asked for, while it is being tried again.
    wanted_at: Mutex<Option<Instant>>,
    try_now: Notify,
}

impl Health {
    pub(super) async fn check(&self, source: &Source) -> Outcome<()> {
        lock(&self.wanted_at).iter_mut().for_each(|time| *time = Instant::now());
        let failure =
            |outage: &Option<(Source, Failure)>| outage.clone().filter(|(own, _)| own == source);
        if failure(&self.outage.borrow()).is_none() {
            return Ok(());
        }
        self.try_again();
        let _ = tokio::time::timeout(MOMENT, async {
            self.outage.subscribe().wait_for(Option::is_none).await.is_ok()
        })
        .await;
        failure(&self.outage.borrow()).map_or(Ok(()), |(_, failure)| Err(failure))
    }

    pub(super) fn try_again(&self) {
        self.try_now.notify_waiters();
    }

    pub(super) async fn until_down_again(&self, source: &Source) -> Failure {
        let _ = self.outage.subscribe().changed().await;
        self.until_down(source).await
    }

    pub(super) async fn until_down(&self, source: &Source) -> Failure {
        let mut outage = self.outage.subscribe();
        let down =
            outage.wait_for(|outage| outage.as_ref().is_some_and(|(own, _)| own == source)).await;
        down.ok()
            .and_then(|outage| outage.clone())
            .map_or_else(Failure::late, |(_, failure)| failure)
    }
}

impl Pool {
    pub(super) fn note_failure(self: &Arc<Self>, source: &Source, failure: &Failure) {
        // Only the person can fix these, and signing in has recorded them.
        if failure.is_permanent
            || [CheckOutcome::LoginRefused, CheckOutcome::NeedsSignIn].contains(&failure.outcome)
        {
            return;
        }
        if failure.outcome == CheckOutcome::TimedOut {
            self.health.outage.send_replace(Some((source.clone(), failure.clone())));
        }
        if lock(&self.health.wanted_at).replace(Instant::now()).is_none() {
            tokio::spawn(self.clone().recover(failure.clone()));
        }
    }

    /// A failure that is stored may be another node's, or from before a restart.
    pub(super) async fn note_sign_in(&self, identity: &Identity) {
        if lock(&self.health.wanted_at).is_none() {
            identities::note_reading(&self.kernel, identity, Ok(()))
                .await
                .unwrap_or_else(|error| error.log());
        }
    }

    async fn recover(self: Arc<Self>, failure: Failure) {
        let (mut result, mut pause) = (Err(failure), PAUSES[0]);
        while let Ok(Some((identity, _))) = self.present().await {
            identities::note_reading(&self.kernel, &identity, result.clone())
                .await
                .unwrap_or_else(|error| error.log());
            let is_wanted =
                lock(&self.health.wanted_at).is_some_and(|time| time.elapsed() < WANTED_FOR);
            if result.as_ref().err().is_none_or(|failure| {
                failure.is_permanent || failure.outcome == CheckOutcome::LoginRefused
            }) || !is_wanted
            {
                break;
            }
            tokio::select! {
                () = tokio::time::sleep(pause) => {}
                () = self.health.try_now.notified() => {}
                () = self.kernel.stopping.cancelled() => break,
            }
            pause = PAUSES[1].min(2 * pause);
            result = match self.try_reading().await {
                Ok(()) => Ok(()),
                Err(MailError::Account(failure)) if failure.cause != Cause::NeedsToken => {
                    Err(failure)
                }
                Err(_) => break,
            };
            if result.as_ref().err().is_none_or(|failure| failure.outcome != CheckOutcome::TimedOut)
            {
                self.health.outage.send_replace(None);
            }
        }
        *lock(&self.health.wanted_at) = None;
        self.health.outage.send_replace(None);
    }

    /// Some servers hang only after the sign-in.
    async fn try_reading(&self) -> MailResult<()> {
        if self.health.outage.borrow().is_none() && self.has_connection() {
            return Ok(());
        }
        let mut connection = self.open().await?;
        let searches = vec![Search::count(Criteria::flag(DELETED, true))];
        let visited =
            connection.store.visit(Visit { searches, ..Visit::to(&FolderName::inbox()) }).await?;
        visited
            .into_iter()
            .flat_map(|visited| visited.matches)
            .try_for_each(|matches| matches.map(drop))?;
        self.adopt(connection);
        Ok(())
    }
}
