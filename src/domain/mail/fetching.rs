//! Fetching from several folders at once, so that one mail which the server cannot read spoils no other.

use std::collections::{HashMap, HashSet};

use formats::search::Criteria;

use super::{
    Account, MailResult,
    ids::{MessageId, Place},
};
use crate::{
    clients::mail_server::{
        Failure,
        exchange::{Fetch, Fetched, Items, Request, Response, Search, Visit, What, Within},
        store::is_refusal,
    },
    platform::locks::lock,
};

/// When so many fail one by one and none is given, the fault is not in the messages.
const MOST_UNREADABLE: usize = 3;
const MOST_ROUNDS: usize = 120;

#[derive(Clone)]
pub(super) struct Job {
    pub place: Place,
    pub fetch: Fetch,
}

impl Job {
    pub(super) fn new(place: &Place, uids: Vec<u32>, what: What) -> Self {
        Self { place: place.clone(), fetch: Fetch { uids, what } }
    }

    /// One for each folder.
    pub(super) fn for_each_place<'a>(
        ids: impl IntoIterator<Item = (&'a MessageId, What)>,
    ) -> Vec<Self> {
        let (mut jobs, mut numbers) = (Vec::<Self>::new(), HashMap::new());
        for (id, what) in ids {
            let number =
                *numbers.entry((&id.mailbox, id.validity, what.clone())).or_insert_with(|| {
                    jobs.push(Self::new(&id.place(), Vec::new(), what));
                    jobs.len() - 1
                });
            jobs[number].fetch.uids.push(id.uid);
        }
        jobs
    }
}

/// A message that is in neither is gone.
#[derive(Default)]
pub(super) struct Harvest {
    pub found: HashMap<MessageId, Fetched>,
    pub unreadable: HashSet<MessageId>,
    /// Why the last of those could not be read.
    pub failure: Option<Failure>,
}

impl Account {
    /// A message is in one job at most.
    pub(super) async fn fetch(&self, mut jobs: Vec<Job>) -> MailResult<Harvest> {
        let mut harvest = Harvest::default();
        for job in &mut jobs {
            self.take_what_is_known(job, &mut harvest);
        }
        let mut rounds = vec![jobs];
        for _ in 0..MOST_ROUNDS {
            let Some(mut jobs) = rounds.pop() else { return Ok(harvest) };
            jobs.retain(|job| !job.fetch.uids.is_empty());
            let is_alone = matches!(&jobs[..], [only] if only.fetch.uids.len() == 1);
            let Some((failure, mut missing)) = self.try_fetch(jobs, &mut harvest).await? else {
                continue;
            };
            // A server reads by rising UID, and stops at the first that it cannot read.
            let first = &mut missing[0];
            first.fetch.uids.sort_unstable();
            // Before all is given up, one from the other end is tried.
            let is_last_try =
                harvest.found.is_empty() && harvest.unreadable.len() + 1 == MOST_UNREADABLE;
            let uid =
                first.fetch.uids.remove(if is_last_try { first.fetch.uids.len() - 1 } else { 0 });
            let suspect = Job::new(&first.place, vec![uid], first.fetch.what.clone());
            if !is_alone {
                rounds.extend([missing, vec![suspect]]);
                continue;
            }
            harvest.unreadable.insert(suspect.place.id(suspect.fetch.uids[0]));
            if harvest.found.is_empty() && harvest.unreadable.len() >= MOST_UNREADABLE {
                return Err(failure.into());
            }
            harvest.failure = Some(failure);
        }
        Err(harvest.failure.unwrap_or_else(|| Failure::temporary("It keeps breaking off.")).into())
    }

    fn take_what_is_known(&self, job: &mut Job, harvest: &mut Harvest) {
        let What::Items(items) = job.fetch.what else { return };
        let (index, mut ahead) = (self.known_index(job.place.name()), lock(&self.fetched_ahead));
        let index = index.as_deref().map(lock).filter(|index| index.validity == job.place.validity);
        job.fetch.uids.retain(|uid| {
            let id = job.place.id(*uid);
            if let Some((_, fetched)) = ahead.remove(&id).filter(|(had, _)| had.and(items) == *had)
            {
                harvest.found.insert(id, fetched);
            } else if items != Items::default()
                && index.as_ref().is_some_and(|index| index.is_unreadable(*uid))
            {
                harvest.unreadable.insert(id);
            } else {
                return true;
            }
            false
        });
    }

