//! Finding the parts of a message's bytes, as an IMAP server does.

use std::{collections::HashMap, ops::Range};

use mail_parser::{MessageParser, MessagePart};

use super::{Headers, MOST_DEPTH, MOST_PARTS, Parameters, Part};

pub struct Split {
    pub root: Part,
    /// By section, with `HEADER`, `TEXT`, and the empty name for all of it.
    pub places: HashMap<String, Range<usize>>,
}

impl Split {
    pub fn of(mail: &[u8]) -> Self {
        let parsed = MessageParser::new().with_mime_headers().default_header_ignore().parse(mail);
        let (parts, blank) =
            (parsed.map(|it| it.parts).unwrap_or_default(), MessagePart::default());
        let root = parts.first().unwrap_or(&blank);
        let start = (root.offset_body as usize).min(mail.len());
        let whole = [("", 0..mail.len()), ("HEADER", 0..start), ("TEXT", start..mail.len())];
        let places = whole.into_iter().map(|(name, place)| (name.to_owned(), place)).collect();
        let mut walk = Walk { mail, parts: &parts, places };
        Self { root: walk.part(root, "", "text/plain"), places: walk.places }
    }
}

struct Walk<'a> {
    mail: &'a [u8],
    parts: &'a [MessagePart<'a>],
    places: HashMap<String, Range<usize>>,
}

impl Walk<'_> {
    fn part(&mut self, parsed: &MessagePart<'_>, section: &str, default_type: &str) -> Part {
        let at = |offset: u32| (offset as usize).min(self.mail.len());
        let end = if section.is_empty() { self.mail.len() } else { at(parsed.offset_end) };
        let body = at(parsed.offset_body).min(end)..end;
        let headers =
            Headers::parse(&self.mail[at(parsed.offset_header).min(body.start)..body.start]);
        let field = |name| Parameters::parse(headers.raw(name).next().unwrap_or_default());
        let (mime_type, type_parameters) = field("Content-Type");
        let (disposition, disposition_parameters) = field("Content-Disposition");
        let mut found = Part {
            section: section.to_owned(),
            mime_type: if mime_type.contains('/') { mime_type } else { default_type.to_owned() },
            type_parameters,
            disposition,
            disposition_parameters,
            content_id: headers.raw("Content-ID").next().and_then(Part::clean_id),
            location: headers.raw("Content-Location").next().and_then(Part::clean_id),
            encoding: field("Content-Transfer-Encoding").0,
            size: body.len(),
            ..Part::default()
        };
        if !found.is_multipart() && section.is_empty() {
            found.section.push('1');
        }
        self.places.entry(found.section.clone()).or_insert(body);
        let default_type =
            if found.mime_type == "multipart/digest" { "message/rfc822" } else { "text/plain" };
        let is_too_deep = section.split('.').count() >= MOST_DEPTH;
        for (index, id) in parsed.sub_parts().unwrap_or_default().iter().enumerate() {
            found.is_cut = is_too_deep || self.places.len() >= MOST_PARTS;
            let Some(inner) = self.parts.get(*id as usize).filter(|_| !found.is_cut) else { break };
            found.parts.push(self.part(inner, &Part::section_below(section, index), default_type));
        }
        found
    }
}
