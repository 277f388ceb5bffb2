//! What a node knows of one folder: its UIDs, and as far as they were needed their dates and thread links.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap, HashSet},
    sync::Arc,
    time::{Duration, Instant},
};

use formats::mime::Headers;

use super::search::Progress;

/// So long, a message that the server could not read is not asked for again.
const UNREADABLE_FOR: Duration = Duration::from_mins(10);
const MOST_PLACEHOLDER_BYTES: usize = 9;

/// A time is in seconds.
#[derive(Default)]
pub(super) struct Index {
    pub validity: u32,
    /// The highest UID that it has known. Below it, it lacks none.
    pub top: u32,
    entries: BTreeMap<u32, Entry>,
    by_date: BTreeSet<(i64, u32)>,
    by_link: BTreeSet<(u64, u32)>,
    linked: usize,
    /// Every message that arrived at this time or later has its date.
    pub dated_since: Option<i64>,
    /// Those that were flagged `\Deleted` at the last look.
    pub hidden: Arc<HashSet<u32>>,
    unreadable: HashMap<u32, Instant>,
    /// Of the last searches, for their next pages.
    pub searches: Vec<Progress>,
}

#[derive(Default)]
struct Entry {
    date: Option<i64>,
    links: Option<Box<Links>>,
}

#[derive(Default)]
pub(super) struct Links {
    /// Hashes of its own id, the one that it answers, and the first and last of its references. Zero is none.
    pub ids: [u64; 4],
    /// From its Date header.
    pub written: Option<i64>,
    pub depth: usize,
}

impl Links {
    pub(super) fn of(header: &[u8]) -> Self {
        let headers = Headers::parse(header);
        let [own, parent, references] =
            ["Message-ID", "In-Reply-To", "References"].map(|name| headers.ids(name));
        let ids = [own.first(), parent.first(), references.first(), references.last()];
        // Some programs write `0` or `null` where they have none.
        let ids =
            ids.map(|id| id.filter(|id| id.contains('@') || id.len() > MOST_PLACEHOLDER_BYTES));
        Self {
            ids: ids.map(|id| id.map_or(0, |id| hash_of(id))),
            written: headers.date().map(|time| time.timestamp()),
            depth: references.len().max(parent.len()),
        }
    }

    pub(super) fn hashes(&self) -> impl Iterator<Item = u64> {
        self.ids.into_iter().filter(|hash| *hash != 0)
    }
}

/// The same on every node.
fn hash_of(id: &str) -> u64 {
    let hash = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, id.as_bytes());
    u64::from_be_bytes(hash.as_ref().first_chunk().copied().unwrap_or_default())
}

impl Index {
    pub(super) fn new(validity: u32) -> Self {
        Self { validity, ..Self::default() }
    }

    pub(super) fn bytes(&self) -> u64 {
        let searches: usize = self.searches.iter().map(Progress::bytes).sum();
        (48 * self.entries.len()
            + 28 * (self.by_date.len() + self.by_link.len())
            + 64 * self.linked
            + searches) as u64
    }

    /// Takes in the server's ascending UIDs from `first` upward. It was asked when `top` was the highest known.
    pub(super) fn take_in(&mut self, first: u32, top: u32, uids: &[u32]) {
        let known = self.entries.range(first..).map(|(uid, _)| *uid).take_while(|uid| *uid <= top);
        let gone: Vec<u32> = known.filter(|uid| uids.binary_search(uid).is_err()).collect();
        self.remove(gone);
        for uid in uids {
            self.entries.entry(*uid).or_default();
        }
        self.top = self.top.max(uids.last().copied().unwrap_or(0));
    }

    pub(super) fn remove(&mut self, uids: impl IntoIterator<Item = u32>) {
        for uid in uids {
            let Some(Entry { date, links }) = self.entries.remove(&uid) else { continue };
            date.map(|date| self.by_date.remove(&(date, uid)));
            for hash in links.iter().flat_map(|links| links.hashes()) {
                self.by_link.remove(&(hash, uid));
            }
            self.linked -= usize::from(links.is_some());
        }
    }

    pub(super) fn set_date(&mut self, uid: u32, date: i64) {
        if let Some(entry) = self.entries.get_mut(&uid).filter(|entry| entry.date.is_none()) {
            entry.date = Some(date);
            self.by_date.insert((date, uid));
        }
    }

    pub(super) fn set_links(&mut self, uid: u32, links: Links) {
        if let Some(entry) = self.entries.get_mut(&uid).filter(|entry| entry.links.is_none()) {
            self.by_link.extend(links.hashes().map(|hash| (hash, uid)));
            entry.links = Some(Box::new(links));
            self.linked += 1;
        }
    }

    pub(super) fn holds(&self, uid: u32) -> bool {
        self.entries.contains_key(&uid)
    }

    pub(super) fn count_up_to(&self, top: u32) -> usize {
        self.entries.len() - self.entries.keys().rev().take_while(|uid| **uid > top).count()
    }

    /// The highest first.
    pub(super) fn uids_below(&self, limit: u32) -> impl Iterator<Item = u32> {
        self.entries.range(..limit).rev().map(|(uid, _)| *uid)
    }

    pub(super) fn date(&self, uid: u32) -> Option<i64> {
        self.entries.get(&uid)?.date
    }

    pub(super) fn links(&self, uid: u32) -> Option<&Links> {
        self.entries.get(&uid)?.links.as_deref()
    }

    pub(super) fn has_links(&self) -> bool {
        self.linked > 0
    }

    pub(super) fn undated_count(&self) -> usize {
        self.entries.len() - self.by_date.len()
    }

    /// The highest first.
    pub(super) fn undated(&self) -> impl Iterator<Item = u32> {
        let each = self.entries.iter().rev().filter(|(_, entry)| entry.date.is_none());
        each.map(|(uid, _)| *uid).take(self.undated_count())
    }

    /// The highest first.
    pub(super) fn unlinked(&self) -> impl Iterator<Item = u32> {
        let each = self.entries.iter().rev().filter(|(_, entry)| entry.links.is_none());
        each.map(|(uid, _)| *uid).take(self.entries.len() - self.linked)
    }

    /// Each date and UID, from that pair downward.
    pub(super) fn newest_from(&self, start: (i64, u32)) -> impl Iterator<Item = (i64, u32)> {
        self.by_date.range(..=start).rev().copied()
    }

    pub(super) fn linked_by(&self, hash: u64) -> impl Iterator<Item = u32> {
        self.by_link.range((hash, 0)..=(hash, u32::MAX)).map(|(_, uid)| *uid)
    }

    pub(super) fn note_unreadable(&mut self, uid: u32) {
        self.unreadable.retain(|_, noted| noted.elapsed() < UNREADABLE_FOR);
        self.unreadable.insert(uid, Instant::now());
    }

    pub(super) fn is_unreadable(&self, uid: u32) -> bool {
        self.unreadable.get(&uid).is_some_and(|noted| noted.elapsed() < UNREADABLE_FOR)
    }
}
