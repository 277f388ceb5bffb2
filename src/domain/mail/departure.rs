//! Taking messages out of a folder, by a move or an erasure, so that a repeat finishes what was cut off.
//!
//! Either takes several commands, and the connection can break between any two. So each is noted in
//! the [`Journal`] first, and each begins by finishing the folder's last one.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use base64::{Engine, prelude::BASE64_STANDARD};
use formats::{
    folders::{FolderName, Role},
    search::{Criteria, DELETED, has_flag},
};

use super::{
    Account, MailResult,
    ids::Place,
    journal::{Intent, Journal},
    placements::Placement,
};
use crate::{
    clients::mail_server::{
        Failure,
        exchange::{Fetched, HeaderFields, Items, Within},
        store::{self, Outcome, Store, refusal},
    },
    platform::encryption::fingerprint,
};

/// What tells a message's copy from other mail.
pub(super) const TELLING: Items =
    Items { header: HeaderFields::Envelope, size: true, structure: false, preview: false };

/// What must be known before messages leave.
pub(super) struct Prepared {
    pub found: Vec<Fetched>,
    /// Its UIDVALIDITY, and the first UID that can be a copy.
    pub target: Option<(FolderName, u32, u32)>,
}

impl Prepared {
    pub(super) fn intent(&self) -> Intent {
        let messages = self.found.iter().map(|one| (one.uid, digest_of(one))).collect();
        Intent {
            messages,
            target: self
                .target
                .as_ref()
                .map(|(name, _, first_new)| (digest_of_name(name), *first_new)),
        }
    }
}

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
    pub account: &'a Account,
    pub place: &'a Place,
    pub journal: &'a Journal,
    pub unfinished: Option<Intent>,
}

