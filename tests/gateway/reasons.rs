//! The manual's list of reasons, held against the source.

use std::{collections::BTreeMap, fmt::Write, path::Path};

use serde_json::json;

use crate::support::Gateway;

/// Each name with its text. One name has one text, wherever it is used.
fn gather(path: &Path, found: &mut BTreeMap<String, String>) {
    if path.is_dir() {
        path.read_dir().unwrap().for_each(|entry| gather(&entry.unwrap().path(), found));
    } else if path.extension().is_some_and(|ending| ending == "rs") {
        for call in std::fs::read_to_string(path).unwrap().split("reason!(").skip(1) {
            let mut words = call.splitn(3, '"');
            let name = words.next().unwrap().trim_matches([' ', '\n', ',']);
            let text = words.next().unwrap();
            assert!(
                found.insert(name.to_owned(), text.to_owned()).is_none_or(|other| other == text),
                "{name} has two texts"
            );
        }
    }
}

#[test]
fn the_manual_lists_every_reason_with_its_text() {
    let (root, mut found) = (Path::new(env!("CARGO_MANIFEST_DIR")), BTreeMap::new());
    gather(&root.join("src"), &mut found);
    let mut rows = String::new();
    for (name, text) in found {
        writeln!(rows, "| `{name}` | {text} |").unwrap();
    }
    let manual = std::fs::read_to_string(root.join("docs/build/reasons.md")).unwrap();
    assert!(
        manual.ends_with(&format!("|---|---|\n{rows}")),
        "docs/build/reasons.md should end in:\n{rows}"
    );
}

#[tokio::test]
async fn a_mistake_names_its_reason_and_values() {
    let gateway = Gateway::start().await;
    let languages = json!(vec!["en"; 21]);
    let query = format!(
        "mutation {{ preferencesUpdate(input: {{ languages: {languages} }}) {{ userErrors {{ reason values }} }} }}"
    );
    assert_eq!(
        gateway.user("ann").get(&query).await["userErrors"],
        json!([{ "reason": "TOO_MANY_ENTRIES", "values": { "found": 21, "limit": 20 } }])
    );
}
