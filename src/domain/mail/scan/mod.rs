//! Finding the newest messages that match, in any folders of one account.
//!
//! A message's UID says little of its date. So the dates of the highest UIDs give a floor, above which a page
//! must lie, and the server is asked which other messages are that new.

use std::time::Instant;

use formats::search::Criteria;

mod rounds;

use super::{
    cursor::{Cursor, Gap, Position},
    index::Index,
    search::{FolderSearch, Purpose},
    view::View,
};
use crate::{
    clients::mail_server::{
        Cause, Failure,
        exchange::{Fetch, Items, Search, Visit, Visited, What, Within},
        store::{Outcome, folder_is_gone},
    },
    platform::{clock::Time, locks::lock},
};

/// In one round trip, for all folders together.
const DATES_AT_ONCE: usize = 25_000;

/// One folder's share.
pub(super) struct Scan {
    pub view: View,
    /// None where every message matches.
    search: Option<FolderSearch>,
    pub failure: Option<Failure>,
    /// A floor, and those that may lie above it and have no date.
    due: Option<(i64, Vec<u32>)>,
    /// How often it has fetched dates without a floor.
    samples: u32,
}

pub(super) struct Goal<'a> {
    /// Where a page begins, and its size.
    pub page: Option<(&'a Cursor, usize)>,
    /// Every match must be found.
    pub is_exhaustive: bool,
    pub deadline: Instant,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub position: Position,
    pub scan: usize,
    pub uid: u32,
    pub is_sure: bool,
}

/// What one folder is asked in one round trip.
#[derive(Default)]
struct Step {
    searches: Vec<(Purpose, Search)>,
    /// Asks which messages arrived since then.
    window: Option<i64>,
    dates: Vec<u32>,
}

impl Scan {
    pub(super) fn of_all(view: View) -> Self {
        Self { view, search: None, failure: None, due: None, samples: 0 }
    }

    /// Each match's UID, the highest first. None stands for one in doubt.
    fn verdicts<'a>(
        &'a self,
        search: &'a FolderSearch,
        index: &'a Index,
    ) -> impl Iterator<Item = (u32, Option<bool>)> {
        let shown = search.candidates().filter(|uid| self.view.shows(*uid) && index.holds(*uid));
        shown
            .map(|uid| (uid, search.verdict(uid, index.date(uid), None)))
            .filter(|(_, verdict)| *verdict != Some(false))
    }

    /// The highest first. None where every message matches.
    pub(super) fn matches<Uids: FromIterator<u32>>(&self) -> Option<Uids> {
        let (search, index) = (self.search.as_ref()?, lock(&self.view.index));
        Some(
            self.verdicts(search, &index)
                .filter(|(_, verdict)| verdict.is_some())
                .map(|(uid, _)| uid)
                .collect(),
        )
    }

    /// The server could not search some of its mail.
    pub(super) fn has_skipped(&self) -> bool {
        self.search.as_ref().is_some_and(FolderSearch::has_skipped)
    }

    pub(super) fn count(&self) -> usize {
        self.matches().map_or_else(|| self.view.count(), |matches: Vec<u32>| matches.len())
    }

    /// Those that may match and have no date, the highest first. Empty if none of them can be as new as `floor`.
    fn undated(&self, index: &Index, floor: i64, most: usize) -> Vec<u32> {
        match &self.search {
            _ if index.undated_count() == 0
                || index.dated_since.is_some_and(|since| since <= floor) =>
            {
                Vec::new()
            }
            None => index.undated().filter(|uid| self.view.shows(*uid)).take(most).collect(),
            Some(search) => self
                .verdicts(search, index)
                .map(|(uid, _)| uid)
                .filter(|uid| index.date(*uid).is_none())
                .take(most)
                .collect(),
        }
    }

    /// Below which UID it does not know all that a page down to `floor` needs.
    pub(super) fn unknown_below(&self, floor: i64) -> Option<u32> {
        let index = lock(&self.view.index);
        let unsearched = self
            .search
            .as_ref()
            .and_then(|search| search.unsearched_below(&self.view, &index, floor));
        let undated = self.undated(&index, floor, 1).pop().map(|uid| uid + 1);
        self.failure.as_ref().map(|_| u32::MAX).or(unsearched.max(undated))
    }

    /// Below which UID it does not know of every message whether it matches.
    pub(super) fn undecided_below(&self) -> Option<u32> {
        let index = lock(&self.view.index);
        let undecided = self.search.as_ref().and_then(|search| {
            let doubtful = self.verdicts(search, &index).find(|(_, verdict)| verdict.is_none());
            search
                .unsearched_below(&self.view, &index, i64::MIN)
                .max(doubtful.map(|(uid, _)| uid + 1))
        });
        self.failure.as_ref().map(|_| u32::MAX).or(undecided)
    }

    /// `floor` is None while no page is full. `may_fill` says that it can be, once the candidates have their dates.
    fn step(
        &self,
        goal: &Goal<'_>,
        floor: Option<i64>,
        sample: usize,
        may_fill: bool,
        room: &mut usize,
    ) -> Step {
        let (index, mut step) = (lock(&self.view.index), Step::default());
        let is_late = Instant::now() >= goal.deadline;
        if let Some(search) = &self.search {
            step.searches = search.questions();
            let floor = floor.filter(|_| !goal.is_exhaustive);
            let can_wait = floor.is_none() && may_fill && !goal.is_exhaustive && search.has_begun();
            if !(is_late || can_wait)
                && search.unsearched_below(&self.view, &index, floor.unwrap_or(i64::MIN)).is_some()
            {
                step.searches.extend(search.next(&self.view, &index, floor));
            }
        }
        let needs_all =
            goal.is_exhaustive && self.search.as_ref().is_some_and(|search| search.needs_dates);
        let floor = floor.filter(|_| !needs_all);
        if let Some((_, due)) = &self.due {
            step.dates = due.iter().take(*room).copied().collect();
        } else if goal.page.is_some() || needs_all {
            let sample =
                sample.saturating_mul(8_usize.saturating_pow(self.samples)).min(DATES_AT_ONCE);
            step.dates = self.undated(&index, floor.unwrap_or(i64::MIN), sample + 1);
            if step.dates.len() > sample && floor.is_some() && self.samples > 0 {
                (step.dates, step.window) = (Vec::new(), floor);
            }
            step.dates.truncate(*room);
        }
        *room -= step.dates.len();
        step
    }

    /// Fails at the first answer that is missing, and keeps those before it.
    fn take_in(&mut self, step: Step, visited: Outcome<Option<Visited>>) -> Outcome<()> {
        let visited = visited?
            .filter(|visited| visited.validity == self.view.place.validity)
            .ok_or_else(folder_is_gone)?;
        let mut index = lock(&self.view.index);
        visited
            .fetched
            .values()
            .for_each(|one| index.set_date(one.uid, one.received_at.timestamp()));
        let mut answers = visited.matches.into_iter();
        for ((purpose, _), matches) in step.searches.into_iter().zip(&mut answers) {
            let Some(search) = &mut self.search else { continue };
            match matches {
                Ok(found) => search.take_in(purpose, found.uids),
                Err(failure) => {
                    let goes_on =
                        failure.cause == Cause::ServerFault && search.narrow(purpose, &index);
                    return if goes_on { Ok(()) } else { Err(failure) };
                }
            }
        }
        visited.fetch_failure.map_or(Ok(()), Err)?;
        index.remove(step.dates.iter().copied().filter(|uid| !visited.fetched.contains_key(uid)));
        self.samples += u32::from(!step.dates.is_empty() && self.due.is_none());
        if let Some((floor, matches)) = step.window.zip(answers.next()) {
            self.due = Some((floor, matches?.uids));
        }
        if let Some((floor, due)) = &mut self.due {
            due.retain(|uid| index.holds(*uid) && index.date(*uid).is_none());
            if due.is_empty() {
                // Mail that has come since the question has no part in the answer.
                let is_current = index.undated().next().is_none_or(|uid| uid <= self.view.top);
                index.dated_since =
                    Some(index.dated_since.map_or(*floor, |since| since.min(*floor)))
                        .filter(|_| is_current);
                self.due = None;
            }
        }
        Ok(())
    }
}

