//! Loading as much of messages as was asked for.

use std::{collections::HashMap, sync::Arc};

use entity::draft::{Participant, ParticipantType};

use formats::{
    folders::FolderName,
    mime::{
        Headers, Layout, Part,
        safe_html::{self, Options, Rendered},
        text::{self, Text},
    },
};

use super::{Account, Mail, MailResult, Mailbox, ids::MessageId};
use crate::{
    clients::mail_server::store::{Fetched, HeaderFields, Items, Piece, Store, has_flag, refusal},
    kernel::access::Owner,
    platform::{blocking, clock::Time, error::Result},
};

/// Of all of one message's text together, as it is encoded. The source has the rest.
const TEXT_BYTES: usize = 4 << 20;
/// For an excerpt. HTML can begin with a long style sheet.
const OPENING_BYTES: [usize; 2] = [4 << 10, 48 << 10];
/// Some servers count a line break or two into an empty part.
const BLANK_BYTES: usize = 4;
/// Of one message's files, so many are measured exactly.
const MEASURED_FILES: usize = 20;

/// What to load besides marks, size and time of arrival.
#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "any of them can be asked for")]
pub(crate) struct Wanted {
    pub header: HeaderFields,
    pub structure: bool,
    pub files: bool,
    pub file_sizes: bool,
    pub excerpt: bool,
    pub text: bool,
    pub html: bool,
}

pub(crate) struct Message {
    pub account: Account,
    pub id: MessageId,
    pub flags: Vec<String>,
    pub received_at: Time,
    pub size: usize,
    pub headers: Headers,
    pub layout: Layout,
    pub excerpt: String,
    /// The plain view and the HTML view. None where the server would not give them.
    texts: Option<[Arc<[Text]>; 2]>,
}

pub(crate) async fn message(
    feature: &Arc<Mail>,
    owner: &Owner,
    id: &str,
    wanted: Wanted,
) -> MailResult<Option<Message>> {
    let Some(id) = MessageId::parse(id) else { return Ok(None) };
    let Some(account) = Account::find(feature, owner, id.mailbox.identity).await? else {
        return Ok(None);
    };
    Ok(account.reading("message", account.load_at(&id, &[id.uid], wanted)).await?.pop())
}

impl Account {
    /// In the folder of `place`, unless its UIDs have changed their meaning.
    pub(super) async fn load_at(
        &self,
        place: &MessageId,
        uids: &[u32],
        wanted: Wanted,
    ) -> MailResult<Vec<Message>> {
        let Some(mut store) = self.open_at(place).await? else { return Ok(Vec::new()) };
        self.load(&mut *store, (&place.mailbox.name, place.validity), uids, wanted).await
    }

    /// From the selected folder, in the order of `uids`. Those that are gone are left out.
    pub(super) async fn load(
        &self,
        store: &mut dyn Store,
        (name, validity): (&FolderName, u32),
        uids: &[u32],
        wanted: Wanted,
    ) -> MailResult<Vec<Message>> {
        let items = Items {
            header: wanted.header,
            structure: wanted.structure
                || wanted.files
                || wanted.excerpt
                || wanted.text
                || wanted.html,
            preview: wanted.excerpt,
            hidden: false,
        };
        let mut fetched: HashMap<u32, Fetched> =
            store.fetch(uids, items).await?.into_iter().map(|one| (one.uid, one)).collect();
        // Only the structure tells the character set of such a header.
        let is_unclear = |one: &&Fetched| !items.structure && str::from_utf8(&one.header).is_err();
        let unclear: Vec<u32> = fetched.values().filter(is_unclear).map(|one| one.uid).collect();
        if !unclear.is_empty() {
            let again = store.fetch(&unclear, Items { structure: true, ..items }).await?;
            fetched.extend(again.into_iter().map(|one| (one.uid, one)));
        }
        self.count_read(fetched.values().map(|one| 2 * one.header.len() + 1000).sum())?;
        let mut messages = Vec::new();
        for one in uids.iter().filter_map(|uid| fetched.remove(uid)) {
            let layout = if items.structure {
                Layout::of(one.structure.as_ref(), one.size)
            } else {
                Layout::default()
            };
            self.count_read(500 * layout.files.len())?;
            // Servers get a preview wrong in other charsets, and take it from parts that are not the text.
            let is_plain_utf8 = |part: &Part| {
                part.mime_type == "text/plain"
                    && part
                        .type_parameters
                        .raw("charset")
                        .is_some_and(|label| label.eq_ignore_ascii_case(b"utf-8"))
            };
            let preview = one.preview.filter(|_| layout.opening().is_some_and(is_plain_utf8));
            messages.push(Message {
                account: self.clone(),
                id: MessageId { mailbox: self.mailbox_id(name), validity, uid: one.uid },
                flags: one.flags,
                received_at: one.received_at,
                size: one.size,
                headers: Headers::parse(&one.header).in_charset_of(one.structure.as_ref()),
                layout,
                excerpt: preview.as_deref().map(text::excerpt).unwrap_or_default(),
                texts: None,
            });
        }
        self.add_texts(store, &mut messages, wanted).await?;
        if let ([only], true) = (&mut messages[..], wanted.file_sizes) {
            only.measure_files(store).await?;
        }
        Ok(messages)
    }

