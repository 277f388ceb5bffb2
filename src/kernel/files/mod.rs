//! The bytes of attachments: in their rows, or in the file store.
//!
//! A row that has a size and no content stands for a file in the store. Such a file is written before
//! its row and removed after it, so a failure in between leaves only a file that nothing names.

use aws_lc_rs::digest::{SHA256, digest};
use bytes::Bytes;
use entity::{
    attachment::{Column, Entity},
    draft::{Attachment, Model as Draft},
};
use futures_util::{StreamExt, TryStreamExt, stream};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, sea_query::Expr};
use uuid::Uuid;

mod ownership;
mod removal;

pub(crate) use ownership::{is_claimed, store};
pub(crate) use removal::{erase_all_of, erase_later, remove, sweep_if_due};

use crate::{
    clients::s3::{Key, Pieces, WRITER_BYTES, Writer},
    kernel::{Kernel, jobs::JobKind},
    platform::error::{Code, Error, Result, reason},
};

/// The hourly round. With a payload, it removes files from the store, which asks by itself whether it may.
pub(crate) const SWEEP: JobKind = JobKind::new("SWEEP").staying_inside();

/// Holds for the rows whose file is in the store.
pub(crate) fn is_in_store() -> Expr {
    Expr::cust("(size > 0 AND length(content) = 0)")
}

pub(crate) fn key(user_id: &str, id: Uuid) -> Key {
    Key { folder: folder_of(user_id), id }
}

/// A hash, since an id can hold any character, and a person's name too.
fn folder_of(user_id: &str) -> String {
    hex::encode(digest(&SHA256, user_id.as_bytes()))
}

/// A file on its way in.
pub(crate) struct Incoming {
    pub id: Uuid,
    size: usize,
    sink: Sink,
}

enum Sink {
    Row(Vec<u8>),
    Store(Box<Writer>),
}

impl Incoming {
    pub(crate) async fn new(kernel: &Kernel, user_id: &str) -> Result<Self> {
        let id = Uuid::now_v7();
        let sink = match &kernel.file_store {
            Some(_) => Sink::Store(Box::new(store(kernel).await?.writer(&key(user_id, id)))),
            None => Sink::Row(Vec::new()),
        };
        Ok(Self { id, size: 0, sink })
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// How much more memory it holds after so many more bytes.
    pub(crate) fn growth(&self, bytes: usize) -> usize {
        match self.sink {
            Sink::Row(_) => bytes,
            Sink::Store(_) => bytes.min(WRITER_BYTES.saturating_sub(self.size)),
        }
    }

    pub(crate) async fn add(&mut self, bytes: Bytes) -> Result<()> {
        self.size += bytes.len();
        match &mut self.sink {
            Sink::Row(content) => content.extend_from_slice(&bytes),
            Sink::Store(writer) => writer.add(bytes).await?,
        }
        Ok(())
    }

    /// Returns the content for its row.
    pub(crate) async fn finish(self) -> Result<Vec<u8>> {
        match self.sink {
            Sink::Row(content) => Ok(content),
            Sink::Store(_) if self.size == 0 => Ok(Vec::new()),
            Sink::Store(writer) => writer.finish().await.map(|()| Vec::new()),
        }
    }
}

/// As [`Incoming`], for a file that is whole already. Leaves the content for its row.
pub(crate) async fn put(
    kernel: &Kernel,
    user_id: &str,
    id: Uuid,
    content: &mut Vec<u8>,
) -> Result<()> {
    if kernel.file_store.is_none() || content.is_empty() {
        return Ok(());
    }
    store(kernel).await?.write(&key(user_id, id), std::mem::take(content).into()).await
}

/// Removes the files that were written for rows which `outcome` has not made.
pub(crate) async fn remove_unused(
    kernel: &Kernel,
    user_id: &str,
    written: &[Uuid],
    outcome: Result<&Draft, &Error>,
) {
    let listed = match outcome {
        Ok(draft) => &draft.attachments.0[..],
        // A commit whose answer was lost may have made them.
        Err(Error::Unavailable(_) | Error::Internal(_)) => return,
        Err(_) => &[],
    };
    let Some(store) = &kernel.file_store else { return };
    for id in written.iter().filter(|id| listed.iter().all(|file| file.id != **id)) {
        store.remove(&key(user_id, *id)).await.unwrap_or_else(|error| error.log());
    }
}

pub(crate) async fn open(kernel: &Kernel, user_id: &str, file: &Attachment) -> Result<Pieces> {
    let row = Entity::find_by_id((user_id.to_owned(), file.id)).one(kernel.db.reader()).await?;
    let row =
        row.ok_or_else(|| Error::internal(anyhow::anyhow!("an attachment's row is missing")))?;
    if row.size == 0 || !row.content.is_empty() {
        return Ok(stream::iter([Ok(row.content.into())]).boxed());
    }
    let store = store(kernel).await?;
    if let Some(pieces) = store.open(&key(user_id, file.id), row.size).await? {
        return Ok(pieces);
    }
    tracing::error!("the file store lacks the attachment {}, or has it with another size", file.id);
    let advice = reason!(
        FILE_MISSING,
        "The file “{name}” is missing from the file store. Attach it again.",
        name = file.file_name
    );
    Err(Code::NotFound.at("attachmentId", advice).into())
}

pub(crate) async fn read(kernel: &Kernel, user_id: &str, file: &Attachment) -> Result<Vec<u8>> {
    gather(open(kernel, user_id, file).await?).await
}

pub(crate) async fn gather(mut pieces: Pieces) -> Result<Vec<u8>> {
    let mut content = Vec::from(pieces.try_next().await?.unwrap_or_default());
    while let Some(piece) = pieces.try_next().await? {
        content.extend_from_slice(&piece);
    }
    Ok(content)
}

/// The failure of the store, if the draft has files there and it does not answer for them.
pub(crate) async fn outage_for(
    kernel: &Kernel,
    user_id: &str,
    draft_id: Uuid,
) -> Result<Option<Error>> {
    let listed = Entity::find()
        .filter(Column::UserId.eq(user_id))
        .filter(Column::DraftId.eq(draft_id))
        .filter(Column::ReleasedAt.is_null());
    let stored = listed.filter(is_in_store()).select_only().column(Column::Id);
    let Some(id) = stored.into_tuple().one(kernel.db.reader()).await? else { return Ok(None) };
    Ok(async { store(kernel).await?.size(&key(user_id, id)).await }.await.err())
}
