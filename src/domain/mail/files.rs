//! A message's files and source, a piece at a time. A slow download holds no connection between pieces.

use std::sync::Arc;

use entity::identity::CheckOutcome;
use formats::mime::{Decoder, File};
use tokio::sync::{Semaphore, SemaphorePermit};

use super::{Account, Mail, MailResult, Message, Wanted, fetching::Job, ids::MessageId, message};
use crate::{
    clients::mail_server::{
        Failure,
        exchange::{HeaderFields, Piece, What},
        store::refusal,
    },
    kernel::access::Owner,
};

const PIECE_BYTES: usize = 512 << 10;
/// A server that never comes to an end is cut off.
const MOST_BYTES: usize = 2 << 30;
/// Of a part from a server that ignores ranges, which is then held whole.
const WHOLE_BYTES: usize = 60 << 20;
static WHOLE_PARTS: Semaphore = Semaphore::const_new(4);

pub(crate) struct Download {
    pub name: String,
    pub content_type: String,
    account: Account,
    id: MessageId,
    section: String,
    /// What is left of a part that no server can give.
    held: Option<bytes::Bytes>,
    /// Encoded, as the server states it. Some only estimate it.
    size: usize,
    /// None once all has been read.
    next: Option<usize>,
    /// Whether the last piece was shorter than asked, as only the end should be.
    was_short: bool,
    whole: Option<SemaphorePermit<'static>>,
    decoder: Decoder,
    /// The pool's, when it began. It ends with the right to read the account.
    epoch: u64,
}

/// `file` is an attachment's id.
pub(crate) async fn download(
    feature: &Arc<Mail>,
    owner: &Owner,
    file: &str,
) -> MailResult<Option<Download>> {
    let Some((id, section)) = MessageId::parse_file(file) else { return Ok(None) };
    let wanted = if section.is_empty() {
        Wanted { header: HeaderFields::Envelope, ..Wanted::default() }
    } else {
        Wanted::FILES
    };
    let Some(message) = message::on_server(feature, owner, id, wanted).await? else {
        return Ok(None);
    };
    message.audit_opening().await?;
    if section.is_empty() {
        return Ok(Some(message.download(None)));
    }
    Ok(message.holder_of(&section).await?.map(|(holder, file)| holder.download(Some(&file))))
}

impl Message {
    /// Without a file, of its source.
    pub(crate) fn download(&self, file: Option<&File>) -> Download {
        Download {
            name: file.map_or_else(|| self.file_name(), |file| file.name.clone()),
            content_type: file.map_or("message/rfc822", |file| &file.content_type).to_owned(),
            account: self.account.clone(),
            id: self.id.clone(),
            section: file.map(|file| file.part.section.clone()).unwrap_or_default(),
            held: file
                .map_or(self.attached.as_ref().map(|attached| attached.source.clone()), |file| {
                    file.part.content.clone()
                }),
            size: file.map_or(self.size, |file| file.part.size),
            next: Some(0),
            was_short: false,
            whole: None,
            decoder: Decoder::new(file.map_or("", |file| &file.part.encoding)),
            epoch: *self.account.pool.epoch.borrow(),
        }
    }
}

impl Download {
    /// None at the end, which it reaches only with the whole file.
    pub(crate) async fn next(&mut self) -> MailResult<Option<Vec<u8>>> {
        let Some(start) = self.next.take() else { return Ok(None) };
        if self.epoch != *self.account.pool.epoch.borrow()
            || start > MOST_BYTES
            || (start > 0 && !self.account.is_still_granted().await?)
        {
            return Err(broken_off().into());
        }
        if let Some(held) = &mut self.held {
            let bytes = held.split_to(held.len().min(PIECE_BYTES));
            self.next = (!held.is_empty()).then_some(start + bytes.len());
            return Ok(Some(self.decoder.decode(bytes.into(), self.next.is_none())));
        }
        // Shorter than what has come already, so that a whole part in its place is seen to be one.
        let length = if start == 0 { PIECE_BYTES } else { (start - 1).clamp(1, PIECE_BYTES) };
        let mut bytes = self.read(start, length).await?;
        let end = start + bytes.len();
        if bytes.len() > length {
            bytes = self.read_whole(start).await?;
        } else if bytes.is_empty() && end < self.size {
            self.confirm_end().await?;
        } else if bytes.len() == length || end < self.size {
            (self.next, self.was_short) = (Some(end), bytes.len() < length);
        }
        Ok(Some(self.decoder.decode(bytes, self.next.is_none())))
    }

    async fn read(&self, start: usize, length: usize) -> MailResult<Vec<u8>> {
        let piece = Piece { section: self.section.clone(), start, length };
        let read = async {
            let job =
                Job::new(&self.id.place(), vec![self.id.uid], What::Pieces(vec![piece.clone()]));
            let mut harvest = self.account.fetch(vec![job]).await?;
            let bytes = harvest.found.remove(&self.id).and_then(|mut one| one.take(&piece));
            Ok(bytes.ok_or_else(|| harvest.failure.unwrap_or_else(gone))?)
        };
        self.account.reading("download", read).await
    }

    async fn read_whole(&mut self, start: usize) -> MailResult<Vec<u8>> {
        self.whole = WHOLE_PARTS.acquire().await.ok();
        let mut bytes = self.read(0, WHOLE_BYTES).await?;
        if bytes.len() > WHOLE_BYTES {
            return Err(
                refusal("The server gives files only whole, and this one is too large.").into()
            );
        }
        if bytes.len() < start.max(1) {
            return Err(gone().into());
        }
        bytes.drain(..start);
        Ok(bytes)
    }

    /// The part has ended before its stated size. Servers also answer so for a message that has gone.
    async fn confirm_end(&self) -> MailResult<()> {
        let confirm = async {
            // A new view of the account, so that the connection first catches up.
            self.account
                .renewed()
                .load(&[(self.id.clone(), Wanted::default())])
                .await?
                .pop()
                .ok_or_else(gone)?;
            Ok(self.was_short.then_some(()).ok_or_else(broken_off)?)
        };
        self.account.reading("download", confirm).await
    }
}

fn gone() -> Failure {
    refusal("The message is gone.")
}

fn broken_off() -> Failure {
    Failure::new(CheckOutcome::Unreachable, "The download was broken off.")
}
