//! One listener's view of one account: which folders have changed, and what has arrived in them.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
    time::Duration,
};

use entity::identity::Model as Identity;
use formats::{
    folders::FolderName,
    search::{Criteria, DELETED},
};
use tokio::sync::watch;

use super::{
    Account, MailResult, Mailbox, Message, Wanted,
    arrival_cursor::Heard,
    counts::Tally,
    fetching::Job,
    ids::Place,
    placements::Placements,
    pool::Pool,
    watcher::{FIRST_PAUSE, LONGEST_PAUSE, Ticks},
};
use crate::{
    clients::mail_server::{
        exchange::{Items, Request, Search, Visit, What, Within},
        store::folder_is_gone,
    },
    platform::clock::Time,
};

const ARRIVALS_AN_EVENT: usize = 20;
const EXAMINED_AT_ONCE: usize = 2000;
const DAY: u32 = 24 * 60 * 60;
/// A folder that is being renamed may be in no list for a moment, so some that are gone stay in the cursor.
const GONE_KEPT: usize = 16;
/// Between two looks at the other folders: where the server tells of them, and else for each of them.
const LOOK_PAUSES: [Duration; 2] = [Duration::from_mins(2), Duration::from_millis(50)];

pub(super) struct Event {
    pub mailbox: Mailbox,
    /// The newest first.
    pub arrived: Vec<Message>,
    pub is_reset: bool,
    /// With this event.
    pub heard: Heard,
}

/// Where the hearing of an account begins.
pub(super) enum Start {
    Now,
    After(Heard),
    /// A time, for an account of which a cursor knows nothing.
    Since(u32),
}

pub(super) struct Follower {
    pool: Arc<Pool>,
    /// A shared mailbox as the listener has it, with their name.
    member: Option<(Arc<Identity>, Option<String>)>,
    ticks: watch::Receiver<Ticks>,
    wanted: Wanted,
    every_folder: bool,
    heard: Heard,
    /// Of each folder at its last event. None before the first look.
    told: Option<HashMap<u32, Tally>>,
    told_inbox_ticks: u64,
    looked_at: u32,
    changed: VecDeque<Changed>,
}

/// A folder of which there is something to tell.
struct Changed {
    mailbox: Mailbox,
    key: u32,
    tally: Tally,
    is_reset: bool,
    /// The UIDs that are still to be examined, and the arrivals among those before them. Both ascend.
    new: Option<(VecDeque<u32>, VecDeque<u32>)>,
}

pub(super) fn seconds(time: Time) -> u32 {
    time.timestamp().try_into().unwrap_or(0)
}

impl Follower {
    pub(super) fn new(account: &Account, start: Start, wanted: Wanted, every_folder: bool) -> Self {
        let (pool, identity) = (&account.pool, &account.identity);
        let heard = match start {
            Start::Now => Heard::default(),
            Start::After(heard) => heard,
            Start::Since(not_before) => {
                Heard { not_before, has_every_folder: true, ..Heard::default() }
            }
        };
        let (ticks, changed) = (pool.ticks(every_folder), VecDeque::new());
        Self {
            pool: pool.clone(),
            member: identity.is_shared().then(|| (identity.clone(), account.actor.clone())),
            ticks,
            wanted,
            every_folder,
            heard,
            told: None,
            told_inbox_ticks: 0,
            looked_at: 0,
            changed,
        }
    }

    /// An account that cannot be reached is silent until it can.
    pub(super) async fn next(&mut self) -> Option<Event> {
        let (mut pause, mut has_failed) = (FIRST_PAUSE, false);
        loop {
            if self.changed.is_empty() && !has_failed {
                self.wait().await?;
            }
            match Box::pin(self.step()).await {
                Ok(Some(event)) => return Some(event),
                Ok(None) => has_failed = false,
                Err(_) => {
                    (has_failed, self.told_inbox_ticks) = (true, 0);
                    self.changed.clear();
                    let _ = tokio::time::timeout(pause, self.ticks.changed()).await;
                    pause = LONGEST_PAUSE.min(pause * 2);
                }
            }
        }
    }

