//! Loading as much of messages as was asked for: their headers and structures in one round trip, and their texts in another.

use std::{collections::HashMap, sync::Arc};

use formats::{
    mime::{
        Headers, Layout, Part,
        text::{self, Text},
    },
    search::{DELETED, has_flag},
};

use super::{
    Account, MailResult, Message,
    fetching::{Harvest, Job},
    ids::MessageId,
};
use crate::{
    clients::mail_server::exchange::{Fetched, HeaderFields, Items, Piece, What},
    platform::{blocking, error::Result, locks::lock},
};

/// Of all of one message's text together, as it is encoded. The source has the rest.
const TEXT_BYTES: usize = 4 << 20;
/// For an excerpt. HTML can begin with a long style sheet.
const OPENING_BYTES: [usize; 2] = [4 << 10, 48 << 10];
/// Some servers count a line break or two into an empty part.
const BLANK_BYTES: usize = 4;
/// Of one message's files, so many are measured exactly, by so many bytes from their start and their end.
const MEASURED_BYTES: [usize; 2] = [256, 16];
const MEASURED_FILES: usize = 20;

/// What to load besides marks and time of arrival.
#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "any of them can be asked for")]
pub(crate) struct Wanted {
    pub header: HeaderFields,
    pub size: bool,
    pub structure: bool,
    pub files: bool,
    pub file_sizes: bool,
    pub excerpt: bool,
    pub text: bool,
    pub html: bool,
}

impl Wanted {
    pub(super) fn items(self) -> Items {
        let structure = self.structure || self.files || self.excerpt || self.text || self.html;
        Items {
            header: self.header,
            size: self.size || structure || self.header != HeaderFields::None,
            structure,
            preview: self.excerpt,
        }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self {
            header: self.header.max(other.header),
            size: self.size || other.size,
            structure: self.structure || other.structure,
            files: self.files || other.files,
            file_sizes: self.file_sizes || other.file_sizes,
            excerpt: self.excerpt || other.excerpt,
            text: self.text || other.text,
            html: self.html || other.html,
        }
    }
}

impl Account {
    /// In the order of `wants`, which names each once. Those that are gone are left out.
    pub(super) async fn load(&self, wants: &[(MessageId, Wanted)]) -> MailResult<Vec<Message>> {
        let mut harvest = self
            .fetch(Job::for_each_place(
                wants.iter().map(|(id, wanted)| (id, What::Items(wanted.items()))),
            ))
            .await?;
        // Only the structure tells the character set of such a header.
        let is_unclear = |id: &MessageId| {
            harvest
                .found
                .get(id)
                .is_some_and(|one| one.structure.is_none() && str::from_utf8(&one.header).is_err())
        };
        let unclear = wants
            .iter()
            .filter(|(id, _)| is_unclear(id))
            .map(|(id, wanted)| (id, What::Items(Items { structure: true, ..wanted.items() })));
        let again = self.fetch(Job::for_each_place(unclear)).await?;
        harvest.found.extend(again.found);
        self.add_basics(&mut harvest).await?;

        let mut messages = Vec::new();
        for (id, wanted) in wants {
            let Some(one) = harvest.found.remove(id).filter(|one| !has_flag(&one.flags, DELETED))
            else {
                continue;
            };
            let wanted = Wanted { file_sizes: wanted.file_sizes && wants.len() == 1, ..*wanted };
            messages
                .push((self.message_of(id, one, wanted, harvest.unreadable.contains(id))?, wanted));
        }
        self.add_texts(&mut messages).await?;
        Ok(messages.into_iter().map(|(message, _)| message).collect())
    }

    /// A message that the server cannot read is still listed.
    pub(super) async fn add_basics(&self, harvest: &mut Harvest) -> MailResult<()> {
        let basics = self
            .fetch(Job::for_each_place(
                harvest.unreadable.iter().map(|id| (id, What::Items(Items::default()))),
            ))
            .await?;
        basics.failure.map_or(Ok(()), Err)?;
        for id in basics.found.keys().filter(|_| harvest.failure.is_some()) {
            self.known_index(&id.mailbox.name).inspect(|index| lock(index).note_unreadable(id.uid));
        }
        harvest.found.extend(basics.found);
        Ok(())
    }

