//! Taking messages out of a folder, by a move or an erasure, so that a repeat finishes what was cut off.
//!
//! Either takes several commands, and the connection can break between any two. So each is noted in
//! the [`Journal`] first, and each begins by finishing the folder's last one.

use std::collections::{BTreeMap, BTreeSet};

use base64::{Engine, prelude::BASE64_STANDARD};
use formats::folders::{FolderName, Role};

use super::{
    MailResult,
    ids::MessageId,
    journal::{Intent, Journal},
};
use crate::{
    clients::mail_server::{
        Failure,
        store::{self, DELETED, Fetched, HeaderFields, Items, Outcome, Store, has_flag, refusal},
    },
    platform::encryption::fingerprint,
};

const TELLING: Items =
    Items { header: HeaderFields::Envelope, structure: false, preview: false, hidden: true };

/// A UID that is in neither `left` nor `stuck` named no message.
#[derive(Default)]
pub(super) struct Departed {
    /// Each with its new UID, where it has one that is known.
    pub left: BTreeMap<u32, Option<u32>>,
    pub stuck: BTreeSet<u32>,
    /// Why, if the server has said so.
    pub refusal: Option<Failure>,
}

pub(super) struct Departure<'a> {
    /// With the folder of `place` selected.
    pub store: &'a mut dyn Store,
    pub place: &'a MessageId,
    pub journal: &'a Journal,
    pub unfinished: Option<Intent>,
}

