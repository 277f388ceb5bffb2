//! Outlook's `winmail.dat` (MS-OXTNEF). The library for it gives neither long names nor the text.

use std::collections::HashMap;

use bytes::Bytes;
use encoding_rs::{Encoding, UTF_16LE, WINDOWS_1252};
use mail_builder::MessageBuilder;

use super::rtf;
use crate::mime::{MOST_PARTS, Part, charset, header_values};

const SIGNATURE: &[u8] = b"\x78\x9f\x3e\x22";
/// What stands before an attached mail's own signature.
const INTERFACE_BYTES: usize = 16;

/// The attributes that we read, and the MAPI properties that some of them hold.
mod id {
    pub(super) const OLD_SUBJECT: u16 = 0x8004;
    pub(super) const OLD_BODY: u16 = 0x800c;
    pub(super) const OLD_DATA: u16 = 0x800f;
    pub(super) const OLD_NAME: u16 = 0x8010;
    pub(super) const FILE_BEGINS: u16 = 0x9002;
    pub(super) const PROPERTIES: [u16; 2] = [0x9003, 0x9005];
    pub(super) const CODE_PAGE: u16 = 0x9007;

    pub(super) const SUBJECT: u16 = 0x0037;
    pub(super) const SENDER_NAME: u16 = 0x0c1a;
    pub(super) const SENDER_ADDRESS: u16 = 0x5d01;
    pub(super) const BODY: u16 = 0x1000;
    pub(super) const RTF: u16 = 0x1009;
    pub(super) const HTML: u16 = 0x1013;
    pub(super) const DISPLAY_NAME: u16 = 0x3001;
    pub(super) const DATA: u16 = 0x3701;
    pub(super) const LONG_NAME: u16 = 0x3707;
    pub(super) const MIME_TYPE: u16 = 0x370e;
    pub(super) const CONTENT_ID: u16 = 0x3712;
    pub(super) const HTML_CODE_PAGE: u16 = 0x3fde;
}

const OBJECT: u16 = 0x000d;
const NARROW_TEXT: u16 = 0x001e;
const WIDE_TEXT: u16 = 0x001f;
const BINARY: u16 = 0x0102;
const IS_LIST: u16 = 0x1000;

/// The message's or one file's values by their id, each with its type.
#[derive(Default)]
struct Values<'a>(HashMap<u16, (u16, &'a [u8])>);

struct Tnef<'a> {
    message: Values<'a>,
    files: Vec<Values<'a>>,
    encoding: &'static Encoding,
    is_whole: bool,
}

/// What it holds, in parts within `wrapper`. If some of it cannot be read, the wrapper is among them.
pub(super) fn read(bytes: &Bytes, wrapper: &Part) -> Option<Part> {
    let (tnef, section) = (Tnef::parse(bytes)?, |number: usize| {
        Part::section_within(&wrapper.section, &number.to_string())
    });
    let (body, has_all_text) = tnef.body();
    let body = body.map(|(is_html, text)| Part {
        may_repeat: true,
        ..Part::holding_text(section(0), is_html, text)
    });
    let mut parts = Vec::from_iter(body);
    for (file, number) in tnef.files.iter().zip(1..) {
        let Some((name, mime_type, content)) = tnef.file(file, bytes) else { continue };
        let content_id = file
            .text(&[id::CONTENT_ID], tnef.encoding)
            .and_then(|id| Part::clean_id(id.as_bytes()));
        parts.push(Part {
            content_id,
            ..Part::holding_file(section(number), &name, &mime_type, content)
        });
    }
    if !(tnef.is_whole && has_all_text) || parts.is_empty() {
        let content = Part::holding_file(
            section(MOST_PARTS + 1),
            "winmail.dat",
            "application/x-tnef",
            bytes.clone(),
        );
        parts.push(Part { is_cut: !(tnef.is_whole && has_all_text), ..content });
    }
    Some(Part::of_parts("mixed", parts))
}

impl<'a> Tnef<'a> {
    fn parse(bytes: &'a [u8]) -> Option<Self> {
        let mut rest = bytes.strip_prefix(SIGNATURE)?.get(2..)?;
        let mut tnef = Self {
            message: Values::default(),
            files: Vec::new(),
            encoding: WINDOWS_1252,
            is_whole: true,
        };
        // Some programs end it with a line break.
        while rest.len() > 2 && tnef.files.len() < MOST_PARTS && tnef.attribute(&mut rest).is_some()
        {
        }
        tnef.is_whole &= rest.len() <= 2;
        Some(tnef)
    }

    fn attribute(&mut self, all: &mut &'a [u8]) -> Option<()> {
        let rest = &mut { *all };
        let (is_of_file, name, _type) = (*rest.split_off_first()? == 2, short(rest)?, short(rest)?);
        let length = long(rest)?;
        let (mut value, _checksum) = (rest.split_off(..length)?, short(rest)?);
        *all = rest;
        if name == id::FILE_BEGINS || (is_of_file && self.files.is_empty()) {
            self.files.push(Values::default());
        }
        let values = self.files.last_mut().filter(|_| is_of_file).unwrap_or(&mut self.message);
        if id::PROPERTIES.contains(&name) {
            self.is_whole &= values.add_properties(&mut value).is_some();
        } else if name == id::CODE_PAGE {
            self.encoding =
                short(&mut value).and_then(codepage::to_encoding).unwrap_or(self.encoding);
        } else {
            values.0.insert(name, (NARROW_TEXT, value));
        }
        Some(())
    }

