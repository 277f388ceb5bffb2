//! Checks that all text from outside passes before it is stored.

use uuid::Uuid;

use crate::platform::error::{Code, Error, UserError, reason};

/// The most bytes in a name, label, host or other short value.
pub(crate) const SHORT: usize = 512;
const MAX_LANGUAGES: usize = 20;

/// Refuses NUL, which PostgreSQL cannot store and SQLite cuts text at, and excess length.
pub(crate) fn text(field: &str, value: &str, max_bytes: usize) -> Result<(), UserError> {
    if value.len() > max_bytes {
        return Err(Code::TooLarge.at(
            field,
            reason!(
                TEXT_TOO_LONG,
                "This is {found_bytes} bytes long; the limit is {bytes}.",
                found_bytes = value.len(),
                bytes = max_bytes
            ),
        ));
    }
    if value.contains('\0') {
        return Err(Code::Invalid
            .at(field, reason!(TEXT_HAS_NUL, "Text cannot hold the NUL character (U+0000).")));
    }
    Ok(())
}

/// As [`text`], for a short value that must stay on one line of a protocol.
pub(crate) fn line(field: &str, value: &str) -> Result<(), UserError> {
    text(field, value, SHORT)?;
    if value.contains(char::is_control) {
        return Err(Code::Invalid.at(
            field,
            reason!(TEXT_HAS_CONTROLS, "This cannot hold line breaks or other control characters."),
        ));
    }
    Ok(())
}

pub(crate) fn count(field: &str, found: usize, max: usize) -> Result<(), UserError> {
    if found > max {
        return Err(Code::TooLarge.at(
            field,
            reason!(
                TOO_MANY_ENTRIES,
                "There are {found} entries; the limit is {limit}.",
                found = found,
                limit = max
            ),
        ));
    }
    Ok(())
}

/// Checks the form of BCP 47 tags and drops repeats. `fr_CA` is read as `fr-CA`.
pub(crate) fn language_tags(field: &str, tags: &[String]) -> Result<Vec<String>, UserError> {
    count(field, tags.len(), MAX_LANGUAGES)?;
    let mut checked: Vec<String> = Vec::new();
    for (index, tag) in tags.iter().enumerate() {
        let tag = tag.trim().replace('_', "-");
        let mut parts = tag.split('-');
        let is_language = |part: &str| {
            (2..=3).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_alphabetic())
        };
        let is_subtag = |part: &str| {
            (1..=8).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_alphanumeric())
        };
        if !(tag.len() <= 64 && parts.next().is_some_and(is_language) && parts.all(is_subtag)) {
            return Err(Code::Invalid.at(
                &format!("{field}.{index}"),
                reason!(LANGUAGE_INVALID, "Expected a language tag such as `en` or `fr-CA`."),
            ));
        }
        if !checked.iter().any(|earlier| earlier.eq_ignore_ascii_case(&tag)) {
            checked.push(tag);
        }
    }
    Ok(checked)
}

/// A malformed id names nothing, just as an unknown one does.
pub(crate) fn uuid(id: &str) -> Option<Uuid> {
    Uuid::try_parse(id).ok()
}

/// Whether Keycloak could have issued this `sub`, and whether we can store it.
pub(crate) fn is_user_id(id: &str) -> bool {
    !id.is_empty() && line("", id).is_ok()
}

/// Text from another system, made fit to store and show: one line of bounded length.
pub(crate) fn tidy(text: &str) -> String {
    let cleaned = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    cleaned.take(300).collect::<String>().trim().to_owned()
}

/// More than any request needs. Parsed, a value takes some tens of times its shortest text.
const JSON_VALUES: usize = 50_000;

/// Reads a request's JSON, unless that would take memory out of proportion to its length.
pub(crate) fn json(text: &[u8]) -> crate::platform::error::Result<serde_json::Value> {
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    if text.len() > JSON_VALUES && values_in(text) > JSON_VALUES {
        let refusal = format!("The request holds more than {JSON_VALUES} JSON values.");
        return Err(Error::LimitExceeded(refusal));
    }
    serde_json::from_slice(text)
        .or_else(|_| serde_json::from_slice(&without_half_characters(text)))
        .map_err(|error| Error::BadInput(format!("The body is not JSON: {error}.")))
}

/// JavaScript writes half of an emoji as an escape that names no character. It becomes U+FFFD, so
/// that the rest of a text can be saved.
fn without_half_characters(json: &[u8]) -> Vec<u8> {
    let unit = |at: usize| {
        u16::from_str_radix(str::from_utf8(json.get(at..at + 6)?.strip_prefix(b"\\u")?).ok()?, 16)
            .ok()
    };
    let (mut whole, mut at) = (json.to_vec(), 0);
    while at < json.len() {
        at += match (unit(at), unit(at + 6)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => 12,
            (Some(0xd800..0xe000), _) => {
                whole[at + 2..at + 6].copy_from_slice(b"fffd");
                6
            }
            _ => 1 + usize::from(json[at] == b'\\'),
        };
    }
    whole
}

/// At least as many as lie within its lists and objects.
fn values_in(json: &[u8]) -> usize {
    let (mut count, mut in_string, mut bytes) = (0, false, json.iter());
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' if in_string => _ = bytes.next(),
            b',' | b'[' | b'{' if !in_string => count += 1,
            _ => {}
        }
    }
    count
}
