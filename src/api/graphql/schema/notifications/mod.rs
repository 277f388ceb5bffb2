use async_graphql::{Context, ID, Object, Result};

mod outbox;
mod types;

pub(super) use outbox::{OutboxMutation, OutboxQuery};

use types::NotificationConnection;
pub(super) use types::{Delivery, Notification, NotificationKind};

use super::{
    Nullable, connection::node_fields, features, marks::Cached, own, owner, users::UserPayload,
};
use crate::{domain::notifications, platform::paging::Window};

#[derive(Default)]
pub(super) struct NotificationQuery;

#[Object]
impl NotificationQuery {
    /// One notification in the caller's inbox.
    #[graphql(directive = Cached::apply())]
    async fn notification(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The notification's id.")] id: ID,
    ) -> Nullable<Notification> {
        own(ctx, async |owner| Ok(notifications::get(&owner, &id).await?.map(Into::into))).await
    }

    /// The caller's inbox: notifications that are due, newest first.
    #[graphql(directive = Cached::apply())]
    async fn notifications(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "True: only unread ones. False: only read ones.")] unread: Option<bool>,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
        #[graphql(desc = "The size of a page that is taken from the end.")] last: Option<i32>,
        #[graphql(desc = "The `startCursor` of the page after.")] before: Option<String>,
    ) -> Result<NotificationConnection> {
        let owner = owner(ctx)?;
        let window = Window { first, after, last, before };
        let shows_data =
            node_fields(ctx).iter().any(|field| matches!(field.name(), "data" | "text"));
        let page =
            notifications::page(&features(ctx).notifications, &owner, unread, window, shows_data)
                .await?;
        Ok(NotificationConnection::new(
            page,
            async move { notifications::count(&owner, unread).await },
        ))
    }
}

#[derive(Default)]
pub(super) struct NotificationMutation;

#[Object]
impl NotificationMutation {
    /// Marks notifications in the caller's inbox as read.
    async fn notifications_mark_read(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Which ones. Without it: all.")] ids: Option<Vec<ID>>,
    ) -> Result<UserPayload> {
        let ids: Option<Vec<String>> = ids.map(|ids| ids.into_iter().map(Into::into).collect());
        UserPayload::new(notifications::mark_read(&owner(ctx)?, ids.as_deref()).await)
    }
}
