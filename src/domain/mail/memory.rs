//! What a node remembers of accounts, apart from its connections and within `cache.mail_bytes`.
//!
//! It holds numbers, times, hashes and folders' names. None of it is used before the server has confirmed it.

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, Mutex},
    time::Instant,
};

use formats::folders::{FolderName, Folders};
use quick_cache::{Weighter, sync::Cache};

use super::{Account, counts::Tally, ids::MailboxId, index::Index, source::Source};
use crate::{
    clients::mail_server::{Failure, exchange::Status},
    platform::locks::lock,
};

pub(super) type Shared<T> = Arc<Mutex<T>>;
type Key = (String, Source, MailboxId);

pub(super) struct Memory {
    overviews: Cache<Key, (Shared<Overview>, u64), ByBytes>,
    indexes: Cache<Key, (Shared<Index>, u64), ByBytes>,
}

/// Of one account.
#[derive(Default)]
pub(super) struct Overview {
    pub folders: Option<Arc<Folders>>,
    /// Each with the status that the folder had just before, and when it was counted.
    pub tallies: HashMap<FolderName, (Status, Tally, Instant)>,
    pub is_ascii_only: bool,
    /// The folders that the server last listed without a status.
    pub without_status: HashSet<FolderName>,
    /// When its rules were last out of reach, and why, unless it has no server for them.
    pub lacks_scripts: Option<(Instant, Option<Failure>)>,
}

#[derive(Clone)]
struct ByBytes;

impl<T> Weighter<Key, (T, u64)> for ByBytes {
    fn weight(&self, _: &Key, (_, bytes): &(T, u64)) -> u64 {
        500 + bytes
    }
}

impl Memory {
    pub(super) fn new(bytes: u64) -> Self {
        // With so few entries expected a cache has one shard, in which the largest entry fits.
        Self {
            overviews: Cache::with_weighter(32, bytes / 8, ByBytes),
            indexes: Cache::with_weighter(32, bytes - bytes / 8, ByBytes),
        }
    }
}

impl Account {
    fn key(&self, name: &FolderName) -> Key {
        (self.pool.user_id().to_owned(), self.source.clone(), self.mailbox_id(name))
    }

    pub(super) fn with_overview<T>(&self, work: impl FnOnce(&mut Overview) -> T) -> T {
        let (cache, key) = (&self.pool.feature.memory.overviews, self.key(&FolderName::inbox()));
        let (shared, before) = cache.get(&key).unwrap_or_default();
        let mut overview = lock(&shared);
        let result = work(&mut overview);
        let folders = overview.folders.as_ref().map_or(0, |folders| folders.all.len());
        let bytes = 1 + 400 * folders as u64 + 150 * overview.tallies.len() as u64;
        if bytes != before {
            cache.insert(key, (shared.clone(), bytes));
        }
        result
    }

    pub(super) fn known_index(&self, name: &FolderName) -> Option<Shared<Index>> {
        self.pool.feature.memory.indexes.get(&self.key(name)).map(|(index, _)| index)
    }

    /// Also after it has grown.
    pub(super) fn keep_index(&self, name: &FolderName, index: &Shared<Index>) {
        let bytes = lock(index).bytes();
        self.pool.feature.memory.indexes.insert(self.key(name), (index.clone(), bytes));
    }
}
