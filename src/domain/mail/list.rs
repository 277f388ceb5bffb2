//! Pages of messages or threads, from one folder or merged from several accounts, by the time of arrival.

use std::sync::{Arc, atomic::Ordering::Relaxed};

use entity::identity::Model as Identity;
use formats::{folders::Role, search::Criteria};
use futures_util::future::try_join_all;

use super::{
    Account, Mail, MailResult, Mailbox, Thread, Wanted, apart,
    cursor::{Cursor, Gap},
    share::Share,
    view::Scope,
    whole_list::WholeList,
};
use crate::{
    clients::mail_server::Failure,
    kernel::{Kernel, access::Owner},
    platform::{
        error::Result,
        paging::{self, Page},
    },
};

pub(crate) struct Listing {
    pub criteria: Criteria,
    pub first: Option<i32>,
    pub after: Option<String>,
    /// Of each message, or of each thread's latest.
    pub wanted: Wanted,
    pub wants_count: bool,
    /// None for a list of messages.
    pub threads: Option<ThreadParts>,
}

/// What is wanted of each thread besides its latest message.
#[derive(Clone, Copy, Default)]
pub(crate) struct ThreadParts {
    pub messages: Option<Wanted>,
    pub matches: Option<Wanted>,
    pub unread: bool,
}

#[derive(Default)]
pub(crate) struct MailPage {
    pub page: Page<Thread>,
    /// Also where the page is empty, or its last entry has gone.
    pub end_cursor: Option<String>,
    /// Zero unless it was wanted.
    pub total: usize,
    pub is_complete: bool,
    pub whole: WholeList,
    pub unreachable: Vec<(Arc<Identity>, Failure)>,
}

impl Listing {
    pub(super) fn wanted_of_all(&self) -> Wanted {
        self.threads
            .iter()
            .flat_map(|parts| [parts.messages, parts.matches])
            .flatten()
            .fold(self.wanted, Wanted::and)
    }
}

pub(crate) async fn in_mailbox(mailbox: &Mailbox, listing: &Listing) -> MailResult<MailPage> {
    let accounts = Vec::from_iter(mailbox.folder.holds_messages.then(|| mailbox.account.clone()));
    let mut page = page(
        &mailbox.account.kernel,
        &accounts,
        &Scope::Folder(mailbox.folder.name.clone()),
        listing,
    )
    .await?;
    page.unreachable.pop().map_or(Ok(page), |(_, failure)| Err(failure.into()))
}

/// Without a role, all of each account's own mail but for Trash and Junk.
pub(crate) async fn across_accounts(
    feature: &Arc<Mail>,
    owner: &Owner,
    role: Option<Role>,
    identity_ids: Option<&[String]>,
    listing: &Listing,
) -> Result<MailPage> {
    let accounts = Account::chosen(feature, owner, identity_ids).await?;
    for account in &accounts {
        account.holds_up_others.store(accounts.len() > 1, Relaxed);
    }
    page(
        &owner.kernel,
        &accounts,
        &role.map_or_else(|| Scope::Search(listing.criteria.clone()), Scope::Role),
        listing,
    )
    .await
}

async fn page(
    kernel: &Kernel,
    accounts: &[Account],
    scope: &Scope,
    listing: &Listing,
) -> Result<MailPage> {
    let name = if listing.threads.is_some() { "threads" } else { "messages" };
    let cursor = Cursor::read(name, listing.after.as_deref())?;
    let size = paging::size("first", listing.first, &kernel.settings.limits)? as usize;
    let finds: Vec<_> =
        accounts.iter().map(|account| find(account, scope, listing, (&cursor, size))).collect();
    let mut shares = try_join_all(finds).await?;
    loop {
        let doubt = shares.iter().filter_map(|share| share.doubt).max();
        let each = shares
            .iter()
            .enumerate()
            .flat_map(|(number, share)| share.hits.iter().map(move |hit| (hit.position, number)));
        let mut order: Vec<_> = each.filter(|(position, _)| Some(*position) > doubt).collect();
        order.sort_unstable_by(|a, b| b.cmp(a));
        let has_more = order.len() > size;
        order.truncate(size);

        let taken = |number: usize| order.iter().filter(|(_, other)| *other == number).count();
        let loads: Vec<_> = shares
            .iter()
            .enumerate()
            .map(|(number, share)| load(share, taken(number), listing))
            .collect();
        let loaded = try_join_all(loads).await?;
        // The others move up into the place of an account that fails only now.
        if loaded.iter().any(Result::is_err) {
            for (share, failure) in shares
                .iter_mut()
                .zip(loaded)
                .filter_map(|(share, result)| Some((share, result.err()?)))
            {
                *share = Share::failed(&share.account, failure);
            }
            continue;
        }
        let mut loaded: Vec<_> = loaded.into_iter().flatten().map(Vec::into_iter).collect();
        let gaps: Vec<Gap> = shares.iter().flat_map(|share| share.gaps.iter().copied()).collect();
        let items = order.iter().filter_map(|(position, number)| {
            Some((cursor.after(Some(*position), &gaps).text(), loaded[*number].next()??))
        });
        let ran_out_of_time = shares.iter().any(|share| share.ran_out_of_time);
        let has_next = has_more || ran_out_of_time;
        let last = doubt
            .filter(|_| !has_more)
            .map(super::cursor::Position::just_above)
            .or(order.last().map(|(position, _)| *position));
        return Ok(MailPage {
            page: Page { items: items.collect(), has_next, has_previous: listing.after.is_some() },
            end_cursor: (has_next || last.is_some()).then(|| cursor.after(last, &gaps).text()),
            whole: WholeList {
                criteria: listing.criteria.clone(),
                threads: listing.threads.map(|_| scope.reach()),
                tops: shares
                    .iter()
                    .flat_map(|share| &share.views)
                    .filter(|view| view.top > 0)
                    .map(|view| view.place.id(view.top))
                    .collect(),
                lacking: shares
                    .iter()
                    .filter(|share| {
                        share.failure.is_some() || share.views.iter().any(|view| view.hides_mail)
                    })
                    .map(|share| share.account.identity.id)
                    .collect(),
            },
            total: shares.iter().map(|share| share.total).sum(),
            is_complete: gaps.is_empty()
                && !ran_out_of_time
                && !shares.iter().flat_map(|share| &share.views).any(|view| view.hides_mail),
            unreachable: shares
                .into_iter()
                .filter_map(|share| Some((share.account.identity.clone(), share.failure?)))
                .collect(),
        });
    }
}

async fn find(
    account: &Account,
    scope: &Scope,
    listing: &Listing,
    page: (&Cursor, usize),
) -> Result<Share> {
    let operation = if listing.threads.is_some() { "threads" } else { "list" };
    let found = account.reading(operation, Share::find(account, scope, listing, page)).await;
    Ok(apart(found)?.unwrap_or_else(|failure| Share::failed(account, failure)))
}

async fn load(
    share: &Share,
    count: usize,
    listing: &Listing,
) -> Result<Result<Vec<Option<Thread>>, Failure>> {
    if count == 0 {
        return Ok(Ok(Vec::new()));
    }
    apart(share.account.reading("page", share.load(count, listing)).await)
}
