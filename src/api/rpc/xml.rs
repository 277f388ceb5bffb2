//! A snapshot as XML: an element for each property, `<item>` in lists, and nothing for null.

use std::fmt::Write;

use serde_json::Value;

use crate::kernel::history::Snapshot;

pub(super) const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

pub(super) fn document(root: &str, snapshot: &Snapshot) -> String {
    let mut xml = DECLARATION.to_owned();
    element(&mut xml, root, "", &snapshot.clone().into());
    xml
}

fn element(xml: &mut String, name: &str, attributes: &str, value: &Value) {
    if value.is_null() {
        return;
    }
    let _ = write!(xml, "<{name}{attributes}>");
    match value {
        // Its keys are the user's text, which cannot be the name of an element.
        Value::Object(entries) if name == "infos" => {
            entries.iter().for_each(|(key, entry)| {
                element(xml, "entry", &format!(r#" key="{}""#, escaped(key)), entry);
            });
        }
        Value::Object(fields) => {
            fields.iter().for_each(|(name, field)| element(xml, name, "", field));
        }
        Value::Array(items) => items.iter().for_each(|item| element(xml, "item", "", item)),
        Value::String(text) => xml.push_str(&escaped(text)),
        other => xml.push_str(&other.to_string()),
    }
    let _ = write!(xml, "</{name}>");
}

/// A bare CR would be read as LF. What XML 1.0 cannot hold at all becomes U+FFFD.
pub(super) fn escaped(text: &str) -> String {
    let is_forbidden =
        |c: char| (c < ' ' && !"\t\n\r".contains(c)) || c == '\u{fffe}' || c == '\u{ffff}';
    let text =
        text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    text.replace('\r', "&#13;").replace(is_forbidden, "\u{fffd}")
}
