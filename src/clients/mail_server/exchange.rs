//! Questions to a mail store that do not need each other's answers, and so take one round trip.

use std::{
    collections::{BTreeMap, HashMap},
    ops::RangeInclusive,
    time::{Duration, Instant},
};

use formats::{
    folders::{FolderName, Folders},
    mime::Part,
    search::Criteria,
};

use super::{Failure, store::Outcome};
use crate::platform::clock::Time;

/// The visits are made first.
#[derive(Default)]
pub(crate) struct Request {
    pub visits: Vec<Visit>,
    pub lists_folders: bool,
    /// With the list, the status of every folder, where one command gives them all. Then `statuses` is not asked.
    pub prefers_all_statuses: bool,
    pub statuses: Vec<FolderName>,
}

pub(crate) struct Response {
    /// One for each. None if there is no such folder.
    pub visits: Vec<Outcome<Option<Visited>>>,
    pub folders: Option<Outcome<Folders>>,
    /// It lacks those that the server has not told, and that of the selected folder, which may be old.
    pub statuses: HashMap<FolderName, Outcome<Status>>,
    /// Why the connection can no longer be used. What was answered before is still here.
    pub breakdown: Option<Failure>,
}

#[derive(Clone, Copy)]
pub(crate) struct Terms {
    /// The answers must know of all that happened before this. None takes the selected folder as it is.
    pub current_at: Option<Instant>,
    /// For the first sign of life, where that is less than the usual time.
    pub patience: Option<Duration>,
    pub deadline: Option<Instant>,
}

impl Terms {
    pub(crate) const AS_IT_IS: Self = Self { current_at: None, patience: None, deadline: None };
}

impl Request {
    pub(crate) fn of(visits: impl IntoIterator<Item = Visit>) -> Self {
        Self { visits: visits.into_iter().collect(), ..Self::default() }
    }

    /// Then a server may be silent for long, and at work.
    pub(crate) fn is_heavy(&self) -> bool {
        self.visits.iter().any(|visit| {
            visit.searches.iter().any(|search| search.criteria.has_text())
                || visit.fetches.iter().any(|fetch| fetch.uids.len() > 500)
        })
    }
}

/// Selects a folder, and reads in it. It marks nothing as seen.
#[derive(Clone)]
pub(crate) struct Visit {
    pub folder: FolderName,
    pub searches: Vec<Search>,
    pub fetches: Vec<Fetch>,
}

impl Visit {
    pub(crate) fn to(folder: &FolderName) -> Self {
        Self { folder: folder.clone(), searches: Vec::new(), fetches: Vec::new() }
    }
}

pub(crate) struct Visited {
    pub validity: u32,
    /// Those flagged `\Deleted` too.
    pub exists: usize,
    /// The server shows only the newest messages.
    pub hides_old_mail: bool,
    /// One for each search.
    pub matches: Vec<Outcome<Matches>>,
    /// Of all the fetches. It lacks those that are gone, and after a failure those that did not come whole.
    pub fetched: BTreeMap<u32, Fetched>,
    pub fetch_failure: Option<Failure>,
}

/// Its criteria hold only what a server can search for.
#[derive(Clone)]
pub(crate) struct Search {
    pub within: Within,
    pub criteria: Criteria,
    pub only_counts: bool,
}

impl Search {
    pub(crate) fn new(within: Within, criteria: Criteria) -> Self {
        Self { within, criteria, only_counts: false }
    }

    pub(crate) fn count(criteria: Criteria) -> Self {
        Self { within: Within::ALL, criteria, only_counts: true }
    }
}

#[derive(Clone)]
pub(crate) enum Within {
    Range(RangeInclusive<u32>),
    List(Vec<u32>),
    /// The message with the highest UID.
    Last,
}

impl Within {
    pub(crate) const ALL: Self = Self::Range(1..=u32::MAX);
}

#[derive(Default)]
pub(crate) struct Matches {
    /// Ascending. It may be empty where only the count was asked for.
    pub uids: Vec<u32>,
    pub count: usize,
}

#[derive(Clone)]
pub(crate) struct Fetch {
    pub uids: Vec<u32>,
    pub what: What,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum What {
    Items(Items),
    Pieces(Vec<Piece>),
}

/// What to fetch besides marks and time of arrival.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Items {
    pub header: HeaderFields,
    /// A server may have to read the whole mail for it.
    pub size: bool,
    pub structure: bool,
    /// Where the server makes one.
    pub preview: bool,
}

impl Items {
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            header: self.header.max(other.header),
            size: self.size || other.size,
            structure: self.structure || other.structure,
            preview: self.preview || other.preview,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum HeaderFields {
    #[default]
    None,
    Threading,
    Envelope,
    All,
}

/// Bytes of a [`Part::section`], or with an empty one of the whole message.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Piece {
    pub section: String,
    pub start: usize,
    pub length: usize,
}

#[derive(Default)]
pub(crate) struct Fetched {
    pub uid: u32,
    pub flags: Vec<String>,
    pub received_at: Time,
    pub size: usize,
    pub header: Vec<u8>,
    /// Boxed, since thousands are fetched at once without it.
    pub structure: Option<Box<Part>>,
    pub preview: Option<String>,
    /// Each with its section and its start. None is from a server that ignores ranges.
    pub pieces: Vec<(String, Option<usize>, Vec<u8>)>,
}

impl Fetched {
    /// A server that ignores ranges gives the start of the part, which shows in its being longer than was asked for.
    pub(crate) fn take(&mut self, piece: &Piece) -> Option<Vec<u8>> {
        let place = self.place_of(piece)?;
        Some(self.pieces.swap_remove(place).2)
    }

    pub(crate) fn place_of(&self, piece: &Piece) -> Option<usize> {
        self.pieces.iter().position(|(section, start, _)| {
            *section == piece.section && start.is_none_or(|start| start == piece.start)
        })
    }
}

/// It counts the messages that are flagged `\Deleted` too.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Status {
    pub total: usize,
    pub unread: usize,
    pub validity: Option<u32>,
    /// No message that comes later has a lower UID.
    pub next_uid: Option<u32>,
    /// It rises with every change, on a server that has it.
    pub version: Option<u64>,
}
