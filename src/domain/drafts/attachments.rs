//! Files that go with a draft.

use entity::{
    attachment::{self, Column, Entity},
    draft::{Attachment, Model as Draft},
};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect, sea_query::Expr};
use uuid::Uuid;

use super::{begin_on, find_live, save::require_editable};
use crate::{
    clients::s3::Pieces,
    kernel::{
        access::Owner,
        files::{self, Incoming},
        history,
        transaction::Tx,
    },
    platform::{
        clock::span,
        error::{Code, Reason, Result, UserError, reason},
        storage::rows,
        validation,
    },
};

pub(super) const MAX_ATTACHMENTS: usize = 100;
const UNKNOWN_TYPE: &str = "application/octet-stream";

/// How large the next attachment may be, so that an upload can be stopped as it passes that.
pub(crate) struct UploadLimit {
    bytes: i64,
    reason: Reason,
}

impl UploadLimit {
    fn of(owner: &Owner, draft: &Draft, stored_bytes: i64) -> Result<Self, UserError> {
        require_editable(draft)?;
        validation::count("attachment", draft.attachments.0.len() + 1, MAX_ATTACHMENTS)?;
        let limits = &owner.kernel.settings.limits;
        let in_draft =
            limits.attachment_bytes - draft.attachments.0.iter().map(|file| file.size).sum::<i64>();
        let in_quota = limits.user_bytes - stored_bytes;
        Ok(if in_draft <= in_quota {
            Self {
                bytes: in_draft,
                reason: reason!(
                    ATTACHMENTS_TOO_LARGE,
                    "A draft's attachments can total {bytes} bytes.",
                    bytes = limits.attachment_bytes
                ),
            }
        } else {
            Self {
                bytes: in_quota,
                reason: reason!(
                    STORAGE_TOO_SMALL,
                    "This would pass your storage of {bytes} bytes.",
                    bytes = limits.user_bytes
                ),
            }
        })
    }

    pub(crate) fn check(&self, size: usize) -> Result<i64, UserError> {
        i64::try_from(size)
            .ok()
            .filter(|size| *size <= self.bytes)
            .ok_or_else(|| Code::TooLarge.at("attachment", self.reason.clone()))
    }
}

pub(crate) async fn room(owner: &Owner, draft_id: &str) -> Result<UploadLimit> {
    let draft = find_live(owner.kernel.db.reader(), owner.id(), draft_id).await?;
    Ok(UploadLimit::of(owner, &draft, owner.user().stored_bytes)?)
}

pub(crate) struct Upload {
    pub name: String,
    pub content_type: String,
    pub content: Incoming,
    /// A picture for the HTML to show.
    pub is_inline: bool,
}

pub(crate) async fn attach_upload(
    owner: &Owner,
    draft_id: &str,
    upload: Upload,
) -> Result<(Draft, Attachment)> {
    let (file_name, content_type, content) =
        (file_name(&upload.name)?, plain_type(&upload.content_type), upload.content);
    if upload.is_inline && !content_type.starts_with("image/") {
        let advice = reason!(
            INLINE_NOT_A_PICTURE,
            "Only a picture can be inline, with a type such as image/png. Send other files as `attachment`."
        );
        return Err(Code::Invalid.at("inline", advice).into());
    }
    let content_id =
        upload.is_inline.then(|| format!("{}@{}", Uuid::new_v4().simple(), owner.kernel.domain));
    let size = i64::try_from(content.size()).unwrap_or(i64::MAX);
    let file = Attachment { id: content.id, file_name, content_type, size, content_id };

    let outcome = add(owner, draft_id, &file, content.finish().await?).await;
    files::remove_unused(&owner.kernel, owner.id(), &[file.id], outcome.as_ref()).await;
    Ok((outcome?, file))
}

async fn add(owner: &Owner, draft_id: &str, file: &Attachment, content: Vec<u8>) -> Result<Draft> {
    let (mut tx, user) = owner.begin().await?;
    let stored = find_live(&tx.db, owner.id(), draft_id).await?;
    let size = usize::try_from(file.size).unwrap_or(usize::MAX);
    UploadLimit::of(owner, &stored, user.stored_bytes)?.check(size)?;
    store(&mut tx, &stored, file, content).await?;
    let mut draft = stored.clone();
    draft.attachments.0.push(file.clone());
    let draft = history::save(&mut tx, Some(&stored), draft).await?;
    tx.commit().await?;
    Ok(draft)
}

pub(super) async fn store(
    tx: &mut Tx,
    draft: &Draft,
    file: &Attachment,
    content: Vec<u8>,
) -> Result<()> {
    let row = attachment::Model {
        user_id: draft.user_id.clone(),
        id: file.id,
        draft_id: draft.id,
        size: file.size,
        released_at: None,
        content,
    };
    rows::insert(&tx.db, [row]).await?;
    tx.account(&draft.user_id, file.size)
}

pub(crate) async fn detach(owner: &Owner, draft_id: &str, attachment_id: &str) -> Result<Draft> {
    let (mut tx, stored) = begin_on(owner, draft_id).await?;
    require_editable(&stored)?;
    let id = listed(&stored, attachment_id)?.id;
    let mut draft = stored.clone();
    draft.attachments.0.retain(|file| file.id != id);
    note_listed(&tx, &draft).await?;
    let draft = history::save(&mut tx, Some(&stored), draft).await?;
    tx.commit().await?;
    Ok(draft)
}

