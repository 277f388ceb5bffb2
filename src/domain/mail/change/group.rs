//! Carrying out one change on the messages of one folder.

use formats::{
    folders::{FolderName, Folders, Role},
    search::{DELETED, SEEN, has_flag},
};
use serde_json::json;

use super::{Action, Changed, Marks, at, missing, no_target, not_kept, stuck_reason};
use crate::{
    clients::mail_server::{
        exchange::{Fetch, Items, Request, What},
        store,
    },
    domain::mail::{
        Account, MailResult, Mailbox, Message, Wanted,
        counts::Tally,
        departure::{Departed, Departure, Prepared, TELLING},
        fetching::Job,
        ids::{MailboxId, MessageId, Place},
        journal::{Intent, Journal},
        junk,
    },
    platform::{
        error::{Code, Reason, reason},
        locks::lock,
    },
};

/// The messages of one folder, each as its position among the ids and its UID.
pub(super) struct Group {
    pub place: Place,
    pub members: Vec<(usize, u32)>,
}

/// Where a group's messages have gone.
enum Moved {
    /// They are where they should be.
    Nowhere,
    /// They are still there, and now have this label or lack it.
    Relabelled(FolderName),
    /// With the target's UIDVALIDITY, where that is known, and the marks that they are to get there.
    Away(Departed, Option<(FolderName, Option<u32>)>, Option<Marks>),
}

impl Group {
    /// Takes out those members whose UID fits, with an error each.
    pub(super) fn fail(
        &mut self,
        changed: &mut Changed,
        fits: impl Fn(u32) -> bool,
        code: Code,
        message: &Reason,
    ) {
        changed.errors.extend(
            self.members
                .extract_if(.., |(_, uid)| fits(*uid))
                .map(|(index, _)| at(index, code, message)),
        );
    }

    fn uids(&self) -> Vec<u32> {
        self.members.iter().map(|(_, uid)| *uid).collect()
    }

    /// Those of `after` that have the marks which were asked for.
    fn marked(
        &mut self,
        after: Vec<Message>,
        add: &[String],
        remove: &[String],
        changed: &mut Changed,
    ) -> Vec<Message> {
        self.fail(
            changed,
            |uid| after.iter().all(|one| one.id.uid != uid),
            Code::NotFound,
            &missing(),
        );
        let (marked, refused): (Vec<_>, Vec<_>) = after.into_iter().partition(|one| {
            add.iter().all(|flag| one.has_flag(flag))
                && !remove.iter().any(|flag| one.has_flag(flag))
        });
        self.fail(
            changed,
            |uid| refused.iter().any(|one| one.id.uid == uid),
            Code::WrongState,
            &not_kept(),
        );
        marked
    }

    fn fetch(&self, items: Items) -> Fetch {
        Fetch { uids: self.uids(), what: What::Items(items) }
    }

    fn wants(&self, wanted: Wanted) -> Vec<(MessageId, Wanted)> {
        self.members.iter().map(|(_, uid)| (self.place.id(*uid), wanted)).collect()
    }

    /// Returns the folders whose counts changed. On a failure, the members that are left have no result.
    pub(super) async fn apply(
        &mut self,
        account: &Account,
        action: &Action,
        target: Option<&MailboxId>,
        wanted: Wanted,
        changed: &mut Changed,
    ) -> MailResult<Vec<Mailbox>> {
        if target.is_some_and(|target| target.identity != account.identity.id) {
            let advice =
                reason!(MOVE_TO_OTHER_ACCOUNT, "A message can be moved only within its account.");
            self.fail(changed, |_| true, Code::Invalid, &advice);
            return Ok(Vec::new());
        }
        let (name, detail) = match action {
            Action::Mark(marks) => ("messagesMark", json!(marks)),
            Action::Move { mailbox_id } => ("messagesMove", json!({ "moveTo": mailbox_id })),
            Action::Delete { forever } => ("messagesDelete", json!({ "erase": forever })),
        };
        Box::pin(account.audit_change(name, &self.place, &self.uids(), detail)).await?;
        if let Action::Mark(marks) = action {
            return account.writing("change", self.mark(account, marks, wanted, changed)).await;
        }
        let hold = async { Ok(Journal::hold(account, &self.place).await?) };
        let (journal, unfinished) = account.writing("turn", hold).await?;
        // Renewed, so that the connection catches up with a change that this one waited for.
        let account = account.renewed();
        let work = async {
            match self.send_off(&account, (action, target), (&journal, unfinished)).await? {
                Ok(moved) => self.report(&account.renewed(), moved, wanted, changed).await,
                Err(why) => {
                    self.fail(changed, |_| true, Code::NotFound, &why);
                    Ok(Vec::new())
                }
            }
        };
        Box::pin(journal.during(account.writing("change", work))).await
    }

