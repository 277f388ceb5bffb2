//! How many messages folders hold. A server's status counts those flagged `\Deleted`, and we do not.

use std::{
    collections::{HashMap, HashSet},
    time::{Duration, Instant},
};

use formats::{
    folders::FolderName,
    search::{Criteria, DELETED, SEEN},
};

use super::{Account, MailResult, fetching::Job};
use crate::{
    clients::mail_server::{
        exchange::{Request, Response, Search, Status, Visit, Visited, Within},
        store::{Abilities, Outcome, folder_is_gone},
    },
    platform::locks::lock,
};

/// Without CONDSTORE, no status tells when another program has flagged a message as deleted.
const TRUSTED_FOR: Duration = Duration::from_mins(1);
/// Both of an account's connections can be stale.
const MOST_SESSIONS: usize = 3;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub total: usize,
    pub unread: usize,
    pub(super) validity: u32,
    /// No message has a higher UID.
    pub(super) last_uid: u32,
    /// It differs after any change, where the server tells.
    version: Option<u64>,
}

impl Tally {
    pub(super) fn visit(name: &FolderName) -> Visit {
        let unread = Criteria::all([Criteria::flag(DELETED, false), Criteria::flag(SEEN, false)]);
        let searches = vec![
            Search::count(Criteria::flag(DELETED, true)),
            Search::count(unread),
            Search::new(Within::Last, Criteria::EVERYTHING),
        ];
        Visit { searches, ..Visit::to(name) }
    }

    pub(super) fn of(visited: &Visited) -> Outcome<Self> {
        let found = |at: usize| visited.matches[at].as_ref().map_err(Clone::clone);
        Ok(Self {
            total: visited.exists.saturating_sub(found(0)?.count),
            unread: found(1)?.count,
            validity: visited.validity,
            last_uid: found(2)?.uids.last().copied().unwrap_or(0),
            version: None,
        })
    }

    /// For a folder in which nothing is hidden.
    fn told(status: Status) -> Option<Self> {
        let Status { total, unread, version, .. } = status;
        Some(Self {
            total,
            unread,
            validity: status.validity?,
            last_uid: status.next_uid? - 1,
            version,
        })
    }
}

fn tally_in(visited: Outcome<Option<Visited>>) -> Outcome<Tally> {
    Tally::of(&visited?.ok_or_else(folder_is_gone)?)
}

impl Account {
    pub(super) async fn tally(&self, name: &FolderName) -> MailResult<Tally> {
        let known = || lock(&self.tallies).get(name).cloned();
        if known().is_none() {
            let _alone = self.turn.lock().await;
            if known().is_none() {
                self.reading("counts", self.count(std::slice::from_ref(name), &[])).await?;
            }
        }
        Ok(known().unwrap_or_else(|| Err(folder_is_gone()))?)
    }

    /// Counts these folders, and fetches ahead in them in the same round trip.
    pub(super) async fn count(&self, names: &[FolderName], ahead: &[Job]) -> MailResult<()> {
        let mut request = Request::of(names.iter().map(Tally::visit));
        self.add_ahead(&mut request, ahead);
        let mut response = self.exchange(&request).await?;
        self.keep_ahead(&request, &mut response);
        if response.breakdown.is_some() && !ahead.is_empty() {
            return Box::pin(self.count(names, &[])).await;
        }
        lock(&self.tallies)
            .extend(names.iter().cloned().zip(response.visits.into_iter().map(tally_in)));
        Ok(())
    }

    /// Lists the folders, and counts them all. Only those that have changed are visited.
    pub(super) async fn survey(&self) -> MailResult<()> {
        let inbox = FolderName::inbox();
        let others = |folders: &formats::folders::Folders| -> Vec<FolderName> {
            let holding =
                folders.all.iter().filter(|folder| folder.holds_messages && folder.name != inbox);
            holding.map(|folder| folder.name.clone()).collect()
        };
        // The selected folder's status may be old, so the inbox is selected and counted apart.
        let statuses =
            self.remembered_folders().map(|folders| others(&folders)).unwrap_or_default();
        let request = Request {
            visits: vec![Tally::visit(&inbox)],
            lists_folders: true,
            prefers_all_statuses: true,
            statuses,
        };
        let (abilities, mut response) = self.ask_a_current_session(&request).await?;
        let names = others(&*self.take_folders(&mut response)?);
        let mut tallies: HashMap<_, _> = response
            .visits
            .pop()
            .map(|visited| (inbox.clone(), tally_in(visited)))
            .into_iter()
            .collect();

        let mut statuses = response.statuses;
        let untold: Vec<FolderName> =
            names.iter().filter(|name| !statuses.contains_key(name)).cloned().collect();
        if !untold.is_empty() {
            statuses.extend(
                self.exchange(&Request { statuses: untold, ..Request::of([Visit::to(&inbox)]) })
                    .await?
                    .statuses,
            );
        }
        let mut changed = Vec::new();
        self.with_overview(|overview| {
            overview.tallies.retain(|name, _| statuses.contains_key(name));
            for name in names {
                match statuses.remove(&name).transpose() {
                    Err(failure) => drop(tallies.insert(name, Err(failure))),
                    Ok(status) => match status.and_then(|status| {
                        without_visit(status, overview.tallies.get(&name), abilities)
                    }) {
                        Some(tally) => drop(tallies.insert(name, Ok(tally))),
                        None => changed.push((name, status)),
                    },
                }
            }
        });
        tallies.extend(self.count_changed(changed).await?);
        lock(&self.tallies).extend(tallies);
        Ok(())
    }

