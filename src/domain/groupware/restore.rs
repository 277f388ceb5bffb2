//! Going back to an earlier revision, and erasing what can no longer come back.

use entity::{
    change::{ChangeKind, ObjectType},
    groupware_object::{Column, Entity, Model as Object},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use uuid::Uuid;

use super::{
    correspondents, find,
    save::{Content, write},
};
use crate::{
    kernel::{
        access::Owner,
        history::{self, Key},
        transaction::Tx,
    },
    platform::{
        clock::span,
        error::{Code, Result, reason},
        settings::Limits,
    },
};

/// Makes that revision's data and folder the newest. Like a draft, it is not held to the quota.
pub(crate) async fn restore(owner: &Owner, id: &str, revision: i32) -> Result<Object> {
    let (mut tx, _) = owner.begin().await?;
    let cutoff = tx.now - span(owner.kernel.settings.retention.deleted_drafts);
    let stored = find(&tx.db, owner.id(), id)
        .await?
        .filter(|stored| stored.deleted_at.is_none_or(|deleted| deleted >= cutoff));
    let stored = stored.ok_or_else(|| {
        Code::NotFound.at(
            "id",
            reason!(
                OBJECT_NOT_RESTORABLE,
                "You have no such object, or it was deleted too long ago."
            ),
        )
    })?;
    let old = history::version(&tx.db, Key::of(&stored).earlier(revision)).await?;
    let (data, folder) = old.ok_or_else(|| {
        Code::NotFound.at(
            "revision",
            reason!(
                REVISION_NOT_FOUND,
                "There is no such revision, or its content has been pruned."
            ),
        )
    })?;
    let content = Content::new(&data, &Limits { body_bytes: usize::MAX, ..Limits::default() })?;
    let object = content.in_object(
        Some(&stored),
        (owner.id(), stored.kind, &stored.uid),
        Some(&folder),
        tx.now,
    );
    let object = write(&mut tx, Some(&stored), object).await?;
    tx.commit().await?;
    Ok(object)
}

/// Of a locked user, whatever is past its retention.
pub(super) async fn purge(tx: &mut Tx, user_id: &str) -> Result<()> {
    let cutoff = tx.now - span(tx.kernel.settings.retention.deleted_drafts);
    let expired = Entity::find()
        .select_only()
        .column(Column::Id)
        .filter(Column::UserId.eq(user_id))
        .filter(Column::DeletedAt.lt(cutoff));
    for id in expired.into_tuple::<Uuid>().all(&tx.db).await? {
        history::erase(tx, user_id, &id.to_string(), i32::MAX).await?;
        Entity::delete_by_id((user_id.to_owned(), id)).exec(&tx.db).await?;
        tx.announce(user_id, ChangeKind::Deleted, ObjectType::GroupwareObject, id.to_string())?;
    }
    correspondents::forget_expired(tx, user_id).await
}
