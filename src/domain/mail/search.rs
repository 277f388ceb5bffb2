//! One folder's share of a search. The server searches it in slices from the newest UID down, so that a
//! page needs only as much as it takes to fill it, and what is found in time is not lost.

use std::{
    collections::HashMap,
    ops::RangeInclusive,
    time::{Duration, Instant},
};

use formats::search::{Criteria, Known, Mail, Plan};
use roaring::RoaringBitmap;

use super::{index::Index, view::View};
use crate::{
    clients::mail_server::exchange::{Search, Within},
    platform::{clock::Time, locks::lock},
};

const FIRST_SLICE: usize = 1000;
const SMALLEST_SLICE: usize = 16;
/// A server with an index of its own may not yet have had the newest mail in it.
const KEPT_FOR: Duration = Duration::from_mins(5);
const SEARCHES_KEPT: usize = 6;
/// When it fails on more mails, the fault is the server's own.
const MOST_SKIPPED: usize = 30;
const QUESTIONED_AT_ONCE: usize = 10_000;

/// How far a search has come. Its next page goes on from here.
#[derive(Clone)]
pub(super) struct Progress {
    criteria: Criteria,
    is_ascii_only: bool,
    began: Instant,
    /// All of these UIDs have been searched.
    searched: Option<RangeInclusive<u32>>,
    slice: usize,
    candidates: RoaringBitmap,
    /// Those about which the plan's questions are still to be asked.
    unquestioned: RoaringBitmap,
    /// For each question, those for which the answer is yes.
    answers: Vec<RoaringBitmap>,
    /// Those that had to be read.
    verdicts: HashMap<u32, bool>,
    ran_out_of_time: bool,
    /// The server fails on a mail between this UID and those that have been searched.
    fails_above: Option<u32>,
    /// So many such mails have been passed.
    skipped: usize,
}

pub(super) struct FolderSearch {
    pub plan: Plan,
    pub needs_dates: bool,
    progress: Progress,
    /// Of the rest of the folder, what arrived since then has been searched too.
    covered_since: Option<i64>,
}

/// What a search that is sent is for.
pub(super) enum Purpose {
    Slice(RangeInclusive<u32>),
    RestSince(i64),
    /// The last question also names those that have then been asked about.
    Question(usize, Option<Vec<u32>>),
}

impl Progress {
    pub(super) fn bytes(&self) -> usize {
        let sets = self.answers.iter().chain([&self.candidates, &self.unquestioned]);
        200 + sets.map(RoaringBitmap::serialized_size).sum::<usize>() + 12 * self.verdicts.len()
    }
}

impl FolderSearch {
    /// A first page searches anew. So does any for marks, which change, unless it could not end otherwise.
    pub(super) fn new(view: &View, criteria: Criteria, is_ascii_only: bool, goes_on: bool) -> Self {
        let plan = Plan::new(&criteria, is_ascii_only);
        let may_reuse = goes_on && !criteria.has(&|one| matches!(one, Criteria::Flag(_)));
        let fits = |old: &&Progress| {
            old.criteria == criteria
                && old.is_ascii_only == is_ascii_only
                && old.began.elapsed() < KEPT_FOR
                && (may_reuse || old.ran_out_of_time)
        };
        let earlier = lock(&view.index).searches.iter().find(fits).cloned();
        Self {
            needs_dates: criteria
                .has(&|one| matches!(one, Criteria::Since(_) | Criteria::Before(_))),
            progress: earlier.unwrap_or_else(|| Progress {
                slice: if plan.candidates.has_text() { FIRST_SLICE } else { usize::MAX },
                criteria,
                is_ascii_only,
                began: Instant::now(),
                searched: None,
                candidates: RoaringBitmap::new(),
                unquestioned: RoaringBitmap::new(),
                answers: vec![RoaringBitmap::new(); plan.questions.len()],
                verdicts: HashMap::new(),
                ran_out_of_time: false,
                fails_above: None,
                skipped: 0,
            }),
            plan,
            covered_since: None,
        }
    }

