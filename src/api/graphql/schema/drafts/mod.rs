use async_graphql::{Context, ID, Object, Result};

mod attachment;
mod columns;
mod deleted;
mod inputs;
mod types;

pub(super) use attachment::Attachment;
use deleted::DeletedDraftConnection;
use inputs::{ConflictSide, DraftCreateInput, DraftUpdateInput};
pub(super) use types::{Draft, DraftPayload, Participant};
use types::{DraftConnection, DraftStatus};

use super::{
    Nullable,
    errors::DeletePayload,
    features,
    loaders::identities_of,
    mail_owner,
    marks::{Cached, SearchCost},
    own_mail,
    scalars::DateTime,
};
use crate::{
    domain::drafts::{self, Filter},
    platform::paging::Window,
};

#[derive(Default)]
pub(super) struct DraftQuery;

#[Object]
impl DraftQuery {
    /// One of the caller's drafts.
    #[graphql(directive = Cached::apply())]
    async fn draft(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The draft's id.")] id: ID,
    ) -> Nullable<Draft> {
        own_mail(ctx, async |owner| Ok(drafts::get(&owner, &id).await?.map(Into::into))).await
    }

    /// The caller's drafts, last changed first.
    #[expect(clippy::too_many_arguments, reason = "they are the field's arguments")]
    #[graphql(directive = Cached::apply(), directive = SearchCost::apply(2500))]
    async fn drafts(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those with one of these. Without it: all but SENT.")] status: Option<
            Vec<DraftStatus>,
        >,
        #[graphql(desc = "Only those of this identity.")] identity_id: Option<ID>,
        #[graphql(desc = "Only those of this discussion.")] discussion_id: Option<ID>,
        #[graphql(
            desc = "Text to find in the subject, a participant or the body, in any letter case."
        )]
        search: Option<String>,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
        #[graphql(desc = "The size of a page that is taken from the end.")] last: Option<i32>,
        #[graphql(desc = "The `startCursor` of the page after.")] before: Option<String>,
    ) -> Result<DraftConnection> {
        let owner = mail_owner(ctx)?;
        let filter = Filter {
            statuses: status.map(|statuses| statuses.into_iter().map(Into::into).collect()),
            identity_id: identity_id.map(Into::into),
            discussion_id: discussion_id.map(Into::into),
            search,
        };
        let (window, asked) = (Window { first, after, last, before }, columns::asked(ctx));
        let identities = async {
            match asked.identity {
                Some(detail) => identities_of(ctx, owner.id(), false, detail).await,
                None => Ok(Vec::new()),
            }
        };
        let rows = Box::pin(drafts::list(
            &features(ctx).drafts,
            &owner,
            &filter,
            window,
            asked.columns.as_deref(),
        ));
        let (page, identities) = futures_util::join!(rows, identities);
        let identities = identities?;
        let page = page?.filter_map(|draft| Some(Draft::among(draft, &identities)));
        let feature = features(ctx).drafts.clone();
        Ok(DraftConnection::new(
            page,
            async move { drafts::count(&feature, &owner, &filter).await },
        ))
    }

    /// The caller's deleted drafts that can still be restored, last deleted first.
    async fn deleted_drafts(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
        #[graphql(desc = "The size of a page that is taken from the end.")] last: Option<i32>,
        #[graphql(desc = "The `startCursor` of the page after.")] before: Option<String>,
    ) -> Result<DeletedDraftConnection> {
        let owner = mail_owner(ctx)?;
        let page = drafts::deleted::list(&owner, Window { first, after, last, before }).await?;
        Ok(DeletedDraftConnection::new(page, async move { drafts::deleted::count(&owner).await }))
    }
}

#[derive(Default)]
pub(super) struct DraftMutation;

