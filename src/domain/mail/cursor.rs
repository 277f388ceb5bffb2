//! Where a list of mail goes on. It is a time, so no arrival or removal shifts a page, and it works on any node.
//!
//! What a page could not look at is noted as owed, with the place from which it is. A later page then has it.

use std::{cmp::Reverse, fmt::Write};

use super::{ids::key_of, view::View};
use crate::platform::{
    error::{Error, Result},
    paging,
};

const MOST_DEBTS: usize = 5000;

/// A list goes from the highest down. Of mail from one second, the older account's comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    pub time: i64,
    folder: Reverse<(u64, u32)>,
    uid: u32,
}

/// The messages of an account, or of one of its folders, below a UID.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Gap {
    pub account: u32,
    /// Zero is all.
    pub folder: u32,
    pub below: u32,
}

#[derive(Clone)]
pub(super) struct Cursor {
    list: &'static str,
    at: Position,
    debts: Vec<(Gap, Position)>,
}

/// The part of a cursor that concerns one folder.
pub(super) struct Limits {
    at: Position,
    debts: Vec<(u32, Position)>,
}

impl Position {
    const TOP: Self = Self { time: i64::MAX, folder: Reverse((0, 0)), uid: u32::MAX };

    pub(super) fn of(view: &View, time: i64, uid: u32) -> Self {
        Self { time, folder: Reverse((view.place.mailbox.identity.as_u64_pair().0, view.key)), uid }
    }

    /// A list that goes on from there begins with this one.
    pub(super) fn just_above(self) -> Self {
        Self { uid: self.uid.saturating_add(1), ..self }
    }

    fn write(self, text: &mut String) {
        let Self { time, folder: Reverse((account, folder)), uid } = self;
        let _ = write!(text, "{:x}.{account:x}.{folder:x}.{uid:x}", time.cast_unsigned());
    }

    fn read(numbers: &[u64]) -> Option<Self> {
        let [time, account, folder, uid] = *numbers else { return None };
        Some(Self {
            time: time.cast_signed(),
            folder: Reverse((account, folder.try_into().ok()?)),
            uid: uid.try_into().ok()?,
        })
    }
}

impl Gap {
    pub(super) fn account(identity: uuid::Uuid) -> Self {
        Self { account: key_of(identity, b""), folder: 0, below: u32::MAX }
    }

    pub(super) fn within(view: &View, below: u32) -> Self {
        Self { folder: view.key, below, ..Self::account(view.place.mailbox.identity) }
    }

    fn shared_with(self, other: Self) -> Option<Self> {
        let is_same = self.account == other.account
            && (self.folder == other.folder || self.folder.min(other.folder) == 0);
        is_same.then(|| Self {
            folder: self.folder.max(other.folder),
            below: self.below.min(other.below),
            ..self
        })
    }
}

impl Cursor {
    pub(super) fn read(list: &'static str, text: Option<&str>) -> Result<Self> {
        let Some(text) = text else {
            return Ok(Self { list, at: Position::TOP, debts: Vec::new() });
        };
        let text: String = paging::position(list, text)?;
        let read = || {
            let numbers = |part: &str| {
                part.split('.')
                    .map(|number| u64::from_str_radix(number, 16).ok())
                    .collect::<Option<Vec<_>>>()
            };
            let mut parts = text.splitn(MOST_DEBTS, ',').map(numbers);
            let at = Position::read(&parts.next()??)?;
            let debts = parts.map(|numbers| {
                let numbers = numbers?;
                let (gap, from) = numbers.split_first_chunk::<3>()?;
                let [account, folder, below] = gap.map(|number| u32::try_from(number).ok());
                Some((
                    Gap { account: account?, folder: folder?, below: below? },
                    Position::read(from)?,
                ))
            });
            Some(Self { list, at, debts: debts.collect::<Option<_>>()? })
        };
        read().ok_or_else(|| {
            Error::BadInput(format!(
                "This is not a cursor of `{list}`. Pass one back exactly as it came."
            ))
        })
    }

    pub(super) fn text(&self) -> String {
        let mut text = String::new();
        self.at.write(&mut text);
        for (Gap { account, folder, below }, from) in &self.debts {
            let _ = write!(text, ",{account:x}.{folder:x}.{below:x}.");
            from.write(&mut text);
        }
        paging::cursor(self.list, text)
    }

    pub(super) fn limits(&self, view: &View) -> Limits {
        let whole = Gap::within(view, u32::MAX);
        let debts = self
            .debts
            .iter()
            .filter_map(|(gap, from)| Some((gap.shared_with(whole)?.below, *from)));
        Limits { at: self.at, debts: debts.collect() }
    }

    /// After a page that has gone down to `last`, if anywhere, and has not looked into `gaps`.
    pub(super) fn after(&self, last: Option<Position>, gaps: &[Gap]) -> Self {
        let last = last.unwrap_or(Position::TOP);
        let mut debts: Vec<_> =
            self.debts.iter().map(|(gap, from)| (*gap, last.min(*from))).collect();
        for gap in gaps {
            debts.push((*gap, self.at));
            debts.extend(
                self.debts.iter().filter_map(|(owed, from)| Some((owed.shared_with(*gap)?, *from))),
            );
        }
        let at = last.min(self.at);
        debts.retain(|(_, from)| *from > at);
        debts.sort_unstable_by_key(|(gap, from)| (*gap, Reverse(*from)));
        debts.dedup_by_key(|(gap, _)| *gap);
        Self { list: self.list, at, debts }
    }
}

impl Limits {
    /// What lies below this is still to come, for the message with that UID.
    pub(super) fn of(&self, uid: u32) -> Position {
        self.debts
            .iter()
            .filter(|(below, _)| uid < *below)
            .map(|(_, from)| *from)
            .fold(self.at, Position::max)
    }

    /// The date and UID from which the folder is walked down.
    pub(super) fn start(&self, view: &View) -> (i64, u32) {
        let highest = self.of(0);
        let is_own = Position::of(view, highest.time, highest.uid) == highest;
        (highest.time, if is_own { highest.uid } else { u32::MAX })
    }
}
