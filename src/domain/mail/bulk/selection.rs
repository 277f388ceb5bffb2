//! From the ids of messages, threads and whole lists to the UIDs that they stand for.

use std::{collections::HashMap, time::Instant};

use formats::search::Criteria;
use roaring::RoaringBitmap;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    clients::mail_server::Failure,
    domain::mail::{
        Account, MailResult,
        ids::{MessageId, Place},
        scan::Goal,
        thread_id::{Reach, ThreadId},
        threads::Threads,
        view::{Scope, View},
        whole_list::WholeList,
    },
    kernel::access::Owner,
    platform::locks::lock,
};

#[derive(Serialize, Deserialize)]
pub(super) enum Named {
    Message(MessageId),
    Thread(ThreadId),
    List(WholeList),
}

#[derive(Default)]
pub(super) struct Selection {
    pub uids: HashMap<Place, RoaringBitmap>,
    /// How many threads, or folders of a list, are no longer there.
    pub missing: usize,
    /// A list could not see all of the account when it was read.
    pub is_short: bool,
}

impl Named {
    pub(super) fn parse(owner: &Owner, id: &str) -> Option<Self> {
        (MessageId::parse(id).map(Self::Message))
            .or_else(|| ThreadId::parse(id).map(Self::Thread))
            .or_else(|| WholeList::parse(owner, id).map(Self::List))
    }

    pub(super) fn accounts(&self) -> impl Iterator<Item = Uuid> {
        let (ids, others) = match self {
            Self::Message(id) | Self::Thread(ThreadId(id, ..)) => {
                (std::slice::from_ref(id), &[][..])
            }
            Self::List(list) => (&list.tops[..], &list.lacking[..]),
        };
        ids.iter().map(|id| id.mailbox.identity).chain(others.iter().copied())
    }
}

impl Selection {
    /// Of what they name, all that lies in this account. It is whole, or it fails.
    pub(super) async fn of(account: &Account, all: &[Named]) -> MailResult<Self> {
        let (mut selection, deadline) =
            (Self::default(), Instant::now() + account.kernel.settings.mail.timeout * 3);
        for named in all.iter().filter(|named| named.accounts().any(|id| id == account.identity.id))
        {
            match named {
                Named::Message(id) => {
                    selection.uids.entry(id.place()).or_default().insert(id.uid);
                }
                Named::Thread(id) => selection.add_thread(account, id, deadline).await?,
                Named::List(list) => selection.add_list(account, list, deadline).await?,
            }
        }
        Ok(selection)
    }

    fn add(&mut self, views: &[View], each: Vec<RoaringBitmap>) {
        for (view, uids) in views.iter().zip(each).filter(|(_, uids)| !uids.is_empty()) {
            *self.uids.entry(view.place.clone()).or_default() |= uids;
        }
    }

    async fn add_thread(
        &mut self,
        account: &Account,
        id: &ThreadId,
        deadline: Instant,
    ) -> MailResult<()> {
        let ThreadId(oldest, reach, clues) = id;
        let scope = if *reach == Reach::OwnFolder {
            Scope::Folder(oldest.mailbox.name.clone())
        } else {
            Scope::Folders(id.folders(account.folders().await?))
        };
        let mut views = account.whole_views(&scope, |_| Vec::new(), deadline).await?;
        // A folder that has been replaced is not the one that was listed.
        views.retain(|view| view.place.mailbox != oldest.mailbox || view.place == oldest.place());
        let mut starts = Vec::new();
        for (number, view) in views.iter().enumerate() {
            let index = lock(&view.index);
            let linked = clues.roots.iter().flat_map(|root| index.linked_by(*root));
            let own = (view.place == oldest.place()).then_some(oldest.uid);
            starts.extend(linked.chain(own).map(|uid| (number, uid)));
        }
        let members = Threads::in_views(&views, *reach).all_around(starts);
        self.missing += usize::from(members.iter().all(RoaringBitmap::is_empty));
        self.add(&views, members);
        Ok(())
    }

    async fn add_list(
        &mut self,
        account: &Account,
        list: &WholeList,
        deadline: Instant,
    ) -> MailResult<()> {
        let tops: Vec<&MessageId> =
            list.tops.iter().filter(|top| top.mailbox.identity == account.identity.id).collect();
        self.is_short |= list.lacking.contains(&account.identity.id);
        if tops.is_empty() {
            return Ok(());
        }
        let mut views = account
            .views(
                &Scope::Folders(tops.iter().map(|top| top.mailbox.name.clone()).collect()),
                |_| Vec::new(),
            )
            .await?;
        views.refused.pop().map_or(Ok(()), |(_, failure)| Err(failure))?;
        let as_it_was = |view: View| {
            Some(View {
                top: tops.iter().find(|top| top.place() == view.place)?.uid.min(view.top),
                ..view
            })
        };
        let views: Vec<View> = views.found.into_iter().filter_map(as_it_was).collect();
        self.missing += tops.len() - views.len();

        let mut scans = account.scans(views.clone(), &list.criteria, true);
        account.scan(&mut scans, &Goal { page: None, is_exhaustive: true, deadline }).await?;
        scans.iter().find_map(|scan| scan.failure.clone()).map_or(Ok(()), Err)?;
        // Without criteria, its threads are all of its messages.
        let reach = list.threads.filter(|_| list.criteria != Criteria::EVERYTHING);
        if reach.is_some() {
            account.link(&views, deadline).await?;
        }
        if scans.iter().any(|scan| {
            scan.undecided_below().is_some()
                || (reach.is_some() && scan.view.unlinked_below().is_some())
        }) {
            return Err(Failure::late().into());
        }
        let matches: Vec<RoaringBitmap> =
            scans.iter().map(|scan| scan.matches().unwrap_or_else(|| scan.view.uids())).collect();
        let Some(reach) = reach else {
            self.add(&views, matches);
            return Ok(());
        };
        let linked = views.clone();
        let widen = move || {
            let members = (matches.iter().enumerate())
                .flat_map(|(view, uids)| uids.iter().map(move |uid| (view, uid)));
            Threads::in_views(&linked, reach).all_around(members)
        };
        self.add(&views, account.compute(true, widen).await?);
        Ok(())
    }
}
