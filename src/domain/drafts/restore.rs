//! Going back to an earlier revision, and how long a deleted draft is kept for that.

use entity::{
    change::{ChangeKind, ObjectType},
    draft::{Attachments, Column, Entity, Model as Draft, Participant},
};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QuerySelect};
use serde::Deserialize;
use uuid::Uuid;

use super::{
    attachments, content::Content, find, is_editable, recent_saves, save::require_editable,
};
use crate::{
    domain::identities,
    kernel::{
        access::Owner,
        history::{self, Key, Versioned},
        transaction::Tx,
    },
    platform::{
        clock::span,
        error::{Code, Error, Result, reason},
    },
};

/// Makes an earlier revision's content the newest, in a new revision. Nothing is overwritten.
pub(crate) async fn restore(owner: &Owner, id: &str, revision: i32) -> Result<Draft> {
    let (mut tx, _) = owner.begin().await?;
    let cutoff = tx.now - span(owner.kernel.settings.retention.deleted_drafts);
    let stored = find(&tx.db, owner.id(), id)
        .await?
        .filter(|draft| draft.deleted_at.is_none_or(|deleted| deleted >= cutoff));
    let stored = stored.ok_or_else(|| {
        Code::NotFound.at(
            "id",
            reason!(
                DRAFT_NOT_RESTORABLE,
                "You have no such draft, or it was deleted too long ago."
            ),
        )
    })?;
    let old = at_revision(&tx.db, &stored, revision).await?;
    let mut draft = old.ok_or_else(|| {
        Code::NotFound.at(
            "revision",
            reason!(
                REVISION_NOT_FOUND,
                "There is no such revision, or its content has been pruned."
            ),
        )
    })?;

    if !stored.is_deleted() {
        require_editable(&stored)?;
    } else if !is_editable(&stored) {
        // What has gone out comes back as it went.
        draft = stored.clone();
    }
    if identities::find(&tx.db, owner.id(), &draft.identity_id.to_string())
        .await?
        .is_none_or(|identity| identity.is_deleted())
    {
        (draft.identity_id, draft.alias) = (stored.identity_id, stored.alias.clone());
    }
    draft.deleted_at = None;
    attachments::note_listed(&tx, &draft).await?;
    // Not held to the quota: a full store must not stand between someone and their own words.
    let draft = history::save(&mut tx, Some(&stored), draft).await?;
    tx.commit().await?;
    Ok(draft)
}

/// The draft with what its author had written at that revision. None if that is unknown or pruned.
pub(super) async fn at_revision(
    db: &impl ConnectionTrait,
    draft: &Draft,
    number: i32,
) -> Result<Option<Draft>> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Written {
        identity: Reference,
        alias: Option<String>,
        subject: String,
        body: String,
        body_is_plain: bool,
        participants: Vec<Participant>,
        attachments: Attachments,
        importance_level: i32,
    }
    #[derive(Deserialize)]
    struct Reference {
        id: Uuid,
    }

    let Some(snapshot) = history::snapshot(db, Key::of(draft).earlier(number)).await? else {
        return Ok(None);
    };
    let written: Written = serde_json::from_value(snapshot.into()).map_err(Error::internal)?;
    let Written { subject, body, body_is_plain, participants, importance_level, .. } = written;
    let mut old = Draft {
        identity_id: written.identity.id,
        alias: written.alias,
        attachments: written.attachments,
        ..draft.clone()
    };
    let content = Content {
        identity_id: String::new(),
        alias: None,
        subject,
        body,
        body_is_plain,
        participants,
        importance_level,
    };
    content.write_to(&mut old);
    Ok(Some(old))
}

/// Erases a locked user's drafts that were deleted too long ago to be restored, and files likewise.
pub(super) async fn purge_deleted(tx: &mut Tx, user_id: &str) -> Result<()> {
    let cutoff = tx.now - span(tx.kernel.settings.retention.deleted_drafts);
    let expired = Entity::find()
        .select_only()
        .column(Column::Id)
        .filter(Column::UserId.eq(user_id))
        .filter(Column::DeletedAt.lt(cutoff));
    let expired = expired.into_tuple::<Uuid>().all(&tx.db).await?;
    attachments::purge(tx, user_id, &expired).await?;
    recent_saves::forget_expired(tx, user_id).await?;
    if !expired.is_empty() {
        super::search_index::forget(&tx.db, user_id).await?;
    }
    for id in expired {
        history::erase(tx, user_id, &id.to_string(), i32::MAX).await?;
        Entity::delete_by_id((user_id.to_owned(), id)).exec(&tx.db).await?;
        tx.announce(user_id, ChangeKind::Deleted, ObjectType::Draft, id.to_string())?;
    }
    Ok(())
}
