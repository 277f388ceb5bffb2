//! Creating, saving and deleting drafts.

use entity::{
    Texts, attachment,
    draft::{DraftStatus, Model as Draft},
    identity::Model as Identity,
    notification,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, SelectExt};
use uuid::Uuid;

use super::{Edit, begin_on, fast_save, find, is_editable, merge::merge, restore::at_revision};
use crate::{
    domain::{
        auth::Owner,
        history::{self, Versioned},
        identities,
        transaction::Tx,
    },
    platform::{
        blocking,
        error::{Code, Result, UserError},
        validation,
    },
};

const MAX_REFERENCES: usize = 500;

#[derive(Default)]
pub struct NewDraft {
    pub id: Option<String>,
    pub content: Edit,
    pub parent_id: Option<String>,
    pub in_reply_to: Option<String>,
    pub references: Vec<String>,
}

pub async fn create(owner: &Owner, new: NewDraft) -> Result<Draft> {
    let content = new.content.clone().checked(&owner.app.settings.limits)?;
    let id = match &new.id {
        Some(id) => {
            validation::uuid(id).ok_or_else(|| Code::Invalid.at("input.id", "Expected a UUID."))?
        }
        None => Uuid::now_v7(),
    };

    let (mut tx, _) = owner.begin().await?;
    let identity =
        usable_identity(&tx, owner, content.identity_id.as_deref().unwrap_or_default()).await?;
    let mut draft = blank(&tx, id, &identity);
    content.apply(&mut draft);
    if new.id.is_some()
        && let Some(earlier) = earlier_with_id(&tx, owner, &draft).await?
    {
        return Ok(earlier);
    }
    thread(&tx, &new, &mut draft).await?;
    let draft = history::save(&mut tx, None, draft).await?;
    tx.enforce_quota(owner.id())?;
    tx.commit().await?;
    Ok(draft)
}

/// Saves a change that was made to `base_revision`. If the draft has moved on since, both changes
/// are kept or the save is refused: nothing acknowledged is ever overwritten unseen.
pub async fn update(owner: &Owner, id: &str, base_revision: i32, edit: Edit) -> Result<Draft> {
    let limits = &owner.app.settings.limits;
    let mut edit = edit.checked(limits)?;
    if let Some(draft) = fast_save::try_save(owner, id, base_revision, &edit).await? {
        return Ok(draft);
    }

    let (mut tx, stored) = begin_on(owner, id).await?;
    require_editable(&stored)?;
    if base_revision != stored.revision {
        let base = at_revision(&tx.db, &stored, base_revision).await?;
        let base = base.ok_or_else(|| {
            Code::Conflict
                .at("baseRevision", "That revision is unknown or pruned. Load the draft again.")
        })?;
        let (theirs, is_large) = (
            stored.clone(),
            stored.body.len() + edit.body.as_ref().map_or(0, String::len) > blocking::LARGE,
        );
        edit = blocking::run_if(is_large, move || merge(&base, &theirs, edit)).await??;
        validation::text(
            "input.body",
            edit.body.as_deref().unwrap_or_default(),
            limits.body_bytes,
        )?;
    }
    let draft = apply(&mut tx, owner, &stored, edit).await?;
    tx.commit().await?;
    Ok(draft)
}

pub(super) async fn apply(tx: &mut Tx, owner: &Owner, stored: &Draft, edit: Edit) -> Result<Draft> {
    let mut draft = stored.clone();
    if let Some(identity_id) =
        edit.identity_id.as_deref().filter(|id| validation::uuid(id) != Some(stored.identity_id))
    {
        draft.identity_id = usable_identity(tx, owner, identity_id).await?.id;
    }
    edit.apply(&mut draft);
    let draft = history::save(tx, Some(stored), draft).await?;
    tx.enforce_quota(owner.id())?;
    Ok(draft)
}

