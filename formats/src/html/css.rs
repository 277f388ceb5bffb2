//! Keeping of a `style` attribute what only changes how things look.
//!
//! The result has no escape and no comment, and each `(` in it follows a name from [`FUNCTIONS`] or
//! starts a `url()` that was written here. So however a browser reads it, it loads nothing else.

use std::{
    collections::HashMap,
    sync::{Mutex, PoisonError},
};

/// Each stands for itself and for the names that go on after a hyphen.
const PROPERTIES: [&str; 35] = [
    "align",
    "background",
    "border",
    "box",
    "caption-side",
    "clear",
    "color",
    "direction",
    "display",
    "empty-cells",
    "flex",
    "float",
    "font",
    "gap",
    "height",
    "justify",
    "letter-spacing",
    "line-height",
    "list-style",
    "margin",
    "max",
    "min",
    "object-fit",
    "opacity",
    "outline",
    "overflow",
    "padding",
    "table-layout",
    "text",
    "unicode-bidi",
    "vertical-align",
    "visibility",
    "white-space",
    "width",
    "word",
];
const FUNCTIONS: [&str; 10] = [
    "rgb",
    "rgba",
    "hsl",
    "hsla",
    "calc",
    "min",
    "max",
    "clamp",
    "linear-gradient",
    "radial-gradient",
];

/// A mail repeats a few styles on many elements, so the first so many are filtered once each.
const REMEMBERED: usize = 200;

/// Those of one mail.
#[derive(Default)]
pub(crate) struct Styles(Mutex<HashMap<String, String>>);

impl Styles {
    /// `source` gives the address that a picture may be loaded from, if any. It is the same each time.
    pub(crate) fn filter(&self, style: &str, source: impl Fn(&str) -> Option<String>) -> String {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(kept) = known.get(style) {
            return kept.clone();
        }
        let kept = filter(style, source);
        if known.len() < REMEMBERED {
            known.insert(style.to_owned(), kept.clone());
        }
        kept
    }
}

fn filter(style: &str, source: impl Fn(&str) -> Option<String>) -> String {
    let kept = declarations(style).into_iter().filter_map(|declaration| {
        let (name, value) = declaration.split_once(':')?;
        let name = name.trim().to_ascii_lowercase();
        let is_known = |known: &&str| {
            name.strip_prefix(known).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
        };
        (name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-')
            && PROPERTIES.iter().any(is_known))
        .then_some(())?;
        Some(format!("{name}: {}", safe_value(value.trim(), &source)?))
    });
    kept.collect::<Vec<_>>().join("; ")
}

/// Without comments.
fn declarations(style: &str) -> Vec<String> {
    let (mut all, mut current, mut rest) = (Vec::new(), String::new(), style);
    // What ends the string or bracket within which a semicolon is text.
    let mut closing = None;
    while let Some(c) = rest.chars().next() {
        if closing.is_none() && rest.starts_with("/*") {
            rest = rest[2..].split_once("*/").map_or("", |(_, after)| after);
            continue;
        }
        rest = &rest[c.len_utf8()..];
        match (closing, c) {
            (None, ';') => {
                all.push(std::mem::take(&mut current));
                continue;
            }
            (None, '"' | '\'') => closing = Some(c),
            (None, '(') => closing = Some(')'),
            _ if closing == Some(c) => closing = None,
            _ => {}
        }
        current.push(c);
    }
    all.push(current);
    all
}

fn safe_value(mut rest: &str, source: impl Fn(&str) -> Option<String>) -> Option<String> {
    let mut safe = String::new();
    let is_plain =
        |text: &str| !text.contains(['\\', '<', '>', '{', '}', '@', ';']) && !text.contains("/*");
    while let Some((before, after)) = rest.split_once('(') {
        let lead = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '-' || c == '_');
        let name = before[lead.len()..].to_ascii_lowercase();
        is_plain(lead).then(|| safe.push_str(lead))?;
        if name == "url" {
            let (address, after) = after.split_once(')')?;
            match source(address.trim().trim_matches(['"', '\''])) {
                Some(address) => safe.extend(["url(\"", &address, "\")"]),
                None => safe.push_str("none"),
            }
            rest = after;
        } else {
            FUNCTIONS.contains(&name.as_str()).then(|| safe.extend([&name, "("]))?;
            rest = after;
        }
    }
    is_plain(rest).then(|| safe + rest)
}
