//! A message's or a part's header.

use base64::{Engine, prelude::BASE64_STANDARD};
use encodify::rfc2047;
use encoding_rs::{Encoding, UTF_8};
use mail_parser::{HeaderValue, parsers::MessageStream};

use super::{Part, charset};
use crate::{Time, mime::message_ids};

const MOST_BYTES: usize = 256 << 10;
const ESCAPE: u8 = 0x1b;

/// Each field's name, and its value on one line.
#[derive(Default)]
pub struct Headers(Vec<(String, Vec<u8>)>);

impl Headers {
    pub fn parse(bytes: &[u8]) -> Self {
        let mut fields: Vec<(String, Vec<u8>)> = Vec::new();
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        for line in bytes.split(|byte| *byte == b'\n') {
            let line = line.strip_suffix(b"\r").unwrap_or(line);
            match (line.first(), fields.last_mut()) {
                (None, _) => break,
                (Some(b' ' | b'\t'), Some((_, value))) => value.extend_from_slice(line),
                _ => {
                    let colon = line.iter().position(|byte| *byte == b':');
                    fields.extend(colon.map(|colon| {
                        let name = String::from_utf8_lossy(line[..colon].trim_ascii());
                        (name.into_owned(), line[colon + 1..].to_vec())
                    }));
                }
            }
        }
        for (_, value) in fields.iter_mut().filter(|(_, value)| str::from_utf8(value).is_err()) {
            *value = with_words_in_ascii(value);
        }
        Self(fields)
    }

    /// The header of a mail, as far as it is read.
    pub fn start_of(mail: &[u8]) -> &[u8] {
        let lines = mail
            .split_inclusive(|byte| *byte == b'\n')
            .take_while(|line| !line.trim_ascii().is_empty());
        &mail[..lines.map(<[u8]>::len).sum::<usize>().min(MOST_BYTES)]
    }

    /// Older programs write a header in the character set of the mail's text, and do not say so.
    #[must_use]
    pub fn in_charset_of(mut self, root: Option<&Part>) -> Self {
        for (_, value) in self.0.iter_mut().filter(|(_, value)| str::from_utf8(value).is_err()) {
            let label = root.and_then(Part::first_charset).filter(|label| {
                Encoding::for_label(label.as_bytes())
                    .is_none_or(|encoding| encoding.is_ascii_compatible() && encoding != UTF_8)
            });
            if let Some(label) = label {
                *value = charset::decode(value, &label).into_bytes();
            }
        }
        self
    }

    pub fn raw(&self, name: &str) -> impl Iterator<Item = &[u8]> {
        let named = self.0.iter().filter(move |(other, _)| other.eq_ignore_ascii_case(name));
        named.map(|(_, value)| value.trim_ascii())
    }

    pub fn texts(&self, name: &str) -> impl Iterator<Item = String> {
        self.raw(name).map(decode)
    }

    /// Each name and address. The address is as the mail has it, and so perhaps not one.
    pub fn people(&self, header: &str) -> Vec<(Option<String>, String)> {
        let mut people = Vec::new();
        for value in self.raw(header) {
            // As one word each, so that the library reads no half of a character, and a comma in a name as text.
            let as_one = |text: &str| format!("=?utf-8?B?{}?=", BASE64_STANDARD.encode(text));
            let line = with_words(&charset::guess(value), as_one) + "\n";
            let HeaderValue::Address(list) = MessageStream::new(line.as_bytes()).parse_address()
            else {
                continue;
            };
            let tidy = |text: Option<&str>| text.map(one_line).filter(|text| !text.is_empty());
            let mut list =
                list.iter().map(|person| (tidy(person.name()), tidy(person.address()))).peekable();
            while let Some((name, address)) = list.next() {
                // `Roe, Max <max@b.example>` lacks its quotes, and is one person.
                if let (Some(surname), None, Some((Some(given), Some(_)))) =
                    (&name, &address, list.peek_mut())
                    && !surname.contains('@')
                {
                    *given = format!("{surname}, {given}");
                    continue;
                }
                people.extend(match (name, address) {
                    // The library takes a quoted local part for a name.
                    (Some(local), Some(rest)) if rest.starts_with('@') && !rest.contains(':') => {
                        Some((None, format!("\"{local}\"{rest}")))
                    }
                    (name, Some(address)) => Some((name, without_old_forms(&address))),
                    // A sender is worth showing even without an address. Elsewhere, several words are a comment.
                    (text, None) => text
                        .filter(|text| {
                            text.contains('@')
                                || header.eq_ignore_ascii_case("From")
                                || !(text.contains(' ') || value.contains(&b'('))
                        })
                        .map(|text| (None, text)),
                });
            }
        }
        people
    }

