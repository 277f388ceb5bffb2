//! Finding the parts of a message's bytes, as an IMAP server does. Nothing is decoded or copied.

use std::{collections::HashMap, ops::Range};

use super::{Headers, MOST_DEPTH, MOST_PARTS, Parameters, Part};

pub struct Split {
    pub root: Part,
    /// By section, with `HEADER`, `TEXT`, and the empty name for all of it.
    pub places: HashMap<String, Range<usize>>,
}

impl Split {
    pub fn of(mail: &[u8]) -> Self {
        let start = body_start(mail);
        let whole = [("", 0..mail.len()), ("HEADER", 0..start), ("TEXT", start..mail.len())];
        let mut places = whole.into_iter().map(|(name, place)| (name.to_owned(), place)).collect();
        Self { root: part(mail, 0..mail.len(), "", "text/plain", &mut places), places }
    }
}

fn body_start(bytes: &[u8]) -> usize {
    let mut start = 0;
    for line in bytes.split_inclusive(|byte| *byte == b'\n') {
        start += line.len();
        if line == b"\n" || line == b"\r\n" {
            break;
        }
    }
    start
}

fn part(
    mail: &[u8],
    place: Range<usize>,
    section: &str,
    default_type: &str,
    places: &mut HashMap<String, Range<usize>>,
) -> Part {
    let body = place.start + body_start(&mail[place.clone()])..place.end;
    let headers = Headers::parse(&mail[place.start..body.start]);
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
        encoding: field("Content-Transfer-Encoding").0,
        size: body.len(),
        parts: Vec::new(),
        is_cut: false,
    };
    if !found.is_multipart() && section.is_empty() {
        found.section.push('1');
    }
    places.entry(found.section.clone()).or_insert(body.clone());
    let boundary = found.type_parameters.text("boundary");
    found.is_cut = found.is_multipart() && section.split('.').count() >= MOST_DEPTH;
    if let Some(boundary) = boundary.filter(|_| found.is_multipart() && !found.is_cut) {
        let default_type =
            if found.mime_type == "multipart/digest" { "message/rfc822" } else { "text/plain" };
        for (index, place) in between(mail, body, boundary.as_bytes()).into_iter().enumerate() {
            found.is_cut = places.len() >= MOST_PARTS;
            if !found.is_cut {
                found.parts.push(part(
                    mail,
                    place,
                    &Part::section_below(section, index),
                    default_type,
                    places,
                ));
            }
        }
    }
    found
}

/// The last part need not be closed.
fn between(mail: &[u8], body: Range<usize>, boundary: &[u8]) -> Vec<Range<usize>> {
    let (mut parts, mut start, mut at) = (Vec::new(), None, body.start);
    for line in mail[body.clone()].split_inclusive(|byte| *byte == b'\n') {
        let rest = line.strip_prefix(b"--").and_then(|line| line.strip_prefix(boundary));
        if let Some(rest @ (b"" | b"--")) = rest.map(<[u8]>::trim_ascii_end) {
            // The line break before a boundary belongs to the boundary.
            let end = at
                - [&b"\r\n"[..], b"\n"]
                    .into_iter()
                    .find(|end| mail[..at].ends_with(end))
                    .map_or(0, <[u8]>::len);
            parts.extend(start.map(|start: usize| start..end.max(start)));
            if !rest.is_empty() || parts.len() > MOST_PARTS {
                return parts;
            }
            start = Some(at + line.len());
        }
        at += line.len();
    }
    parts.extend(start.filter(|start| *start < body.end).map(|start| start..body.end));
    parts
}
