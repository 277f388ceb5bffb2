use std::collections::HashMap;

use async_graphql::{Context, ID, Object, Result};

use super::{Message, reported, selection};
use crate::{
    api::graphql::schema::{
        marks::{Cost, Length},
        sequential::{Sequential, SequentialList},
    },
    domain::mail::{self, Account, MessageId},
};

pub(super) struct Thread {
    id: String,
    account: Account,
    members: Vec<MessageId>,
    matches: Vec<MessageId>,
    loaded: HashMap<MessageId, Message>,
    latest: Message,
    unread: usize,
}

impl Thread {
    pub(super) fn of(
        mail::Thread { id, account, members, matches, loaded, unread }: mail::Thread,
    ) -> Option<Self> {
        let loaded: HashMap<_, Message> =
            loaded.into_iter().map(|message| (message.id.clone(), message.into())).collect();
        Some(Self {
            id,
            account,
            latest: loaded.get(members.last()?)?.clone(),
            members,
            matches,
            loaded,
            unread,
        })
    }

    /// Those that came with the page.
    fn newest_of(&self, ids: &[MessageId]) -> Result<SequentialList<Message>> {
        Ok(mail::Thread::shown(ids, None)?
            .iter()
            .filter_map(|id| self.loaded.get(id))
            .cloned()
            .collect())
    }
}

/// The messages of a list's mailboxes, in one account, that answer each other or the same mail.
#[Object]
impl Thread {
    /// Stays the same while its oldest message does.
    async fn id(&self) -> ID {
        ID(self.id.clone())
    }

    /// Oldest first. Of a longer thread, the newest 100.
    #[graphql(directive = Cost::apply(50), directive = Length::apply(5))]
    async fn messages(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of one of its messages, to get the 100 before that one.")] before: Option<ID>,
    ) -> Result<SequentialList<Message>> {
        let Some(before) = before else { return self.newest_of(&self.members) };
        // It may be another thread's, in the same list.
        let ids = mail::Thread::shown(&self.members, Some(&before)).unwrap_or_default();
        let found = Box::pin(self.account.messages(ids, selection::wanted(ctx))).await;
        Ok(reported(ctx, found)?.into_iter().map(Into::into).collect())
    }

    /// Those that the list's filter matches, oldest first and at most the newest 100. Empty without a filter.
    #[graphql(directive = Cost::apply(50), directive = Length::apply(5))]
    async fn matches(&self) -> Result<SequentialList<Message>> {
        self.newest_of(&self.matches)
    }

    /// The one that arrived last.
    async fn latest(&self) -> Sequential<&Message> {
        Sequential(&self.latest)
    }

    /// The number of all its messages.
    async fn total_count(&self) -> usize {
        self.members.len()
    }

    /// The number of those that are not seen.
    async fn unread_count(&self) -> usize {
        self.unread
    }
}
