//! Marking, moving and deleting messages. A server says OK for a UID that is gone, so each change
//! is checked before and after.

use std::collections::HashSet;
use std::sync::Arc;

use formats::folders::{FolderName, Role};

use super::{
    Account, Mail, MailResult, Mailbox, Message, Wanted, apart,
    departure::{Departed, Departure},
    folders::no_such_mailbox,
    ids::{MailboxId, MessageId},
    journal::Journal,
};
use crate::{
    clients::mail_server::store::{self, ANSWERED, Items, SEEN, Store, has_flag},
    kernel::{Kernel, access::Owner},
    platform::{
        error::{Code, Reason, Result, UserError, reason},
        validation,
    },
};

const MOST_IDS: usize = 1000;
const MOST_KEYWORDS: usize = 50;
const FORWARDED: &str = "$Forwarded";

pub(crate) enum Action {
    Mark { add: Vec<String>, remove: Vec<String> },
    Move { mailbox_id: String },
    Delete { forever: bool },
}

#[derive(Default)]
pub(crate) struct Changed {
    pub messages: Vec<Message>,
    pub removed_ids: Vec<String>,
    /// Those whose counts changed.
    pub mailboxes: Vec<Mailbox>,
    pub errors: Vec<UserError>,
}

/// The messages of one folder, each as its position among the ids and its UID.
struct Group {
    place: MessageId,
    members: Vec<(usize, u32)>,
}

impl Action {
    /// Each of `flags` is set, cleared, or with None left alone.
    pub(crate) fn mark(
        flags: [(&str, Option<bool>); 2],
        mut add: Vec<String>,
        mut remove: Vec<String>,
    ) -> Result<Self, UserError> {
        for (field, keywords) in [("addKeywords", &add), ("removeKeywords", &remove)] {
            validation::count(field, keywords.len(), MOST_KEYWORDS)?;
            if let Some(index) = keywords.iter().position(|keyword| !store::is_keyword(keyword)) {
                return Err(Code::Invalid.at(&format!("{field}.{index}"), store::keyword_form()));
            }
        }
        for (flag, is_set) in flags.into_iter().filter_map(|(flag, is_set)| Some((flag, is_set?))) {
            if is_set { &mut add } else { &mut remove }.push(flag.to_owned());
        }
        add.retain(|flag| !has_flag(&remove, flag));
        Ok(Self::Mark { add, remove })
    }
}

fn at(index: usize, code: Code, message: &Reason) -> UserError {
    code.at(&format!("ids.{index}"), message.clone())
}

fn missing() -> Reason {
    reason!(MESSAGE_NOT_FOUND, "You have no such message.")
}

fn gone(index: usize) -> UserError {
    at(index, Code::NotFound, &missing())
}

pub(crate) async fn change(
    feature: &Arc<Mail>,
    owner: &Owner,
    ids: &[String],
    action: &Action,
    wanted: Wanted,
) -> Result<Changed> {
    validation::count("ids", ids.len(), MOST_IDS)?;
    let target = match action {
        Action::Move { mailbox_id } => {
            Some(MailboxId::parse(mailbox_id).ok_or_else(|| no_such_mailbox("mailboxId"))?)
        }
        _ => None,
    };
    let (mut changed, mut groups, mut seen) =
        (Changed::default(), Vec::<Group>::new(), HashSet::new());
    for (index, text) in ids.iter().enumerate().filter(|(_, text)| seen.insert(*text)) {
        let Some(id) = MessageId::parse(text) else {
            changed.errors.push(gone(index));
            continue;
        };
        let (uid, place) = (id.uid, MessageId { uid: 0, ..id });
        match groups.iter_mut().find(|group| group.place == place) {
            Some(group) => group.members.push((index, uid)),
            None => groups.push(Group { place, members: vec![(index, uid)] }),
        }
    }
    let mut recounted: Vec<(Account, FolderName)> = Vec::new();
    for mut group in groups {
        let Some(account) = Account::find(feature, owner, group.place.mailbox.identity).await?
        else {
            changed.errors.extend(group.members.iter().map(|(index, _)| gone(*index)));
            continue;
        };
        match apart(group.apply(&account, action, target.as_ref(), wanted, &mut changed).await)? {
            Ok(names) => recounted.extend(names.into_iter().map(|name| (account.clone(), name))),
            Err(failure) => {
                group.fail(&mut changed, |_| true, Code::ConnectionFailed, &failure.reason());
            }
        }
    }
    let mut told = HashSet::new();
    for (account, name) in
        recounted.into_iter().filter(|(account, name)| told.insert(account.mailbox_id(name)))
    {
        changed.mailboxes.extend(apart(account.renewed().named(&name).await)?.ok().flatten());
    }
    Ok(changed)
}

