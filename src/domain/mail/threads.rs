//! Conversations: messages that name each other, or the same absent mail, in their headers.
//!
//! Servers that can thread do it in different ways, so it is done here. A node keeps hashes of each
//! folder's Message-IDs in memory, and fetches only those of new messages.

use std::{
    collections::{HashMap, HashSet},
    hash::{BuildHasher, RandomState},
    sync::Arc,
    time::{Duration, Instant},
};

use formats::{
    folders::{FolderName, Role},
    mime::Headers,
};
use quick_cache::{Weighter, sync::Cache};

use super::{
    Account, Listing, MailResult, Mailbox, Message, Wanted, apart,
    ids::{MailboxId, MessageId},
    source::Source,
};
use crate::{
    clients::mail_server::store::{Filter, HeaderFields, Items},
    platform::{
        blocking,
        paging::{self, Page},
    },
};

const LIST: &str = "threads";
const SHOWN: usize = 100;
/// Older messages of a folder, and those that a request has no time for, each stand alone.
const MOST_LINKED: usize = 100_000;
const LINKING_TIME: Duration = Duration::from_secs(8);
const CACHE_BYTES: u64 = 64 << 20;

/// Of its own id, the one that it answers, and the first and last of its references. Zero is none.
type Hashes = [u64; 4];
type Key = (String, Source, MailboxId, u32);

pub(super) struct ThreadIndexes {
    cache: Cache<Key, Arc<HashMap<u32, Hashes>>, BySize>,
    hasher: RandomState,
}

#[derive(Clone)]
struct BySize;

impl Weighter<Key, Arc<HashMap<u32, Hashes>>> for BySize {
    fn weight(&self, _: &Key, index: &Arc<HashMap<u32, Hashes>>) -> u64 {
        500 + 64 * index.len() as u64
    }
}

impl Default for ThreadIndexes {
    fn default() -> Self {
        // With so few entries expected it has one shard, in which the largest index fits.
        let cache = Cache::with_weighter(32, CACHE_BYTES, BySize);
        Self { cache, hasher: RandomState::new() }
    }
}

/// A folder's messages as they stand, the newest first.
pub(super) struct Links {
    place: MessageId,
    uids: Vec<u32>,
    hashes: Arc<HashMap<u32, Hashes>>,
}

pub(crate) struct Thread {
    pub id: String,
    /// Oldest first, and never empty.
    pub messages: Vec<Message>,
    pub total: usize,
    pub unread: usize,
}

impl Account {
    async fn links_in(&self, name: &FolderName) -> MailResult<Option<Arc<Links>>> {
        let (mut known, indexes) = (self.links.lock().await, &self.pool.feature.thread_indexes);
        if let Some(links) = known.get(name) {
            return Ok(Some(links.clone()));
        }
        let Some((mut store, validity)) = self.open(name).await? else { return Ok(None) };
        let uids = store.newest(&Filter::default(), None, usize::MAX).await?;
        let key =
            (self.identity.user_id.clone(), self.source.clone(), self.mailbox_id(name), validity);
        let mut hashes = indexes.cache.get(&key).unwrap_or_default();
        let missing: Vec<u32> = uids
            .iter()
            .take(MOST_LINKED)
            .filter(|uid| !hashes.contains_key(uid))
            .copied()
            .collect();
        if !missing.is_empty() {
            let (index, end) = (
                Arc::make_mut(&mut hashes),
                Instant::now() + LINKING_TIME.min(self.kernel.settings.mail.timeout / 3),
            );
            index.retain(|uid, _| uids.binary_search_by(|other| uid.cmp(other)).is_ok());
            for batch in missing.chunks(500) {
                for one in store
                    .fetch(batch, Items { header: HeaderFields::Threading, ..Items::default() })
                    .await?
                {
                    let headers = Headers::parse(&one.header);
                    let [own, parent, references] =
                        ["Message-ID", "In-Reply-To", "References"].map(|name| headers.ids(name));
                    let ids = [own.first(), parent.first(), references.first(), references.last()];
                    index.insert(
                        one.uid,
                        ids.map(|id| id.map_or(0, |id| indexes.hasher.hash_one(id))),
                    );
                }
                if Instant::now() > end {
                    break;
                }
            }
            indexes.cache.insert(key, hashes.clone());
        }
        let links = Arc::new(Links {
            place: MessageId { mailbox: self.mailbox_id(name), validity, uid: 0 },
            uids,
            hashes,
        });
        known.insert(name.clone(), links.clone());
        Ok(Some(links))
    }
}

/// Each thread's messages as the folder's position and the UID, in the order of `folders` and of their UIDs.
async fn grouped(folders: Vec<Arc<Links>>) -> MailResult<Vec<Vec<(usize, u32)>>> {
    let is_heavy = folders.iter().map(|links| links.uids.len()).sum::<usize>() > 2000;
    let group = move || {
        let all: Vec<(usize, u32)> = folders
            .iter()
            .enumerate()
            .flat_map(|(at, links)| links.uids.iter().map(move |uid| (at, *uid)))
            .collect();
        // Each message points to an earlier one of its thread, or to itself.
        let (mut earlier, mut first_with): (Vec<usize>, HashMap<u64, usize>) =
            ((0..all.len()).collect(), HashMap::new());
        let root = |earlier: &mut [usize], mut at: usize| {
            while earlier[at] != at {
                (earlier[at], at) = (earlier[earlier[at]], earlier[earlier[at]]);
            }
            at
        };
        for (at, (folder, uid)) in all.iter().enumerate() {
            for hash in
                folders[*folder].hashes.get(uid).into_iter().flatten().filter(|hash| **hash != 0)
            {
                let (own, other) = (
                    root(&mut earlier, at),
                    root(&mut earlier, *first_with.entry(*hash).or_insert(at)),
                );
                earlier[own.max(other)] = own.min(other);
            }
        }
        let mut threads = vec![Vec::new(); all.len()];
        for (at, member) in all.into_iter().enumerate() {
            threads[root(&mut earlier, at)].push(member);
        }
        threads.retain(|members| !members.is_empty());
        threads
    };
    Ok(blocking::run_if(is_heavy, group).await?)
}

