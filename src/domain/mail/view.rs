//! Checking what the node knows of folders against the server, in the same round trip as the request's own work.

use std::{
    collections::HashSet,
    sync::{Arc, Mutex},
};

use formats::{
    folders::{FolderName, Folders, Role},
    search::{Criteria, DELETED},
};

use super::{
    Account, MailResult,
    fetching::Job,
    ids::Place,
    index::{Index, Links},
    memory::Shared,
    thread_id::Reach,
};
use crate::{
    clients::mail_server::{
        Failure,
        exchange::{HeaderFields, Items, Request, Search, Visit, Visited, What, Within},
        store::{Outcome, is_refusal},
    },
    platform::locks::lock,
};

/// So many new messages come with the question whether there are any.
const NEW_AHEAD: u32 = 20;
/// What another program removes is mostly among the newest so many.
const RECENT: usize = 1000;
pub(super) const ANYWHERE: &str = "anywhere";

/// One folder as a request sees it.
#[derive(Clone)]
pub(super) struct View {
    pub place: Place,
    pub key: u32,
    pub index: Shared<Index>,
    /// Later requests may add to the index what this one does not know of.
    pub top: u32,
    pub hidden: Arc<HashSet<u32>>,
    /// The server keeps old mail back, or could not search some.
    pub hides_mail: bool,
}

/// Which folders of an account a question is about.
#[derive(Clone)]
pub(super) enum Scope {
    Folder(FolderName),
    Role(Role),
    /// The searchable ones, unless the criteria name others.
    Search(Criteria),
    /// That folder, the inbox and Sent.
    Conversation(FolderName),
    Folders(Vec<FolderName>),
}

#[derive(Default)]
pub(super) struct Views {
    pub found: Vec<View>,
    /// The folders that the server will not open.
    pub refused: Vec<(FolderName, Failure)>,
}

/// A folder whose index is not yet confirmed.
struct Check {
    name: FolderName,
    index: Option<Shared<Index>>,
    /// Its UIDs are asked for from here upward.
    first: u32,
    top: u32,
    /// How often the server has named fewer UIDs than it counts.
    shortfalls: u8,
}

impl View {
    pub(super) fn shows(&self, uid: u32) -> bool {
        uid <= self.top && !self.hidden.contains(&uid)
    }

    /// The highest first.
    pub(super) fn uids<Uids: FromIterator<u32>>(&self) -> Uids {
        lock(&self.index).uids_below(u32::MAX).filter(|uid| self.shows(*uid)).collect()
    }

    pub(super) fn count(&self) -> usize {
        let index = lock(&self.index);
        index.count_up_to(self.top)
            - self.hidden.iter().filter(|uid| **uid <= self.top && index.holds(**uid)).count()
    }
}

impl Scope {
    /// None if that takes the list of folders.
    fn fixed(&self) -> Option<FolderName> {
        match self {
            Self::Folder(name) => Some(name.clone()),
            Self::Role(Role::Inbox) => Some(FolderName::inbox()),
            _ => None,
        }
    }

    pub(super) fn names(&self, folders: &Folders) -> Vec<FolderName> {
        let with_role = |role| folders.with_role(role).map(|folder| folder.name.clone());
        let mut names = match self {
            Self::Folder(name) => vec![name.clone()],
            Self::Folders(names) => names.clone(),
            Self::Role(role) => Vec::from_iter(with_role(*role)),
            Self::Conversation(own) => {
                [Some(own.clone()), Some(FolderName::inbox()), with_role(Role::Sent)]
                    .into_iter()
                    .flatten()
                    .collect()
            }
            Self::Search(criteria) => {
                let mut names = folders.searchable();
                for wanted in named_in(criteria) {
                    let called = folders
                        .all
                        .iter()
                        .filter(|folder| folder.holds_messages && folder.is_called(&wanted));
                    names.extend(called.map(|folder| folder.name.clone()));
                    names.extend(
                        [Role::Junk, Role::Trash]
                            .into_iter()
                            .filter(|_| wanted == ANYWHERE)
                            .filter_map(with_role),
                    );
                }
                names.retain(|name| for_folder(criteria, Some(folders), name) != Criteria::NOTHING);
                names
            }
        };
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        names
    }

