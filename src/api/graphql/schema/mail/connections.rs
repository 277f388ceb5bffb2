//! Pages of messages and of threads. They go forward only.

use async_graphql::{ID, Object, SimpleObject};
use entity::identity::Protocol;

use super::Message;
use crate::{
    api::graphql::schema::{
        connection::PageInfo,
        identities::{Identity, ServerCheck},
        marks::{Cost, Length},
        sequential::{Sequential, SequentialList},
    },
    domain::{identities, mail},
    platform::paging::Page,
};

#[derive(Default)]
pub(super) struct MessageConnection {
    page: Page<Message>,
    total: usize,
    unreachable: Vec<UnreachableIdentity>,
}

impl From<mail::MessagePage> for MessageConnection {
    fn from(found: mail::MessagePage) -> Self {
        let unreachable =
            found.unreachable.into_iter().map(|(identity, failure)| UnreachableIdentity {
                identity: Identity(identity),
                check: identities::result_of(Protocol::Imap, Err(failure)).into(),
            });
        Self {
            page: found.page.filter_map(|message| Some(message.into())),
            total: found.total,
            unreachable: unreachable.collect(),
        }
    }
}

/// One page of a list.
#[Object]
impl MessageConnection {
    /// The entries, each with its cursor.
    async fn edges(&self) -> SequentialList<MessageEdge> {
        self.page
            .items
            .iter()
            .cloned()
            .map(|(cursor, node)| MessageEdge { cursor, node: Sequential(node) })
            .collect()
    }

    /// The entries alone.
    async fn nodes(&self) -> SequentialList<&Message> {
        self.page.items.iter().map(|(_, node)| node).collect()
    }

    /// Where this page lies in the list.
    async fn page_info(&self) -> PageInfo {
        PageInfo::of(&self.page)
    }

    /// The length of the whole list. With a filter, it takes a search of all the mail.
    async fn total_count(&self) -> usize {
        self.total
    }

    /// Accounts whose mail is missing from this list, and why.
    async fn unreachable(&self) -> &[UnreachableIdentity] {
        &self.unreachable
    }
}

/// One entry of a page.
#[derive(SimpleObject)]
struct MessageEdge {
    /// Pass it as `after` to go on from here.
    cursor: String,
    /// The entry itself.
    node: Sequential<Message>,
}

/// An account whose server has failed, for all of its mail or for one folder.
#[derive(SimpleObject)]
struct UnreachableIdentity {
    /// The account.
    identity: Identity,
    /// What went wrong.
    check: ServerCheck,
}

pub(super) struct Thread {
    id: String,
    earlier: Vec<Message>,
    latest: Message,
    total: usize,
    unread: usize,
}

/// Messages of one mailbox that answer each other, or the same mail.
#[Object]
impl Thread {
    /// Stays the same while its oldest message does.
    async fn id(&self) -> ID {
        ID(self.id.clone())
    }

    /// Oldest first; of a longer conversation, the newest 100.
    #[graphql(directive = Cost::apply(50), directive = Length::apply(5))]
    async fn messages(&self) -> SequentialList<&Message> {
        self.earlier.iter().chain([&self.latest]).collect()
    }

    /// The one that arrived last.
    async fn latest(&self) -> Sequential<&Message> {
        Sequential(&self.latest)
    }

    /// The number of its messages.
    async fn total_count(&self) -> usize {
        self.total
    }

    /// The number of those that are not seen.
    async fn unread_count(&self) -> usize {
        self.unread
    }
}

#[derive(Default)]
pub(super) struct ThreadConnection(Page<Thread>);

impl From<Page<mail::Thread>> for ThreadConnection {
    fn from(page: Page<mail::Thread>) -> Self {
        Self(page.filter_map(|mail::Thread { id, messages, total, unread }| {
            let mut earlier: Vec<Message> = messages.into_iter().map(Into::into).collect();
            Some(Thread { id, latest: earlier.pop()?, earlier, total, unread })
        }))
    }
}

/// One page of a list.
#[Object]
impl ThreadConnection {
    /// The entries, each with its cursor.
    async fn edges(&self) -> SequentialList<ThreadEdge<'_>> {
        self.0
            .items
            .iter()
            .map(|(cursor, node)| ThreadEdge { cursor, node: Sequential(node) })
            .collect()
    }

    /// The entries alone.
    async fn nodes(&self) -> SequentialList<&Thread> {
        self.0.items.iter().map(|(_, node)| node).collect()
    }

    /// Where this page lies in the list.
    async fn page_info(&self) -> PageInfo {
        PageInfo::of(&self.0)
    }
}

/// One entry of a page.
#[derive(SimpleObject)]
struct ThreadEdge<'a> {
    /// Pass it as `after` to go on from here.
    cursor: &'a str,
    /// The entry itself.
    node: Sequential<&'a Thread>,
}