pub async fn delete(owner: &Owner, id: &str) -> Result<Uuid> {
    let (mut tx, stored) = begin_on(owner, id).await?;
    if matches!(stored.status, DraftStatus::Scheduled | DraftStatus::Sending) {
        return Err(Code::WrongState
            .at("id", "This draft is on its way out. Cancel the send first.")
            .into());
    }
    let deleted = Draft { deleted_at: Some(tx.now), ..stored.clone() };
    history::save(&mut tx, Some(&stored), deleted).await?;
    tx.commit().await?;
    Ok(stored.id)
}

pub(super) fn require_editable(draft: &Draft) -> Result<(), UserError> {
    let refusal = || {
        Code::WrongState
            .at("id", format!("A draft that is {} cannot be changed.", draft.status.name()))
    };
    is_editable(draft).then_some(()).ok_or_else(refusal)
}

async fn usable_identity(tx: &Tx, owner: &Owner, id: &str) -> Result<Identity> {
    let field = "input.identityId";
    match identities::find(&tx.db, owner.id(), id).await? {
        Some(identity) if identity.is_deleted() => {
            Err(Code::IdentityUnusable.at(field, "This identity has been deleted.").into())
        }
        Some(identity) => Ok(identity),
        None => Err(Code::NotFound.at(field, "You have no such identity.").into()),
    }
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
        Code::Duplicate.at("input.id", "This id belongs to a deleted draft or another object.")
    })?;
    let first = at_revision(&tx.db, &earlier, 1).await?;
    let written = |draft: &Draft| {
        (
            draft.identity_id,
            draft.subject.clone(),
            draft.body.clone(),
            draft.body_is_plain,
            draft.participants.clone(),
            draft.importance_level,
        )
    };
    if !first.iter().chain([&earlier]).any(|draft| written(draft) == written(new)) {
        return Err(Code::Conflict
            .at("input.id", "A draft with this id and other content exists.")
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
    validation::count("input.references", new.references.len(), MAX_REFERENCES)?;
    let mut references = Vec::new();
    if let Some(parent_id) = &new.parent_id {
        let parent =
            find(&tx.db, &draft.user_id, parent_id).await?.filter(|parent| !parent.is_deleted());
        let parent = parent
            .ok_or_else(|| Code::NotFound.at("input.parentId", "You have no such message."))?;
        draft.discussion_id = parent.discussion_id;
        references = parent.reference_ids.0;
        references.push(parent.message_id.clone());
        draft.in_reply_to = Some(parent.message_id);
    }
    if let Some(id) = &new.in_reply_to {
        draft.in_reply_to = Some(message_id("input.inReplyTo", id)?);
    }
    let given = new
        .references
        .iter()
        .enumerate()
        .map(|(index, id)| message_id(&format!("input.references.{index}"), id));
    for id in given.chain(draft.in_reply_to.clone().map(Ok)) {
        let id = id?;
        if !references.contains(&id) {
            references.push(id);
        }
    }
    draft.reference_ids = Texts(references);
    Ok(())
}

/// Without its angle brackets, and safe to write into a header as it is.
fn message_id(field: &str, text: &str) -> Result<String, UserError> {
    let text = text.trim();
    let id = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(text);
    let is_clean = (1..=900).contains(&id.len())
        && id.bytes().all(|b| b.is_ascii_graphic() && b != b'<' && b != b'>');
    is_clean.then(|| id.to_owned()).ok_or_else(|| {
        Code::Invalid.at(field, "Expected one Message-ID, such as <abc@example.org>.")
    })
}

fn blank(tx: &Tx, id: Uuid, identity: &Identity) -> Draft {
    let key = identity.identifier_key.as_deref().unwrap_or_default();
    let domain = key.rsplit_once('@').map_or(&*tx.app.domain, |(_, domain)| domain);
    Draft {
        discussion_id: Uuid::new_v4(),
        message_id: format!("{}@{domain}", Uuid::new_v4()),
        ..Draft::blank(&identity.user_id, id, identity.id, tx.now)
    }
}