    pub(super) fn reach(&self) -> Reach {
        let Self::Search(criteria) = self else { return Reach::OwnFolder };
        // What it asks of a folder that it does not name.
        if for_folder(criteria, None, &FolderName::inbox()) == Criteria::NOTHING {
            Reach::Named
        } else if named_in(criteria).iter().any(|name| name == ANYWHERE) {
            Reach::Anywhere
        } else {
            Reach::Searchable
        }
    }
}

/// The folders that the criteria ask for.
fn named_in(criteria: &Criteria) -> Vec<String> {
    let mut names = Vec::new();
    let _ = criteria.with_each(&mut |one, is_negated| {
        names.extend(if let (Criteria::In(name), false) = (one, is_negated) {
            Some(name.clone())
        } else {
            None
        });
        one.clone()
    });
    names
}

/// What the criteria ask of a message that lies in that folder.
pub(super) fn for_folder(
    criteria: &Criteria,
    folders: Option<&Folders>,
    name: &FolderName,
) -> Criteria {
    criteria.with_each(&mut |one, _| match one {
        Criteria::In(wanted) => Criteria::constant(
            wanted == ANYWHERE
                || folders
                    .and_then(|folders| folders.named(name))
                    .is_some_and(|folder| folder.is_called(wanted)),
        ),
        other => other.clone(),
    })
}

impl Account {
    /// `guess` says what will be fetched if nothing has changed.
    pub(super) async fn views(
        &self,
        scope: &Scope,
        guess: impl FnOnce(&[View]) -> Vec<Job>,
    ) -> MailResult<Views> {
        let _alone = self.turn.lock().await;
        let names = || match scope.fixed() {
            Some(name) => vec![name],
            None => {
                self.remembered_folders().map(|folders| scope.names(&folders)).unwrap_or_default()
            }
        };
        let open = |names: Vec<FolderName>| -> Vec<Check> {
            let known = lock(&self.views);
            names
                .into_iter()
                .filter(|name| !known.contains_key(name))
                .map(|name| self.check_of(name))
                .collect()
        };
        let (mut views, checks) = (Views::default(), open(names()));
        let stale: Vec<View> = checks
            .iter()
            .filter_map(|check| Some(self.view_of(&check.name, check.index.as_ref()?, check.top)))
            .collect();
        let lists_folders = scope.fixed().is_none() && self.folders.get().is_none();
        self.confirm(checks, guess(&stale), lists_folders, &mut views).await?;

        let names = names();
        views.refused.retain(|(name, _)| names.contains(name));
        let mut new = open(names.clone());
        new.retain(|check| views.refused.iter().all(|(name, _)| *name != check.name));
        self.confirm(new, Vec::new(), false, &mut views).await?;
        let known = lock(&self.views);
        views.found = names.iter().filter_map(|name| known.get(name)?.clone()).collect();
        Ok(views)
    }

    fn check_of(&self, name: FolderName) -> Check {
        let index = self.known_index(&name);
        let top = index.as_ref().map_or(0, |index| lock(index).top);
        Check { name, index, first: top.saturating_add(1), top, shortfalls: 0 }
    }

    fn view_of(&self, name: &FolderName, index: &Shared<Index>, top: u32) -> View {
        let (mailbox, known) = (self.mailbox_id(name), lock(index));
        View {
            key: mailbox.key(),
            place: Place { mailbox, validity: known.validity },
            index: index.clone(),
            top,
            hidden: known.hidden.clone(),
            hides_mail: false,
        }
    }

    async fn confirm(
        &self,
        mut checks: Vec<Check>,
        mut ahead: Vec<Job>,
        mut lists_folders: bool,
        views: &mut Views,
    ) -> MailResult<()> {
        let items = ahead.iter().fold(Items::default(), |all, job| {
            if let What::Items(items) = job.fetch.what { all.and(items) } else { all }
        });
        ahead.extend(checks.iter().filter_map(|check| self.new_mail_ahead(check, items)));
        while !checks.is_empty() || lists_folders {
            let visits = checks.iter().map(|check| {
                let new = Search::new(Within::Range(check.first..=u32::MAX), Criteria::EVERYTHING);
                Visit {
                    searches: vec![new, Search::new(Within::ALL, Criteria::flag(DELETED, true))],
                    ..Visit::to(&check.name)
                }
            });
            let (mut request, jobs) =
                (Request { lists_folders, ..Request::of(visits) }, std::mem::take(&mut ahead));
            self.add_ahead(&mut request, &jobs);
            let mut response = self.exchange(&request).await?;
            self.keep_ahead(&request, &mut response);
            // One of the messages that were fetched ahead may be the cause.
            if response.breakdown.is_some() && !jobs.is_empty() {
                continue;
            }
            if std::mem::take(&mut lists_folders) {
                self.take_folders(&mut response)?;
            }
            for (check, visited) in std::mem::take(&mut checks).into_iter().zip(response.visits) {
                let name = check.name.clone();
                match visited.and_then(|visited| self.take_in(check, visited)) {
                    Ok(again) => checks.extend(again),
                    Err(failure) if is_refusal(&failure) => views.refused.push((name, failure)),
                    Err(failure) => return Err(failure.into()),
                }
            }
        }
        Ok(())
    }

