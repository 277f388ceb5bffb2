//! Saving and deleting drafts.

use entity::draft::{DraftStatus, Model as Draft};
use uuid::Uuid;

use super::{
    Drafts, Edit, begin_on,
    content::Content,
    fast_save, is_editable,
    merge::{Winner, merge},
    recent_saves,
    restore::at_revision,
    sender,
};
use crate::{
    kernel::{access::Owner, history, transaction::Tx},
    platform::{
        blocking,
        error::{Code, Result, UserError, reason},
        storage::Defer,
        validation,
    },
};

pub(crate) struct Save {
    /// The revision that its window last loaded.
    pub base_revision: i32,
    pub edit: Edit,
    pub editor: Option<Editor>,
    /// None refuses a save that clashes.
    pub on_conflict: Option<Winner>,
}

/// The window that a save comes from.
pub(crate) struct Editor {
    pub id: String,
    pub sequence: i32,
}

/// If the draft has moved on since the window saw it, both changes are kept or the save is refused:
/// nothing acknowledged is ever overwritten unseen.
pub(crate) async fn save(feature: &Drafts, owner: &Owner, id: &str, save: Save) -> Result<Draft> {
    let limits = &owner.kernel.settings.limits;
    let save = Save { edit: save.edit.checked(limits)?, ..save };
    save.editor.iter().try_for_each(|editor| validation::line("input.editor.id", &editor.id))?;
    if let Some(draft) = fast_save::try_save(feature, owner, id, &save).await? {
        return Ok(draft);
    }

    let (mut tx, mut stored) = begin_on(owner, id).await?;
    if recent_saves::is_repeated_or_late(&stored, &save) {
        return Ok(stored);
    }
    require_editable(&stored)?;
    let (merged, shown) = if recent_saves::has_seen_all(&stored, &save) {
        (Merged::whole(Content::of(&stored).with(save.edit.clone())), None)
    } else {
        let base = recent_saves::last_seen(&tx, &stored, &save).await?;
        let shown = base.clone().unwrap_or_else(|| Content::of(&stored)).with(save.edit.clone());
        // A save that needed no merge is on record only as the revision that it made.
        if base.is_some()
            && save.editor.is_none()
            && at_revision(&tx.db, &stored, save.base_revision + 1)
                .await?
                .is_some_and(|next| Content::of(&next) == shown)
        {
            return Ok(stored);
        }
        let (theirs, is_large) =
            (Content::of(&stored), stored.body.len() + shown.body.len() > blocking::LARGE / 4);
        let (is_anonymous, winner) = (save.editor.is_none(), save.on_conflict);
        let combine = move || {
            let merged = Merged::of(base.as_ref(), &theirs, &shown, is_anonymous, winner);
            merged.map(|merged| (merged, Some(shown)))
        };
        blocking::run_if(is_large, combine).await??
    };
    let Merged { content, losing } = merged;
    validation::text("input.body", &content.body, limits.body_bytes.max(stored.body.len()))?;
    validation::count(
        "input.participants",
        content.participants.len(),
        limits.participants.max(stored.participants.0.len()),
    )?;
    if let Some(losing) = losing {
        stored = keep_in_history(&mut tx, &stored, losing).await?;
    }
    let mut draft = stored.clone();
    if !content.has_sender_of(&stored) {
        sender::set(&tx, &mut draft, &content).await?;
    }
    let draft = write(&mut tx, &stored, draft, &save, content, shown).await?;
    tx.commit().await?;
    Ok(draft)
}

struct Merged {
    content: Content,
    /// The window's own version, where some of it has lost to the stored one.
    losing: Option<Content>,
}

impl Merged {
    fn whole(content: Content) -> Self {
        Self { content, losing: None }
    }

    /// Without a `base`, all that differs is a clash.
    fn of(
        base: Option<&Content>,
        stored: &Content,
        shown: &Content,
        is_anonymous: bool,
        winner: Option<Winner>,
    ) -> Result<Self, UserError> {
        let unknown = || {
            Code::Conflict.at(
                "baseRevision",
                reason!(
                    BASE_REVISION_UNKNOWN,
                    "That revision is unknown or pruned. Load the draft again."
                ),
            )
        };
        let merged = base
            .ok_or_else(unknown)
            .and_then(|base| merge([base, stored, shown], is_anonymous, None));
        let (Err(_), Some(winner)) = (&merged, winner) else { return merged.map(Self::whole) };
        let base = base.unwrap_or(if winner == Winner::Stored { shown } else { stored });
        let content = merge([base, stored, shown], is_anonymous, Some(winner))?;
        Ok(Self { content, losing: (winner == Winner::Stored).then(|| shown.clone()) })
    }
}

/// As a revision that the next one replaces at once. Its sender stays, as that may no longer exist.
async fn keep_in_history(tx: &mut Tx, stored: &Draft, losing: Content) -> Result<Draft> {
    let mut draft = stored.clone();
    losing.write_to(&mut draft);
    history::save(tx, Some(stored), draft).await
}

/// `draft` is a copy of `stored` with the sender of `content`. `shown` is what the window has, where that was merged into `content`.
pub(super) async fn write(
    tx: &mut Tx<impl Defer>,
    stored: &Draft,
    mut draft: Draft,
    save: &Save,
    content: Content,
    shown: Option<Content>,
) -> Result<Draft> {
    content.write_to(&mut draft);
    let is_same = (draft.identity_id, &draft.alias, &draft.participants, draft.importance_level)
        == (stored.identity_id, &stored.alias, &stored.participants, stored.importance_level)
        && (&draft.subject, &draft.body, draft.body_is_plain)
            == (&stored.subject, &stored.body, stored.body_is_plain);
    let revision = stored.revision + i32::from(!is_same);
    recent_saves::note(tx, &mut draft, save, revision, shown).await?;
    let draft = history::save(tx, Some(stored), draft).await?;
    tx.enforce_quota(&draft.user_id)?;
    Ok(draft)
}

pub(crate) async fn delete(owner: &Owner, id: &str) -> Result<Uuid> {
    let (mut tx, stored) = begin_on(owner, id).await?;
    if matches!(stored.status, DraftStatus::Scheduled | DraftStatus::Sending) {
        return Err(Code::WrongState
            .at(
                "id",
                reason!(DRAFT_LEAVING, "This draft is on its way out. Cancel the send first."),
            )
            .into());
    }
    let deleted = Draft { deleted_at: Some(tx.now), ..stored.clone() };
    history::save(&mut tx, Some(&stored), deleted).await?;
    tx.commit().await?;
    Ok(stored.id)
}

pub(super) fn require_editable(draft: &Draft) -> Result<(), UserError> {
    let refusal = || {
        Code::WrongState.at(
            "id",
            reason!(
                DRAFT_NOT_EDITABLE,
                "A draft that is {status} cannot be changed.",
                status = draft.status.name()
            ),
        )
    };
    is_editable(draft).then_some(()).ok_or_else(refusal)
}