impl Departure<'_> {
    pub(super) async fn erase(&mut self, uids: &[u32]) -> MailResult<Departed> {
        if self.store.abilities().erases_only_in_trash {
            let trash = store::folder_for(self.store, Role::Trash, None).await?;
            if trash != self.place.mailbox.name {
                return self.erase_through(uids, &trash).await;
            }
        }
        self.depart(uids, None).await
    }

    async fn erase_through(&mut self, uids: &[u32], trash: &FolderName) -> MailResult<Departed> {
        let noted = self.unfinished.iter().flat_map(|intent| &intent.messages);
        let noted: Vec<u32> = noted.map(|(uid, _)| *uid).filter(|uid| uids.contains(uid)).collect();
        let mut departed = self.depart(uids, Some(trash)).await?;
        let copies: Vec<u32> = departed.left.values_mut().filter_map(Option::take).collect();
        self.store.select(trash).await?.ok_or_else(|| refusal("The Trash folder is gone."))?;
        self.store.remove(&copies).await?;
        // Those that an earlier try has erased there.
        let erased = noted.into_iter().filter(|uid| !departed.stuck.contains(uid));
        departed.left.extend(erased.map(|uid| (uid, None)).collect::<Vec<_>>());
        Ok(departed)
    }

    /// Without a target, it only removes them.
    pub(super) async fn depart(
        &mut self,
        uids: &[u32],
        target: Option<&FolderName>,
    ) -> MailResult<Departed> {
        let mut earlier = BTreeMap::new();
        if let Some(intent) = self.unfinished.take() {
            let finished = self.finish(&intent).await?;
            if intent.target.map(|(name, _)| name) == target.map(digest_of_name) {
                earlier.extend(finished.left.into_iter().filter(|(uid, _)| uids.contains(uid)));
            }
        }
        let mut departed = self.begin(uids, target).await?;
        departed.left.extend(earlier);
        Ok(departed)
    }

    async fn begin(&mut self, uids: &[u32], target: Option<&FolderName>) -> MailResult<Departed> {
        let header = if target.is_some() { TELLING.header } else { HeaderFields::None };
        let found = self.store.fetch(uids, Items { header, ..Items::default() }).await?;
        let uids: Vec<u32> = found.iter().map(|one| one.uid).collect();
        if uids.is_empty() || !self.store.abilities().removes {
            return Ok(Departed { stuck: uids.into_iter().collect(), ..Departed::default() });
        }
        let messages = found.iter().map(|one| (one.uid, digest_of(one))).collect();
        let Some(target) = target else {
            self.journal.note(&Intent { messages, target: None }).await?;
            let refusal = unless_broken(self.store.remove(&uids).await, self.store)?.err();
            return Ok(Departed { refusal, ..self.check(&uids, &BTreeMap::new()).await? });
        };

        let first_new = self.store.next_uid(target).await?;
        let intent = Intent { messages, target: Some((digest_of_name(target), first_new)) };
        self.journal.note(&intent).await?;
        let told = unless_broken(self.store.transfer(&uids, target).await, self.store)?;
        let mut copies: BTreeMap<u32, u32> = told.iter().flatten().copied().collect();
        if copies.len() < uids.len() {
            self.find_copies(&intent, (target, first_new), &mut copies).await?;
        }
        let mut departed = self.conclude(&uids, target, &copies).await?;
        departed.refusal = told.err().or(departed.refusal);
        Ok(departed)
    }

    /// What the server has not begun is left as it is, since the person may have thought again.
    async fn finish(&mut self, intent: &Intent) -> MailResult<Departed> {
        let Some((name, first_new)) = &intent.target else {
            let uids: Vec<u32> = intent.messages.iter().map(|(uid, _)| *uid).collect();
            let mut departed = self.check(&uids, &BTreeMap::new()).await?;
            let hidden: Vec<u32> = departed.left.keys().copied().collect();
            departed.refusal = unless_broken(self.store.remove(&hidden).await, self.store)?.err();
            return Ok(departed);
        };
        let folders = self.store.folders().await?.all;
        let Some(target) = folders.iter().find(|folder| digest_of_name(&folder.name) == *name)
        else {
            return Ok(Departed::default());
        };
        let mut copies = BTreeMap::new();
        self.find_copies(intent, (&target.name, *first_new), &mut copies).await?;
        self.conclude(&copies.keys().copied().collect::<Vec<_>>(), &target.name, &copies).await
    }

    /// Adds those that the server has not told of. Each copy stands for one original.
    async fn find_copies(
        &mut self,
        intent: &Intent,
        (target, first_new): (&FolderName, u32),
        copies: &mut BTreeMap<u32, u32>,
    ) -> MailResult<()> {
        if self.store.select(target).await?.is_some() {
            let known: BTreeSet<u32> = copies.values().copied().collect();
            let mut arrived = self.store.uids_from(first_new).await?;
            arrived.retain(|uid| !known.contains(uid));
            arrived.sort_unstable();
            let mut sought: Vec<_> =
                intent.messages.iter().filter(|(uid, _)| !copies.contains_key(uid)).collect();
            let is_moved = self.store.abilities().moves;
            for some in arrived.chunks(500) {
                if sought.is_empty() {
                    break;
                }
                for copy in self.store.fetch(some, TELLING).await? {
                    let digest = digest_of(&copy);
                    // An original must not go for a copy that is itself on its way out.
                    if (is_moved || !has_flag(&copy.flags, DELETED))
                        && let Some(index) = sought.iter().position(|(_, own)| *own == digest)
                    {
                        copies.insert(sought.remove(index).0, copy.uid);
                    }
                }
            }
        }
        self.return_to_source().await
    }

    /// Removes the originals that have a copy. Where one will not go, its copy is taken back.
    async fn conclude(
        &mut self,
        uids: &[u32],
        target: &FolderName,
        copies: &BTreeMap<u32, u32>,
    ) -> MailResult<Departed> {
        if self.store.abilities().moves {
            return self.check(uids, copies).await;
        }
        let originals: Vec<u32> = copies.keys().copied().collect();
        let refusal = unless_broken(self.store.remove(&originals).await, self.store)?.err();
        let departed = self.check(uids, copies).await?;
        let spare: Vec<u32> =
            departed.stuck.iter().filter_map(|uid| copies.get(uid)).copied().collect();
        if !spare.is_empty() && self.store.select(target).await?.is_some() {
            self.store.remove(&spare).await?;
            self.return_to_source().await?;
        }
        Ok(Departed { refusal, ..departed })
    }

    /// A server says OK for much that it has not done.
    async fn check(&mut self, uids: &[u32], copies: &BTreeMap<u32, u32>) -> MailResult<Departed> {
        let still_there = self.store.fetch(uids, Items::default()).await?;
        let stuck: BTreeSet<u32> = still_there.iter().map(|one| one.uid).collect();
        let left = uids.iter().filter(|uid| !stuck.contains(uid));
        let left = left.map(|uid| (*uid, copies.get(uid).copied())).collect();
        Ok(Departed { left, stuck, refusal: None })
    }

    async fn return_to_source(&mut self) -> MailResult<()> {
        if self.store.select(&self.place.mailbox.name).await? != Some(self.place.validity) {
            return Err(refusal("The folder was replaced during the move.").into());
        }
        Ok(())
    }
}

/// A refusal leaves the connection fit to find out how far the server got.
fn unless_broken<T>(outcome: Outcome<T>, store: &dyn Store) -> Outcome<Outcome<T>> {
    if store.is_usable() { Ok(outcome) } else { outcome.map(Ok) }
}

fn digest_of(message: &Fetched) -> String {
    fingerprint(&format!("{} {}", message.size, BASE64_STANDARD.encode(&message.header)))
}

fn digest_of_name(name: &FolderName) -> String {
    fingerprint(&BASE64_STANDARD.encode(&name.0))
}