    async fn wait(&mut self) -> Option<()> {
        loop {
            let folders = u32::try_from(self.heard.folders.len()).unwrap_or(u32::MAX);
            let polled = self
                .pool
                .kernel
                .settings
                .mail
                .poll_interval
                .max(LOOK_PAUSES[1].saturating_mul(folders));
            let pause = if self.ticks.borrow().hears_others { LOOK_PAUSES[0] } else { polled };
            tokio::select! {
                changed = self.ticks.changed() => changed.ok()?,
                () = tokio::time::sleep(pause), if self.every_folder && self.told.is_some() => {}
            }
            if self.every_folder || self.ticks.borrow().inbox != self.told_inbox_ticks {
                return Some(());
            }
        }
    }

    async fn step(&mut self) -> MailResult<Option<Event>> {
        if self.changed.is_empty() {
            self.look().await?;
        }
        let Some(mut changed) = self.changed.pop_front() else { return Ok(None) };
        let account = changed.mailbox.account.clone();
        let place = Place {
            mailbox: account.mailbox_id(&changed.mailbox.folder.name),
            validity: changed.tally.validity,
        };
        let arrived =
            account.reading("inbox_change", self.next_arrivals(&mut changed, &place)).await?;
        let unheard =
            changed.new.as_ref().and_then(|(rest, arrivals)| arrivals.front().or(rest.front()));
        let known = self
            .heard
            .folders
            .get(&changed.key)
            .filter(|_| !changed.is_reset)
            .map_or(0, |(_, last)| *last);
        let last = unheard.map_or(changed.tally.last_uid.max(known), |uid| uid - 1);
        self.heard.folders.insert(changed.key, (place.validity, last));
        self.told.get_or_insert_default().insert(changed.key, changed.tally);
        let (mailbox, is_reset) = (changed.mailbox.clone(), changed.is_reset);
        if unheard.is_some() {
            self.changed.push_front(changed);
        } else if self.changed.is_empty() {
            self.heard.not_before = self.looked_at.saturating_sub(DAY);
        }
        Ok(Some(Event { mailbox, arrived, is_reset, heard: self.heard.clone() }))
    }

    /// Finds the folders that have changed.
    async fn look(&mut self) -> MailResult<()> {
        let (mut account, inbox_ticks) =
            (self.pool.account().await?, self.ticks.borrow_and_update().inbox);
        if let Some((identity, actor)) = self.member.clone() {
            account = Account::new(
                &account.kernel,
                self.pool.clone(),
                identity,
                account.source.clone(),
                actor,
            );
        }
        self.looked_at = seconds(account.kernel.clock.now());
        let inbox = account.mailbox_id(&FolderName::inbox()).key();
        let mailboxes = if self.every_folder {
            account.mailboxes(true).await?
        } else {
            vec![account.expected(&FolderName::inbox()).await?]
        };
        let (mut found, mut is_whole) = (Vec::new(), true);
        for mailbox in mailboxes.into_iter().filter(|mailbox| mailbox.folder.holds_messages) {
            let key = account.mailbox_id(&mailbox.folder.name).key();
            match mailbox.counts().await {
                Ok(tally) => {
                    found.push(Changed { mailbox, key, tally, is_reset: false, new: None });
                }
                Err(error) if key == inbox => return Err(error),
                Err(_) => is_whole = false,
            }
        }
        self.place(&mut found, is_whole);

        let is_first = self.told.is_none();
        let told = self.told.get_or_insert_default();
        let count = told.len();
        told.retain(|key, _| !is_whole || found.iter().any(|one| one.key == *key));
        let has_inbox_news = std::mem::replace(&mut self.told_inbox_ticks, inbox_ticks)
            != inbox_ticks
            || told.len() < count;
        for one in found {
            let has_new = self
                .heard
                .folders
                .get(&one.key)
                .is_some_and(|(_, last)| *last < one.tally.last_uid);
            let has_changed = (one.key == inbox && has_inbox_news)
                || (!is_first && told.get(&one.key) != Some(&one.tally));
            if has_new || has_changed || one.is_reset {
                self.changed.push_back(one);
            } else {
                told.insert(one.key, one.tally);
            }
        }
        Ok(())
    }