impl Group {
    /// Takes out those members whose UID fits, with an error each.
    fn fail(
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
            &reason!(MARK_NOT_KEPT, "The server does not keep this mark here."),
        );
        marked
    }

    /// Returns the folders whose counts changed. On a failure, the members that are left have no result.
    async fn apply(
        &mut self,
        account: &Account,
        action: &Action,
        target: Option<&MailboxId>,
        wanted: Wanted,
        changed: &mut Changed,
    ) -> MailResult<Vec<FolderName>> {
        if let Action::Mark { add, remove } = action {
            return account
                .writing("change", self.mark(account, add, remove, wanted, changed))
                .await;
        }
        if let Some(target) = target {
            if target.identity != account.identity.id {
                let advice = reason!(
                    MOVE_TO_OTHER_ACCOUNT,
                    "A message can be moved only within its account."
                );
                self.fail(changed, |_| true, Code::Invalid, &advice);
                return Ok(Vec::new());
            }
            if account.named(&target.name).await?.is_none_or(|found| !found.folder.holds_messages) {
                let advice =
                    reason!(TARGET_NOT_FOUND, "The account has no such mailbox to move it to.");
                self.fail(changed, |_| true, Code::NotFound, &advice);
                return Ok(Vec::new());
            }
        }
        let place = self.place.clone();
        let hold = async { Ok(Journal::hold(account, &place).await?) };
        let (journal, unfinished) = account.writing("turn", hold).await?;
        let work = async {
            // Renewed, so that the connection catches up with a change that this one waited for.
            let Some(mut store) = account.renewed().open_at(&place).await? else {
                self.fail(changed, |_| true, Code::NotFound, &missing());
                return Ok(Vec::new());
            };
            let target = match action {
                Action::Delete { forever: false } => {
                    Some(store::folder_for(&mut *store, Role::Trash, None).await?)
                }
                _ => target.map(|target| target.name.clone()),
            };
            let mut departure =
                Departure { store: &mut *store, place: &place, journal: &journal, unfinished };
            let departed = match &target {
                Some(target) if *target == place.mailbox.name => {
                    departure.depart(&[], None).await?;
                    self.stay(account, &mut *store, wanted, changed).await?;
                    return Ok(Vec::new());
                }
                Some(target) => departure.depart(&self.uids(), Some(target)).await?,
                None => departure.erase(&self.uids()).await?,
            };
            self.report(account, &mut *store, (departed, target), wanted, changed).await
        };
        journal.during(account.writing("change", work)).await
    }

    async fn mark(
        &mut self,
        account: &Account,
        add: &[String],
        remove: &[String],
        wanted: Wanted,
        changed: &mut Changed,
    ) -> MailResult<Vec<FolderName>> {
        let place = self.place.clone();
        let Some(mut store) = account.open_at(&place).await? else {
            self.fail(changed, |_| true, Code::NotFound, &missing());
            return Ok(Vec::new());
        };
        let before = store.fetch(&self.uids(), Items::default()).await?;
        self.fail(
            changed,
            |uid| before.iter().all(|one| one.uid != uid),
            Code::NotFound,
            &missing(),
        );
        store.mark(&self.uids(), add, remove).await?;
        let here = (&place.mailbox.name, place.validity);
        let after = account.load(&mut *store, here, &self.uids(), wanted).await?;
        let marked = self.marked(after, add, remove, changed);
        let was_seen = |uid| before.iter().any(|old| old.uid == uid && has_flag(&old.flags, SEEN));
        let counts_differ = marked.iter().any(|one| was_seen(one.id.uid) != one.has_flag(SEEN));
        changed.messages.extend(marked);
        Ok(Vec::from_iter(counts_differ.then_some(place.mailbox.name)))
    }

    /// For messages that are where they should go.
    async fn stay(
        &mut self,
        account: &Account,
        store: &mut dyn Store,
        wanted: Wanted,
        changed: &mut Changed,
    ) -> MailResult<()> {
        let here = (&self.place.mailbox.name, self.place.validity);
        let found = account.load(store, here, &self.uids(), wanted).await?;
        let is_gone = |uid| found.iter().all(|one| one.id.uid != uid);
        self.fail(changed, is_gone, Code::NotFound, &missing());
        changed.messages.extend(found);
        Ok(())
    }

    async fn report(
        &mut self,
        account: &Account,
        store: &mut dyn Store,
        (departed, target): (Departed, Option<FolderName>),
        wanted: Wanted,
        changed: &mut Changed,
    ) -> MailResult<Vec<FolderName>> {
        let Departed { left, stuck, refusal } = departed;
        if let Some(target) = target.as_ref().filter(|_| !left.is_empty())
            && let Some(validity) = store.select(target).await?
        {
            let copies: Vec<u32> = left.values().flatten().copied().collect();
            changed
                .messages
                .extend(account.load(store, (target, validity), &copies, wanted).await?);
        }
        let (code, why) = match &refusal {
            Some(refusal) => (Code::ConnectionFailed, refusal.reason()),
            None => (
                Code::WrongState,
                reason!(MESSAGE_STUCK, "The server does not let it leave its mailbox."),
            ),
        };
        self.fail(changed, |uid| stuck.contains(&uid), code, &why);
        self.fail(changed, |uid| !left.contains_key(&uid), Code::NotFound, &missing());
        let id = |(_, uid)| MessageId { uid, ..self.place.clone() }.text();
        changed.removed_ids.extend(std::mem::take(&mut self.members).into_iter().map(id));
        let names = [self.place.mailbox.name.clone()].into_iter().chain(target);
        Ok(names.filter(|_| !left.is_empty()).collect())
    }
}

impl Message {
    /// What a draft keeps, so that this message is marked once the draft is sent.
    pub(crate) fn as_origin(&self, is_forward: bool) -> String {
        format!("{} {}", if is_forward { FORWARDED } else { ANSWERED }, self.id.text())
    }
}

/// A message that has moved since stays as it is.
pub(crate) async fn mark_answered(
    feature: &Arc<Mail>,
    kernel: &Kernel,
    user: std::sync::Arc<entity::user::Model>,
    origin: &str,
) -> MailResult<()> {
    let Some((flag, id)) =
        origin.split_once(' ').and_then(|(flag, id)| Some((flag, MessageId::parse(id)?)))
    else {
        return Ok(());
    };
    let Some(account) =
        Account::find(feature, &Owner::new(kernel, user), id.mailbox.identity).await?
    else {
        return Ok(());
    };
    let work = async {
        let Some(mut store) = account.open_at(&id).await? else { return Ok(()) };
        Ok(store.mark(&[id.uid], &[flag.to_owned()], &[]).await?)
    };
    account.writing("change", work).await
}