    /// For a server that has turned out to search only for ASCII.
    pub(super) fn in_ascii(&self, view: &View) -> Self {
        Self::new(view, self.progress.criteria.clone(), true, false)
    }

    pub(super) fn keep(&self, index: &mut Index, ran_out_of_time: bool) {
        index
            .searches
            .retain(|old| old.criteria != self.progress.criteria && old.began.elapsed() < KEPT_FOR);
        // One that ran out of time gets no further without it, so those are kept longest.
        index.searches.sort_by_key(|old| !old.ran_out_of_time);
        index.searches.truncate(SEARCHES_KEPT - 1);
        let began = if ran_out_of_time { Instant::now() } else { self.progress.began };
        index.searches.insert(0, Progress { began, ran_out_of_time, ..self.progress.clone() });
    }

    /// The highest first.
    pub(super) fn candidates(&self) -> impl Iterator<Item = u32> {
        self.progress.candidates.iter().rev()
    }

    /// None while it is in doubt.
    pub(super) fn verdict(
        &self,
        uid: u32,
        date: Option<i64>,
        mail: Option<&Mail<'_>>,
    ) -> Option<bool> {
        let Progress { answers, unquestioned, verdicts, .. } = &self.progress;
        if unquestioned.contains(uid) || (self.needs_dates && date.is_none()) {
            return None;
        }
        let received_at = date.and_then(|date| Time::from_timestamp(date, 0)).unwrap_or_default();
        let answers = |question: usize| answers[question].contains(uid);
        verdicts
            .get(&uid)
            .copied()
            .or_else(|| self.plan.matches(&Known { answers: &answers, received_at, mail }))
    }

    pub(super) fn settle(&mut self, uid: u32, matches: bool) {
        self.progress.verdicts.insert(uid, matches);
    }

    /// Below which UID it has not looked, unless nothing there can be as new as `floor`.
    pub(super) fn unsearched_below(&self, view: &View, index: &Index, floor: i64) -> Option<u32> {
        let searched =
            self.progress.searched.as_ref().filter(|searched| *searched.end() >= view.top);
        let below = searched.map_or(view.top.saturating_add(1), |searched| *searched.start());
        let is_covered =
            searched.is_some() && self.covered_since.is_some_and(|since| since <= floor);
        (!is_covered && index.uids_below(below).next().is_some()).then_some(below)
    }

    pub(super) fn has_begun(&self) -> bool {
        self.progress.searched.is_some()
    }

    pub(super) fn questions(&self) -> Vec<(Purpose, Search)> {
        let uids: Vec<u32> =
            self.progress.unquestioned.iter().rev().take(QUESTIONED_AT_ONCE).collect();
        let each = self.plan.questions.iter().enumerate().filter(|_| !uids.is_empty());
        let asked = |number: usize| (number + 1 == self.plan.questions.len()).then(|| uids.clone());
        each.map(|(number, question)| {
            (
                Purpose::Question(number, asked(number)),
                Search::new(Within::List(uids.clone()), question.clone()),
            )
        })
        .collect()
    }