    /// Gives each folder its entry in the cursor. One that was renamed keeps its UIDVALIDITY, and is known by that.
    fn place(&mut self, found: &mut [Changed], is_whole: bool) {
        let (folders, present): (_, HashMap<u32, u32>) = (
            &mut self.heard.folders,
            found.iter().map(|one| (one.key, one.tally.validity)).collect(),
        );
        let mut gone: Vec<(u32, (u32, u32))> = folders
            .extract_if(.., |key, (validity, _)| present.get(key) != Some(validity))
            .collect();
        for one in found.iter().filter(|_| self.every_folder) {
            if let (false, Some(at)) = (
                folders.contains_key(&one.key),
                // Cyrus gives the same one to folders that are made within a second.
                gone.iter().position(|(_, (validity, last))| {
                    *validity == one.tally.validity && *last <= one.tally.last_uid
                }),
            ) {
                folders.insert(one.key, gone.swap_remove(at).1);
            }
        }
        for one in found.iter_mut() {
            folders.entry(one.key).or_insert_with(|| {
                // Its old entry stays until the listener has been told.
                let old = gone
                    .iter()
                    .position(|(key, _)| *key == one.key)
                    .map(|at| gone.swap_remove(at).1);
                one.is_reset = old.is_some();
                old.unwrap_or((
                    one.tally.validity,
                    if self.heard.has_every_folder { 0 } else { one.tally.last_uid },
                ))
            });
        }
        let kept = if !self.every_folder {
            0
        } else if is_whole {
            GONE_KEPT
        } else {
            usize::MAX
        };
        folders.extend(gone.into_iter().filter(|(key, _)| !present.contains_key(key)).take(kept));
        self.heard.has_every_folder =
            self.every_folder && (is_whole || self.heard.has_every_folder);
        if self.heard.not_before == 0 {
            self.heard.not_before = self.looked_at.saturating_sub(DAY);
        }
    }

    /// As many as one event holds, the newest first.
    async fn next_arrivals(
        &self,
        changed: &mut Changed,
        place: &Place,
    ) -> MailResult<Vec<Message>> {
        let account = changed.mailbox.account.clone();
        let last = self.heard.folders.get(&changed.key).map_or(0, |(_, last)| *last);
        if changed.is_reset || last >= changed.tally.last_uid {
            return Ok(Vec::new());
        }
        let not_before = Time::from_timestamp(self.heard.not_before.into(), 0).unwrap_or_default();
        let (rest, arrivals) = match &mut changed.new {
            Some(new) => new,
            none => {
                let recent = Criteria::all([
                    Criteria::flag(DELETED, false),
                    Criteria::roughly_since(not_before),
                ]);
                let searches =
                    vec![Search::new(Within::Range(last + 1..=changed.tally.last_uid), recent)];
                let visited = account
                    .exchange(&Request::of([Visit { searches, ..Visit::to(place.name()) }]))
                    .await?
                    .visits
                    .pop();
                let visited = visited
                    .transpose()?
                    .flatten()
                    .filter(|visited| visited.validity == place.validity);
                let found = visited
                    .and_then(|mut visited| visited.matches.pop())
                    .ok_or_else(folder_is_gone)??;
                none.insert((found.uids.into(), VecDeque::new()))
            }
        };
        if arrivals.is_empty() && !rest.is_empty() {
            let ours = Placements::above(&account.kernel, place, last).await?;
            rest.retain(|uid| !ours.holds(*uid, None));
            let some: Vec<u32> = rest.drain(..rest.len().min(EXAMINED_AT_ONCE)).collect();
            let mut harvest = account
                .fetch(vec![Job::new(
                    place,
                    some.clone(),
                    What::Items(Items { size: true, ..Items::default() }),
                )])
                .await?;
            account.add_basics(&mut harvest).await?;
            confirm_place(&account, place, harvest.found.len() < some.len()).await?;
            arrivals.extend(some.into_iter().filter(|uid| {
                let one = harvest.found.get(&place.id(*uid));
                one.is_some_and(|one| {
                    one.received_at >= not_before
                        && !ours.holds(*uid, Some((one.size, one.received_at)))
                })
            }));
        }
        let next = arrivals.drain(..arrivals.len().min(ARRIVALS_AN_EVENT)).rev();
        let wants: Vec<_> = next.map(|uid| (place.id(uid), self.wanted)).collect();
        let arrived = account.load(&wants).await?;
        confirm_place(&account, place, arrived.len() < wants.len()).await?;
        Ok(arrived)
    }
}

/// Messages are also missing when their folder has just been renamed. They are then heard of under the new name.
async fn confirm_place(account: &Account, place: &Place, are_some_missing: bool) -> MailResult<()> {
    if are_some_missing && account.renewed().tally(place.name()).await?.validity != place.validity {
        return Err(folder_is_gone().into());
    }
    Ok(())
}
