//! Webhooks, for service accounts.

use async_graphql::{Context, Enum, ID, Object, Result, SimpleObject};

use super::{
    caller,
    errors::{DeletePayload, UserError, settle},
    features,
    marks::Cost,
};
use crate::domain::webhooks;

#[derive(Default)]
pub(super) struct WebhookQuery;

#[Object]
impl WebhookQuery {
    /// The caller's, the oldest first. Only a service account has any.
    async fn webhooks(&self, ctx: &Context<'_>) -> Result<Vec<Webhook>> {
        let Some(owner) = caller(ctx)?.mail_user()? else { return Ok(Vec::new()) };
        Ok(webhooks::list(&owner).await?.into_iter().map(Into::into).collect())
    }
}

#[derive(Default)]
pub(super) struct WebhookMutation;

#[Object]
impl WebhookMutation {
    /// For a service account that may read the identity. The webhook ends with that right.
    #[graphql(directive = Cost::apply(200))]
    async fn webhook_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The shared mailbox.")] identity_id: ID,
        #[graphql(secret, desc = "A public HTTPS address.")] url: String,
        #[graphql(desc = "What to be told of.")] events: Vec<WebhookEvent>,
    ) -> Result<WebhookPayload> {
        let (owner, events) =
            (caller(ctx)?.service_account()?, events.into_iter().map(Into::into).collect());
        let (made, user_errors) = settle(
            Box::pin(webhooks::create(&features(ctx).webhooks, owner, &identity_id, &url, events))
                .await,
        )?;
        let (webhook, secret) = made.unzip();
        Ok(WebhookPayload { webhook: webhook.map(Into::into), secret, user_errors })
    }

    /// For a service account: removes one of its webhooks, with the events that are still queued.
    async fn webhook_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The webhook's id.")] id: ID,
    ) -> Result<DeletePayload> {
        DeletePayload::new(webhooks::delete(caller(ctx)?.service_account()?, &id).await)
    }
}

/// An address that events are posted to, signed as Standard Webhooks says. They carry ids only.
#[derive(SimpleObject)]
struct Webhook {
    /// A UUID.
    id: ID,
    /// Where events go.
    url: String,
    /// What it is told of.
    events: Vec<WebhookEvent>,
    /// Why the last attempt failed. Null if it succeeded.
    last_error: Option<String>,
    /// The events that its receiver has yet to take.
    pending_count: i64,
}

impl From<webhooks::Webhook> for Webhook {
    fn from(
        webhooks::Webhook { id, url, events, last_error, pending_count }: webhooks::Webhook,
    ) -> Self {
        Self {
            id: id.into(),
            url,
            events: events.into_iter().map(Into::into).collect(),
            last_error,
            pending_count,
        }
    }
}

/// What a webhook can be told of.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "entity::webhook::WebhookEvent")]
enum WebhookEvent {
    /// A mail has arrived in the inbox.
    MessageArrived,
    /// One of the service account's own drafts has reached a recipient.
    DraftSent,
    /// One of them has failed, or is unconfirmed, for a recipient.
    DraftFailed,
}

/// The outcome of making a webhook.
#[derive(SimpleObject)]
struct WebhookPayload {
    /// Null if it was refused.
    webhook: Option<Webhook>,
    /// For checking signatures. It is shown this once.
    secret: Option<String>,
    /// Empty on success.
    user_errors: Vec<UserError>,
}