    /// The next part of the folder. With a `floor`, only what is as new as that is needed.
    pub(super) fn next(
        &self,
        view: &View,
        index: &Index,
        floor: Option<i64>,
    ) -> Vec<(Purpose, Search)> {
        let Progress { searched, slice, ran_out_of_time, .. } = &self.progress;
        let wanted = &self.plan.candidates;
        let of = |range: RangeInclusive<u32>| {
            (Purpose::Slice(range.clone()), Search::new(Within::Range(range), wanted.clone()))
        };
        let below = |limit: u32, count: usize| {
            let mut uids = index.uids_below(limit).peekable();
            uids.peek()?;
            Some(uids.nth(count).map_or(1, |next| next + 1)..=limit - 1)
        };
        let limit = searched.as_ref().map_or(view.top.saturating_add(1), |range| *range.start());
        let suspects = self
            .progress
            .fails_above
            .map_or(0, |lowest| index.uids_below(limit).take_while(|uid| *uid >= lowest).count());
        match (searched, floor) {
            _ if suspects > 0 => below(limit, suspects.div_ceil(2)).into_iter().map(of).collect(),
            (None, _) => {
                let first = below(view.top.saturating_add(1), *slice);
                let second =
                    first.as_ref().and_then(|first| below(*first.start(), slice.saturating_mul(8)));
                first.into_iter().chain(second).map(of).collect()
            }
            (Some(searched), _) if *searched.end() < view.top => {
                vec![of(searched.end() + 1..=view.top)]
            }
            (Some(searched), Some(floor)) if !ran_out_of_time => {
                let recent =
                    Criteria::roughly_since(Time::from_timestamp(floor, 0).unwrap_or_default());
                let rest = Within::Range(1..=searched.start() - 1);
                vec![(
                    Purpose::RestSince(floor),
                    Search::new(rest, Criteria::all([recent, wanted.clone()])),
                )]
            }
            (Some(searched), _) => below(*searched.start(), *slice).into_iter().map(of).collect(),
        }
    }

    pub(super) fn take_in(&mut self, purpose: Purpose, uids: Vec<u32>) {
        let progress = &mut self.progress;
        match purpose {
            Purpose::Question(number, asked) => {
                progress.answers[number].extend(uids);
                asked.iter().flatten().for_each(|uid| _ = progress.unquestioned.remove(*uid));
                return;
            }
            Purpose::RestSince(floor) => self.covered_since = Some(floor),
            Purpose::Slice(range) => {
                let old = progress.searched.clone().unwrap_or(range.clone());
                progress.searched =
                    Some(*old.start().min(range.start())..=*old.end().max(range.end()));
            }
        }
        for uid in uids {
            if progress.candidates.insert(uid) && !self.plan.questions.is_empty() {
                progress.unquestioned.insert(uid);
            }
        }
    }

    /// After the server has failed on a search, looks for the one mail at fault by halves. False if that is no help.
    pub(super) fn narrow(&mut self, failed: Purpose, index: &Index) -> bool {
        let lowest_searched =
            self.progress.searched.as_ref().map_or(u32::MAX, |range| *range.start());
        match failed {
            Purpose::RestSince(_) => self.progress.fails_above = Some(1),
            Purpose::Slice(range) if *range.end() < lowest_searched => {
                let second = index.uids_below(range.end().saturating_add(1)).nth(1);
                self.progress.fails_above =
                    second.filter(|uid| range.contains(uid)).map(|_| *range.start());
                if self.progress.fails_above.is_none() {
                    self.progress.skipped += 1;
                    self.take_in(Purpose::Slice(range), Vec::new());
                }
            }
            Purpose::Slice(_) | Purpose::Question(..) => return false,
        }
        self.progress.skipped <= MOST_SKIPPED
    }

    pub(super) fn has_skipped(&self) -> bool {
        self.progress.skipped > 0
    }

    /// Sizes the next slice to take about a third of the time that is `left`, by how long the last ones `took`.
    pub(super) fn pace(&mut self, slices: usize, took: Duration, left: Duration) {
        let last = self.progress.slice.saturating_mul(if slices > 1 { 8 } else { 1 });
        let fitting = last as u128 * left.as_millis() / (3 * took.as_millis().max(1));
        self.progress.slice = usize::try_from(fitting)
            .unwrap_or(usize::MAX)
            .clamp(last.min(FIRST_SLICE), last.saturating_mul(16));
    }

    /// After a slice that did not end in time. False if it cannot be smaller.
    pub(super) fn slow_down(&mut self) -> bool {
        let smaller = (self.progress.slice.min(100 * FIRST_SLICE) / 8).max(SMALLEST_SLICE);
        std::mem::replace(&mut self.progress.slice, smaller) > smaller
    }
}
