//! Reading mail.

use async_graphql::{Context, ErrorExtensions, ID, Object, Result};

mod bulk;
mod connections;
mod filter;
mod invitation;
mod mailbox;
mod message;
mod mutations;
mod selection;
mod thread;

pub(super) use bulk::{BulkMutation, BulkQuery};
use connections::{MessageConnection, ThreadConnection};
use filter::MessageFilter;
pub(super) use mailbox::{
    Mailbox, MailboxChange, MailboxRole, Quota, inbox_changes, mailboxes_of, quota_of, with_role,
};
pub(super) use message::Message;
pub(super) use mutations::{MailMutation, reached};

use super::{
    Nullable, caller, features, mail_owner,
    marks::{Cost, SearchCost},
};
use crate::{
    domain::mail::{self, MailError, MailResult},
    kernel::access::{Caller, Owner},
};

impl From<MailError> for async_graphql::Error {
    fn from(error: MailError) -> Self {
        match error {
            MailError::Ours(error) => error.into(),
            // Not logged: a server's words can name folders and messages.
            MailError::Account(failure) => {
                Self::new(&failure.message).extend_with(|_, extensions| {
                    extensions.set("code", "MAIL_UNAVAILABLE");
                    extensions.set("outcome", failure.outcome.name());
                    super::errors::add_reason(extensions, failure.reason());
                })
            }
        }
    }
}

/// For a field that cannot be null, in a list that one failure must not spoil.
fn reported<T: Default>(ctx: &Context<'_>, result: MailResult<T>) -> Result<T> {
    match result {
        Err(error @ MailError::Account(_)) => {
            ctx.add_error(
                ctx.set_error_path(
                    async_graphql::Error::from(error).into_server_error(ctx.item.pos),
                ),
            );
            Ok(T::default())
        }
        other => Ok(other?),
    }
}

/// None for a service account without a grant.
fn mail_user(ctx: &Context<'_>) -> Nullable<Owner> {
    caller(ctx).and_then(Caller::mail_user).map_err(Into::into).transpose()
}

pub(super) async fn find_mailbox(ctx: &Context<'_>, id: &str) -> Nullable<Mailbox> {
    match mail_user(ctx)? {
        Ok(owner) => mail::mailbox(&features(ctx).mail, &owner, id)
            .await
            .map(|found| found.map(Mailbox::alone))
            .map_err(Into::into)
            .transpose(),
        Err(error) => Some(Err(error)),
    }
}

pub(super) async fn find_message(ctx: &Context<'_>, id: &str) -> Nullable<Message> {
    match mail_user(ctx)? {
        Ok(owner) => mail::message(&features(ctx).mail, &owner, id, selection::wanted(ctx))
            .await
            .map(|found| found.map(Message::from))
            .map_err(Into::into)
            .transpose(),
        Err(error) => Some(Err(error)),
    }
}

#[derive(Default)]
pub(super) struct MailQuery;

#[Object]
impl MailQuery {
    /// A folder in one of the caller's accounts.
    #[graphql(directive = Cost::apply(10))]
    async fn mailbox(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The mailbox's id.")] id: ID,
    ) -> Nullable<Mailbox> {
        Box::pin(find_mailbox(ctx, &id)).await
    }

    /// A mail in one of the caller's accounts. Null once it has moved.
    #[graphql(directive = Cost::apply(50))]
    async fn message(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The message's id.")] id: ID,
    ) -> Nullable<Message> {
        Box::pin(find_message(ctx, &id)).await
    }

    /// The mailboxes with this role in the caller's accounts, as one list, the last to arrive first.
    #[graphql(directive = Cost::apply(50), directive = SearchCost::apply(1000))]
    async fn messages(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            default_with = "Some(MailboxRole::Inbox)",
            desc = "Null is all mailboxes but Trash and Junk."
        )]
        role: Option<MailboxRole>,
        #[graphql(
            desc = "Only these accounts. Default: every one that can be read, but for shared mailboxes."
        )]
        identity_ids: Option<Vec<ID>>,
        #[graphql(desc = "Only the messages that match.")] filter: Option<MessageFilter>,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
    ) -> Result<MessageConnection> {
        Ok(Box::pin(across_accounts(ctx, false, (role, identity_ids), (filter, first, after)))
            .await?
            .into())
    }

    /// As `messages`, in whole conversations, the one with the newest message first.
    #[graphql(directive = Cost::apply(500), directive = SearchCost::apply(1000))]
    async fn threads(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            default_with = "Some(MailboxRole::Inbox)",
            desc = "Null is all mailboxes but Trash and Junk."
        )]
        role: Option<MailboxRole>,
        #[graphql(
            desc = "Only these accounts. Default: every one that can be read, but for shared mailboxes."
        )]
        identity_ids: Option<Vec<ID>>,
        #[graphql(desc = "Only those in which a message matches.")] filter: Option<MessageFilter>,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
    ) -> Result<ThreadConnection> {
        Ok(Box::pin(across_accounts(ctx, true, (role, identity_ids), (filter, first, after)))
            .await?
            .into())
    }
}

async fn across_accounts(
    ctx: &Context<'_>,
    is_threads: bool,
    (role, identity_ids): (Option<MailboxRole>, Option<Vec<ID>>),
    (filter, first, after): (Option<MessageFilter>, Option<i32>, Option<String>),
) -> Result<mail::MailPage> {
    let (owner, kind) =
        (mail_owner(ctx)?, selection::Kind { is_threads, takes_folders: role.is_none() });
    let listing = selection::listing(ctx, kind, filter, first, after).await?;
    let ids: Option<Vec<String>> =
        identity_ids.map(|ids| ids.into_iter().map(Into::into).collect());
    Ok(mail::across_accounts(
        &features(ctx).mail,
        &owner,
        role.map(Into::into),
        ids.as_deref(),
        &listing,
    )
    .await?)
}
