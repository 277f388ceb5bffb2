use async_graphql::{Context, ID, InputObject, Object, Result};

mod admin;
mod self_service;
mod types;

pub(super) use admin::UserAdminMutation;
pub(super) use self_service::SelfServiceMutation;

pub(super) use types::{User, UserConnection, UserPayload};

use super::{
    Nullable, caller,
    errors::Acknowledgement,
    loaders::{UserById, load},
    marks::{Cached, Cost, SearchCost},
    notifications::NotificationKind,
    own, owner,
};
use crate::{
    domain::users::{self, Preferences},
    platform::paging::Window,
};

#[derive(Default)]
pub(super) struct UserQuery;

#[Object]
impl UserQuery {
    /// The caller, created on first sight. Null for a service account.
    #[graphql(directive = Cached::apply())]
    async fn me(&self, ctx: &Context<'_>) -> Nullable<User> {
        own(ctx, async |owner| Ok(Some(User(owner.user().clone())))).await
    }

    /// For an admin, or the user themself.
    async fn user(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
    ) -> Nullable<User> {
        load(ctx, UserById(id.0)).await.map(|user| user.map(User)).transpose()
    }

    /// Whether a mailed link would still work. It needs no sign-in, and does not use the link up.
    #[graphql(directive = Cost::apply(200))]
    async fn link_is_valid(
        &self,
        ctx: &Context<'_>,
        #[graphql(secret, desc = "From the link's fragment.")] token: String,
    ) -> Result<bool> {
        Ok(crate::domain::self_service::link_is_valid(&caller(ctx)?.visitor(), &token).await?)
    }

    /// For an admin: the realm roles that can be assigned. Empty without access to the Admin API.
    async fn roles(&self, ctx: &Context<'_>) -> Result<Vec<String>> {
        Ok(users::roles(&caller(ctx)?.admin()?).await?)
    }

    /// For an admin: all users, by username.
    #[graphql(directive = SearchCost::apply(2500))]
    async fn users(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Words that must each occur in the username, the e-mail or a name.")]
        search: Option<String>,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
        #[graphql(desc = "The size of a page that is taken from the end.")] last: Option<i32>,
        #[graphql(desc = "The `startCursor` of the page after.")] before: Option<String>,
    ) -> Result<UserConnection> {
        let admin = caller(ctx)?.admin()?;
        let page =
            users::list(&admin, search.as_deref(), Window { first, after, last, before }).await?;
        Ok(UserConnection::new(page, async move { users::count(&admin, search.as_deref()).await }))
    }
}

#[derive(Default)]
pub(super) struct UserMutation;

#[Object]
impl UserMutation {
    /// Ends the caller's session at this gateway at once, also while Keycloak cannot be reached.
    async fn sign_out(&self, ctx: &Context<'_>) -> Result<Acknowledgement> {
        Acknowledgement::new(users::sign_out(caller(ctx)?).await)
    }

    /// Changes the caller's own preferences.
    async fn preferences_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: PreferencesInput,
    ) -> Result<UserPayload> {
        let muted_kinds =
            input.muted_kinds.map(|kinds| kinds.into_iter().map(Into::into).collect());
        UserPayload::new(
            users::update_preferences(
                &owner(ctx)?,
                Preferences {
                    languages: input.languages,
                    muted_kinds,
                    app_settings: input.app_settings,
                },
            )
            .await,
        )
    }
}

/// An omitted field stays.
#[derive(InputObject)]
struct PreferencesInput {
    /// BCP 47 tags, preferred first.
    languages: Option<Vec<String>>,
    /// Kinds to keep out of e-mail. Security kinds cannot be muted.
    muted_kinds: Option<Vec<NotificationKind>>,
    /// An object. Each of its keys replaces the stored one, and null removes it. Up to 256 KiB in all.
    app_settings: Option<serde_json::Value>,
}
