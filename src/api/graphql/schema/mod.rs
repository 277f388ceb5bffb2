//! Types and resolvers, one file or folder a subject.

#![expect(clippy::unused_async, reason = "the library wants every resolver to be async")]

use std::sync::Arc;

use async_graphql::{Context, MergedObject, SDLExportOptions, SchemaBuilder};
mod audit;
mod changes;
mod connection;
mod drafts;
pub(crate) mod errors;
mod federation;
mod groupware;
mod history;
mod identities;
pub(super) mod loaders;
mod mail;
pub(super) mod marks;
mod node;
mod notifications;
mod push;
pub(crate) mod reply_json;
pub(super) mod reply_size;
mod rules;
mod scalars;
mod sequential;
mod shared_mailboxes;
mod users;
mod webhooks;

pub(super) use changes::ParkedFeed;
pub(crate) use federation::subgraph_sdl;
pub(super) use scalars::DateTime;

use crate::{
    kernel::access::{Caller, Owner},
    ops::Features,
    platform::error::{Error, Result},
};

/// Every look-up answers null alike for an id that is unknown, malformed or someone else's.
#[derive(Default, MergedObject)]
struct Query(QueryFields);

/// Every look-up answers null alike for an id that is unknown, malformed or someone else's.
#[derive(Default, MergedObject)]
#[graphql(name = "Query")]
pub(super) struct FederatedQuery(QueryFields, federation::FederationQuery);

#[derive(Default, MergedObject)]
struct QueryFields(
    users::UserQuery,
    node::NodeQuery,
    identities::IdentityQuery,
    identities::ConnectingQuery,
    drafts::DraftQuery,
    mail::MailQuery,
    mail::BulkQuery,
    groupware::GroupwareQuery,
    history::HistoryQuery,
    notifications::NotificationQuery,
    notifications::OutboxQuery,
    shared_mailboxes::SharedMailboxQuery,
    audit::AuditQuery,
    webhooks::WebhookQuery,
    push::PushQuery,
);

/// A mistake that the person can fix comes back in the payload's `userErrors`.
#[derive(Default, MergedObject)]
pub(super) struct Mutation(
    users::UserMutation,
    users::UserAdminMutation,
    users::SelfServiceMutation,
    identities::IdentityMutation,
    identities::ConnectingMutation,
    drafts::DraftMutation,
    mail::MailMutation,
    mail::BulkMutation,
    groupware::GroupwareMutation,
    notifications::NotificationMutation,
    notifications::OutboxMutation,
    rules::RulesMutation,
    shared_mailboxes::SharedMailboxMutation,
    webhooks::WebhookMutation,
    push::PushMutation,
);

/// Without `graphql.federation`, its fields for that are hidden and no document can name them.
pub(super) type Schema = async_graphql::Schema<FederatedQuery, Mutation, changes::Subscription>;

pub(super) fn builder() -> SchemaBuilder<FederatedQuery, Mutation, changes::Subscription> {
    Schema::build(FederatedQuery::default(), Mutation::default(), changes::Subscription)
}

pub(crate) fn sdl() -> String {
    marks::removed_from(&marked_sdl())
}

fn marked_sdl() -> String {
    let schema =
        async_graphql::Schema::new(Query::default(), Mutation::default(), changes::Subscription);
    schema.sdl_with_options(SDLExportOptions::new().use_space_ident().include_specified_by())
}

/// All that a document may name, with the fields' marks.
pub(super) fn served_sdl(federation: bool) -> String {
    let sdl = if federation { builder().finish().sdl() } else { marked_sdl() };
    sdl + marks::DEFINITIONS
}

fn caller<'a>(ctx: &Context<'a>) -> Result<&'a Caller> {
    ctx.data_opt().ok_or_else(|| Error::internal(anyhow::anyhow!("a request has no caller")))
}

fn features<'a>(ctx: &Context<'a>) -> &'a Features {
    ctx.data_unchecked::<Arc<Features>>()
}

fn owner(ctx: &Context<'_>) -> Result<Owner> {
    caller(ctx)?.owner()
}

/// For mail and drafts, which a service account with a grant has too.
fn mail_owner(ctx: &Context<'_>) -> Result<Owner> {
    caller(ctx)?.mail_owner()
}

/// The type of a nullable field that can fail. With the `Result` outside, the library would null
/// the field's parent.
type Nullable<T> = Option<async_graphql::Result<T>>;

/// Looks up one of the caller's own objects. A service account has none.
async fn own<T>(
    ctx: &Context<'_>,
    find: impl AsyncFnOnce(Owner) -> Result<Option<T>>,
) -> Nullable<T> {
    look_up(caller(ctx).and_then(Caller::person), find).await
}

/// As [`own`], for what [`mail_owner`] has.
async fn own_mail<T>(
    ctx: &Context<'_>,
    find: impl AsyncFnOnce(Owner) -> Result<Option<T>>,
) -> Nullable<T> {
    look_up(caller(ctx).and_then(Caller::mail_user), find).await
}

async fn look_up<T>(
    owner: Result<Option<Owner>>,
    find: impl AsyncFnOnce(Owner) -> Result<Option<T>>,
) -> Nullable<T> {
    match owner {
        Ok(owner) => find(owner?).await.map_err(Into::into).transpose(),
        Err(error) => Some(Err(error.into())),
    }
}
