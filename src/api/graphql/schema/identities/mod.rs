use async_graphql::{Context, ID, Object, Result};

mod connecting;
mod detail;
mod enums;
mod inputs;
mod types;

pub(super) use connecting::{ConnectingMutation, ConnectingQuery};
pub(super) use detail::Detail;
pub(super) use enums::{IdentityStatus, IdentityType, MailRight};
pub(super) use inputs::MailServerInput;
use inputs::{IdentityCreateInput, IdentityUpdateInput};
use types::IdentityPayload;
pub(super) use types::{Identity, MailServer, ServerCheck};

use super::{Nullable, features, marks::Cached, own_mail, owner};
use crate::domain::identities::{self, Attempt};

#[derive(Default)]
pub(super) struct IdentityQuery;

#[Object]
impl IdentityQuery {
    /// One of the caller's identities, even a DELETED one.
    #[graphql(directive = Cached::apply())]
    async fn identity(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The identity's id.")] id: ID,
    ) -> Nullable<Identity> {
        own_mail(ctx, async |owner| Ok(identities::get(&owner, &id).await?.map(Into::into))).await
    }
}

#[derive(Default)]
pub(super) struct IdentityMutation;

#[Object]
impl IdentityMutation {
    /// Adds a REMOTE identity. Refuses an identifier and protocol that the caller already has.
    async fn identity_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The account.")] input: IdentityCreateInput,
        #[graphql(default, desc = "Saves without signing in to the servers first.")]
        skip_check: bool,
    ) -> Result<IdentityPayload> {
        IdentityPayload::tried(
            identities::create(&features(ctx).identities, &owner(ctx)?, input.into(), skip_check)
                .await,
        )
    }

    /// As `identityCreate`, but updates the identity that has this identifier and protocol.
    async fn identity_upsert(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The account. In an update, what is omitted stays.")]
        input: IdentityCreateInput,
        #[graphql(default, desc = "Saves without signing in to the servers first.")]
        skip_check: bool,
    ) -> Result<IdentityPayload> {
        IdentityPayload::tried(
            identities::upsert(&features(ctx).identities, &owner(ctx)?, input.into(), skip_check)
                .await,
        )
    }

    /// Changes an identity. Its servers are tried only if they or their passwords change.
    async fn identity_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The identity's id.")] id: ID,
        #[graphql(desc = "The revision last seen. If it is no longer the newest: CONFLICT.")]
        base_revision: Option<i32>,
        #[graphql(desc = "What to change.")] input: IdentityUpdateInput,
        #[graphql(default, desc = "Saves without signing in to the servers first.")]
        skip_check: bool,
    ) -> Result<IdentityPayload> {
        IdentityPayload::tried(
            identities::update(
                &features(ctx).identities,
                &owner(ctx)?,
                &id,
                base_revision,
                input.into(),
                skip_check,
            )
            .await,
        )
    }

    /// Wipes a REMOTE identity's secrets and marks it DELETED. Its drafts stay.
    async fn identity_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The identity's id.")] id: ID,
    ) -> Result<IdentityPayload> {
        IdentityPayload::new(identities::delete(&features(ctx).identities, &owner(ctx)?, &id).await)
    }

    /// Makes an ACTIVE identity the caller's default.
    async fn identity_set_default(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The identity's id.")] id: ID,
    ) -> Result<IdentityPayload> {
        IdentityPayload::new(identities::set_default(&owner(ctx)?, &id).await)
    }

    /// Signs in to the identity's servers now and records the outcome, good or bad, in `checks`.
    async fn identity_check(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The identity's id.")] id: ID,
    ) -> Result<IdentityPayload> {
        let result = identities::check(&features(ctx).identities, &owner(ctx)?, &id).await;
        let checks = result.as_ref().map(|identity| identity.checks.0.clone()).unwrap_or_default();
        IdentityPayload::tried(Attempt { checks, result })
    }
}