    /// One command serves all the messages whose text lies in the same sections.
    async fn add_texts(
        &self,
        store: &mut dyn Store,
        messages: &mut [Message],
        wanted: Wanted,
    ) -> MailResult<()> {
        let mut groups: HashMap<Vec<Piece>, Vec<usize>> = HashMap::new();
        for (index, message) in messages.iter().enumerate() {
            let pieces = message.pieces(wanted);
            self.count_read(pieces.iter().map(|(part, length)| part.size.min(*length)).sum())?;
            let pieces = pieces.into_iter().map(|(part, length)| Piece {
                section: part.section.clone(),
                start: 0,
                length,
            });
            groups.entry(pieces.collect()).or_default().push(index);
        }
        let (is_alone, mut failure, mut any_read) = (messages.len() == 1, None, false);
        for (pieces, members) in groups {
            let uids: Vec<u32> = members.iter().map(|index| messages[*index].id.uid).collect();
            let mut read = match () {
                () if pieces.is_empty() => {
                    any_read = true;
                    uids.iter().map(|uid| (*uid, Vec::new())).collect()
                }
                () => match store.read(&uids, &pieces).await {
                    Err(broken) if is_alone || !store.is_usable() => return Err(broken.into()),
                    read => read.inspect(|_| any_read = true).unwrap_or_else(|refused| {
                        failure = Some(refused);
                        HashMap::new()
                    }),
                },
            };
            for index in members {
                let contents = read.remove(&messages[index].id.uid);
                if let Some(contents) = contents.filter(|all| messages[index].has_all(all, wanted))
                {
                    messages[index].take_texts(contents, wanted).await?;
                }
            }
        }
        failure.filter(|_| !any_read).map_or(Ok(()), |failure| Err(failure.into()))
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
        self.layout.is_cut || is_cut(&self.layout.plain) || is_cut(&self.layout.html)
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
        let (excerpt, views, layout) = blocking::run_if(is_large, decode).await?;
        self.excerpt = excerpt.unwrap_or(std::mem::take(&mut self.excerpt));
        (self.texts, self.layout) = (Some(views), layout);
        Ok(())
    }

    /// A server tells only a file's encoded size, but a few bytes from each end give the real one.
    async fn measure_files(&mut self, store: &mut dyn Store) -> MailResult<()> {
        let files = self
            .layout
            .files
            .iter_mut()
            .filter(|file| file.part.encoding == "base64" && file.part.size > 0);
        let files: Vec<_> = files.take(MEASURED_FILES).collect();
        let mut ends = Vec::new();
        for (is_head, length) in
            [(true, 256), (false, 16)].into_iter().filter(|_| !files.is_empty())
        {
            let start = |part: &Part| if is_head { 0 } else { part.size.saturating_sub(length) };
            let pieces: Vec<Piece> = files
                .iter()
                .map(|file| Piece {
                    section: file.part.section.clone(),
                    start: start(&file.part),
                    length,
                })
                .collect();
            ends.extend(store.read(&[self.id.uid], &pieces).await?.remove(&self.id.uid));
        }
        if let [heads, tails] = &ends[..] {
            let is_tail = |(_, (_, tail)): &(_, (_, &Vec<u8>))| (1..=16).contains(&tail.len());
            for (file, (head, tail)) in
                files.into_iter().zip(heads.iter().zip(tails)).filter(is_tail)
            {
                file.size = file.part.exact_size(head, tail);
            }
        }
        Ok(())
    }

    pub(crate) async fn mailbox(&self) -> MailResult<Mailbox> {
        self.account.expected(&self.id.mailbox.name).await
    }

    pub(crate) fn has_flag(&self, flag: &str) -> bool {
        has_flag(&self.flags, flag)
    }

    pub(crate) fn subject(&self) -> String {
        self.headers.texts("Subject").next().unwrap_or_default()
    }

    pub(crate) fn message_id(&self) -> Option<String> {
        self.headers.ids("Message-ID").into_iter().next()
    }

    pub(crate) fn participants(&self) -> Vec<Participant> {
        use ParticipantType::{Bcc, Cc, From, ReplyTo, To};
        let kinds = [(From, "From"), (To, "To"), (Cc, "Cc"), (Bcc, "Bcc"), (ReplyTo, "Reply-To")]
            .into_iter();
        let people = kinds.flat_map(|(kind, name)| {
            self.headers.people(name).into_iter().map(move |person| (kind, person))
        });
        people
            .map(|(kind, (label, address))| Participant {
                kind,
                address,
                label,
                contact_ids: Vec::new(),
            })
            .collect()
    }

    /// For its source.
    pub(crate) fn file_name(&self) -> String {
        let stem: String = self
            .subject()
            .chars()
            .filter(|c| c.is_alphanumeric() || " -_.,()".contains(*c))
            .take(80)
            .collect();
        format!(
            "{}.eml",
            Some(stem.trim_matches([' ', '.']))
                .filter(|stem| !stem.is_empty())
                .unwrap_or("message")
        )
    }

    fn view(&self, is_html: bool) -> MailResult<Arc<[Text]>> {
        Ok(self
            .texts
            .as_ref()
            .ok_or_else(|| refusal("The server does not give this message's text."))?
            [usize::from(is_html)]
        .clone())
    }

    pub(crate) async fn text(&self) -> MailResult<String> {
        let texts = self.view(false)?;
        Ok(blocking::run_if(texts.iter().any(|text| text.is_html), move || text::plain(&texts))
            .await?)
    }

    pub(crate) async fn html(&self, options: Options) -> MailResult<Rendered> {
        let texts = self.view(true)?;
        let is_heavy =
            texts.iter().any(|text| text.is_html || text.content.len() > blocking::LARGE);
        Ok(blocking::run_if(is_heavy, move || safe_html::render(&texts, options)).await?)
    }
}
