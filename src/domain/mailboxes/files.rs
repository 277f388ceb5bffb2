//! A message's files and source, a piece at a time. A slow download holds no connection between pieces.

use entity::identity::CheckOutcome;

use super::{Account, MailResult, Message, Wanted, ids::MessageId, message};
use crate::{
    clients::mail::{
        Failure,
        mime::{Decoder, File},
        store::{HeaderFields, Piece, refusal},
    },
    domain::auth::Owner,
};

const PIECE_BYTES: usize = 512 << 10;
/// A server that never comes to an end is cut off.
const MOST_BYTES: usize = 2 << 30;

pub struct Download {
    pub name: String,
    pub content_type: String,
    account: Account,
    id: MessageId,
    /// None once all has been read.
    next: Option<Piece>,
    decoder: Decoder,
    /// The pool's, when it began. A logout ends the download.
    epoch: u64,
}

/// `file` is an attachment's id.
pub async fn download(owner: &Owner, file: &str) -> MailResult<Option<Download>> {
    let Some((id, section)) = MessageId::parse_file(file) else { return Ok(None) };
    let wanted = if section.is_empty() {
        Wanted { header: HeaderFields::Envelope, ..Wanted::default() }
    } else {
        Wanted { files: true, ..Wanted::default() }
    };
    let Some(message) = message(owner, &id.text(), wanted).await? else { return Ok(None) };
    let file = message.layout.files.iter().find(|file| file.part.section == section);
    Ok((file.is_some() || section.is_empty()).then(|| message.download(file)))
}

impl Message {
    /// Without a file, of its source.
    pub fn download(&self, file: Option<&File>) -> Download {
        Download {
            name: file.map_or_else(|| self.file_name(), |file| file.name.clone()),
            content_type: file.map_or("message/rfc822", |file| &file.content_type).to_owned(),
            account: self.account.clone(),
            id: self.id.clone(),
            next: Some(Piece {
                section: file.map(|file| file.part.section.clone()).unwrap_or_default(),
                start: 0,
                length: PIECE_BYTES,
            }),
            decoder: Decoder::new(file.map_or("", |file| &file.part.encoding)),
            epoch: *self.account.pool.epoch.borrow(),
        }
    }
}

impl Download {
    /// None at the end.
    pub async fn next(&mut self) -> MailResult<Option<Vec<u8>>> {
        let Some(piece) = self.next.take() else { return Ok(None) };
        if self.epoch != *self.account.pool.epoch.borrow() || piece.start > MOST_BYTES {
            return Err(
                Failure::new(CheckOutcome::Unreachable, "The download was broken off.").into()
            );
        }
        let (account, id) = (&self.account, &self.id);
        let read = async {
            let gone = || refusal("The message is gone.");
            let mut store = account.open_at(id).await?.ok_or_else(gone)?;
            let mut read = store.read(&[id.uid], std::slice::from_ref(&piece)).await?;
            Ok(read.remove(&id.uid).and_then(|mut pieces| pieces.pop()).ok_or_else(gone)?)
        };
        let bytes = account.reading("download", read).await?;
        self.next = (bytes.len() == piece.length)
            .then(|| Piece { start: piece.start + piece.length, ..piece });
        Ok(Some(self.decoder.decode(bytes, self.next.is_none())))
    }
}
