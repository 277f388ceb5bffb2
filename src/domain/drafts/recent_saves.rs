//! What a draft remembers of its last saves: to know a repeat, and what each window shows.
//!
//! It is kept in the draft's row, so it costs a save no statement. What a window shows is usually a
//! revision. After a merge it is kept as a delta from the revision that the merge made.

use entity::draft::{Column, Entity, Model as Draft, RecentSave, RecentSaves};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use serde_json::{Value, json};

use super::{Save, content::Content, restore::at_revision};
use crate::{
    kernel::{
        history::{self, Snapshot},
        transaction::Tx,
    },
    platform::{
        blocking,
        clock::span,
        encryption::fingerprint,
        error::{Error, Result},
    },
};

/// Windows, and apart from them saves without one.
const KEPT: usize = 100;
/// All deltas together, in bodies of the largest size.
const DELTA_BODIES: usize = 3;

fn key(save: &Save) -> String {
    let mut hash = match &save.editor {
        Some(editor) => fingerprint(&editor.id),
        None => fingerprint(&json!([save.base_revision, save.edit]).to_string()),
    };
    hash.truncate(16);
    hash
}

fn entry<'a>(draft: &'a Draft, save: &Save) -> Option<&'a RecentSave> {
    // A save to the newest revision repeats none, and is not worth hashing.
    let all = draft
        .recent_saves
        .as_ref()
        .filter(|_| save.editor.is_some() || save.base_revision != draft.revision)?;
    let key = key(save);
    all.0.iter().find(|entry| entry.key == key && entry.sequence.is_some() == save.editor.is_some())
}

/// The window's last save, unless it has loaded a revision that holds it.
fn not_reloaded<'a>(draft: &'a Draft, save: &Save) -> Option<&'a RecentSave> {
    save.editor
        .as_ref()
        .and_then(|_| entry(draft, save))
        .filter(|last| save.base_revision < last.revision)
}

pub(super) fn is_repeated_or_late(draft: &Draft, save: &Save) -> bool {
    entry(draft, save)
        .is_some_and(|last| save.editor.as_ref().map(|editor| editor.sequence) <= last.sequence)
}

/// Whether the save was made to the content that is stored.
pub(super) fn has_seen_all(draft: &Draft, save: &Save) -> bool {
    save.base_revision == draft.revision
        || not_reloaded(draft, save)
            .is_some_and(|last| last.revision == draft.revision && last.delta.is_none())
}

/// The content that the save was made to. None if its revision is unknown or pruned.
pub(super) async fn last_seen(tx: &Tx, draft: &Draft, save: &Save) -> Result<Option<Content>> {
    let last = not_reloaded(draft, save);
    let revision = last.map_or(save.base_revision, |last| last.revision);
    let content = if revision == draft.revision {
        Some(Content::of(draft))
    } else {
        at_revision(&tx.db, draft, revision).await?.as_ref().map(Content::of)
    };
    let (Some(content), Some(delta)) = (&content, last.and_then(|last| last.delta.as_ref())) else {
        return Ok(content);
    };
    let shown = history::decode(delta, Some(snapshot(content)))?;
    serde_json::from_value(Value::Object(shown))
        .map_err(|_| Error::internal(anyhow::anyhow!("a window's last save is damaged")))
}

fn snapshot(content: &Content) -> Snapshot {
    history::snapshot_of(json!(content))
}

/// Records a save in the draft as it stands after it. `shown` is given if it was merged.
pub(super) async fn note(
    tx: &Tx<impl Sync>,
    draft: &mut Draft,
    save: &Save,
    revision: i32,
    shown: Option<Content>,
) -> Result<()> {
    if save.editor.is_none() && shown.is_none() {
        return Ok(());
    }
    let mut delta = None;
    if let Some(shown) = shown.filter(|_| save.editor.is_some()) {
        let (stored, is_large) =
            (Content::of(draft), draft.body.len() + shown.body.len() > blocking::LARGE);
        let differ =
            move || (shown != stored).then(|| history::delta(&snapshot(&stored), snapshot(&shown)));
        delta = blocking::run_if(is_large, differ).await?.transpose()?;
    }
    let new = RecentSave {
        key: key(save),
        sequence: save.editor.as_ref().map(|editor| editor.sequence),
        revision,
        delta,
    };
    let older = draft
        .recent_saves
        .take()
        .unwrap_or_default()
        .0
        .into_iter()
        .rev()
        .filter(|old| old.key != new.key);
    let (mut counts, mut room) =
        ([0, 0], DELTA_BODIES.saturating_mul(tx.kernel.settings.limits.body_bytes));
    let fits = |old: &RecentSave| {
        let (count, bytes) = (
            &mut counts[usize::from(old.sequence.is_some())],
            old.delta.as_ref().map_or(0, String::len),
        );
        *count += 1;
        *count < KEPT && room.checked_sub(bytes).map(|left| room = left).is_some()
    };
    let mut kept: Vec<_> = older.filter(fits).collect();
    kept.reverse();
    kept.push(new);
    draft.recent_saves = Some(RecentSaves(kept));
    Ok(())
}

/// A delta can hold words that were since deleted, so it must not outlast the revisions with them.
pub(super) async fn forget_expired(tx: &Tx, user_id: &str) -> Result<()> {
    Entity::update_many()
        .col_expr(Column::RecentSaves, Expr::value(None::<Value>))
        .filter(Column::UserId.eq(user_id))
        .filter(Column::UpdatedAt.lt(tx.now - span(tx.kernel.settings.retention.revisions)))
        .filter(Column::RecentSaves.is_not_null())
        .exec(&tx.db)
        .await?;
    Ok(())
}
