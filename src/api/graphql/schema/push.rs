//! Web Push.

use async_graphql::{Context, Object, Result};

use super::{Nullable, caller, errors::Acknowledgement, features, marks::Cost, own, owner};
use crate::domain::push::{self, Recipient};

#[derive(Default)]
pub(super) struct PushQuery;

#[Object]
impl PushQuery {
    /// The site's VAPID key, for `PushManager.subscribe`. Null for a service account.
    async fn push_public_key(&self, ctx: &Context<'_>) -> Nullable<String> {
        own(ctx, async |owner| push::public_key(&owner.viewer()).await.map(Some)).await
    }
}

#[derive(Default)]
pub(super) struct PushMutation;

#[Object]
impl PushMutation {
    /// Has new mail and notifications pushed to a browser, until the caller's session is logged out. A repeat is harmless.
    #[graphql(directive = Cost::apply(200))]
    async fn push_subscribe(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            secret,
            desc = "Of the browser's `PushSubscription`. Whoever had it before loses it."
        )]
        endpoint: String,
        #[graphql(name = "p256dh", desc = "Its public key, in base64url.")] p256dh: String,
        #[graphql(secret, desc = "Its secret, in base64url.")] auth: String,
    ) -> Result<Acknowledgement> {
        let recipient = Recipient { endpoint, p256dh, auth };
        Acknowledgement::new(
            Box::pin(push::subscribe(&features(ctx).push, caller(ctx)?, recipient)).await,
        )
    }

    /// Ends the caller's pushes to a browser.
    async fn push_unsubscribe(
        &self,
        ctx: &Context<'_>,
        #[graphql(secret, desc = "As in `pushSubscribe`.")] endpoint: String,
    ) -> Result<Acknowledgement> {
        Acknowledgement::new(push::unsubscribe(&owner(ctx)?, &endpoint).await)
    }
}
