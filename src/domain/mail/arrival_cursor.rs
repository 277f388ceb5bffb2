//! How far a listener has heard: each watched folder's UIDVALIDITY and last UID. It works on any node.

use std::collections::BTreeMap;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};

use crate::platform::error::{Error, Result};

/// Tells it from other cursors, and from later forms of this one.
const FORM: u32 = 0x6e65_7731;

/// A time is in seconds. Accounts and folders go by their keys.
#[derive(Clone, Default)]
pub(super) struct ArrivalCursor {
    /// For an account that it lacks, what has arrived since then is new.
    pub since: u32,
    pub accounts: BTreeMap<u32, Heard>,
}

/// Of one account.
#[derive(Clone, Default)]
pub(super) struct Heard {
    /// Older mail has only been moved.
    pub not_before: u32,
    /// Then a folder that it lacks has been made since.
    pub has_every_folder: bool,
    /// Each one's UIDVALIDITY, and the last UID that was heard of.
    pub folders: BTreeMap<u32, (u32, u32)>,
}

impl ArrivalCursor {
    pub(super) fn text(&self) -> String {
        let mut numbers = vec![FORM, self.since];
        for (key, heard) in &self.accounts {
            numbers.extend([
                *key,
                heard.not_before,
                heard.has_every_folder.into(),
                heard.folders.len().try_into().unwrap_or(u32::MAX),
            ]);
            numbers.extend(
                heard.folders.iter().flat_map(|(key, (validity, last))| [*key, *validity, *last]),
            );
        }
        BASE64.encode(numbers.into_iter().flat_map(u32::to_be_bytes).collect::<Vec<u8>>())
    }

    pub(super) fn read(text: &str) -> Result<Self> {
        let read = || {
            let bytes = BASE64.decode(text).ok()?;
            let (numbers, []) = bytes.as_chunks() else { return None };
            let mut numbers = numbers.iter().copied().map(u32::from_be_bytes);
            numbers.next().filter(|form| *form == FORM)?;
            let mut cursor = Self { since: numbers.next()?, accounts: BTreeMap::new() };
            while let Some(key) = numbers.next() {
                let (not_before, has_every_folder, count) =
                    (numbers.next()?, numbers.next()? != 0, numbers.next()?);
                let folders =
                    (0..count).map(|_| Some((numbers.next()?, (numbers.next()?, numbers.next()?))));
                cursor.accounts.insert(
                    key,
                    Heard {
                        not_before,
                        has_every_folder,
                        folders: folders.collect::<Option<_>>()?,
                    },
                );
            }
            Some(cursor)
        };
        read().ok_or_else(|| {
            Error::BadInput(
                "This is not a cursor of `inboxChanges`. Pass one back exactly as it came.".into(),
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::btree_map, prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_cursor_reads_back_and_a_piece_of_one_is_no_panic(
            accounts in btree_map(any::<u32>(), btree_map(any::<u32>(), any::<(u32, u32)>(), 0..4), 0..3),
            end in any::<usize>(),
        ) {
            let accounts = accounts.into_iter().map(|(key, folders)| (key, Heard { not_before: key, has_every_folder: key > 9, folders }));
            let text = ArrivalCursor { since: 7, accounts: accounts.collect() }.text();
            prop_assert_eq!(ArrivalCursor::read(&text).unwrap().text(), text.clone());
            let piece = &text[..end % text.len()];
            prop_assert!(ArrivalCursor::read(piece).map_or(true, |cursor| cursor.text() == piece));
        }
    }
}
