//! vCards, as JSON with the names of xCard (RFC 6351).
//!
//! `fn`, `note` and a few more are texts, and `n` is a structure. Any other property is a list of
//! entries, each with its `text` or its parts, and perhaps `params` and a `group`.

use serde_json::{Map, Value};

mod lines;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::read;
pub use write::write;

pub type Data = Map<String, Value>;

pub const NAME_PARTS: [&str; 5] = ["surname", "given", "additional", "prefix", "suffix"];
pub const ADDRESS_PARTS: [&str; 7] =
    ["pobox", "ext", "street", "locality", "region", "code", "country"];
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
    ["prefix", "given", "additional", "surname", "suffix"]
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
