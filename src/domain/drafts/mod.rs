//! Mail that a user is writing.

use entity::{
    change::ObjectType,
    draft::{self, DraftStatus, Model as Draft},
};
use sea_orm::{ConnectionTrait, EntityTrait};
use serde_json::json;

mod attachments;
mod content;
mod copy;
mod create;
pub(crate) mod deleted;
pub(crate) mod discussions;
mod fast_save;
mod feature;
mod from_mail;
mod list;
mod merge;
mod mime;
mod problems;
mod recent_saves;
mod restore;
mod save;
mod search_index;
mod sender;
mod sending;
mod showing;

pub(crate) use attachments::{Upload, attach_upload, open_download};
pub(crate) use attachments::{UploadLimit, detach, room};
pub(crate) use content::{Edit, stands_as};
pub(crate) use copy::copy;
pub(crate) use create::{NewDraft, create};
pub(crate) use feature::Drafts;
use feature::{SEND, SENT_COPY};
pub(crate) use from_mail::{
    Unsubscribe, answer_invitation, forward, from_message, reply, unsubscribe,
};
pub(crate) use list::cursor;
pub(crate) use list::{Filter, all_statuses, count, list, slice};
pub(crate) use merge::Winner;
pub(crate) use mime::revision_as_mail;
pub(crate) use problems::problems;
pub(crate) use restore::restore;
pub(crate) use save::delete;
pub(crate) use save::{Editor, Save, save};
pub(crate) use sender::sender;
pub(crate) use sending::{cancel_send, send, wait_until_settled};
pub(crate) use showing::safe_html;

use crate::{
    kernel::{
        access::Owner,
        history::{self, Snapshot, Versioned},
        transaction::Tx,
    },
    platform::{
        clock::{self, Time},
        error::{Code, Result, UserError, reason},
        validation,
    },
};

pub(crate) async fn get(owner: &Owner, id: &str) -> Result<Option<Draft>> {
    Ok(find(owner.kernel.db.reader(), owner.id(), id).await?.filter(|draft| !draft.is_deleted()))
}

/// Finds a deleted one too.
async fn find(db: &impl ConnectionTrait, user_id: &str, id: &str) -> Result<Option<Draft>> {
    let Some(id) = validation::uuid(id) else { return Ok(None) };
    Ok(draft::Entity::find_by_id((user_id.to_owned(), id)).one(db).await?)
}

/// Starts a write to one of the owner's drafts, and returns it as it stands under their lock.
async fn begin_on(owner: &Owner, id: &str) -> Result<(Tx, Draft)> {
    let key = (owner.id().to_owned(), validation::uuid(id).ok_or_else(no_such_draft)?);
    let (tx, draft) = owner.begin_with(draft::Entity::find_by_id(key)).await?;
    Ok((tx, live(draft)?))
}

async fn find_live(db: &impl ConnectionTrait, user_id: &str, id: &str) -> Result<Draft> {
    live(find(db, user_id, id).await?)
}

fn no_such_draft() -> UserError {
    Code::NotFound.at("id", reason!(DRAFT_NOT_FOUND, "You have no such draft."))
}

fn live(found: Option<Draft>) -> Result<Draft> {
    match found {
        Some(draft) if draft.is_deleted() => Err(Code::NotFound
            .at("id", reason!(DRAFT_DELETED, "This draft has been deleted. It can be restored."))
            .into()),
        Some(draft) => Ok(draft),
        None => Err(no_such_draft().into()),
    }
}

async fn identity_of(db: &impl ConnectionTrait, draft: &Draft) -> Result<entity::identity::Model> {
    let found =
        crate::domain::identities::find(db, &draft.user_id, &draft.identity_id.to_string()).await?;
    found.ok_or_else(|| {
        crate::platform::error::Error::internal(anyhow::anyhow!("a draft's identity is missing"))
    })
}

/// Where a draft's files are uploaded, or where one of them is.
pub(crate) fn attachment_path(draft_id: uuid::Uuid, file_id: Option<uuid::Uuid>) -> String {
    format!(
        "/api/v2/messages/{draft_id}/attachments{}",
        file_id.map(|id| format!("/{id}")).unwrap_or_default()
    )
}

/// How a signed link names one of a draft's files.
pub(crate) fn linked_file(draft_id: uuid::Uuid, file_id: uuid::Uuid) -> String {
    format!("{draft_id}.{file_id}")
}

pub(crate) fn is_editable(draft: &Draft) -> bool {
    matches!(draft.status, DraftStatus::Editing | DraftStatus::Failed)
}

impl Versioned for Draft {
    const TYPE: ObjectType = ObjectType::Draft;

    fn owner_id(&self) -> &str {
        &self.user_id
    }

    fn object_id(&self) -> String {
        self.id.to_string()
    }

    fn revision(&self) -> i32 {
        self.revision
    }

    fn mailbox(&self) -> &'static str {
        match self.status {
            DraftStatus::Editing | DraftStatus::Failed => "Drafts",
            DraftStatus::Scheduled | DraftStatus::Sending | DraftStatus::Unconfirmed => "Outbox",
            DraftStatus::Sent => "Sent",
        }
    }

    fn is_deleted(&self) -> bool {
        self.deleted_at.is_some()
    }

    fn snapshot(&self) -> Snapshot {
        let mut snapshot = history::snapshot_of(json!({
            "id": self.id,
            "identity": { "id": self.identity_id },
            "status": self.status,
            "subject": self.subject,
            "body": self.body,
            "bodyIsPlain": self.body_is_plain,
            "participants": self.participants,
            "attachments": self.attachments,
            "sendAt": self.send_at.map(clock::format),
            "sentAt": self.sent_at.map(clock::format),
            "importanceLevel": self.importance_level,
            "discussionId": self.discussion_id,
            "messageId": self.message_id,
            "inReplyTo": self.in_reply_to,
            "references": self.reference_ids,
            "createdAt": clock::format(self.created_at),
        }));
        snapshot.extend(self.alias.clone().map(|alias| ("alias".to_owned(), alias.into())));
        snapshot
    }

    fn stamp(&mut self, revision: i32, change_seq: i64, now: Time) {
        self.revision = revision;
        self.change_seq = change_seq;
        self.updated_at = now;
    }
}
