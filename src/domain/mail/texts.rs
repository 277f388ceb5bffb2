//! Loading the parts of messages that are shown, once their structures are known.

use std::{collections::HashMap, sync::Arc};

use formats::mime::{
    Decoder, Layout, Part,
    text::{self, Text},
    uuencode,
};

use super::{Account, MailResult, Message, Wanted, fetching::Job};
use crate::{
    clients::mail_server::exchange::{Fetched, Piece, What},
    platform::{blocking, error::Result},
};

/// Of all of one message's text together, as it is encoded. The source has the rest.
const TEXT_BYTES: usize = 4 << 20;
const CALENDAR_BYTES: usize = 1 << 20;
/// For an excerpt of plain text and of HTML, and of either where that much had no word.
const OPENING_BYTES: [usize; 3] = [4 << 10, 48 << 10, 128 << 10];
/// Of HTML that is read only for a paper clip, so that a page of large mails stays within its budget.
const GLANCED_BYTES: usize = 64 << 10;
/// Some servers count a line break or two into an empty part.
const BLANK_BYTES: usize = 4;
/// Of one message's files, so many are measured exactly: in base64 by so many bytes from their start and their end.
const MEASURED_BYTES: [usize; 2] = [256, 16];
const MEASURED_FILES: usize = 20;
/// A file in another encoding must be read whole for it.
const MEASURED_WHOLE_BYTES: usize = 2 << 20;

impl Account {
    pub(super) async fn add_texts(
        &self,
        mut messages: Vec<&mut (Message, Wanted)>,
    ) -> MailResult<()> {
        self.fetch_texts(&mut messages, false).await?;
        messages.retain_mut(|(message, wanted)| message.needs_second_look(*wanted));
        self.fetch_texts(&mut messages, true).await
    }