    /// After a failure that may be one message's fault, returns what is still missing, the likeliest cause first.
    async fn try_fetch(
        &self,
        jobs: Vec<Job>,
        harvest: &mut Harvest,
    ) -> MailResult<Option<(Failure, Vec<Job>)>> {
        let mut request = Request::default();
        for job in &jobs {
            let at = request.visits.iter().position(|visit| visit.folder == *job.place.name());
            request.visits.extend(at.is_none().then(|| Visit::to(job.place.name())));
            let at = at.unwrap_or(request.visits.len() - 1);
            request.visits[at].fetches.push(job.fetch.clone());
        }
        if request.visits.is_empty() {
            return Ok(None);
        }
        let response = self.exchange(&request).await?;
        let (mut suspects, mut unasked, mut cause) = (Vec::new(), Vec::new(), None);
        for (visit, visited) in request.visits.iter().zip(response.visits) {
            let own = jobs.iter().filter(|job| *job.place.name() == visit.folder);
            let mut visited = match visited {
                Ok(None) => continue,
                Ok(Some(visited)) => visited,
                Err(failure) if response.breakdown.is_none() => return Err(failure.into()),
                Err(_) => {
                    unasked.extend(own.cloned());
                    continue;
                }
            };
            for job in own.filter(|job| job.place.validity == visited.validity) {
                let mut missing = job.clone();
                missing.fetch.uids.retain(|uid| {
                    let found = visited.fetched.remove(uid);
                    found.map(|fetched| harvest.found.insert(job.place.id(*uid), fetched)).is_none()
                });
                match visited.fetch_failure.clone().filter(|_| !missing.fetch.uids.is_empty()) {
                    Some(failure) if response.breakdown.is_none() && !is_refusal(&failure) => {
                        return Err(failure.into());
                    }
                    Some(failure) => {
                        suspects.push(missing);
                        cause.get_or_insert(failure);
                    }
                    None => self.confirm_gone(&job.place, missing.fetch.uids).await?,
                }
            }
        }
        suspects.extend(unasked);
        Ok(cause
            .or(response.breakdown)
            .filter(|_| !suspects.is_empty())
            .map(|failure| (failure, suspects)))
    }

    /// For messages that a FETCH has left out. Some servers do that under load, and still say OK.
    pub(super) async fn confirm_gone(&self, place: &Place, uids: Vec<u32>) -> MailResult<()> {
        if uids.is_empty() {
            return Ok(());
        }
        let searches = vec![Search::new(Within::List(uids), Criteria::EVERYTHING)];
        let request = Request::of([Visit { searches, ..Visit::to(place.name()) }]);
        let visited = self.renewed().exchange(&request).await?.visits.pop().transpose()?.flatten();
        let found = visited
            .filter(|visited| visited.validity == place.validity)
            .and_then(|mut visited| visited.matches.pop());
        if found.transpose()?.is_some_and(|found| !found.uids.is_empty()) {
            return Err(Failure::temporary("It gives only some of the messages.").into());
        }
        Ok(())
    }

    /// Adds fetches to the request's visits, for [`Self::keep_ahead`].
    pub(super) fn add_ahead(&self, request: &mut Request, jobs: &[Job]) {
        for job in jobs {
            let mut fetch = job.fetch.clone();
            if let Some(index) = self.known_index(job.place.name()) {
                let index = lock(&index);
                fetch.uids.retain(|uid| !index.is_unreadable(*uid));
            }
            if let Some(visit) =
                request.visits.iter_mut().find(|visit| visit.folder == *job.place.name())
            {
                visit.fetches.push(fetch);
            }
        }
    }

    pub(super) fn keep_ahead(&self, request: &Request, response: &mut Response) {
        let mut ahead = lock(&self.fetched_ahead);
        for (visit, visited) in request.visits.iter().zip(&mut response.visits) {
            let Ok(Some(visited)) = visited else { continue };
            let place =
                Place { mailbox: self.mailbox_id(&visit.folder), validity: visited.validity };
            for Fetch { uids, what } in &visit.fetches {
                let What::Items(items) = what else { continue };
                ahead.extend(uids.iter().filter_map(|uid| {
                    Some((place.id(*uid), (*items, visited.fetched.remove(uid)?)))
                }));
            }
        }
    }
}
