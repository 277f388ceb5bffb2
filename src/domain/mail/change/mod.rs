//! Marking, moving and deleting messages. A server says OK for a UID that is gone, so each change
//! is checked before and after.

use std::{collections::HashSet, sync::Arc};

use formats::search::{has_flag, is_keyword};

mod group;

use group::Group;

use super::{
    Account, Mail, MailResult, Mailbox, Message, Wanted, apart,
    folders::no_such_mailbox,
    ids::{MailboxId, MessageId, Place},
    pool::Lease,
};
use crate::{
    clients::mail_server::{
        exchange::{Fetch, Request, Response, Visit, Visited},
        store,
    },
    kernel::access::Owner,
    platform::{
        error::{Code, Reason, Result, UserError, reason},
        validation,
    },
};

const MOST_IDS: usize = 1000;
const MOST_KEYWORDS: usize = 50;

pub(crate) enum Action {
    Mark(Marks),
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

#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Marks {
    pub(super) add: Vec<String>,
    pub(super) remove: Vec<String>,
}

impl Marks {
    /// Each of `flags` is set, cleared, or with None left alone.
    pub(crate) fn new(
        flags: [(&str, Option<bool>); 2],
        mut add: Vec<String>,
        mut remove: Vec<String>,
    ) -> Result<Self, UserError> {
        for (field, keywords) in [("addKeywords", &add), ("removeKeywords", &remove)] {
            validation::count(field, keywords.len(), MOST_KEYWORDS)?;
            if let Some(index) = keywords.iter().position(|keyword| !is_keyword(keyword)) {
                return Err(Code::Invalid.at(&format!("{field}.{index}"), store::keyword_form()));
            }
        }
        for (flag, is_set) in flags.into_iter().filter_map(|(flag, is_set)| Some((flag, is_set?))) {
            if is_set { &mut add } else { &mut remove }.push(flag.to_owned());
        }
        add.retain(|flag| !has_flag(&remove, flag));
        Ok(Self { add, remove })
    }
}

fn at(index: usize, code: Code, message: &Reason) -> UserError {
    code.at(&format!("ids.{index}"), message.clone())
}

pub(super) fn missing() -> Reason {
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
        let (uid, place) = (id.uid, id.place());
        match groups.iter_mut().find(|group| group.place == place) {
            Some(group) => group.members.push((index, uid)),
            None => groups.push(Group { place, members: vec![(index, uid)] }),
        }
    }
    // All rights are checked before the first change.
    let mut accounts = Vec::new();
    for group in &groups {
        let account = Account::find(feature, owner, group.place.mailbox.identity).await?;
        account.iter().try_for_each(|account| super::account::require_change(&account.identity))?;
        accounts.push(account);
    }
    let mut recounted: Vec<Mailbox> = Vec::new();
    for (mut group, account) in groups.into_iter().zip(accounts) {
        let Some(account) = account.as_ref().map(Account::renewed) else {
            changed.errors.extend(group.members.iter().map(|(index, _)| gone(*index)));
            continue;
        };
        match apart(group.apply(&account, action, target.as_ref(), wanted, &mut changed).await)? {
            Ok(mailboxes) => recounted.extend(mailboxes),
            Err(failure) => group.fail(&mut changed, |_| true, failure.code(), &failure.reason()),
        }
    }
    for mailbox in recounted {
        // The later has the later counts.
        match changed.mailboxes.iter_mut().find(|other| other.id() == mailbox.id()) {
            Some(earlier) => *earlier = mailbox,
            None => changed.mailboxes.push(mailbox),
        }
    }
    Ok(changed)
}

impl Account {
    /// Selects the folder and fetches in it, for a change that follows. None if its UIDs have changed their meaning.
    pub(super) async fn open(
        &self,
        place: &Place,
        mut request: Request,
        fetches: &[Fetch],
    ) -> MailResult<Option<(Lease, Visited, Response)>> {
        request.visits.extend(request.visits.is_empty().then(|| Visit::to(place.name())));
        // The later ones ask for less, as a message that the server cannot read can still be changed.
        for (number, fetch) in fetches.iter().enumerate() {
            request.visits[0].fetches = vec![fetch.clone()];
            let (store, mut response) = self.begin(&request, None).await?;
            let Some(mut visited) =
                response.visits.remove(0)?.filter(|visited| visited.validity == place.validity)
            else {
                break;
            };
            match visited.fetch_failure.take().or(response.breakdown.take()) {
                None => return Ok(Some((store, visited, response))),
                Some(failure) if number + 1 == fetches.len() => return Err(failure.into()),
                Some(_) => {}
            }
        }
        Ok(None)
    }

    /// For marks that only go with a move, which counts even where the server does not keep them.
    pub(super) async fn mark_if_allowed(
        &self,
        place: &Place,
        uids: &[u32],
        add: &[String],
        remove: &[String],
    ) -> MailResult<()> {
        let mut store = self.lease().await?;
        let marked = async {
            if store.select(place.name()).await? == Some(place.validity) {
                store.mark(uids, add, remove).await?;
            }
            Ok(())
        };
        Ok(marked
            .await
            .or_else(|failure| if store::is_refusal(&failure) { Ok(()) } else { Err(failure) })?)
    }
}

pub(super) fn not_kept() -> Reason {
    reason!(MARK_NOT_KEPT, "The server does not keep this mark here.")
}

pub(super) fn no_target() -> Reason {
    reason!(TARGET_NOT_FOUND, "The account has no such mailbox to move it to.")
}

pub(super) fn stuck_reason() -> Reason {
    reason!(MESSAGE_STUCK, "The server does not let it leave its mailbox.")
}