    /// One command serves all the messages whose text lies in the same sections.
    async fn fetch_texts(
        &self,
        messages: &mut [&mut (Message, Wanted)],
        is_second: bool,
    ) -> MailResult<()> {
        let mut asked = Vec::new();
        for (message, wanted) in messages.iter().map(|pair| &**pair) {
            let parts: Vec<(Part, usize)> = message.pieces(*wanted, is_second);
            let ends = if wanted.file_sizes && !is_second {
                message.ends_of_files(*wanted)
            } else {
                Vec::new()
            };
            self.count_read(parts.iter().map(|(part, length)| part.size.min(*length)).sum())?;
            asked.push((parts, ends));
        }
        let pieces = messages.iter().zip(&asked).map(|(pair, (parts, ends))| {
            let distant = parts.iter().filter(|(part, _)| part.content.is_none());
            let texts = distant.map(|(part, length)| start_of(part, *length));
            (&pair.0.id, texts.chain(ends.concat()).collect::<Vec<_>>())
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
        for (pair, (parts, ends)) in messages.iter_mut().zip(asked) {
            let (message, wanted) = &mut **pair;
            message.is_unreadable |= harvest.unreadable.contains(&message.id);
            if message.is_unreadable {
                continue;
            }
            let mut fetched = harvest.found.remove(&message.id).unwrap_or_default();
            let contents = parts.into_iter().map(|(part, length)| {
                let held =
                    part.content.as_ref().map(|held| held[..length.min(held.len())].to_vec());
                // Servers give nothing, in place of an error, for a message that has just gone.
                let may_be_empty = part.size <= BLANK_BYTES || part.section == "TEXT";
                let bytes = held.or_else(|| fetched.take(&start_of(&part, length)));
                bytes.filter(|bytes| may_be_empty || !bytes.is_empty()).map(|bytes| (part, bytes))
            });
            match contents.collect::<Option<Vec<_>>>() {
                Some(contents) => message.take_texts(contents, *wanted).await?,
                None => message.texts = None,
            }
            message.measure_files(&ends, &mut fetched);
        }
        Ok(())
    }
}

fn start_of(part: &Part, length: usize) -> Piece {
    Piece { section: part.section.clone(), start: 0, length }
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

    /// Only the HTML tells which pictures it shows, and a mail without HTML can have files in its text.
    fn needs_html_view(&self, wanted: Wanted) -> bool {
        let Layout { files, html, .. } = &self.layout;
        let is_small = html.iter().map(|part| part.size).sum::<usize>() <= GLANCED_BYTES;
        wanted.html
            || (wanted.files
                && (is_small || wanted.all_files)
                && files.iter().any(|file| file.is_doubtful))
            || (wanted.all_files && !html.iter().all(Part::is_html))
    }

    /// Where what was read has no word: the plain form is blank beside HTML, or the text begins late.
    fn needs_second_look(&mut self, wanted: Wanted) -> bool {
        let Some([plain, _]) = &self.texts else { return false };
        let has_no_excerpt = wanted.excerpt && self.excerpt.is_empty();
        let is_blank = if wanted.text { plain.iter().all(Text::is_blank) } else { has_no_excerpt };
        let Layout { plain, html, .. } = &mut self.layout;
        if is_blank && html.iter().any(Part::is_html) && !plain.iter().any(Part::is_html) {
            plain.clone_from(html);
            return true;
        }
        let is_cut = |part: &Part| part.size > OPENING_BYTES[usize::from(part.is_html())];
        has_no_excerpt && !wanted.text && self.layout.opening().is_some_and(is_cut)
    }

    /// Each part to read, with how much of it.
    fn pieces(&self, wanted: Wanted, is_second: bool) -> Vec<(Part, usize)> {
        let Layout { plain, html, calendar, .. } = &self.layout;
        let views = [(wanted.text, plain), (self.needs_html_view(wanted), html)].into_iter();
        let texts = views
            .filter(|(is_wanted, _)| *is_wanted)
            .flat_map(|(_, view)| view.iter().map(|part| (part, share_of(view))));
        let opening = self.layout.opening().filter(|_| wanted.excerpt && self.excerpt.is_empty());
        let opening = opening.map(|part| {
            (part, OPENING_BYTES[if is_second { 2 } else { usize::from(part.is_html()) }])
        });
        let calendar =
            calendar.as_ref().filter(|part| wanted.invitation && part.size <= CALENDAR_BYTES);
        let mut pieces: Vec<(Part, usize)> = Vec::new();
        for (part, length) in
            texts.chain(opening).chain(calendar.map(|part| (part, CALENDAR_BYTES)))
        {
            if !self.is_unreadable && pieces.iter().all(|(other, _)| other.section != part.section)
            {
                pieces.push((part.clone(), length));
            }
        }
        pieces
    }

    async fn take_texts(&mut self, contents: Vec<(Part, Vec<u8>)>, wanted: Wanted) -> Result<()> {
        let is_large =
            contents.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() > blocking::LARGE / 4;
        let (needs_html, needs_excerpt) =
            (self.needs_html_view(wanted), wanted.excerpt && self.excerpt.is_empty());
        let mut layout = std::mem::take(&mut self.layout);
        let decode = move || {
            let decoded = |(part, bytes): (Part, _)| (part.section.clone(), Text::of(&part, bytes));
            let mut texts: HashMap<String, Text> = contents.into_iter().map(decoded).collect();
            for part in
                layout.html.clone().iter().filter(|part| !part.is_html() && wanted.reads_content())
            {
                let found = texts
                    .get_mut(&part.section)
                    .map(|text| uuencode::take_files(&mut text.content, &part.section));
                found.iter().flatten().for_each(|file| layout.add_file(file));
            }
            let of = |part: Option<&Part>| texts.get(&part?.section);
            let views = [(wanted.text, &layout.plain, false), (needs_html, &layout.html, true)]
                .map(|(is_wanted, view, is_html)| {
                    let read = view
                        .iter()
                        .filter(|_| is_wanted)
                        .filter_map(|part| Some((part, of(Some(part))?.clone())));
                    Arc::<[Text]>::from(text::without_repeats(read.collect(), is_html))
                });
            if needs_html {
                layout.settle_pictures(
                    &views[1].iter().map(|text| &*text.content).collect::<String>(),
                );
            }
            let excerpt = of(layout.opening().filter(|_| needs_excerpt)).map(Text::excerpt);
            (
                excerpt,
                of(layout.calendar.as_ref()).map(|text| text.content.as_str().into()),
                views,
                layout,
            )
        };
        let (excerpt, calendar, views, layout) = self.account.compute(is_large, decode).await?;
        self.excerpt = excerpt.unwrap_or(std::mem::take(&mut self.excerpt));
        (self.texts, self.calendar, self.layout) = (Some(views), calendar, layout);
        Ok(())
    }

    /// A server tells only a file's encoded size, but in base64 a few bytes from each end give the real one.
    fn ends_of_files(&self, wanted: Wanted) -> Vec<Vec<Piece>> {
        let ([head, tail], mut room) = (MEASURED_BYTES, MEASURED_WHOLE_BYTES);
        // A server answers once for two pieces with the same start.
        let is_read = |part: &Part| {
            wanted.invitation
                && self.layout.calendar.as_ref().is_some_and(|own| own.section == part.section)
        };
        let parts = self.layout.files.iter().map(|file| &file.part);
        let ends = parts
            .filter(|part| part.size > 0 && part.content.is_none() && !is_read(part))
            .filter_map(|part| {
                if part.encoding == "base64" && part.size > head {
                    let end = Piece { start: part.size - tail, ..start_of(part, tail) };
                    return Some(vec![start_of(part, head), end]);
                }
                room = room
                    .checked_sub(Some(part.size).filter(|_| Decoder::changes(&part.encoding))?)?;
                Some(vec![start_of(part, part.size)])
            });
        ends.take(MEASURED_FILES).collect()
    }

    fn measure_files(&mut self, ends: &[Vec<Piece>], fetched: &mut Fetched) {
        for pieces in ends {
            let is_its =
                |part: &Part| pieces.first().is_some_and(|piece| piece.section == part.section);
            let Some(file) = self.layout.files.iter_mut().find(|file| is_its(&file.part)) else {
                continue;
            };
            let fits = |piece: &Piece| {
                fetched.take(piece).filter(|bytes| (1..=piece.length).contains(&bytes.len()))
            };
            file.size = match pieces.iter().map(fits).collect::<Option<Vec<_>>>().as_deref_mut() {
                Some([head, tail]) => file.part.exact_size(head, tail),
                Some([whole]) => {
                    Decoder::new(&file.part.encoding).decode(std::mem::take(whole), true).len()
                }
                _ => file.size,
            };
        }
    }
}
