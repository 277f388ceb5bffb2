//! Revisions of users, identities, drafts and groupware objects.

use entity::{
    change::{ChangeKind, ObjectType},
    revision::{self, Operation},
};
use sea_orm::ModelTrait;
use serde_json::{Map, Value};

mod content;
mod diff;
mod prune;
mod read;

pub(crate) use content::{decode, delta, memory};
pub(crate) use diff::{PropertyChange, diff};
pub(crate) use prune::{erase, prune_expired};
pub(crate) use read::{Key, Revision, find, revisions, snapshots};
pub(crate) use read::{newest, snapshot, version};

use crate::{
    kernel::transaction::Tx,
    platform::{
        blocking,
        clock::Time,
        error::Result,
        storage::{Defer, Write, rows},
    },
};

/// An object under its GraphQL field names, without secrets.
pub(crate) type Snapshot = Map<String, Value>;

/// A row whose changes are kept.
pub(crate) trait Versioned: ModelTrait + PartialEq + Send + Sync {
    const TYPE: ObjectType;

    fn owner_id(&self) -> &str;
    fn object_id(&self) -> String;
    fn revision(&self) -> i32;
    fn mailbox(&self) -> &'static str;
    /// Where it lies, for an object that can lie elsewhere than in the mailbox of its kind.
    fn folder(&self) -> &str {
        self.mailbox()
    }
    fn is_deleted(&self) -> bool;
    /// What is left out of it can change without making a revision.
    fn snapshot(&self) -> Snapshot;
    fn stamp(&mut self, revision: i32, change_seq: i64, now: Time);
}

/// For [`Versioned::snapshot`], whose JSON is always an object.
pub(crate) fn snapshot_of(object: Value) -> Snapshot {
    if let Value::Object(map) = object { map } else { Map::new() }
}

/// Writes a row with its revision and its change-feed entry, or nothing if it has not changed.
/// `before` is the row as read under its user's lock, and None for a new one.
pub(crate) async fn save<T>(tx: &mut Tx<impl Defer>, before: Option<&T>, mut after: T) -> Result<T>
where
    T: Versioned,
{
    if before == Some(&after) {
        return Ok(after);
    }
    record(tx, before, &mut after).await?;
    match before {
        Some(before) => tx.db.defer(rows::difference(before, &after)).await?,
        None => tx.db.defer(Write::inserts([after.clone()])).await?,
    }
    Ok(after)
}

/// The history half of [`save`], for a row that is written apart.
pub(crate) async fn record<T: Versioned>(
    tx: &mut Tx<impl Defer>,
    before: Option<&T>,
    after: &mut T,
) -> Result<()> {
    let revision = revision_for(tx, before, after).await?;
    Ok(tx.db.defer(Write::inserts(revision)).await?)
}

/// As [`record`], for a caller that writes many revisions at once.
pub(crate) async fn revision_for<T: Versioned>(
    tx: &mut Tx<impl Defer>,
    before: Option<&T>,
    after: &mut T,
) -> Result<Option<revision::Model>> {
    let (kind, operation) = match before {
        None => (ChangeKind::Created, Operation::Append),
        Some(before) if before.is_deleted() && !after.is_deleted() => {
            (ChangeKind::Created, Operation::Append)
        }
        Some(before) if after.is_deleted() && !before.is_deleted() => {
            (ChangeKind::Deleted, Operation::Delete)
        }
        Some(before) if before.folder() != after.folder() => (ChangeKind::Updated, Operation::Move),
        Some(_) => (ChangeKind::Updated, Operation::Append),
    };
    let change_seq = tx.announce(after.owner_id(), kind, T::TYPE, after.object_id())?;
    let (old, new) = (before.map(T::snapshot), after.snapshot());
    if (kind, operation) == (ChangeKind::Updated, Operation::Append) && old.as_ref() == Some(&new) {
        return Ok(None);
    }

    let number = before.map_or(0, T::revision) + 1;
    after.stamp(number, change_seq, tx.now);
    let is_large =
        old.iter().chain([&new]).flat_map(Snapshot::values).map(content::memory).sum::<usize>()
            > blocking::LARGE;
    let content =
        blocking::run_if(is_large, move || content::encode(number, old.as_ref(), new)).await??;
    tx.account(after.owner_id(), content::size(&content))?;
    Ok(Some(revision::Model {
        user_id: after.owner_id().to_owned(),
        object_id: after.object_id(),
        number,
        object_type: T::TYPE,
        operation,
        mailbox: after.folder().to_owned(),
        author: tx.author.clone(),
        created_at: tx.now,
        content: Some(content),
    }))
}
