//! Text as it is searched and sorted.

use serde_json::{Map, Value};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use crate::vcard;

/// What a contact holds and no screen shows as its text.
const UNSEEN: [&str; 12] = [
    "params",
    "group",
    "prodid",
    "rev",
    "uid",
    "version",
    "kind",
    "photo",
    "logo",
    "sound",
    "key",
    "x-ablabel",
];
const SORT_CHARS: usize = 100;

/// In lower case and without accents, also those that Unicode takes for part of the letter.
pub fn folded(text: &str) -> String {
    let mut folded = String::new();
    for c in text.nfkd().flat_map(char::to_lowercase).filter(|c| !is_combining_mark(*c)) {
        match c {
            'ß' => folded += "ss",
            'æ' => folded += "ae",
            'œ' => folded += "oe",
            'þ' => folded += "th",
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' | 'ð' => folded.push('d'),
            'ħ' => folded.push('h'),
            'ı' => folded.push('i'),
            'ς' => folded.push('σ'),
            other => folded.push(other),
        }
    }
    folded
}

/// The digits of what looks like a telephone number.
pub fn digits_of(text: &str) -> Option<String> {
    let text = text.strip_prefix("tel:").unwrap_or(text);
    let digits: String = text.chars().filter(char::is_ascii_digit).collect();
    (!digits.is_empty() && !text.contains(char::is_alphabetic)).then_some(digits)
}

/// All of an object's texts, folded, one a line.
pub fn search_text(data: &Map<String, Value>, is_contact: bool) -> String {
    let is_seen = |(name, _): &(&String, &Value)| !(is_contact && UNSEEN.contains(&name.as_str()));
    let mut waiting: Vec<&Value> = data.iter().filter(is_seen).map(|(_, value)| value).collect();
    let mut lines = Vec::new();
    while let Some(value) = waiting.pop() {
        match value {
            Value::Array(items) => waiting.extend(items),
            Value::Object(fields) => {
                waiting.extend(fields.iter().filter(is_seen).map(|(_, value)| value));
            }
            // A picture's bytes would match any short search.
            Value::String(text) if !text.starts_with("data:") => {
                lines.push(folded(text));
                lines.extend(digits_of(text).filter(|digits| is_contact && digits != text));
            }
            _ => {}
        }
    }
    lines.join("\n").replace('\0', " ")
}

/// The start of what a list shows of it, folded.
pub fn sort_name(data: &Map<String, Value>, is_contact: bool) -> String {
    let name = if is_contact {
        vcard::name_of(data)
    } else {
        ["summary", "title", "name"].into_iter().flat_map(|key| vcard::texts(data.get(key))).next()
    };
    let name: String =
        name.unwrap_or_default().chars().filter(|c| !c.is_control()).take(4 * SORT_CHARS).collect();
    folded(name.trim_start_matches(|c: char| !c.is_alphanumeric()))
        .chars()
        .take(SORT_CHARS)
        .collect()
}
