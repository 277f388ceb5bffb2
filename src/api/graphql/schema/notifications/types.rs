use std::sync::Arc;

use async_graphql::{Context, Enum, ID, Object, Result, SimpleObject};
use entity::{delivery, notification};
use serde_json::Value;

use crate::{
    api::graphql::schema::{
        Nullable, caller,
        connection::connection,
        features,
        loaders::{DeliveriesOf, UserById, load},
        marks::{Cached, Length},
        scalars::DateTime,
        users::User,
    },
    domain::notifications,
};

#[derive(Clone)]
pub(crate) struct Notification(Arc<notification::Model>);

impl From<notification::Model> for Notification {
    fn from(notification: notification::Model) -> Self {
        Self(Arc::new(notification))
    }
}

/// An event to tell someone about. Its text is made when it is read or sent, never stored.
#[Object]
impl Notification {
    /// A UUID.
    #[graphql(directive = Cached::apply())]
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// What happened.
    #[graphql(directive = Cached::apply())]
    async fn kind(&self) -> NotificationKind {
        self.0.kind.into()
    }

    /// The template of a CUSTOM notification.
    #[graphql(directive = Cached::apply())]
    async fn template(&self) -> Option<&str> {
        self.0.template.as_deref()
    }

    /// Whom it is for. Null where there is no user, or none that the caller may see.
    #[graphql(directive = Cached::apply())]
    async fn user(&self, ctx: &Context<'_>) -> Nullable<User> {
        load(ctx, UserById(self.0.user_id.clone()?)).await.map(|user| user.map(User)).transpose()
    }

    /// The event's fields. Never holds a token.
    #[graphql(directive = Cached::apply())]
    async fn data(&self) -> &Value {
        &self.0.data
    }

    /// Copied at creation.
    #[graphql(directive = Cached::apply())]
    async fn languages(&self) -> &[String] {
        &self.0.languages.0
    }

    /// One line of plain text: the mail's subject.
    #[graphql(directive = Cached::apply())]
    async fn title(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A tag to try before `languages`.")] language: Option<String>,
    ) -> Result<String> {
        Ok(notifications::title(
            &features(ctx).notifications,
            &caller(ctx)?.viewer()?,
            &self.0,
            language,
        ))
    }

    /// Paragraphs of plain text.
    #[graphql(directive = Cached::apply())]
    async fn text(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A tag to try before `languages`.")] language: Option<String>,
    ) -> Result<String> {
        Ok(notifications::render(
            &features(ctx).notifications,
            &caller(ctx)?.viewer()?,
            &self.0,
            language,
        )
        .1)
    }

    /// One entry an address, copied at creation.
    #[graphql(directive = Cached::apply(), directive = Length::apply(10))]
    async fn deliveries(&self, ctx: &Context<'_>) -> Result<Vec<Delivery>> {
        let deliveries = load(ctx, DeliveriesOf(self.0.id)).await?.unwrap_or_default();
        let shown = |one: delivery::Model| Delivery {
            address: one.address,
            status: one.status.into(),
            attempts: one.attempts,
            last_error: one.last_error,
            sent_at: one.sent_at.map(DateTime),
        };
        Ok(deliveries.into_iter().map(shown).collect())
    }

    /// When it falls due.
    #[graphql(directive = Cached::apply())]
    async fn send_after(&self) -> DateTime {
        DateTime(self.0.send_after)
    }

    /// When the last of its addresses was sent to. Null while any is pending.
    #[graphql(directive = Cached::apply())]
    async fn sent_at(&self, ctx: &Context<'_>) -> Nullable<DateTime> {
        let deliveries = load(ctx, DeliveriesOf(self.0.id)).await;
        deliveries.map(|deliveries| notifications::sent_at(&deliveries?).map(DateTime)).transpose()
    }

    /// When its user marked it read.
    #[graphql(directive = Cached::apply())]
    async fn read_at(&self) -> Option<DateTime> {
        self.0.read_at.map(DateTime)
    }

    /// When it was queued.
    #[graphql(directive = Cached::apply())]
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.created_at)
    }
}

connection!(NotificationConnection, NotificationEdge, Notification);

/// What a notification is about.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "notification::NotificationKind")]
pub enum NotificationKind {
    /// The user was seen for the first time.
    Welcome,
    /// The link that completes a sign-up. Never in an inbox.
    SignupConfirmation,
    /// Someone tried to sign up with the user's address.
    SignupAddressInUse,
    /// The link with which to choose a password. Never in an inbox.
    CredentialReset,
    /// A password reset was asked for, some time ago.
    CredentialResetRequested,
    /// The password or another credential was changed.
    CredentialChanged,
    /// The e-mail was changed. It goes to the old and the new address.
    EmailChanged,
    /// The first or last name was changed.
    NameChanged,
    /// Roles were granted or taken away.
    RolesChanged,
    /// A mail account was added.
    IdentityAdded,
    /// A mail account was deleted.
    IdentityRemoved,
    /// A mail account's rules may now forward mail to another address. It cannot be muted.
    ForwardingAdded,
    /// A mail account's servers or secrets were changed.
    IdentityCredentialsChanged,
    /// A mail account that worked no longer signs in.
    IdentityNeedsAttention,
    /// A draft did not reach all of its recipients, or it is unknown whether it did.
    SendFailed,
    /// To try the delivery of mail.
    Test,
    /// One of the operator's own templates.
    Custom,
}

/// One mail's way to one address.
#[derive(SimpleObject)]
#[graphql(directive = Cached::apply())]
pub(crate) struct Delivery {
    /// The recipient.
    pub address: String,
    /// How far it has come.
    pub status: DeliveryStatus,
    /// How often it was tried.
    pub attempts: i32,
    /// Why the last attempt failed.
    pub last_error: Option<String>,
    /// When the server accepted it.
    pub sent_at: Option<DateTime>,
}

/// How far a delivery has come.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "delivery::DeliveryStatus")]
pub enum DeliveryStatus {
    /// Waiting for its first or next attempt.
    Pending,
    /// The server accepted it.
    Sent,
    /// Refused for good, or tried too often.
    Failed,
    /// Stopped before it went out.
    Cancelled,
    /// The server's answer was lost, so it may or may not have arrived.
    Unconfirmed,
}
