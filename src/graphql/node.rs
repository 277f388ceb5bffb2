//! Finding any object by its id alone.

use async_graphql::{Context, ID, Interface, Object};

use super::{
    Nullable,
    drafts::Draft,
    identities::Identity,
    loaders::{UserById, load},
    notifications::Notification,
    own,
    users::User,
};
use crate::{auth::Owner, drafts, error::Result, identities, notifications};

/// An object that `node` can fetch again.
#[derive(Interface)]
#[graphql(field(name = "id", ty = "ID", desc = "Unique among all that the caller can see."))]
pub enum Node {
    User(User),
    Identity(Identity),
    Draft(Draft),
    Notification(Notification),
}

#[derive(Default)]
pub struct NodeQuery;

#[Object]
impl NodeQuery {
    /// The caller, one of their objects, or for an admin any user.
    async fn node(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The object's id.")] id: ID,
    ) -> Nullable<Node> {
        match own(ctx, async |owner| owned(&owner, &id).await).await {
            None => load(ctx, UserById(id.0))
                .await
                .map(|user| user.map(|user| User(user).into()))
                .transpose(),
            found => found,
        }
    }
}

async fn owned(owner: &Owner, id: &str) -> Result<Option<Node>> {
    if let Some(draft) = drafts::get(owner, id).await? {
        return Ok(Some(Draft::from(draft).into()));
    }
    if let Some(identity) = identities::get(owner, id).await? {
        return Ok(Some(Identity::from(identity).into()));
    }
    Ok(notifications::get(owner, id)
        .await?
        .map(|notification| Notification::from(notification).into()))
}