    pub fn date(&self) -> Option<Time> {
        let text = charset::guess(self.raw("Date").next()?);
        let lenient = || {
            let date = mail_parser::DateTime::parse_rfc822(&format!("{text}\n"))?;
            Time::from_timestamp(date.is_valid().then(|| date.to_timestamp())?, 0)
        };
        let exact = chrono::DateTime::parse_from_rfc2822(&text)
            .or_else(|_| chrono::DateTime::parse_from_rfc3339(&text));
        let time = exact.ok().map(|time| time.to_utc()).or_else(lenient);
        time.filter(|time| (1..=9999).contains(&chrono::Datelike::year(time)))
    }

    /// The Message-IDs in a header.
    pub fn ids(&self, name: &str) -> Vec<String> {
        let text = self.texts(name).next().unwrap_or_default();
        message_ids::all(&text).into_iter().map(str::to_owned).collect()
    }
}

/// Some programs leave bytes as they are in a word of the Q encoding. Those are in the word's own character set.
fn with_words_in_ascii(value: &[u8]) -> Vec<u8> {
    let pieces: Vec<&[u8]> = value.split(|byte| *byte == b'?').collect();
    let each = pieces.iter().enumerate().map(|(at, piece)| {
        let is_word = at >= 3
            && pieces[at - 3].ends_with(b"=")
            && pieces[at - 1].eq_ignore_ascii_case(b"q")
            && pieces.get(at + 1).is_some_and(|next| next.starts_with(b"="));
        let written = |byte: &u8| {
            if is_word && !byte.is_ascii() {
                format!("={byte:02X}").into_bytes()
            } else {
                vec![*byte]
            }
        };
        piece.iter().flat_map(written).collect::<Vec<u8>>()
    });
    each.collect::<Vec<_>>().join(&b'?')
}

/// Without a route before it, and without spaces beside its dots.
fn without_old_forms(address: &str) -> String {
    let address = address
        .split_once(':')
        .filter(|_| address.starts_with('@'))
        .map_or(address, |(_, address)| address);
    address.split('.').map(str::trim).collect::<Vec<_>>().join(".")
}

/// A header's value as text on one line.
pub(super) fn decode(value: &[u8]) -> String {
    let text = if str::from_utf8(value).is_ok() {
        charset::guess(value)
    } else {
        charset::guess(&with_words_in_ascii(value))
    };
    one_line(&with_words(&text, str::to_owned))
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ").trim().to_owned()
}

/// Puts `write` of its text in the place of each run of encoded words (RFC 2047).
fn with_words(text: &str, write: impl Fn(&str) -> String) -> String {
    let run = |label: &[u8], bytes: &[u8], out: &mut String| {
        // Two words in ISO-2022-JP meet in two escapes, which its decoder takes for a fault.
        let bytes = bytes.split_inclusive(|byte| *byte == ESCAPE);
        let bytes: Vec<u8> = bytes.filter(|piece| *piece != b"(B\x1b").flatten().copied().collect();
        *out += &write(&charset::decode(&bytes, &String::from_utf8_lossy(label)));
    };
    rfc2047::decode_text(text.as_bytes(), run).into_owned()
}
