//! Contacts, events, tasks and notes.

use async_graphql::{Context, ID, Object, Result};

mod types;

pub(super) use types::GroupwareObject;
use types::{
    ContactGroup, ContactsImportPayload, GroupwareObjectConnection, GroupwareObjectInput,
    GroupwareObjectPayload, GroupwareOrder, GroupwareType, RecipientSuggestion,
};

use super::{
    Nullable,
    errors::{DeletePayload, UserErrorCode, settle},
    features,
    marks::{Cached, Cost, SearchCost},
    own, owner,
};
use crate::{
    domain::groupware::{self, Filter},
    kernel::{access::Owner, history::Versioned},
    platform::{error, paging::Window},
};

async fn live(
    owner: &Owner,
    kind: GroupwareType,
    uid: &str,
) -> error::Result<Option<GroupwareObject>> {
    Ok(groupware::with_uid(owner, kind.into(), uid)
        .await?
        .filter(|object| !object.is_deleted())
        .map(Into::into))
}

async fn page_of(
    owner: Owner,
    filter: Filter,
    order: GroupwareOrder,
    window: Window,
) -> Result<GroupwareObjectConnection> {
    let page = match order {
        GroupwareOrder::Updated => groupware::list(&owner, &filter, window).await?,
        GroupwareOrder::Name => groupware::list_by_name(&owner, &filter, window).await?,
    };
    Ok(GroupwareObjectConnection::new(page, async move { groupware::count(&owner, &filter).await }))
}

#[derive(Default)]
pub(super) struct GroupwareQuery;

#[Object]
impl GroupwareQuery {
    /// One of the caller's contacts, events, tasks or notes.
    #[graphql(directive = Cached::apply())]
    async fn groupware_object(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "What it is.")] kind: GroupwareType,
        #[graphql(desc = "The id that the app gave it.")] uid: String,
    ) -> Nullable<GroupwareObject> {
        Box::pin(own(ctx, async |owner| live(&owner, kind, &uid).await)).await
    }

    /// The caller's objects of one type.
    #[expect(clippy::too_many_arguments, reason = "they are the field's arguments")]
    #[graphql(directive = Cached::apply(), directive = SearchCost::apply(2500))]
    async fn groupware_objects(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "What they are.")] kind: GroupwareType,
        #[graphql(desc = "Only those in this folder.")] folder: Option<String>,
        #[graphql(
            desc = "Words that must each occur in the texts of `data`. Case and accents do not count."
        )]
        search: Option<String>,
        #[graphql(default_with = "GroupwareOrder::Updated", desc = "The order of the list.")]
        order_by: GroupwareOrder,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
        #[graphql(desc = "The size of a page that is taken from the end.")] last: Option<i32>,
        #[graphql(desc = "The `startCursor` of the page after.")] before: Option<String>,
    ) -> Result<GroupwareObjectConnection> {
        let filter = Filter { folder, search, ..Filter::all(kind.into()) };
        Box::pin(page_of(owner(ctx)?, filter, order_by, Window { first, after, last, before }))
            .await
    }

    /// The caller's deleted objects that `groupwareObjectRestore` can bring back, last deleted first.
    async fn deleted_groupware_objects(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "What they are.")] kind: GroupwareType,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
    ) -> Result<GroupwareObjectConnection> {
        let filter = Filter { is_deleted: true, ..Filter::all(kind.into()) };
        let window = Window { first, after, ..Window::default() };
        Box::pin(page_of(owner(ctx)?, filter, GroupwareOrder::Updated, window)).await
    }

    /// The caller's contacts and those whom they have sent mail to, the likeliest first.
    #[graphql(directive = SearchCost::apply(2500))]
    async fn recipient_suggestions(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "Each of its words must begin a word of the name or address. Case and accents do not count."
        )]
        search: String,
        #[graphql(desc = "How many: 20 by default, at most 100.")] first: Option<i32>,
    ) -> Result<Vec<RecipientSuggestion>> {
        let found =
            Box::pin(groupware::suggest(&features(ctx).groupware, &owner(ctx)?, &search, first))
                .await?
                .into_iter();
        Ok(found.map(Into::into).collect())
    }

    /// From the `categories` of the caller's contacts, from A to Z.
    #[graphql(directive = Cost::apply(500))]
    async fn contact_groups(&self, ctx: &Context<'_>) -> Result<Vec<ContactGroup>> {
        let groups = Box::pin(groupware::groups(&owner(ctx)?)).await?.into_iter();
        Ok(groups
            .map(|(name, members)| ContactGroup {
                name,
                members: members.into_iter().map(Into::into).collect(),
            })
            .collect())
    }
}

#[derive(Default)]
pub(super) struct GroupwareMutation;

#[Object]
impl GroupwareMutation {
    /// Creates the object with this type and uid, or replaces it. On CONFLICT, `object` is the stored one.
    async fn groupware_object_save(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The whole object.")] input: GroupwareObjectInput,
        #[graphql(
            desc = "The revision that the change was made to. If it is not the newest, the change is merged by property."
        )]
        base_revision: Option<i32>,
    ) -> Result<GroupwareObjectPayload> {
        let (owner, kind, uid) = (owner(ctx)?, input.kind, input.uid.clone());
        let mut payload = GroupwareObjectPayload::new(
            Box::pin(groupware::save(&owner, input.into(), base_revision)).await,
        )?;
        if payload.user_errors.iter().any(|error| error.code == UserErrorCode::Conflict) {
            payload.object = live(&owner, kind, &uid).await?;
        }
        Ok(payload)
    }

    /// Deletes an object. It can be restored for as long as a draft can.
    async fn groupware_object_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The object's `id`.")] id: ID,
    ) -> Result<DeletePayload> {
        DeletePayload::new(Box::pin(groupware::delete(&owner(ctx)?, &id)).await)
    }

    /// Makes an earlier revision the newest. Brings back a deleted object too.
    async fn groupware_object_restore(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The object's `id`.")] id: ID,
        #[graphql(desc = "The number of the revision to go back to.")] revision: i32,
    ) -> Result<GroupwareObjectPayload> {
        GroupwareObjectPayload::new(Box::pin(groupware::restore(&owner(ctx)?, &id, revision)).await)
    }

    /// Reads a .vcf file's text. A card whose UID is known replaces that contact.
    async fn contacts_import(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "vCard 2.1, 3 or 4, at most 20,000 cards.")] vcards: String,
        #[graphql(desc = "Default: where each is, or for a new one Contacts.")] folder: Option<
            String,
        >,
    ) -> Result<ContactsImportPayload> {
        let (imported, mut user_errors) =
            settle(Box::pin(groupware::import(&owner(ctx)?, vcards, folder.as_deref())).await)?;
        let imported = imported.unwrap_or_default();
        user_errors.extend(imported.errors.into_iter().map(Into::into));
        Ok(ContactsImportPayload {
            created: imported.created,
            updated: imported.updated,
            unchanged: imported.unchanged,
            user_errors,
        })
    }
}