    /// The richest form of its text, and whether that is HTML. Also false if there is one that cannot be read.
    fn body(&self) -> (Option<(bool, String)>, bool) {
        let values = &self.message.0;
        if let Some((kind, html)) = values.get(&id::HTML) {
            let page = values
                .get(&id::HTML_CODE_PAGE)
                .and_then(|(_, page)| codepage::to_encoding(short(&mut { *page })?));
            let encoding = if *kind == WIDE_TEXT { Some(UTF_16LE) } else { page };
            return (
                Some((true, charset::decode(html, encoding.map_or("", Encoding::name)))),
                true,
            );
        }
        let rich = values.get(&id::RTF).map(|(_, compressed)| rtf::read(compressed));
        let plain =
            self.message.text(&[id::BODY, id::OLD_BODY], self.encoding).map(|text| (false, text));
        let is_lost = matches!(rich, Some(None)) && plain.is_none();
        let (html, from_rich) = rich.flatten().map_or((None, None), |rich| {
            if rich.0 { (Some(rich), None) } else { (None, Some(rich)) }
        });
        (html.or(plain).or(from_rich).filter(|(_, text)| !text.trim().is_empty()), !is_lost)
    }

    /// Its name, type and content.
    fn file(&self, file: &Values<'a>, all: &Bytes) -> Option<(String, String, Bytes)> {
        let name = file
            .text(&[id::LONG_NAME, id::OLD_NAME, id::DISPLAY_NAME], self.encoding)
            .unwrap_or_default();
        let (kind, mut content) = *file.0.get(&id::DATA).or(file.0.get(&id::OLD_DATA))?;
        if kind == OBJECT {
            content = content.get(INTERFACE_BYTES..)?;
            if let Some(mail) = Tnef::parse(content).and_then(|inner| inner.as_mail(content)) {
                return Some((format!("{name}.eml"), "message/rfc822".to_owned(), mail.into()));
            }
        }
        let mime_type = file
            .text(&[id::MIME_TYPE], self.encoding)
            .filter(|kind| !kind.starts_with("multipart/"));
        Some((
            name,
            mime_type.unwrap_or("application/octet-stream".to_owned()).to_ascii_lowercase(),
            all.slice_ref(content),
        ))
    }

    /// An attached mail, as one of MIME that holds it.
    fn as_mail(&self, content: &[u8]) -> Option<Vec<u8>> {
        let text = |ids: &[u16]| self.message.text(ids, self.encoding).unwrap_or_default();
        let from = format!(
            "{} {}",
            text(&[id::SENDER_NAME]).replace(['<', '>', ',', ';', '"'], " "),
            Some(text(&[id::SENDER_ADDRESS]))
                .filter(|address| !address.is_empty())
                .map(|address| format!("<{address}>"))
                .unwrap_or_default()
        );
        let mut mail = Vec::new();
        // Neither is known, and the library would make both up.
        let unknown = || mail_builder::headers::raw::Raw::new("");
        MessageBuilder::new()
            .header("Subject", header_values::text(&text(&[id::SUBJECT, id::OLD_SUBJECT])))
            .header("From", mail_builder::headers::raw::Raw::new(header_values::one_line(&from)))
            .header("Date", unknown())
            .header("Message-ID", unknown())
            .body(mail_builder::mime::MimePart::new("application/ms-tnef", content))
            .serialize(&mut mail);
        self.is_whole.then_some(mail)
    }
}

impl<'a> Values<'a> {
    /// Of the first of these that has one.
    fn text(&self, ids: &[u16], narrow: &'static Encoding) -> Option<String> {
        ids.iter().filter_map(|id| self.0.get(id)).find_map(|(kind, bytes)| {
            let text = if *kind == WIDE_TEXT { UTF_16LE } else { narrow }.decode(bytes).0;
            Some(text.replace('\0', "")).filter(|text| !text.is_empty())
        })
    }

    /// Of a list, the first value is kept.
    fn add_properties(&mut self, rest: &mut &'a [u8]) -> Option<()> {
        for _ in 0..long(rest)? {
            let (kind, id) = (short(rest)?, short(rest)?);
            let is_named = id >= 0x8000;
            if is_named {
                let (_set, has_text_name, number) =
                    (rest.split_off(..16)?, long(rest)? == 1, long(rest)?);
                padded(rest, if has_text_name { number } else { 0 })?;
            }
            let fixed = match kind & !IS_LIST {
                OBJECT | NARROW_TEXT | WIDE_TEXT | BINARY => None,
                0x0001..=0x0004 | 0x000a | 0x000b => Some(4),
                0x0005..=0x0007 | 0x0014 | 0x0040 => Some(8),
                0x0048 => Some(16),
                _ => return None,
            };
            for _ in 0..if fixed.is_some() && kind & IS_LIST == 0 { 1 } else { long(rest)? } {
                let length = fixed.or_else(|| long(rest))?;
                let value = padded(rest, length)?;
                if !is_named {
                    self.0.entry(id).or_insert((kind & !IS_LIST, value));
                }
            }
        }
        Some(())
    }
}

fn short(bytes: &mut &[u8]) -> Option<u16> {
    Some(u16::from_le_bytes(bytes.split_off(..2)?.try_into().ok()?))
}

fn long(bytes: &mut &[u8]) -> Option<usize> {
    u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?).try_into().ok()
}

fn padded<'a>(bytes: &mut &'a [u8], length: usize) -> Option<&'a [u8]> {
    let value = bytes.split_off(..length)?;
    *bytes = bytes.get(length.next_multiple_of(4) - length..).unwrap_or_default();
    Some(value)
}