    /// After another program's rename, one session of Dovecot can go on listing the old name, and never the new one.
    /// So where a listed folder newly lacks a status, a new connection is asked.
    async fn ask_a_current_session(&self, request: &Request) -> MailResult<(Abilities, Response)> {
        let mut tries = 0;
        loop {
            let (store, response) = self.begin(request, None).await?;
            let listed = response.folders.iter().flatten().flat_map(|folders| &folders.all);
            let lacking: HashSet<FolderName> = listed
                .filter(|folder| folder.holds_messages && folder.name != FolderName::inbox())
                .filter(|folder| !matches!(response.statuses.get(&folder.name), Some(Ok(_))))
                .map(|folder| folder.name.clone())
                .collect();
            let is_new =
                self.with_overview(|overview| !lacking.is_subset(&overview.without_status));
            tries += 1;
            if !is_new
                || !store.was_used()
                || response.statuses.is_empty()
                || tries == MOST_SESSIONS
            {
                self.with_overview(|overview| overview.without_status = lacking);
                return Ok((store.abilities(), response));
            }
            drop(store);
            self.pool.close_idle();
        }
    }

    /// Most folders hide nothing, and then their status is right.
    async fn count_changed(
        &self,
        changed: Vec<(FolderName, Option<Status>)>,
    ) -> MailResult<HashMap<FolderName, Outcome<Tally>>> {
        let (mut tallies, mut hiding) = (HashMap::new(), Vec::new());
        if changed.is_empty() {
            return Ok(tallies);
        }
        let searches = vec![Search::count(Criteria::flag(DELETED, true))];
        let request = Request::of(
            changed.iter().map(|(name, _)| Visit { searches: searches.clone(), ..Visit::to(name) }),
        );
        for ((name, status), visited) in changed.iter().zip(self.exchange(&request).await?.visits) {
            let hidden = visited.and_then(|visited| {
                visited.and_then(|mut visited| visited.matches.pop()).ok_or_else(folder_is_gone)?
            });
            match (hidden.map(|hidden| hidden.count), status.and_then(Tally::told)) {
                (Ok(0), Some(tally)) => drop(tallies.insert(name.clone(), Ok(tally))),
                (Ok(_), _) => hiding.push((name, status.and_then(|status| status.version))),
                (Err(failure), _) => drop(tallies.insert(name.clone(), Err(failure))),
            }
        }
        if !hiding.is_empty() {
            let response = self
                .exchange(&Request::of(hiding.iter().map(|(name, _)| Tally::visit(name))))
                .await?;
            for ((name, version), visited) in hiding.into_iter().zip(response.visits) {
                tallies.insert(
                    name.clone(),
                    tally_in(visited).map(|tally| Tally { version, ..tally }),
                );
            }
        }
        let counted = changed.into_iter().filter_map(|(name, status)| {
            let tally = *tallies.get(&name)?.as_ref().ok()?;
            Some((name, (status?, tally, Instant::now())))
        });
        self.with_overview(|overview| overview.tallies.extend(counted));
        Ok(tallies)
    }
}

fn without_visit(
    status: Status,
    known: Option<&(Status, Tally, Instant)>,
    abilities: Abilities,
) -> Option<Tally> {
    let is_current = |(old, _, time): &&(Status, Tally, Instant)| {
        *old == status
            && (status.version.is_some()
                || (abilities.removes_singly && time.elapsed() < TRUSTED_FOR))
    };
    let hides_nothing = status.total == 0 || abilities.has_labels;
    Tally::told(status)
        .filter(|_| hides_nothing)
        .or(known.filter(is_current).map(|(_, tally, _)| *tally))
}