pub(crate) async fn open_download(
    owner: &Owner,
    draft_id: &str,
    attachment_id: &str,
) -> Result<(Attachment, Pieces)> {
    let draft = find_live(owner.kernel.db.reader(), owner.id(), draft_id).await?;
    // Caliopen's client names a sent mail's file by its position.
    let by_position =
        attachment_id.parse().ok().and_then(|position: usize| draft.attachments.0.get(position));
    let file = by_position.map_or_else(|| listed(&draft, attachment_id), Ok)?.clone();
    let pieces = files::open(&owner.kernel, owner.id(), &file).await?;
    Ok((file, pieces))
}

/// Starts the retention of the draft's files that it no longer lists, and stops that of the others.
pub(super) async fn note_listed(tx: &Tx, draft: &Draft) -> Result<()> {
    let ids = || draft.attachments.0.iter().map(|file| file.id);
    let mark = |time| {
        let update = Entity::update_many().col_expr(Column::ReleasedAt, Expr::value(time));
        update.filter(Column::UserId.eq(&draft.user_id)).filter(Column::DraftId.eq(draft.id))
    };
    mark(Some(tx.now))
        .filter(Column::Id.is_not_in(ids()))
        .filter(Column::ReleasedAt.is_null())
        .exec(&tx.db)
        .await?;
    mark(None)
        .filter(Column::Id.is_in(ids()))
        .filter(Column::ReleasedAt.is_not_null())
        .exec(&tx.db)
        .await?;
    Ok(())
}

/// Erases a locked user's files that no revision can bring back: those of `erased_drafts`, and
/// those released before the oldest revision that retention keeps.
pub(super) async fn purge(tx: &mut Tx, user_id: &str, erased_drafts: &[Uuid]) -> Result<()> {
    let cutoff = tx.now - span(tx.kernel.settings.retention.revisions);
    let lost = Condition::any().add(Column::ReleasedAt.lt(cutoff)).add(rows::among(
        &tx.db,
        Column::DraftId,
        erased_drafts.to_vec(),
    ));
    let doomed = Condition::all().add(Column::UserId.eq(user_id)).add(lost);
    let gone: Vec<(Uuid, i64, bool)> = Entity::find()
        .select_only()
        .columns([Column::Id, Column::Size])
        .expr(files::is_in_store())
        .filter(doomed.clone())
        .into_tuple()
        .all(&tx.db)
        .await?;
    Entity::delete_many().filter(doomed).exec(&tx.db).await?;
    let in_store = gone.iter().filter(|(.., is_in_store)| *is_in_store).map(|(id, ..)| *id);
    files::erase_later(tx, user_id, in_store.collect()).await?;
    tx.account(user_id, -gone.iter().map(|(_, size, _)| size).sum::<i64>())
}

fn listed<'a>(draft: &'a Draft, id: &str) -> Result<&'a Attachment, UserError> {
    let found = draft.attachments.0.iter().find(|file| Some(file.id) == validation::uuid(id));
    found.ok_or_else(|| {
        Code::NotFound
            .at("attachmentId", reason!(ATTACHMENT_NOT_FOUND, "The draft has no such attachment."))
    })
}

/// Without the folders that some browsers send, and which a recipient must not be handed.
fn file_name(given: &str) -> Result<String, UserError> {
    validation::text("attachment", given, 2 * validation::SHORT)?;
    let name = given.rsplit('/').next().unwrap_or_default();
    // Outside Windows, a backslash can be part of a name.
    let is_windows_path =
        name.starts_with('\\') || name.get(1..3) == Some(":\\") || name.contains("..\\");
    let name = name
        .rsplit(|c| c == '\\' && is_windows_path)
        .next()
        .unwrap_or_default()
        .replace(char::is_control, " ");
    Ok(if name.trim_matches([' ', '.']).is_empty() {
        "attachment".to_owned()
    } else {
        name.trim().to_owned()
    })
}

/// The type with those of its parameters that are safe in a header, and name no file.
fn plain_type(given: &str) -> String {
    let is_token = |text: &str| {
        (1..=127).contains(&text.len())
            && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"/.+-_".contains(&b))
    };
    // Browsers write parameters that the grammar forbids, such as `codecs=vp8,opus`.
    let parsed = given
        .parse::<mime::Mime>()
        .or_else(|_| given.split(';').next().unwrap_or_default().trim().parse());
    let Some(mime) = parsed.ok().filter(|mime| is_token(mime.essence_str())) else {
        return UNKNOWN_TYPE.to_owned();
    };
    let is_kept = |(name, value): &(mime::Name<'_>, mime::Name<'_>)| {
        is_token(name.as_str())
            && is_token(value.as_str())
            && !["name", "filename", "boundary"].contains(&name.as_str())
    };
    let parameters = mime.params().filter(is_kept).take(5).map(|(name, value)| {
        let quote = if value.as_str().contains('/') { "\"" } else { "" };
        format!("; {name}={quote}{value}{quote}")
    });
    std::iter::once(mime.essence_str().to_owned()).chain(parameters).collect()
}