/// Without `wants_all`, each has only its latest message.
pub(crate) async fn threads(
    mailbox: &Mailbox,
    listing: &Listing,
    wants_all: bool,
) -> MailResult<Page<Thread>> {
    let (account, name) = (&mailbox.account, &mailbox.folder.name);
    let size = paging::size("first", listing.first, &account.kernel.settings.limits)? as usize;
    let after: Option<u64> =
        listing.after.as_deref().map(|cursor| paging::position(LIST, cursor)).transpose()?;
    let mut page = Page { items: Vec::new(), has_next: false, has_previous: after.is_some() };
    let work = async {
        let Some(links) = account.links_in(name).await? else { return Ok(page) };
        let mut found = grouped(vec![links.clone()]).await?;
        let Some(mut store) = account.open_at(&links.place).await? else { return Ok(page) };
        let position = |uid: u32| u64::from(links.place.validity) << 32 | u64::from(uid);
        found.retain(|members| {
            after.is_none_or(|after| {
                (position(0)..=position(u32::MAX)).contains(&after)
                    && position(members[0].1) < after
            })
        });
        if listing.filter != Filter::default() {
            let matches: HashSet<u32> =
                store.newest(&listing.filter, None, usize::MAX).await?.into_iter().collect();
            found.retain(|members| members.iter().any(|(_, uid)| matches.contains(uid)));
        }
        page.has_next = found.len() > size;
        found.truncate(size);
        let unread: HashSet<u32> =
            store.newest(&Filter::unread(), None, usize::MAX).await?.into_iter().collect();
        let shown = |members: &[(usize, u32)]| {
            members
                .iter()
                .take(if wants_all { SHOWN } else { 1 })
                .rev()
                .map(|(_, uid)| *uid)
                .collect::<Vec<_>>()
        };
        let uids: Vec<u32> = found.iter().flat_map(|members| shown(members)).collect();
        let loaded =
            account.load(&mut *store, (name, links.place.validity), &uids, listing.wanted).await?;
        let mut loaded: HashMap<u32, Message> =
            loaded.into_iter().map(|message| (message.id.uid, message)).collect();
        for members in found {
            let thread = Thread {
                id: MessageId { uid: members[members.len() - 1].1, ..links.place.clone() }
                    .thread_text(),
                messages: shown(&members).iter().filter_map(|uid| loaded.remove(uid)).collect(),
                total: members.len(),
                unread: members.iter().filter(|(_, uid)| unread.contains(uid)).count(),
            };
            page.items.extend(
                (!thread.messages.is_empty())
                    .then(|| (paging::cursor(LIST, position(members[0].1)), thread)),
            );
        }
        Ok(page)
    };
    account.reading("threads", work).await
}

/// In the message's own folder, the inbox and Sent. A mail that lies in two of them comes once.
pub(crate) async fn conversation(message: &Message, wanted: Wanted) -> MailResult<Vec<Message>> {
    let (account, own) = (&message.account, &message.id);
    let sent = account.folders().await?.with_role(Role::Sent).map(|folder| folder.name.clone());
    let mut names = vec![own.mailbox.name.clone()];
    for name in [Some(FolderName::inbox()), sent].into_iter().flatten() {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let wanted = Wanted { header: wanted.header.max(HeaderFields::Envelope), ..wanted };
    let work = async {
        let mut folders = Vec::new();
        for name in &names {
            match apart(account.links_in(name).await)? {
                Ok(links) => folders.extend(links),
                // Another folder that cannot be read only leaves its own messages out.
                Err(refused) if refused.is_permanent && *name != own.mailbox.name => {}
                Err(failure) => return Err(failure.into()),
            }
        }
        let is_own = |&(folder, uid): &(usize, u32)| {
            MessageId { uid, ..folders[folder].place.clone() } == *own
        };
        let threads = grouped(folders.clone()).await?;
        let members = threads
            .into_iter()
            .find(|members| members.iter().any(|member| member.1 == own.uid && is_own(member)))
            .unwrap_or_default();
        let mut messages = Vec::new();
        for run in members.chunk_by(|a, b| a.0 == b.0) {
            let uids: Vec<u32> = run.iter().take(SHOWN).map(|(_, uid)| *uid).collect();
            messages.extend(account.load_at(&folders[run[0].0].place, &uids, wanted).await?);
        }
        Ok(messages)
    };
    let (mut messages, mut seen) = (account.reading("conversation", work).await?, HashSet::new());
    messages.sort_by_key(|one| one.id != *own);
    messages.retain(|one| one.message_id().is_none_or(|id| seen.insert(id)));
    messages.sort_by_cached_key(|one| {
        (
            one.headers.date().unwrap_or(one.received_at),
            one.headers.ids("References").len(),
            one.received_at,
            one.id.uid,
        )
    });
    Ok(messages.split_off(messages.len().saturating_sub(SHOWN)))
}
