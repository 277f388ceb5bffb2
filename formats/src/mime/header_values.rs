//! Users' text as header values.
//!
//! The library encodes what is not ASCII. But it passes on text that merely looks encoded, such as
//! `=?utf-8?q?x?=`, which readers would then decode. That case is encoded here.

use encodify::{Fold, rfc2047};
use mail_builder::headers::{
    HeaderType, address::Address, content_type::ContentType, raw::Raw, text::Text,
};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::address::Mailbox;

pub(super) fn one_line(text: &str) -> String {
    text.replace("\r\n", " ").replace(char::is_control, " ")
}

pub(super) fn text(text: &str) -> HeaderType<'static> {
    let text = one_line(text);
    if looks_encoded(&text) {
        Raw::new(encoded_words(&text)).into()
    } else {
        Text::new(text).into()
    }
}

/// Without `utf8`, an address that is not ASCII is shown as an empty group, as RFC 6857 has it.
pub(super) fn mailboxes(people: &[Mailbox], utf8: bool) -> HeaderType<'static> {
    let named = people.iter().map(|person| {
        (
            person.name.as_deref().map(one_line).filter(|name| !name.trim().is_empty()),
            &person.address,
        )
    });
    let fits = |address: &crate::address::Address| utf8 || address.local.is_ascii();
    if people
        .iter()
        .any(|person| person.name.as_deref().is_some_and(looks_encoded) || !fits(&person.address))
    {
        let written: Vec<String> = named
            .map(|(name, address)| match (name.unwrap_or_default(), fits(address)) {
                (name, true) => format!("{} <{address}>", encoded_words(&name)),
                (name, false) => {
                    format!("{} :;", encoded_words(format!("{name} {address}").trim()))
                }
            })
            .collect();
        return Raw::new(written.join(", ")).into();
    }
    Address::new_list(
        named.map(|(name, address)| Address::new_address(name, address.to_string())).collect(),
    )
    .into()
}

/// Readers differ on a backslash in quotes, so such a name is encoded too.
pub(super) fn disposition(kind: &'static str, file_name: &str) -> HeaderType<'static> {
    if !looks_encoded(file_name) && !file_name.contains('\\') {
        return ContentType::new(kind).attribute("filename", file_name.to_owned()).into();
    }
    let sections = pieces(file_name).enumerate().map(|(index, piece)| {
        format!(
            "; filename*{index}*={}{}",
            if index == 0 { "utf-8''" } else { "" },
            utf8_percent_encode(piece, NON_ALPHANUMERIC)
        )
    });
    Raw::new(std::iter::once(kind.to_owned()).chain(sections).collect::<String>()).into()
}

fn looks_encoded(text: &str) -> bool {
    text.contains("=?")
}

/// With spaces between them, at which the header is folded.
fn encoded_words(text: &str) -> String {
    let mut words = String::new();
    rfc2047::B.encode_words("utf-8", text, &mut 0, Fold::new(64, b" ", 0), &mut words);
    words
}

/// Short enough that each, once encoded, fits a line.
fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (piece, rest) = text.split_at(text.floor_char_boundary(39));
        text = rest;
        (!piece.is_empty()).then_some(piece)
    })
}