    async fn send_off(
        &self,
        account: &Account,
        (action, target): (&Action, Option<&MailboxId>),
        (journal, unfinished): (&Journal, Option<Intent>),
    ) -> MailResult<Result<Moved, Reason>> {
        let (own, uids, is_erasure) =
            (self.place.name(), self.uids(), matches!(action, Action::Delete { forever: true }));
        let target_in = |folders: &Folders| match target {
            Some(target) => {
                folders.named(&target.name).filter(|folder| folder.holds_messages).cloned()
            }
            None => folders.with_role(Role::Trash).filter(|_| !is_erasure).cloned(),
        };
        let likely = target
            .map(|target| target.name.clone())
            .or_else(|| Some(target_in(&*account.remembered_folders()?)?.name.clone()));
        let request = Request {
            lists_folders: true,
            statuses: likely.into_iter().filter(|name| name != own).collect(),
            ..Request::default()
        };
        let fetches = [TELLING, Items::default()].map(|items| self.fetch(items));
        let Some((mut store, visited, mut response)) =
            account.open(&self.place, request, &fetches[usize::from(is_erasure)..]).await?
        else {
            return Ok(Err(missing()));
        };
        let folders = account.take_folders(&mut response)?;
        let folder = target_in(&folders);
        let name = match &folder {
            Some(folder) => Some(folder.name.clone()),
            None if target.is_some() => return Ok(Err(no_target())),
            None if is_erasure => None,
            None => Some(store::folder_for(&mut *store, Role::Trash, None).await?),
        };
        let told = name
            .as_ref()
            .and_then(|name| response.statuses.remove(name)?.ok())
            .and_then(|status| status.validity.zip(status.next_uid));
        let is_telling = visited.fetched.values().all(|one| one.size > 0);
        let prepared =
            name.clone().zip(told).filter(|_| is_telling).map(|(name, (validity, first_new))| {
                Prepared {
                    found: visited.fetched.into_values().collect(),
                    target: Some((name, validity, first_new)),
                }
            });

        let mut departure =
            Departure { store: &mut *store, account, place: &self.place, journal, unfinished };
        let only_relabels = folders.all_mail().is_some_and(|all| all.name == *own)
            && folder
                .as_ref()
                .is_some_and(|folder| !matches!(folder.role, Some(Role::Trash | Role::Junk)));
        let role = folder.map_or(Some(Role::Trash), |folder| folder.role);
        let of_junk = junk::marks_for(folders.named(own).and_then(|folder| folder.role), role);
        Ok(Ok(match name {
            Some(name) if only_relabels => {
                let label = Some(name).filter(|name| name != own);
                departure.relabel(&uids, label.as_ref()).await?;
                Moved::Relabelled(label.unwrap_or_else(FolderName::inbox))
            }
            Some(name) if name == *own => {
                departure.depart(&[], None, None).await.map(|_| Moved::Nowhere)?
            }
            Some(name) => Moved::Away(
                departure.depart(&uids, Some(&name), prepared).await?,
                Some((name, told.map(|(validity, _)| validity))),
                of_junk,
            ),
            None => Moved::Away(departure.erase(&uids).await?, None, None),
        }))
    }

