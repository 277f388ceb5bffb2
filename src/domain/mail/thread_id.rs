//! A thread's id. It stays the same as replies come, and finds the thread in the folders of the list that gave it.

use std::collections::{BTreeMap, BTreeSet};

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use formats::{
    folders::{FolderName, Folders},
    search::Criteria,
};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    ids::{MessageId, key_of},
    view::{ANYWHERE, Scope, View},
};

/// Roughly the folders that a thread runs through.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Reach {
    OwnFolder,
    /// All but Trash and Junk.
    Searchable,
    Anywhere,
    /// None but those that are named.
    Named,
}

const LETTERS: [(Reach, char); 4] = [
    (Reach::OwnFolder, 'T'),
    (Reach::Searchable, 'U'),
    (Reach::Anywhere, 'V'),
    (Reach::Named, 'W'),
];

/// It begins with the oldest message.
#[derive(Serialize, Deserialize)]
pub(super) struct ThreadId(pub MessageId, pub Reach, #[serde(default)] pub Clues);

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Clues {
    /// That message's links, by which the rest is found once it has gone.
    pub roots: [u64; 4],
    /// The keys of the folders in which the list differs from the reach, either way.
    pub exceptions: BTreeSet<u32>,
}

impl Reach {
    /// The keys of the folders in which those that were `listed` differ from it.
    pub(super) fn exceptions(
        self,
        listed: &[View],
        identity: Uuid,
        folders: &Folders,
    ) -> BTreeSet<u32> {
        if self == Self::OwnFolder {
            return BTreeSet::new();
        }
        &self.keys(identity, folders) ^ &listed.iter().map(|view| view.key).collect()
    }

    fn keys(self, identity: Uuid, folders: &Folders) -> BTreeSet<u32> {
        let names = match self {
            Self::Searchable => folders.searchable(),
            Self::Anywhere => Scope::Search(Criteria::In(ANYWHERE.to_owned())).names(folders),
            Self::OwnFolder | Self::Named => Vec::new(),
        };
        names.iter().map(|name| key_of(identity, &name.0)).collect()
    }
}

impl ThreadId {
    pub(super) fn text(&self) -> String {
        let Self(oldest, reach, Clues { roots, exceptions }) = self;
        let roots = roots.iter().flat_map(|root| root.to_be_bytes());
        let clues: Vec<u8> =
            roots.chain(exceptions.iter().flat_map(|key| key.to_be_bytes())).collect();
        format!("{}~{}", oldest.write(LETTERS[*reach as usize].1), BASE64.encode(clues))
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let (reach, rest) = LETTERS
            .into_iter()
            .find_map(|(reach, letter)| Some((reach, text.strip_prefix(letter)?)))?;
        let (oldest, clues) = rest.split_once('~')?;
        let clues = BASE64.decode(clues).ok()?;
        let (roots, rest) = clues.split_first_chunk::<32>()?;
        let roots = std::array::from_fn(|at| u64::from_be_bytes(roots.as_chunks().0[at]));
        let exceptions = rest.as_chunks().0.iter().copied().map(u32::from_be_bytes).collect();
        let clues = Clues { roots, exceptions };
        Some(Self(MessageId::read(oldest)?, reach, clues))
    }

    /// Those in which it stands for its messages, for a thread that runs through several.
    /// There are none once a folder that its list left out has gone, as that may only have a new name.
    pub(super) fn folders(&self, folders: &Folders) -> Vec<FolderName> {
        let Self(oldest, reach, Clues { exceptions, .. }) = self;
        let identity = oldest.mailbox.identity;
        let all: BTreeMap<u32, &FolderName> = folders
            .all
            .iter()
            .map(|folder| (key_of(identity, &folder.name.0), &folder.name))
            .collect();
        if *reach != Reach::Named && exceptions.iter().any(|key| !all.contains_key(key)) {
            return Vec::new();
        }
        let keys = &reach.keys(identity, folders) ^ exceptions;
        keys.iter().filter_map(|key| all.get(key).copied().cloned()).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, sample::select, test_runner::RngSeed};

    use super::*;
    use crate::domain::mail::ids::MailboxId;

    fn oldest() -> MessageId {
        let mailbox = MailboxId { identity: Uuid::nil(), name: FolderName::inbox() };
        MessageId { mailbox, validity: 7, uid: 9 }
    }

    #[test]
    fn an_action_that_was_stored_without_clues_still_opens() {
        let stored = serde_json::json!([oldest().text(), "Anywhere"]);
        let ThreadId(id, reach, _) = serde_json::from_value(stored).unwrap();
        assert!(id == oldest() && reach == Reach::Anywhere);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn an_id_reads_back(letter in select(vec![0, 1, 2, 3]), roots: [u64; 4], exceptions: BTreeSet<u32>) {
            let reach = LETTERS[letter].0;
            let text = ThreadId(oldest(), reach, Clues { roots, exceptions: exceptions.clone() }).text();
            let read = ThreadId::parse(&text).unwrap();
            prop_assert!(read.0 == oldest() && read.1 == reach);
            prop_assert_eq!((read.2.roots, read.2.exceptions), (roots, exceptions));
        }
    }
}