    fn message_of(
        &self,
        id: &MessageId,
        one: Fetched,
        wanted: Wanted,
        is_unreadable: bool,
    ) -> Result<Message> {
        let has_layout = wanted.items().structure && !is_unreadable;
        let layout = if has_layout {
            Layout::of(one.structure.as_ref(), one.size)
        } else {
            Layout::default()
        };
        let names: usize = layout.files.iter().map(|file| 500 + 3 * file.name.len()).sum();
        self.count_read(2 * one.header.len() + 500 + names)?;
        // Servers get a preview wrong in other charsets, and take it from parts that are not the text.
        let is_plain_utf8 = |part: &Part| {
            part.mime_type == "text/plain"
                && part
                    .type_parameters
                    .raw("charset")
                    .is_some_and(|label| label.eq_ignore_ascii_case(b"utf-8"))
        };
        let preview = one.preview.filter(|_| layout.opening().is_some_and(is_plain_utf8));
        Ok(Message {
            account: self.clone(),
            id: id.clone(),
            flags: one.flags,
            received_at: one.received_at,
            size: one.size,
            headers: Headers::parse(&one.header).in_charset_of(one.structure.as_ref()),
            layout,
            excerpt: preview.as_deref().map(text::excerpt).unwrap_or_default(),
            is_unreadable,
            texts: None,
        })
    }

    /// One command serves all the messages whose text lies in the same sections.
    async fn add_texts(&self, messages: &mut [(Message, Wanted)]) -> MailResult<()> {
        let mut asked = Vec::new();
        for (message, wanted) in &*messages {
            let parts = message.pieces(*wanted);
            self.count_read(parts.iter().map(|(part, length)| part.size.min(*length)).sum())?;
            let texts: Vec<Piece> = parts
                .into_iter()
                .map(|(part, length)| Piece { section: part.section.clone(), start: 0, length })
                .collect();
            asked.push((
                texts,
                if wanted.file_sizes { message.ends_of_files() } else { Vec::new() },
            ));
        }
        let pieces = messages.iter().zip(&asked).map(|((message, _), (texts, ends))| {
            (&message.id, [texts.clone(), ends.concat()].concat())
        });
        let jobs = Job::for_each_place(
            pieces
                .filter(|(_, pieces)| !pieces.is_empty())
                .map(|(id, pieces)| (id, What::Pieces(pieces))),
        );
        let mut harvest = self.fetch(jobs).await?;
        harvest
            .failure
            .filter(|_| harvest.unreadable.len() == messages.len())
            .map_or(Ok(()), Err)?;
        for ((message, wanted), (texts, ends)) in
            messages.iter_mut().zip(asked).filter(|((message, _), _)| !message.is_unreadable)
        {
            let mut fetched = harvest.found.remove(&message.id).unwrap_or_default();
            message.is_unreadable = harvest.unreadable.contains(&message.id);
            let contents: Option<Vec<_>> = texts.iter().map(|piece| fetched.take(piece)).collect();
            if let Some(contents) =
                contents.filter(|all| message.has_all(all, *wanted) && !message.is_unreadable)
            {
                message.take_texts(contents, *wanted).await?;
            }
            message.measure_files(&ends, &mut fetched);
        }
        Ok(())
    }
}

/// How much is read of each part of a view.
fn share_of(view: &[Part]) -> usize {
    let is_large = view.iter().map(|part| part.size).sum::<usize>() > TEXT_BYTES;
    if is_large { TEXT_BYTES / view.len() } else { TEXT_BYTES }
}

impl Message {
    /// Whether some of its text or files is past a limit. It needs the structure.
    pub(crate) fn is_truncated(&self) -> bool {
        let is_cut = |view: &Vec<Part>| view.iter().any(|part| part.size > share_of(view));
        self.is_unreadable
            || self.layout.is_cut
            || is_cut(&self.layout.plain)
            || is_cut(&self.layout.html)
    }

    /// Servers give nothing, in place of an error, for a message that has just gone.
    fn has_all(&self, contents: &[Vec<u8>], wanted: Wanted) -> bool {
        let may_be_empty = |part: &Part| part.size <= BLANK_BYTES || part.section == "TEXT";
        let mut pairs = self.pieces(wanted).into_iter().zip(contents);
        pairs.all(|((part, _), bytes)| !bytes.is_empty() || may_be_empty(part))
    }

