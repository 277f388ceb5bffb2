//! Starting a draft.

use entity::{
    Texts, attachment,
    draft::{Attachment, Model as Draft},
    notification,
};
use formats::mime::message_ids;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, SelectExt};
use uuid::Uuid;

use super::{Drafts, Edit, attachments, content::Content, find, restore::at_revision, sender};
use crate::{
    kernel::{
        access::Owner,
        files,
        history::{self, Versioned},
        transaction::Tx,
    },
    platform::{
        error::{Code, Result, reason},
        validation,
    },
};

#[derive(Default)]
pub(crate) struct NewDraft {
    pub id: Option<String>,
    pub content: Edit,
    pub parent_id: Option<String>,
    pub in_reply_to: Option<String>,
    pub references: Vec<String>,
    /// See [`Draft::origin`].
    pub origin: Option<String>,
    /// Within the limits of one draft.
    pub files: Vec<(Attachment, Vec<u8>)>,
}

pub(crate) async fn create(feature: &Drafts, owner: &Owner, mut new: NewDraft) -> Result<Draft> {
    let ids: Vec<Uuid> = new.files.iter().map(|(file, _)| file.id).collect();
    for (file, content) in &mut new.files {
        files::put(&owner.kernel, owner.id(), file.id, content).await?;
    }
    let outcome = insert(feature, owner, new).await;
    files::remove_unused(&owner.kernel, owner.id(), &ids, outcome.as_ref()).await;
    outcome
}

async fn insert(feature: &Drafts, owner: &Owner, new: NewDraft) -> Result<Draft> {
    let edit = new.content.clone().checked(&owner.kernel.settings.limits)?;
    let id = match &new.id {
        Some(id) => validation::uuid(id)
            .ok_or_else(|| Code::Invalid.at("input.id", reason!(ID_INVALID, "Expected a UUID.")))?,
        None => Uuid::now_v7(),
    };

    let (mut tx, _) = owner.begin().await?;
    let mut draft = Draft::blank(owner.id(), id, Uuid::nil(), tx.now);
    let content = Content::of(&draft).with(edit);
    let identity = sender::set(&tx, &mut draft, &content).await?;
    content.write_to(&mut draft);
    if new.id.is_some()
        && let Some(earlier) = earlier_with_id(&tx, owner, &draft).await?
    {
        return Ok(earlier);
    }
    let key = identity.identifier_key.unwrap_or_default();
    let domain = key.rsplit_once('@').map_or(&*tx.kernel.domain, |(_, domain)| domain);
    (draft.discussion_id, draft.message_id) =
        (Uuid::new_v4(), format!("{}@{domain}", Uuid::new_v4()));
    thread(&tx, &new, &mut draft).await?;
    draft.attachments.0.extend(new.files.iter().map(|(file, _)| file.clone()));
    let draft = history::save(&mut tx, None, Draft { origin: new.origin, ..draft }).await?;
    for (file, content) in new.files {
        attachments::store(&mut tx, &draft, &file, content).await?;
    }
    tx.enforce_quota(owner.id())?;
    tx.commit().await?;
    Box::pin(super::search_index::note_new_draft(feature, owner, draft.change_seq)).await;
    Ok(draft)
}

/// The draft that an earlier arrival of the same call made.
async fn earlier_with_id(tx: &Tx, owner: &Owner, new: &Draft) -> Result<Option<Draft>> {
    let id = new.id.to_string();
    if history::newest(&tx.db, owner.id(), &id).await?.is_none()
        && !names_another_object(tx, owner, new.id).await?
    {
        return Ok(None);
    }
    let earlier = find(&tx.db, owner.id(), &id).await?.filter(|earlier| !earlier.is_deleted());
    let earlier = earlier.ok_or_else(|| {
        Code::Duplicate.at(
            "input.id",
            reason!(ID_TAKEN, "This id belongs to a deleted draft or another object."),
        )
    })?;
    let first = at_revision(&tx.db, &earlier, 1).await?;
    if !first.iter().chain([&earlier]).any(|draft| Content::of(draft) == Content::of(new)) {
        return Err(Code::Conflict
            .at(
                "input.id",
                reason!(DRAFT_ID_TAKEN, "A draft with this id and other content exists."),
            )
            .into());
    }
    Ok(Some(earlier))
}

/// Clients cache objects by id alone, whatever their type. Those with a history are found by that.
async fn names_another_object(tx: &Tx, owner: &Owner, id: Uuid) -> Result<bool> {
    let file = attachment::Entity::find_by_id((owner.id().to_owned(), id));
    let notification =
        notification::Entity::find_by_id(id).filter(notification::Column::UserId.eq(owner.id()));
    Ok(file.select_only().column(attachment::Column::Id).exists(&tx.db).await?
        || notification.exists(&tx.db).await?)
}

/// Sets the discussion and the reply headers.
async fn thread(tx: &Tx, new: &NewDraft, draft: &mut Draft) -> Result<()> {
    let mut references = Vec::new();
    if let Some(parent_id) = &new.parent_id {
        let parent =
            find(&tx.db, &draft.user_id, parent_id).await?.filter(|parent| !parent.is_deleted());
        let parent = parent.ok_or_else(|| {
            Code::NotFound
                .at("input.parentId", reason!(MESSAGE_NOT_FOUND, "You have no such message."))
        })?;
        draft.discussion_id = parent.discussion_id;
        references = parent.reference_ids.0;
        references.push(parent.message_id.clone());
        draft.in_reply_to = Some(parent.message_id);
    }
    if let Some(id) = &new.in_reply_to {
        let malformed = || {
            Code::Invalid.at(
                "input.inReplyTo",
                reason!(MESSAGE_ID_INVALID, "Expected one Message-ID, such as <abc@example.org>."),
            )
        };
        draft.in_reply_to = Some(message_ids::one(id).ok_or_else(malformed)?.to_owned());
    }
    // They come from a stranger's mail, and must not keep it from being answered.
    references
        .extend(new.references.iter().flat_map(|entry| message_ids::all(entry)).map(str::to_owned));
    references.extend(draft.in_reply_to.clone());
    draft.reference_ids = Texts(message_ids::trimmed(references));
    Ok(())
}
