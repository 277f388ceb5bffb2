//! Marking, moving and deleting messages. A server says OK for a UID that is gone, so each change
//! is checked before and after.

use std::collections::HashSet;

use super::{
    Account, MailResult, Mailbox, Message, Wanted, apart,
    folders::no_such_mailbox,
    ids::{MailboxId, MessageId},
};
use crate::{
    clients::mail::{
        folders::{FolderName, Role},
        store::{self, ANSWERED, Items, SEEN, has_flag},
    },
    domain::{app::App, auth::Owner},
    platform::{
        error::{Code, Result, UserError},
        validation,
    },
};

const MOST_IDS: usize = 1000;
const MOST_KEYWORDS: usize = 50;
const MISSING: &str = "You have no such message.";
const FORWARDED: &str = "$Forwarded";

pub enum Action {
    Mark { add: Vec<String>, remove: Vec<String> },
    Move { mailbox_id: String },
    Delete { forever: bool },
}

#[derive(Default)]
pub struct Changed {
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
    pub fn mark(
        flags: [(&str, Option<bool>); 2],
        mut add: Vec<String>,
        mut remove: Vec<String>,
    ) -> Result<Self, UserError> {
        for (field, keywords) in [("addKeywords", &add), ("removeKeywords", &remove)] {
            validation::count(field, keywords.len(), MOST_KEYWORDS)?;
            if let Some(index) = keywords.iter().position(|keyword| !store::is_keyword(keyword)) {
                return Err(Code::Invalid.at(&format!("{field}.{index}"), store::KEYWORD_FORM));
            }
        }
        for (flag, is_set) in flags.into_iter().filter_map(|(flag, is_set)| Some((flag, is_set?))) {
            if is_set { &mut add } else { &mut remove }.push(flag.to_owned());
        }
        add.retain(|flag| !has_flag(&remove, flag));
        Ok(Self::Mark { add, remove })
    }
}

fn at(index: usize, code: Code, message: &str) -> UserError {
    code.at(&format!("ids.{index}"), message)
}

fn gone(index: usize) -> UserError {
    at(index, Code::NotFound, MISSING)
}

pub async fn change(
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
        let Some(account) = Account::find(owner, group.place.mailbox.identity).await? else {
            changed.errors.extend(group.members.iter().map(|(index, _)| gone(*index)));
            continue;
        };
        let work = group.apply(&account, action, target.as_ref(), wanted, &mut changed);
        match apart(account.writing("change", work).await)? {
            Ok(names) => recounted.extend(names.into_iter().map(|name| (account.clone(), name))),
            Err(failure) => {
                group.fail(&mut changed, |_| true, Code::ConnectionFailed, &failure.message);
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
        message: &str,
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
            MISSING,
        );
        let (marked, refused): (Vec<_>, Vec<_>) = after.into_iter().partition(|one| {
            add.iter().all(|flag| one.has_flag(flag))
                && !remove.iter().any(|flag| one.has_flag(flag))
        });
        self.fail(
            changed,
            |uid| refused.iter().any(|one| one.id.uid == uid),
            Code::WrongState,
            "The server does not keep this mark here.",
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
        let place = self.place.clone();
        let here = (&place.mailbox.name, place.validity);
        if let Some(target) = target {
            if target.identity != account.identity.id {
                self.fail(
                    changed,
                    |_| true,
                    Code::Invalid,
                    "A message can be moved only within its account.",
                );
            } else if account
                .named(&target.name)
                .await?
                .is_none_or(|found| !found.folder.holds_messages)
            {
                self.fail(
                    changed,
                    |_| true,
                    Code::NotFound,
                    "The account has no such mailbox to move it to.",
                );
            }
        }
        let Some(mut store) = account.open_at(&place).await? else {
            self.fail(changed, |_| true, Code::NotFound, MISSING);
            return Ok(Vec::new());
        };
        let before = store.fetch(&self.uids(), Items::default()).await?;
        self.fail(changed, |uid| before.iter().all(|one| one.uid != uid), Code::NotFound, MISSING);
        if self.members.is_empty() {
            return Ok(Vec::new());
        }
        let target = match action {
            Action::Mark { add, remove } => {
                store.mark(&self.uids(), add, remove).await?;
                let after = account.load(&mut *store, here, &self.uids(), wanted).await?;
                let marked = self.marked(after, add, remove, changed);
                let was_seen =
                    |uid| before.iter().any(|old| old.uid == uid && has_flag(&old.flags, SEEN));
                let counts_differ =
                    marked.iter().any(|one| was_seen(one.id.uid) != one.has_flag(SEEN));
                changed.messages.extend(marked);
                return Ok(Vec::from_iter(counts_differ.then(|| here.0.clone())));
            }
            Action::Delete { forever: false } => {
                Some(store::folder_for(&mut *store, Role::Trash, None).await?)
            }
            Action::Delete { forever: true } | Action::Move { .. } => {
                target.map(|target| target.name.clone())
            }
        };
        let copies = match &target {
            Some(target) if target == here.0 => {
                changed
                    .messages
                    .extend(account.load(&mut *store, here, &self.uids(), wanted).await?);
                return Ok(Vec::new());
            }
            Some(target) => store.move_to(&self.uids(), target).await?,
            None => store.erase(&self.uids()).await.map(|()| Vec::new())?,
        };
        if store.select(here.0).await? == Some(place.validity) {
            let left = store.fetch(&self.uids(), Items::default()).await?;
            self.fail(
                changed,
                |uid| left.iter().any(|one| one.uid == uid),
                Code::WrongState,
                "The server does not let it leave its mailbox.",
            );
        }
        if self.members.is_empty() {
            return Ok(Vec::new());
        }
        changed.removed_ids.extend(
            self.members.drain(..).map(|(_, uid)| MessageId { uid, ..place.clone() }.text()),
        );
        if let Some(target) = &target
            && let Some(validity) = store.select(target).await?
        {
            changed
                .messages
                .extend(account.load(&mut *store, (target, validity), &copies, wanted).await?);
        }
        Ok([here.0.clone()].into_iter().chain(target).collect())
    }
}

impl Message {
    /// What a draft keeps, so that this message is marked once the draft is sent.
    pub fn as_origin(&self, is_forward: bool) -> String {
        format!("{} {}", if is_forward { FORWARDED } else { ANSWERED }, self.id.text())
    }
}

/// A message that has moved since stays as it is.
pub async fn mark_answered(
    app: &App,
    user: std::sync::Arc<entity::user::Model>,
    origin: &str,
) -> MailResult<()> {
    let Some((flag, id)) =
        origin.split_once(' ').and_then(|(flag, id)| Some((flag, MessageId::parse(id)?)))
    else {
        return Ok(());
    };
    let Some(account) = Account::find(&Owner::new(app, user), id.mailbox.identity).await? else {
        return Ok(());
    };
    let work = async {
        let Some(mut store) = account.open_at(&id).await? else { return Ok(()) };
        Ok(store.mark(&[id.uid], &[flag.to_owned()], &[]).await?)
    };
    account.writing("change", work).await
}
