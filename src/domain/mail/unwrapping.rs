//! Reading what lies within a part, which the server knows only as bytes: wrappers, and attached mails.

use bytes::Bytes;
use formats::mime::{File, Headers, Part, wrappers};

use super::{
    Account, MailResult, Message, Wanted,
    fetching::{Harvest, Job},
    ids::MessageId,
};
use crate::{
    clients::mail_server::{
        exchange::{Fetched, Piece, What},
        store::refusal,
    },
    platform::blocking,
};

/// As they are encoded: of one wrapper for an excerpt or a paper clip, and of all that is opened for one field.
const GLANCED_BYTES: usize = 256 << 10;
const OPENED_BYTES: usize = 36 << 20;

/// Where a mail lies within another, and its source.
#[derive(Clone)]
pub(crate) struct Attached {
    pub section: String,
    pub source: Bytes,
}

impl Account {
    /// A wrapper that is too large stays a file, and its message is truncated.
    pub(super) async fn open_wrappers(
        &self,
        wants: &[(MessageId, Wanted)],
        harvest: &mut Harvest,
    ) -> MailResult<()> {
        let (mut left, mut asked) = (OPENED_BYTES, Vec::new());
        for (id, wanted) in wants {
            let Some(root) = harvest.found.get_mut(id).and_then(|one| one.structure.as_mut())
            else {
                continue;
            };
            let mut pieces = Vec::new();
            root.for_each_leaf(&mut |part| {
                if wrappers::is_closed(part) {
                    part.is_cut = part.size > left;
                    if !part.is_cut && (wanted.reads_content() || part.size <= GLANCED_BYTES) {
                        left -= part.size;
                        pieces.push(whole(part));
                    }
                }
            });
            if pieces.is_empty() {
                wrappers::open_all(root);
            } else {
                asked.push((id, What::Pieces(pieces)));
            }
        }
        self.count_read((OPENED_BYTES - left) / 2)?;
        let contents = self.fetch(Job::for_each_place(asked)).await?;
        harvest.unreadable.extend(contents.unreadable);
        for (id, mut fetched) in contents.found {
            let Some(one) = harvest.found.get_mut(&id) else { continue };
            let Some(mut root) = one.structure.take() else { continue };
            let open = move || {
                root.for_each_leaf(&mut |part| {
                    part.content = fetched.take(&whole(part)).map(Bytes::from);
                });
                wrappers::open_all(&mut root);
                root
            };
            (one.structure, one.preview) =
                (Some(self.compute(one.size > blocking::LARGE, open).await?), None);
        }
        Ok(())
    }
}

/// Some servers only estimate a size.
fn whole(part: &Part) -> Piece {
    Piece { section: part.section.clone(), start: 0, length: part.size + part.size / 2 + 1024 }
}

impl Message {
    /// None if the file is no mail, or lies too deep.
    pub(crate) async fn attached_mail(
        &self,
        file: &File,
        wanted: Wanted,
    ) -> MailResult<Option<Self>> {
        let section = file.part.section.clone();
        if !file.is_mail() || Part::wrappers_around(&section) >= wrappers::MOST_NESTED {
            return Ok(None);
        }
        let (mut download, mut source) = (self.download(Some(file)), Vec::new());
        while let Some(piece) = download.next().await? {
            self.account.count_read(piece.len() / 2)?;
            source.extend(piece);
            if source.len().max(file.part.size) > OPENED_BYTES {
                return Err(refusal("The attached mail is too large to show. Download it.").into());
            }
        }
        let attached = Attached { section, source: source.into() };
        let Attached { section, source } = attached.clone();
        let split = move || {
            let mut root = wrappers::mail_within(&section, &source);
            wrappers::open_all(&mut root);
            Fetched {
                header: Headers::start_of(&source).to_vec(),
                size: source.len(),
                structure: Some(root.into()),
                ..Fetched::default()
            }
        };
        let one = self.account.compute(attached.source.len() > blocking::LARGE, split).await?;
        let one = Fetched {
            flags: vec![formats::search::SEEN.to_owned()],
            received_at: self.received_at,
            ..one
        };
        let wanted = Wanted { structure: true, ..wanted };
        let mut inner = (
            Self {
                attached: Some(attached),
                ..self.account.message_of(&self.id, one, wanted, false)?
            },
            wanted,
        );
        self.account.add_texts(vec![&mut inner]).await?;
        Ok(Some(inner.0))
    }

    /// The mail, this or one within it, that has a file at `section`. It needs all its files.
    pub(super) async fn holder_of(mut self, section: &str) -> MailResult<Option<(Self, File)>> {
        loop {
            let files = || self.layout.files.iter();
            if let Some(file) = files().find(|file| file.part.section == section).cloned() {
                return Ok(Some((self, file)));
            }
            let is_around =
                |file: &&File| section.starts_with(&Part::section_within(&file.part.section, ""));
            let Some(outer) = files().find(is_around).cloned() else { return Ok(None) };
            let Some(inner) = self.attached_mail(&outer, Wanted::FILES).await? else {
                return Ok(None);
            };
            self = inner;
        }
    }
}