#[Object]
impl DraftMutation {
    /// Starts a draft. It may be as unfinished as the person likes.
    async fn draft_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its first content.")] input: DraftCreateInput,
    ) -> Result<DraftPayload> {
        let (owner, new) = (mail_owner(ctx)?, drafts::NewDraft::from(input));
        let id = new.id.clone().unwrap_or_default();
        DraftPayload::with_stored_on_conflict(
            &owner,
            &id,
            drafts::create(&features(ctx).drafts, &owner, new).await,
        )
        .await
    }

    /// Saves a draft. With an older `baseRevision` the change is merged. On CONFLICT, `draft` is the stored one.
    async fn draft_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The draft's id.")] id: ID,
        #[graphql(desc = "The revision that the change was made to.")] base_revision: i32,
        #[graphql(desc = "What to change.")] input: DraftUpdateInput,
        #[graphql(
            desc = "Who wins where the change clashes with the stored draft. All else is merged, and the losing text stays in the history."
        )]
        on_conflict: Option<ConflictSide>,
    ) -> Result<DraftPayload> {
        let owner = mail_owner(ctx)?;
        DraftPayload::with_stored_on_conflict(
            &owner,
            &id,
            drafts::save(
                &features(ctx).drafts,
                &owner,
                &id,
                input.into_save(base_revision, on_conflict),
            )
            .await,
        )
        .await
    }

    /// Makes a new draft with the content and files of one of the caller's, which may be sent or deleted.
    async fn draft_copy(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The draft to copy.")] id: ID,
        #[graphql(desc = "A UUID for the copy, which makes a repeat harmless.")] new_id: Option<ID>,
    ) -> Result<DraftPayload> {
        let (owner, new_id) = (mail_owner(ctx)?, new_id.map(String::from));
        let result =
            Box::pin(drafts::copy(&features(ctx).drafts, &owner, &id, new_id.clone())).await;
        DraftPayload::with_stored_on_conflict(&owner, &new_id.unwrap_or_default(), result).await
    }

    /// Makes an earlier revision the newest. Brings back a deleted draft too.
    async fn draft_restore(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The draft's id.")] id: ID,
        #[graphql(desc = "The number of the revision to go back to.")] revision: i32,
    ) -> Result<DraftPayload> {
        DraftPayload::new(drafts::restore(&mail_owner(ctx)?, &id, revision).await)
    }

    /// Takes a file off a draft. Restoring an earlier revision brings it back.
    async fn draft_remove_attachment(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The draft's id.")] id: ID,
        #[graphql(desc = "The attachment's id.")] attachment_id: ID,
    ) -> Result<DraftPayload> {
        DraftPayload::new(drafts::detach(&mail_owner(ctx)?, &id, &attachment_id).await)
    }

    /// Queues the draft as it stands at `revision`. Repeating the call never sends a second mail.
    async fn draft_send(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The draft's id.")] id: ID,
        #[graphql(
            desc = "The revision that the person saw. If it is no longer the newest: CONFLICT."
        )]
        revision: i32,
        #[graphql(desc = "Default: now.")] send_at: Option<DateTime>,
        #[graphql(
            default,
            desc = "Holds it for at least this long, by the server's clock, to give time to undo. At most 3600."
        )]
        delay_seconds: i32,
    ) -> Result<DraftPayload> {
        let owner = mail_owner(ctx)?;
        DraftPayload::with_stored_on_conflict(
            &owner,
            &id,
            drafts::send(
                &features(ctx).drafts,
                &owner,
                &id,
                revision,
                send_at.map(|time| time.0),
                delay_seconds,
            )
            .await,
        )
        .await
    }

    /// SCHEDULED, FAILED or UNCONFIRMED back to EDITING. Also SENDING, while every attempt has been turned away.
    async fn draft_cancel_send(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The draft's id.")] id: ID,
    ) -> Result<DraftPayload> {
        DraftPayload::new(drafts::cancel_send(&mail_owner(ctx)?, &id).await)
    }

    /// Deletes a draft that is not on its way out. It can be restored for 30 days.
    async fn draft_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The draft's id.")] id: ID,
    ) -> Result<DeletePayload> {
        DeletePayload::new(drafts::delete(&mail_owner(ctx)?, &id).await)
    }
}
