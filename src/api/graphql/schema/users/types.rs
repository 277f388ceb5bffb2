use std::sync::Arc;

use async_graphql::{Context, ID, Object, Result, SimpleObject};
use entity::{provisioning, user};

use crate::{
    api::graphql::schema::{
        caller,
        connection::connection,
        errors::{UserError, missing, settle},
        history::History,
        identities::{Detail, Identity, IdentityStatus, IdentityType},
        loaders::{ProvisioningOf, UnreadCountOf, identities_of, load},
        marks::{Cached, Length},
        notifications::NotificationKind,
        scalars::DateTime,
        sequential::SequentialList,
    },
    domain::users,
    platform::error,
};

#[derive(Clone)]
pub(crate) struct User(pub Arc<user::Model>);

impl From<user::Model> for User {
    fn from(user: user::Model) -> Self {
        Self(Arc::new(user))
    }
}

/// A person who signs in. Keycloak is the source of their profile.
#[Object]
impl User {
    /// Keycloak's id, the token's `sub`. Not always a UUID.
    #[graphql(directive = Cached::apply())]
    pub async fn id(&self) -> ID {
        ID(self.0.id.clone())
    }

    /// The name that they sign in with.
    #[graphql(directive = Cached::apply())]
    async fn username(&self) -> &str {
        &self.0.username
    }

    /// Where their notifications go. Two users may have the same.
    #[graphql(directive = Cached::apply())]
    async fn email(&self) -> Option<&str> {
        self.0.email.as_deref()
    }

    /// Whether Keycloak has verified `email`.
    #[graphql(directive = Cached::apply())]
    async fn email_verified(&self) -> bool {
        self.0.email_verified
    }

    /// Their given name.
    #[graphql(directive = Cached::apply())]
    async fn first_name(&self) -> Option<&str> {
        self.0.first_name.as_deref()
    }

    /// Their family name.
    #[graphql(directive = Cached::apply())]
    async fn last_name(&self) -> Option<&str> {
        self.0.last_name.as_deref()
    }

    /// First and last name, or else the username.
    #[graphql(directive = Cached::apply())]
    async fn display_name(&self) -> String {
        self.0.display_name()
    }

    /// False when their tokens are refused.
    #[graphql(directive = Cached::apply())]
    async fn enabled(&self) -> bool {
        self.0.enabled
    }

    /// As last seen, for display. Rights come from each request's token.
    #[graphql(directive = Cached::apply())]
    async fn roles(&self) -> Vec<&String> {
        self.0.all_roles().into_iter().collect()
    }

    /// BCP 47 tags, preferred first.
    #[graphql(directive = Cached::apply())]
    async fn languages(&self) -> &[String] {
        &self.0.languages.0
    }

    /// Kinds that reach the inbox and are not mailed.
    #[graphql(directive = Cached::apply())]
    async fn muted_kinds(&self) -> Vec<NotificationKind> {
        self.0.muted_kinds.0.iter().copied().map(Into::into).collect()
    }

    /// What their apps keep here: an object. It is empty for anyone but the user themself.
    #[graphql(directive = Cached::apply())]
    async fn app_settings(&self, ctx: &Context<'_>) -> Result<serde_json::Value> {
        let settings = match caller(ctx)?.person()?.filter(|owner| owner.id() == self.0.id) {
            Some(owner) => users::app_settings(&owner).await?,
            None => serde_json::Map::new(),
        };
        Ok(settings.into())
    }

    /// Their mail accounts, oldest first.
    #[graphql(directive = Cached::apply(), directive = Length::apply(20))]
    async fn identities(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "Only those of this type.")] kind: Option<IdentityType>,
        #[graphql(desc = "Only those with this status. Without it: all but DELETED.")]
        status: Option<IdentityStatus>,
    ) -> Result<SequentialList<Identity>> {
        let deleted = status == Some(IdentityStatus::Deleted);
        let mut identities =
            identities_of(ctx, &self.0.id, deleted, Detail::selected_in(ctx.field())).await?;
        identities.retain(|one| {
            kind.is_none_or(|kind| one.kind == kind.into())
                && status.is_none_or(|status| one.status == status.into())
        });
        Ok(identities.into_iter().map(Identity).collect())
    }

    /// The identity to offer for a new draft.
    #[graphql(directive = Cached::apply())]
    async fn default_identity(&self, ctx: &Context<'_>) -> Result<Identity> {
        identities_of(ctx, &self.0.id, false, Detail::selected_in(ctx.field()))
            .await?
            .into_iter()
            .find(|one| one.is_default)
            .map(Identity)
            .ok_or_else(|| missing("default identity"))
    }

    /// How many notifications in their inbox are unread.
    #[graphql(directive = Cached::apply())]
    async fn unread_notification_count(&self, ctx: &Context<'_>) -> Result<i64> {
        Ok(load(ctx, UnreadCountOf(self.0.id.clone())).await?.unwrap_or_default())
    }

    /// Their accounts in other systems.
    #[graphql(directive = Cached::apply())]
    async fn provisioning(&self, ctx: &Context<'_>) -> Result<Vec<Provisioning>> {
        let shown = |one: provisioning::Model| Provisioning {
            target: one.target.name(),
            status: one.status.into(),
            external_id: one.external_id,
            last_error: one.last_error,
        };
        Ok(load(ctx, ProvisioningOf(self.0.id.clone()))
            .await?
            .into_iter()
            .flatten()
            .map(shown)
            .collect())
    }

    /// Rises by one with each change to the profile or the preferences.
    #[graphql(directive = Cached::apply())]
    async fn revision(&self) -> i32 {
        self.0.revision
    }

    /// Pass to `changeEvents` to hear of everything after this reply.
    #[graphql(directive = Cached::apply())]
    async fn change_cursor(&self) -> String {
        crate::kernel::changes::cursor(self.0.change_seq)
    }

    /// Every revision of the profile and the preferences.
    #[graphql(directive = Cached::apply())]
    async fn history(&self) -> History {
        History::of(&*self.0)
    }

    /// When they were first seen.
    #[graphql(directive = Cached::apply())]
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.created_at)
    }

    /// The time of the last revision.
    #[graphql(directive = Cached::apply())]
    async fn updated_at(&self) -> DateTime {
        DateTime(self.0.updated_at)
    }
}

connection!(UserConnection, UserEdge, User);

/// The user's account in another system.
#[derive(SimpleObject)]
#[graphql(directive = Cached::apply())]
struct Provisioning {
    /// `leantime` or `dolibarr`.
    target: &'static str,
    /// How far it has come.
    status: ProvisioningStatus,
    /// The account's id there.
    external_id: Option<String>,
    /// Why the last attempt failed.
    last_error: Option<String>,
}

/// How far the making of an account has come.
#[derive(Clone, Copy, PartialEq, Eq, async_graphql::Enum)]
#[graphql(remote = "provisioning::ProvisioningStatus")]
enum ProvisioningStatus {
    /// Waiting for its first or next attempt.
    Pending,
    /// The account exists.
    Done,
    /// Given up on, until `userRetryProvisioning`.
    Failed,
}

/// The outcome of a change to a user.
#[derive(SimpleObject)]
pub(crate) struct UserPayload {
    /// The user after the change. Null if it was refused.
    user: Option<User>,
    /// Empty on success.
    user_errors: Vec<UserError>,
}

impl UserPayload {
    pub(crate) fn new(result: error::Result<user::Model>) -> Result<Self> {
        let (user, user_errors) = settle(result)?;
        Ok(Self { user: user.map(Into::into), user_errors })
    }
}