impl Departure<'_> {
    pub(super) async fn erase(&mut self, uids: &[u32]) -> MailResult<Departed> {
        if self.store.abilities().has_labels {
            let trash = store::folder_for(self.store, Role::Trash, None).await?;
            if trash != self.place.mailbox.name {
                return self.erase_through(uids, &trash).await;
            }
        }
        self.depart(uids, None, None).await
    }

    async fn erase_through(&mut self, uids: &[u32], trash: &FolderName) -> MailResult<Departed> {
        let noted = self.unfinished.iter().flat_map(|intent| &intent.messages);
        let noted: Vec<u32> = noted.map(|(uid, _)| *uid).filter(|uid| uids.contains(uid)).collect();
        let mut departed = self.depart(uids, Some(trash), None).await?;
        let copies: Vec<u32> = departed.left.values_mut().filter_map(Option::take).collect();
        self.store.select(trash).await?.ok_or_else(|| refusal("The Trash folder is gone."))?;
        self.store.remove(&copies).await?;
        // Those that an earlier try has erased there.
        let erased = noted.into_iter().filter(|uid| !departed.stuck.contains(uid));
        departed.left.extend(erased.map(|uid| (uid, None)).collect::<Vec<_>>());
        Ok(departed)
    }

    /// Without a target, it only removes them. The caller may have `prepared` that along with other questions.
    pub(super) async fn depart(
        &mut self,
        uids: &[u32],
        target: Option<&FolderName>,
        prepared: Option<Prepared>,
    ) -> MailResult<Departed> {
        let (mut earlier, prepared) =
            (BTreeMap::new(), prepared.filter(|_| self.unfinished.is_none()));
        if let Some(intent) = self.unfinished.take() {
            let finished = self.finish(&intent).await?;
            if intent.target.map(|(name, _)| name) == target.map(digest_of_name) {
                earlier.extend(finished.left.into_iter().filter(|(uid, _)| uids.contains(uid)));
            }
        }
        let prepared = match prepared {
            Some(prepared) => prepared,
            None => self.prepare(uids, target).await?,
        };
        let mut departed = self.carry_out(prepared).await?;
        departed.left.extend(earlier);
        Ok(departed)
    }

    pub(super) fn stuck_unless_removable(&self, uids: &[u32]) -> Departed {
        Departed {
            stuck: uids.iter().copied().filter(|_| !self.store.abilities().removes).collect(),
            ..Departed::default()
        }
    }

    pub(super) async fn prepare(
        &mut self,
        uids: &[u32],
        target: Option<&FolderName>,
    ) -> MailResult<Prepared> {
        // Only where an original goes because it has a copy must that copy be known for sure.
        let items = if target.is_some() && !self.store.abilities().moves {
            TELLING
        } else {
            Items::default()
        };
        let found = self.store.fetch(uids, items).await?;
        let Some(target) = target else { return Ok(Prepared { found, target: None }) };
        let (validity, first_new) = self.store.next_uid(target).await?;
        self.return_to_source().await?;
        Ok(Prepared { found, target: Some((target.clone(), validity, first_new)) })
    }

    pub(super) async fn carry_out(&mut self, mut prepared: Prepared) -> MailResult<Departed> {
        prepared.found.retain(|one| !has_flag(&one.flags, DELETED));
        let uids: Vec<u32> = prepared.found.iter().map(|one| one.uid).collect();
        if uids.is_empty() || !self.store.abilities().removes {
            return Ok(Departed { stuck: uids.into_iter().collect(), ..Departed::default() });
        }
        let intent = prepared.intent();
        self.journal.note(&intent).await?;
        let Some((target, validity, first_new)) = &prepared.target else {
            let refusal = unless_broken(self.store.remove(&uids).await, self.store)?.err();
            return Ok(Departed { refusal, ..self.check(&uids, &BTreeMap::new()).await? });
        };

        let place = Place { mailbox: self.account.mailbox_id(target), validity: *validity };
        let placement = Placement::announce(
            self.account,
            &place,
            *first_new,
            prepared.found.iter().map(|one| (one.size, one.received_at)),
        )
        .await?;
        let told = unless_broken(self.store.transfer(&uids, target).await, self.store)?;
        let mut copies: BTreeMap<u32, u32> = told.iter().flatten().copied().collect();
        if copies.len() < uids.len() {
            self.find_copies(&intent, (target, *first_new), &mut copies).await?;
        }
        placement.settle(&copies.values().copied().collect::<Vec<_>>()).await;
        let mut departed = self.conclude(&uids, target, &copies).await?;
        departed.refusal = told.err().or(departed.refusal);
        Ok(departed)
    }

    /// At Gmail, a message stays in All Mail. It gets the target's label, or without one leaves the inbox.
    pub(super) async fn relabel(
        &mut self,
        uids: &[u32],
        target: Option<&FolderName>,
    ) -> MailResult<()> {
        let Prepared { found, target } = self.prepare(uids, target).await?;
        let Some((target, validity, first_new)) = target else {
            return Ok(self.store.relabel(uids, None).await.map(drop)?);
        };
        let place = Place { mailbox: self.account.mailbox_id(&target), validity };
        let placement = Placement::announce(
            self.account,
            &place,
            first_new,
            found.iter().map(|one| (one.size, one.received_at)),
        )
        .await?;
        let copies = self.store.relabel(uids, Some(&target)).await?;
        placement.settle(&copies.into_iter().map(|(_, new)| new).collect::<Vec<_>>()).await;
        Ok(())
    }

    /// What the server has not begun is left as it is, since the person may have thought again.
    pub(super) async fn finish(&mut self, intent: &Intent) -> MailResult<Departed> {
        let Some((name, first_new)) = &intent.target else {
            let uids: Vec<u32> = intent.messages.iter().map(|(uid, _)| *uid).collect();
            let mut departed = self.check(&uids, &BTreeMap::new()).await?;
            let hidden: Vec<u32> = departed.left.keys().copied().collect();
            departed.refusal = unless_broken(self.store.remove(&hidden).await, self.store)?.err();
            return Ok(departed);
        };
        // A time alone proves no copy, should the server have lost its MOVE since.
        if !self.store.abilities().moves
            && intent.messages.iter().any(|(_, digest)| digest.starts_with('@'))
        {
            return Ok(Departed::default());
        }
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
            let mut arrived = self
                .store
                .search(Within::Range(first_new..=u32::MAX), Criteria::EVERYTHING)
                .await?;
            arrived.retain(|uid| *uid >= first_new && !known.contains(uid));
            let mut sought = HashMap::<&String, VecDeque<u32>>::new();
            for (uid, digest) in intent.messages.iter().filter(|(uid, _)| !copies.contains_key(uid))
            {
                sought.entry(digest).or_default().push_back(*uid);
            }
            let is_moved = self.store.abilities().moves;
            let items = if sought.keys().all(|digest| digest.starts_with('@')) {
                Items::default()
            } else {
                TELLING
            };
            for some in arrived.chunks(2000) {
                if sought.values().all(VecDeque::is_empty) {
                    break;
                }
                // An original must not go for a copy that is itself on its way out.
                for copy in self
                    .store
                    .fetch(some, items)
                    .await?
                    .iter()
                    .filter(|copy| is_moved || !has_flag(&copy.flags, DELETED))
                {
                    copies.extend(
                        sought
                            .get_mut(&digest_of(copy))
                            .and_then(VecDeque::pop_front)
                            .map(|uid| (uid, copy.uid)),
                    );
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
        let still_there =
            self.store.search(Within::List(uids.to_vec()), Criteria::flag(DELETED, false)).await?;
        let stuck: BTreeSet<u32> = still_there.into_iter().collect();
        let left = uids.iter().filter(|uid| !stuck.contains(uid));
        let left: BTreeMap<_, _> = left.map(|uid| (*uid, copies.get(uid).copied())).collect();
        if self.store.abilities().removes_singly {
            self.account.forget(self.place, left.keys().copied());
        }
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

/// Of a message that was fetched without its header, its time alone.
fn digest_of(message: &Fetched) -> String {
    if message.size == 0 && message.header.is_empty() {
        return format!("@{}", message.received_at.timestamp());
    }
    fingerprint(&format!("{} {}", message.size, BASE64_STANDARD.encode(&message.header)))
}

fn digest_of_name(name: &FolderName) -> String {
    fingerprint(&BASE64_STANDARD.encode(&name.0))
}