impl Step {
    fn visit(&self, view: &View) -> Option<Visit> {
        let window = self.window.map(|floor| {
            Criteria::roughly_since(Time::from_timestamp(floor, 0).unwrap_or_default())
        });
        let searches = self
            .searches
            .iter()
            .map(|(_, search)| search.clone())
            .chain(window.map(|recent| Search::new(Within::ALL, recent)));
        let dates = Fetch { uids: self.dates.clone(), what: What::Items(Items::default()) };
        let visit = Visit {
            folder: view.place.name().clone(),
            searches: searches.collect(),
            fetches: vec![dates],
        };
        (!visit.searches.is_empty() || !self.dates.is_empty()).then_some(visit)
    }

    fn slices(&self) -> usize {
        self.searches
            .iter()
            .filter(|(purpose, _)| !matches!(purpose, Purpose::Question(..)))
            .count()
    }
}

/// The newest that are known and still to come, in order: up to one more than `size` that surely match, and at most `most`.
pub(super) fn newest(
    scans: &[Scan],
    cursor: &Cursor,
    size: usize,
    most: usize,
    gaps: &[Gap],
) -> Vec<Candidate> {
    let mut all = Vec::new();
    for (number, scan) in scans.iter().enumerate().filter(|(_, scan)| scan.failure.is_none()) {
        let (view, index) = (&scan.view, lock(&scan.view.index));
        let (limits, lowest) = (
            cursor.limits(view),
            gaps.iter().find(|gap| gap.folder == view.key).map_or(0, |gap| gap.below),
        );
        let candidate = |(time, uid): (i64, u32), is_sure| {
            let position = Position::of(view, time, uid);
            (uid >= lowest && position < limits.of(uid)).then_some(Candidate {
                position,
                scan: number,
                uid,
                is_sure,
            })
        };
        match &scan.search {
            None => {
                let shown =
                    index.newest_from(limits.start(view)).filter(|(_, uid)| view.shows(*uid));
                all.extend(shown.filter_map(|one| candidate(one, true)).take(size + 1));
            }
            Some(search) => {
                all.extend(scan.verdicts(search, &index).filter_map(|(uid, verdict)| {
                    candidate((index.date(uid)?, uid), verdict.is_some())
                }));
            }
        }
    }
    all.sort_unstable_by_key(|one| std::cmp::Reverse(one.position));
    let enough =
        all.iter().enumerate().filter(|(_, one)| one.is_sure).nth(size).map(|(at, _)| at + 1);
    all.truncate(enough.unwrap_or(usize::MAX).min(most));
    all
}

/// The time of the last, if they are as many as were asked for.
pub(super) fn floor_of(newest: &[Candidate], size: usize, most: usize) -> Option<i64> {
    let is_full = newest.len() == most || newest.iter().filter(|one| one.is_sure).count() > size;
    newest.last().filter(|_| is_full).map(|last| last.position.time)
}
