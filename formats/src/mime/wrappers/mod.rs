//! Parts that hold a mail's real text and files: Outlook's `winmail.dat`, and S/MIME's signed form.

use bytes::Bytes;

pub(crate) mod rtf;
mod signed;
#[cfg(test)]
pub(crate) mod tests;
mod tnef;

use super::{Decoder, Headers, MOST_PARTS, Part, Split};

/// So many wrappers and attached mails are opened within each other. A deeper one stays a file.
pub const MOST_NESTED: usize = 5;
pub(super) const ENCRYPTED: &str = "multipart/encrypted";

#[derive(PartialEq)]
enum Kind {
    Tnef,
    Smime,
}

fn kind_of(part: &Part) -> Option<Kind> {
    let is_untyped = part.mime_type == "application/octet-stream";
    match part.mime_type.as_str() {
        "application/ms-tnef" | "application/vnd.ms-tnef" => Some(Kind::Tnef),
        "application/pkcs7-mime" | "application/x-pkcs7-mime" => Some(Kind::Smime),
        _ if is_untyped && part.has_ending("winmail.dat") => Some(Kind::Tnef),
        _ if is_untyped && part.has_ending("smime.p7m") => Some(Kind::Smime),
        _ => None,
    }
}

/// Whether it takes its content to know what it holds.
pub fn is_closed(part: &Part) -> bool {
    part.content.is_none() && kind_of(part).is_some() && !is_encrypted(part)
}

fn is_encrypted(part: &Part) -> bool {
    let kind = part.type_parameters.text("smime-type").unwrap_or_default();
    kind.to_ascii_lowercase().ends_with("enveloped-data")
}

/// Puts what is inside in the place of each wrapper whose content is held. One that cannot be read stays a file.
pub fn open_all(root: &mut Part) {
    open_within(root, &mut { MOST_PARTS });
}

fn open_within(outer: &mut Part, room: &mut usize) {
    outer.for_each_leaf(&mut |part| {
        let Some(kind) = kind_of(part) else { return };
        if is_encrypted(part) {
            *part = encrypted(part);
        } else if Part::wrappers_around(&part.section) >= MOST_NESTED || *room == 0 {
            part.is_cut = true;
        } else if let Some(mut inner) =
            part.content.clone().and_then(|held| open(part, &kind, held))
        {
            inner.for_each_leaf(&mut |_| *room = room.saturating_sub(1));
            if inner.mime_type != ENCRYPTED {
                open_within(&mut inner, room);
            }
            *part = inner;
        }
    });
}

fn open(part: &Part, kind: &Kind, encoded: Bytes) -> Option<Part> {
    let bytes = Bytes::from(Decoder::new(&part.encoding).decode(encoded.into(), true));
    if *kind == Kind::Tnef {
        return tnef::read(&bytes, part);
    }
    match signed::read(&bytes)? {
        signed::Content::Encrypted => Some(encrypted(part)),
        signed::Content::Signed(inner) => {
            // A signed document is a file of its own, and no mail's text.
            let headers = Headers::parse(Headers::start_of(&inner));
            let is_document = headers.raw("Content-Type").next().is_none()
                && !part.has_ending("smime.p7m")
                && part.given_name().is_some();
            (!is_document).then(|| mail_within(&part.section, &inner.into()))
        }
    }
}

fn encrypted(part: &Part) -> Part {
    Part { mime_type: ENCRYPTED.to_owned(), parts: vec![part.clone()], ..Part::default() }
}

/// The structure of a mail that is the content of the part at `section`. Each of its parts holds its own.
pub fn mail_within(section: &str, mail: &Bytes) -> Part {
    let Split { mut root, places } = Split::of(mail);
    // A signed text need not have a header.
    let has_header = mail.starts_with(b"\r\n")
        || mail.starts_with(b"\n")
        || mail
            .split(|byte| b" \n".contains(byte))
            .next()
            .is_some_and(|word| word.contains(&b':') || word == b"From");
    if !has_header || (root.is_multipart() && root.parts.is_empty()) {
        return Part::holding(Part::section_within(section, "1"), "text/plain", mail.clone());
    }
    root.for_each_leaf(&mut |part| {
        part.content = Some(
            places.get(&part.section).map(|place| mail.slice(place.clone())).unwrap_or_default(),
        );
        part.section = Part::section_within(section, &part.section);
    });
    root
}