    fn needs_html(&self, wanted: Wanted) -> bool {
        wanted.html || (wanted.files && self.layout.files.iter().any(|file| file.is_doubtful))
    }

    /// Each part to read, with how much of it.
    fn pieces(&self, wanted: Wanted) -> Vec<(&Part, usize)> {
        if self.is_unreadable {
            return Vec::new();
        }
        let views =
            [(wanted.text, &self.layout.plain), (self.needs_html(wanted), &self.layout.html)];
        let mut pieces: Vec<(&Part, usize)> = Vec::new();
        for view in views.into_iter().filter_map(|(is_wanted, view)| is_wanted.then_some(view)) {
            for part in view {
                if pieces.iter().all(|(other, _)| other.section != part.section) {
                    pieces.push((part, share_of(view)));
                }
            }
        }
        let is_missing = |part: &&Part| {
            wanted.excerpt
                && self.excerpt.is_empty()
                && pieces.iter().all(|(other, _)| other.section != part.section)
        };
        let first = self.layout.opening().filter(is_missing);
        pieces.extend(first.map(|part| (part, OPENING_BYTES[usize::from(part.is_html())])));
        pieces
    }

    async fn take_texts(&mut self, contents: Vec<Vec<u8>>, wanted: Wanted) -> Result<()> {
        let parts: Vec<Part> =
            self.pieces(wanted).into_iter().map(|(part, _)| part.clone()).collect();
        let opening = self
            .layout
            .opening()
            .filter(|_| wanted.excerpt && self.excerpt.is_empty())
            .map(|part| part.section.clone());
        let (is_large, needs_html) = (
            contents.iter().map(Vec::len).sum::<usize>() > blocking::LARGE / 4,
            self.needs_html(wanted),
        );
        let mut layout = std::mem::take(&mut self.layout);
        let decode = move || {
            let texts: HashMap<&String, Text> = parts
                .iter()
                .zip(contents)
                .map(|(part, bytes)| (&part.section, Text::of(part, bytes)))
                .collect();
            let views = [(wanted.text, &layout.plain), (needs_html, &layout.html)].map(
                |(is_wanted, view)| {
                    view.iter()
                        .filter(|_| is_wanted)
                        .filter_map(|part| texts.get(&part.section).cloned())
                        .collect::<Arc<[Text]>>()
                },
            );
            if needs_html && !layout.files.is_empty() {
                layout.settle_pictures(
                    &views[1].iter().map(|text| &*text.content).collect::<String>(),
                );
            }
            (opening.and_then(|section| texts.get(&section).map(Text::excerpt)), views, layout)
        };
        let (excerpt, views, layout) = self.account.compute(is_large, decode).await?;
        self.excerpt = excerpt.unwrap_or(std::mem::take(&mut self.excerpt));
        (self.texts, self.layout) = (Some(views), layout);
        Ok(())
    }

    /// A server tells only a file's encoded size, but a few bytes from each end give the real one.
    fn ends_of_files(&self) -> Vec<[Piece; 2]> {
        let parts = self
            .layout
            .files
            .iter()
            .map(|file| &file.part)
            .filter(|part| part.encoding == "base64" && part.size > 0);
        let [head, tail] = MEASURED_BYTES;
        let ends = |part: &Part| {
            [(0, head), (part.size.saturating_sub(tail), tail)].map(|(start, length)| Piece {
                section: part.section.clone(),
                start,
                length,
            })
        };
        parts.take(MEASURED_FILES).map(ends).collect()
    }

    fn measure_files(&mut self, ends: &[[Piece; 2]], fetched: &mut Fetched) {
        for [start, end] in ends {
            let Some(head) = fetched.take(start) else { continue };
            // A server answers once for two pieces with the same start.
            let tail = if end.start == 0 { Some(head.clone()) } else { fetched.take(end) };
            let file = self.layout.files.iter_mut().find(|file| file.part.section == start.section);
            if let Some((file, tail)) =
                file.zip(tail.filter(|tail| (1..=end.length).contains(&tail.len())))
            {
                file.size = file.part.exact_size(&head, &tail);
            }
        }
    }
}