    async fn mark(
        &mut self,
        account: &Account,
        Marks { add, remove }: &Marks,
        wanted: Wanted,
        changed: &mut Changed,
    ) -> MailResult<Vec<Mailbox>> {
        let (place, counts) = (self.place.clone(), has_flag(add, SEEN) || has_flag(remove, SEEN));
        let request = Request::of(counts.then(|| Tally::visit(place.name())));
        let fetches = [wanted.items(), Items::default()].map(|items| self.fetch(items));
        let Some((mut store, visited, _)) = account.open(&place, request, &fetches).await? else {
            self.fail(changed, |_| true, Code::NotFound, &missing());
            return Ok(Vec::new());
        };
        let before = counts.then(|| Tally::of(&visited)).transpose()?;
        let is_gone =
            |uid| visited.fetched.get(&uid).is_none_or(|one| has_flag(&one.flags, DELETED));
        self.fail(changed, is_gone, Code::NotFound, &missing());
        let mut marks = store.mark(&self.uids(), add, remove).await?;
        drop(store);

        let (mut tally, account) = (before, account.renewed());
        for (uid, mut one) in visited.fetched {
            let Some(flags) = marks.remove(&uid) else { continue };
            let [was_unread, is_unread] =
                [&one.flags, &flags].map(|flags| usize::from(!has_flag(flags, SEEN)));
            if let Some(tally) = &mut tally {
                tally.unread = (tally.unread + is_unread).saturating_sub(was_unread);
            }
            one.flags = flags;
            let items = if one.size > 0 { wanted.items() } else { Items::default() };
            lock(&account.fetched_ahead).insert(place.id(uid), (items, one));
        }
        let after = account.load(&self.wants(wanted)).await?;
        let marked = self.marked(after, add, remove, changed);
        changed.messages.extend(marked);
        let Some(tally) = tally.filter(|_| tally != before) else { return Ok(Vec::new()) };
        lock(&account.tallies).insert(place.name().clone(), Ok(tally));
        Ok(vec![account.expected(place.name()).await?])
    }

    async fn report(
        &mut self,
        account: &Account,
        moved: Moved,
        wanted: Wanted,
        changed: &mut Changed,
    ) -> MailResult<Vec<Mailbox>> {
        let (Departed { left, stuck, refusal }, target, marks) = match moved {
            Moved::Away(departed, target, marks) => (departed, target, marks),
            stayed => {
                let found = account.load(&self.wants(wanted)).await?;
                self.fail(
                    changed,
                    |uid| found.iter().all(|one| one.id.uid != uid),
                    Code::NotFound,
                    &missing(),
                );
                changed.messages.extend(found);
                let Moved::Relabelled(label) = stayed else { return Ok(Vec::new()) };
                return Ok(vec![account.expected(&label).await?]);
            }
        };
        let mut mailboxes = Vec::new();
        if !left.is_empty() {
            let names: Vec<FolderName> =
                target.iter().map(|(name, _)| name).chain([self.place.name()]).cloned().collect();
            let copies: Vec<u32> = left.values().flatten().copied().collect();
            let place = |name, validity| Place { mailbox: account.mailbox_id(name), validity };
            if let Some((Marks { add, remove }, (name, Some(validity)))) =
                marks.zip(target.as_ref())
            {
                account.mark_if_allowed(&place(name, *validity), &copies, &add, &remove).await?;
            }
            let ahead = target.iter().filter_map(|(name, validity)| {
                Some(Job::new(
                    &place(name, (*validity)?),
                    copies.clone(),
                    What::Items(wanted.items()),
                ))
            });
            account.count(&names, &ahead.collect::<Vec<_>>()).await?;
            if let Some((name, _)) = &target {
                let place = place(name, account.tally(name).await?.validity);
                changed.messages.extend(
                    account
                        .load(
                            &copies.iter().map(|uid| (place.id(*uid), wanted)).collect::<Vec<_>>(),
                        )
                        .await?,
                );
            }
            for name in names.iter().rev() {
                mailboxes.push(account.expected(name).await?);
            }
        }
        let (code, why) = refusal.map_or_else(
            || (Code::WrongState, stuck_reason()),
            |refusal| (refusal.code(), refusal.reason()),
        );
        self.fail(changed, |uid| stuck.contains(&uid), code, &why);
        self.fail(changed, |uid| !left.contains_key(&uid), Code::NotFound, &missing());
        changed.removed_ids.extend(
            std::mem::take(&mut self.members).into_iter().map(|(_, uid)| self.place.id(uid).text()),
        );
        Ok(mailboxes)
    }
}
