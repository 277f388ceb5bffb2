//! Finding any object by its id alone.

use async_graphql::{Context, ID, Interface, Object};
use entity::change::ObjectType;

use super::{
    Nullable,
    drafts::Draft,
    groupware::GroupwareObject,
    identities::Identity,
    loaders::{UserById, load},
    mail::{self, Mailbox, Message},
    notifications::Notification,
    own, own_mail,
    users::User,
};
use crate::domain::{drafts, groupware, identities, notifications};

/// An object that `node` can fetch again.
#[derive(Interface)]
#[graphql(field(name = "id", ty = "ID", desc = "Unique among all that the caller can see."))]
pub(super) enum Node {
    User(User),
    Identity(Identity),
    Draft(Draft),
    Notification(Notification),
    Mailbox(Mailbox),
    Message(Message),
    GroupwareObject(GroupwareObject),
}

#[derive(Default)]
pub(super) struct NodeQuery;

#[Object]
impl NodeQuery {
    /// The caller, one of their objects, or for an admin any user.
    async fn node(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The object's id.")] id: ID,
    ) -> Nullable<Node> {
        if let Some(found) = Box::pin(mail::find_message(ctx, &id)).await {
            return Some(found.map(Into::into));
        }
        if let Some(found) = Box::pin(mail::find_mailbox(ctx, &id)).await {
            return Some(found.map(Into::into));
        }
        for object_type in [
            ObjectType::Draft,
            ObjectType::Identity,
            ObjectType::Notification,
            ObjectType::GroupwareObject,
            ObjectType::User,
        ] {
            if let Some(found) = find(ctx, object_type, &id).await {
                return Some(found);
            }
        }
        None
    }
}

pub(super) async fn find(ctx: &Context<'_>, object_type: ObjectType, id: &str) -> Nullable<Node> {
    match object_type {
        ObjectType::User => load(ctx, UserById(id.to_owned()))
            .await
            .map(|user| user.map(|user| User(user).into()))
            .transpose(),
        ObjectType::Identity => {
            own_mail(ctx, async |owner| {
                Ok(identities::get(&owner, id).await?.map(|one| Node::Identity(one.into())))
            })
            .await
        }
        ObjectType::Draft => {
            own_mail(ctx, async |owner| {
                Ok(drafts::get(&owner, id).await?.map(|one| Node::Draft(one.into())))
            })
            .await
        }
        ObjectType::GroupwareObject => {
            own(ctx, async |owner| {
                Ok(groupware::get(&owner, id).await?.map(|one| Node::GroupwareObject(one.into())))
            })
            .await
        }
        ObjectType::Notification => {
            own(ctx, async |owner| {
                Ok(notifications::get(&owner, id).await?.map(|one| Node::Notification(one.into())))
            })
            .await
        }
    }
}
