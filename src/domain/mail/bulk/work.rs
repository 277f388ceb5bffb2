//! The record of one slice: what is to be done, how far that has come, and what undoes it.

use std::collections::{BTreeMap, BTreeSet};

use roaring::RoaringBitmap;
use serde::{Deserialize, Serialize};

use super::{Destination, across_accounts::Copying, later_moves::LaterMoves};
use crate::{
    domain::mail::{
        Marks,
        ids::{MailboxId, MessageId, Place},
        journal::Intent,
    },
    platform::error::{Code, UserError, reason},
};

/// How many messages a slice holds: within an account, and on their way to another.
const SIZES: [usize; 2] = [5000, 200];

#[derive(Serialize, Deserialize)]
pub(super) struct Work {
    /// Its UID is not used, nor is that of `target`.
    pub place: MessageId,
    pub uids: Vec<u32>,
    pub marks: Vec<Mark>,
    pub destination: Destination,
    pub is_undo: bool,
    /// Those of the marks that were not so already. None before they were looked at.
    pub changed: Option<Vec<Mark>>,
    /// What the server may have been told last.
    pub intent: Option<Intent>,
    pub copying: Copying,
    pub target: Option<MessageId>,
    /// Those that have left, each with its new UID where that is known.
    pub left: BTreeMap<u32, Option<u32>>,
    /// At Gmail, where it cannot be told which labels they had before.
    pub is_relabelled: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Mark {
    pub flag: String,
    pub is_set: bool,
    /// None is all.
    pub uids: Option<Vec<u32>>,
}

impl Mark {
    pub(super) fn all_of(Marks { add, remove }: &Marks) -> Vec<Self> {
        let each = [(add, true), (remove, false)].into_iter().flat_map(|(flags, is_set)| {
            flags.iter().map(move |flag| Self { flag: flag.clone(), is_set, uids: None })
        });
        each.collect()
    }
}

impl Work {
    fn new(
        place: &Place,
        uids: Vec<u32>,
        marks: Vec<Mark>,
        destination: Destination,
        is_undo: bool,
    ) -> Self {
        let (place, copying, left) = (place.id(0), Copying::default(), BTreeMap::new());
        Self {
            place,
            uids,
            marks,
            destination,
            is_undo,
            changed: None,
            intent: None,
            copying,
            target: None,
            left,
            is_relabelled: false,
        }
    }

    pub(super) fn in_slices(
        place: Place,
        uids: RoaringBitmap,
        marks: &Marks,
        destination: &Destination,
    ) -> impl Iterator<Item = Self> {
        let marks = Mark::all_of(marks);
        let is_foreign = matches!(destination, Destination::Mailbox(id) if MailboxId::parse(id).is_some_and(|id| id.identity != place.mailbox.identity));
        let mut rest = uids.into_iter();
        std::iter::from_fn(move || {
            let uids: Vec<u32> = rest.by_ref().take(SIZES[usize::from(is_foreign)]).collect();
            (!uids.is_empty())
                .then(|| Self::new(&place, uids, marks.clone(), destination.clone(), false))
        })
    }

    /// For one that has not begun.
    pub(super) fn follow(&mut self, moves: &LaterMoves) {
        let of_marks = self.marks.iter_mut().flat_map(|mark| mark.uids.iter_mut().flatten());
        for uid in self.uids.iter_mut().chain(of_marks) {
            *uid = moves.uid_now(&self.place, *uid);
        }
    }

    /// What puts back all that it did, and what cannot be.
    pub(super) fn reversed(self) -> (Vec<Self>, Vec<(UserError, usize)>) {
        let changed = self.changed.unwrap_or_default();
        let marks = |now: &dyn Fn(u32) -> Option<u32>| -> Vec<Mark> {
            let uids = |mark: &Mark| {
                Some(mark.uids.iter().flatten().filter_map(|uid| now(*uid)).collect())
            };
            changed
                .iter()
                .map(|mark| Mark {
                    flag: mark.flag.clone(),
                    is_set: !mark.is_set,
                    uids: uids(mark),
                })
                .collect()
        };
        let stayed = marks(&|uid| (!self.left.contains_key(&uid)).then_some(uid));
        let uids: BTreeSet<u32> =
            stayed.iter().flat_map(|mark| mark.uids.iter().flatten()).copied().collect();
        let mut all = vec![Self::new(
            &self.place.place(),
            uids.into_iter().collect(),
            stayed,
            Destination::None,
            true,
        )];
        let copies: Vec<u32> = self.left.values().flatten().copied().collect();
        let lost =
            if self.is_relabelled { self.uids.len() } else { self.left.len() - copies.len() };
        if let Some(target) = &self.target {
            let back = Destination::Mailbox(self.place.mailbox.text());
            all.push(Self::new(
                &target.place(),
                copies,
                marks(&|uid| *self.left.get(&uid)?),
                back,
                true,
            ));
        }
        all.retain(|work| !work.uids.is_empty());
        let problem = || {
            Code::WrongState.because(reason!(
                CANNOT_PUT_BACK,
                "The server does not tell enough to put these messages back."
            ))
        };
        (all, Vec::from_iter((lost > 0).then(|| (problem(), lost))))
    }
}
