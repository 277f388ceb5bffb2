//! vCards, as JSON with the names of xCard (RFC 6351).
//!
//! `fn`, `note` and a few more are texts, and `n` is a structure. Any other property is a list of
//! entries, each with its `text` or its parts, and perhaps `params` and a `group`. The parameters of
//! those texts stand by their property's name under `params`.

use std::collections::HashSet;

use serde_json::{Map, Value};

mod file;
mod labels;
mod lines;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use file::read_file;
pub use read::{Card, read};
pub use write::write;

use crate::address::{self, Address, typed_list};

const MOST_ADDRESSES: usize = 100;
/// Of one card in a file. Each takes about a kilobyte once it is read, however short it is.
const MOST_VALUES: usize = 10_000;

pub type Data = Map<String, Value>;

/// Each with the parts of RFC 6350, and then those of RFC 9554, which are only written where they are used.
pub const NAME_PARTS: [&[&str]; 2] =
    [&["surname", "given", "additional", "prefix", "suffix"], &["surname2", "generation"]];
pub const ADDRESS_PARTS: [&[&str]; 2] = [
    &["pobox", "ext", "street", "locality", "region", "code", "country"],
    &[
        "room",
        "apartment",
        "floor",
        "street-number",
        "street-name",
        "building",
        "block",
        "subdistrict",
        "district",
        "landmark",
        "direction",
    ],
];
const URIS: [&str; 13] = [
    "url",
    "photo",
    "logo",
    "sound",
    "key",
    "source",
    "impp",
    "geo",
    "member",
    "related",
    "fburl",
    "caluri",
    "caladruri",
];

pub fn is_uri(property: &str) -> bool {
    URIS.contains(&property)
}

/// An app may give one entry where there can be several.
pub fn entries(value: Option<&Value>) -> &[Value] {
    match value {
        None | Some(Value::Null) => &[],
        Some(Value::Array(items)) => items,
        Some(one) => std::slice::from_ref(one),
    }
}

/// Of each entry that is a text, or has one.
pub fn texts(value: Option<&Value>) -> Vec<String> {
    let texts = entries(value).iter().filter_map(|entry| entry.as_str().or(entry["text"].as_str()));
    texts.filter(|text| !text.trim().is_empty()).map(str::to_owned).collect()
}

/// In the order in which they are spoken.
pub fn name_parts(data: &Data) -> Vec<String> {
    let name = entries(data.get("n")).first().unwrap_or_default();
    ["prefix", "given", "additional", "surname", "surname2", "suffix"]
        .into_iter()
        .flat_map(|part| texts(name.get(part)))
        .collect()
}

/// `fn`, or else what a phone would show.
pub fn name_of(data: &Data) -> Option<String> {
    let first = |property: &str| texts(data.get(property)).into_iter().next();
    first("fn")
        .or_else(|| Some(name_parts(data).join(" ")).filter(|name| !name.is_empty()))
        .or_else(|| ["org", "nickname", "email", "tel"].into_iter().find_map(first))
}

/// The groups that a contact is in, each once and on one line.
pub fn categories(data: &Data) -> Vec<String> {
    let mut names: Vec<String> = texts(data.get("categories"))
        .iter()
        .take(100)
        .map(|name| name.replace(char::is_control, " ").trim().chars().take(200).collect())
        .collect();
    names.retain(|name| !name.is_empty());
    names.sort();
    names.dedup();
    names
}

/// The well-formed mail addresses, each once and as it is written.
pub fn addresses_of(data: &Data) -> Vec<String> {
    let (all, mut seen) = (texts(data.get("email")), HashSet::new());
    // Some programs put a name there too, and Google joins several addresses with colons.
    let entries = all.iter().take(MOST_ADDRESSES).flat_map(|text| {
        typed_list::split(&text.trim().trim_start_matches("mailto:").replace(" ::: ", ", "))
    });
    let bare = entries.map(|(_, text)| address::visible(&text));
    bare.filter(|text| Address::parse(text).is_some_and(|address| seen.insert(address.key())))
        .take(MOST_ADDRESSES)
        .collect()
}
