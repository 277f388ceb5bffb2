use std::sync::Arc;

use async_graphql::{Context, Enum, ID, Object, Result, SimpleObject};
use entity::identity;
use formats::folders::Role;
use futures_util::{Stream, StreamExt};

use super::{
    Message,
    connections::{MessageConnection, ThreadConnection},
    filter::MessageFilter,
    reported,
    selection::{self, Kind},
};
use crate::{
    api::graphql::schema::{
        features,
        identities::Identity,
        mail_owner,
        marks::{Cost, Length, SearchCost},
        sequential::{Sequential, SequentialList},
    },
    domain::mail::{self, Account, MailResult},
};

pub(crate) struct Mailbox {
    found: mail::Mailbox,
    /// Then its failure must not spoil its neighbours.
    is_listed: bool,
}

impl Mailbox {
    pub(crate) fn alone(found: mail::Mailbox) -> Self {
        Self { found, is_listed: false }
    }

    pub(crate) fn listed(found: mail::Mailbox) -> Self {
        Self { found, is_listed: true }
    }

    fn settle<T: Default>(&self, ctx: &Context<'_>, result: MailResult<T>) -> Result<T> {
        if self.is_listed { reported(ctx, result) } else { Ok(result?) }
    }
}

/// A folder on a mail server.
#[Object]
impl Mailbox {
    /// Changes when it, or one above it, is renamed.
    pub async fn id(&self) -> ID {
        self.found.id().into()
    }

    /// The account that has it.
    async fn identity(&self) -> Identity {
        Identity(self.found.account.identity.clone())
    }

    /// The last part of `path`.
    async fn name(&self) -> &str {
        self.found.folder.path.last().map_or("", String::as_str)
    }

    /// Its decoded name and those above it, without the server's namespace prefix.
    async fn path(&self) -> &[String] {
        &self.found.folder.path
    }

    /// Null at the top.
    async fn parent_id(&self) -> Option<ID> {
        self.found.parent_id().map(ID)
    }

    /// What it is for. An account has at most one mailbox of each role.
    async fn role(&self) -> Option<MailboxRole> {
        self.found.folder.role.map(Into::into)
    }

    /// False for a folder that only holds other folders.
    async fn holds_messages(&self) -> bool {
        self.found.folder.holds_messages
    }

    /// The number of its messages.
    async fn total_count(&self, ctx: &Context<'_>) -> Result<usize> {
        Ok(self.settle(ctx, self.found.counts().await)?.total)
    }

    /// The number of those that are not seen.
    async fn unread_count(&self, ctx: &Context<'_>) -> Result<usize> {
        Ok(self.settle(ctx, self.found.counts().await)?.unread)
    }

    /// The last to arrive first.
    #[graphql(directive = Cost::apply(50), directive = SearchCost::apply(1000))]
    async fn messages(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the messages that match.")] filter: Option<MessageFilter>,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
    ) -> Result<MessageConnection> {
        let listing = selection::listing(
            ctx,
            Kind { is_threads: false, takes_folders: false },
            filter,
            first,
            after,
        )
        .await?;
        self.settle(ctx, Box::pin(mail::in_mailbox(&self.found, &listing)).await.map(Into::into))
    }

    /// Its conversations, the one with the newest message first.
    #[graphql(directive = Cost::apply(500), directive = SearchCost::apply(1000))]
    async fn threads(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those in which a message matches.")] filter: Option<MessageFilter>,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
    ) -> Result<ThreadConnection> {
        let listing = selection::listing(
            ctx,
            Kind { is_threads: true, takes_folders: false },
            filter,
            first,
            after,
        )
        .await?;
        self.settle(ctx, Box::pin(mail::in_mailbox(&self.found, &listing)).await.map(Into::into))
    }
}

/// What a mailbox is for.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Role")]
pub enum MailboxRole {
    /// Where new mail arrives.
    Inbox,
    /// Copies of sent mail.
    Sent,
    /// Other programs' drafts. Postern's own are in `drafts`.
    Drafts,
    /// Deleted mail.
    Trash,
    /// Unwanted mail.
    Junk,
    /// Mail that is put away. On Gmail, All Mail.
    Archive,
}

pub(crate) async fn mailboxes_of(
    ctx: &Context<'_>,
    identity: &Arc<identity::Model>,
) -> Result<SequentialList<Mailbox>> {
    let Some(account) = Account::of(&features(ctx).mail, &mail_owner(ctx)?, identity.clone())?
    else {
        return Ok(SequentialList(Vec::new()));
    };
    let all = account.mailboxes(selection::has(ctx, &["totalCount", "unreadCount"])).await?;
    Ok(all.into_iter().map(Mailbox::listed).collect())
}

pub(crate) async fn with_role(
    ctx: &Context<'_>,
    identity: &Arc<identity::Model>,
    role: MailboxRole,
) -> Result<Option<Mailbox>> {
    let Some(account) = Account::of(&features(ctx).mail, &mail_owner(ctx)?, identity.clone())?
    else {
        return Ok(None);
    };
    Ok(account.with_role(role.into()).await?.map(Mailbox::alone))
}

/// The room that a server gives an account.
#[derive(SimpleObject)]
pub(crate) struct Quota {
    /// What its mail takes.
    used_bytes: f64,
    /// What it may take.
    limit_bytes: f64,
}

#[expect(clippy::cast_precision_loss, reason = "no mailbox has petabytes")]
pub(crate) async fn quota_of(
    ctx: &Context<'_>,
    identity: &Arc<identity::Model>,
) -> Result<Option<Quota>> {
    let Some(account) = Account::of(&features(ctx).mail, &mail_owner(ctx)?, identity.clone())?
    else {
        return Ok(None);
    };
    Ok(account.quota().await?.map(|quota| Quota {
        used_bytes: quota.used_bytes as f64,
        limit_bytes: quota.limit_bytes as f64,
    }))
}

/// How one of the watched mailboxes stands.
#[derive(SimpleObject)]
pub(crate) struct MailboxChange {
    /// The mailbox, with its present counts.
    #[graphql(directive = Cost::apply(10))]
    mailbox: Sequential<Mailbox>,
    /// Up to 20 new messages, the newest first. A burst takes several events, and each arrival is in one.
    #[graphql(directive = Cost::apply(50), directive = Length::apply(20))]
    arrived: SequentialList<Message>,
    /// Pass it as `after` to hear all that arrives after this event, in any watched mailbox.
    cursor: String,
    /// The server has renumbered this mailbox, so arrivals may be missing: load it again.
    reset: bool,
}

pub(crate) fn inbox_changes(
    ctx: &Context<'_>,
    after: Option<&str>,
    identity_ids: Option<Vec<ID>>,
    every_folder: bool,
) -> Result<impl Stream<Item = MailboxChange> + use<>> {
    let identity_ids = identity_ids.map(|ids| ids.into_iter().map(Into::into).collect());
    let watched = mail::Watched { identity_ids, every_folder, wanted: selection::wanted(ctx) };
    Ok(mail::inbox_changes(&features(ctx).mail, &mail_owner(ctx)?, watched, after)?.map(|change| {
        MailboxChange {
            mailbox: Sequential(Mailbox::listed(change.mailbox)),
            arrived: change.arrived.into_iter().map(Into::into).collect(),
            cursor: change.cursor,
            reset: change.is_reset,
        }
    }))
}