    fn new_mail_ahead(&self, check: &Check, items: Items) -> Option<Job> {
        let index = lock(check.index.as_ref()?);
        let header = if index.has_links() { HeaderFields::Threading } else { HeaderFields::None };
        let place = Place { mailbox: self.mailbox_id(&check.name), validity: index.validity };
        let uids = (check.first..check.first.saturating_add(NEW_AHEAD)).collect();
        Some(Job::new(&place, uids, What::Items(items.and(Items { header, ..Items::default() }))))
    }

    /// Returns the next check, if the count shows that messages have gone.
    fn take_in(&self, check: Check, visited: Option<Visited>) -> Outcome<Option<Check>> {
        let Some(visited) = visited else {
            lock(&self.views).insert(check.name, None);
            return Ok(None);
        };
        let mut matches =
            visited.matches.into_iter().map(|matches| matches.map(|matches| matches.uids));
        let (uids, hidden) = (
            matches.next().transpose()?.unwrap_or_default(),
            matches.next().transpose()?.unwrap_or_default(),
        );
        let shared =
            match check.index.clone().filter(|index| lock(index).validity == visited.validity) {
                Some(index) => index,
                None if check.first > 1 => {
                    return Ok(Some(Check { index: None, first: 1, top: 0, ..check }));
                }
                None => Arc::new(Mutex::new(Index::new(visited.validity))),
            };
        // Another program can erase one between the count and the search, but hardly twice.
        let is_short = check.first == 1 && uids.len() < visited.exists;
        if is_short && check.shortfalls < 2 {
            return Ok(Some(Check { shortfalls: check.shortfalls + 1, ..check }));
        }
        let top = check.top.max(uids.last().copied().unwrap_or(0));
        let hidden: Arc<HashSet<u32>> = Arc::new(hidden.into_iter().collect());
        let view = View {
            hidden: hidden.clone(),
            hides_mail: visited.hides_old_mail || is_short,
            ..self.view_of(&check.name, &shared, top)
        };
        {
            let (ahead, mut index) = (lock(&self.fetched_ahead), lock(&shared));
            index.take_in(check.first, check.top, &uids);
            index.hidden = hidden;
            for uid in uids.iter().filter(|uid| **uid > check.top) {
                let Some((items, fetched)) = ahead.get(&view.place.id(*uid)) else {
                    index.dated_since = None;
                    break;
                };
                index.set_date(*uid, fetched.received_at.timestamp());
                if items.header != HeaderFields::None && index.has_links() {
                    index.set_links(*uid, Links::of(&fetched.header));
                }
            }
            if check.first > 1 && index.count_up_to(top) != visited.exists {
                let recent =
                    index.uids_below(check.first).nth(RECENT).filter(|_| check.first > check.top);
                drop(index);
                return Ok(Some(Check {
                    index: Some(shared),
                    first: recent.unwrap_or(1),
                    top,
                    ..check
                }));
            }
        }
        if check.index.is_none() || !uids.is_empty() {
            self.keep_index(&check.name, &shared);
        }
        lock(&self.views).insert(check.name, Some(view));
        Ok(None)
    }

    /// For messages that have left the folder.
    pub(super) fn forget(&self, place: &Place, uids: impl IntoIterator<Item = u32>) {
        let index = self.known_index(place.name());
        if let Some(mut index) =
            index.as_deref().map(lock).filter(|index| index.validity == place.validity)
        {
            index.remove(uids);
        }
    }
}
