//! Before vCard 4, an address's printed form was a property of its own.

use serde_json::{Value, json};

use super::{Data, entries, texts};

/// Each is compared with every address.
const MOST_LABELS: usize = 50;

/// Makes each `label` a parameter of the address of its group or type, or else of a new one.
pub(super) fn join_to_addresses(data: &mut Data) {
    let labels = entries(data.get("label")).to_vec();
    let is_entry = |label: &Value| label["text"].is_string();
    if labels.is_empty() || labels.len() > MOST_LABELS || !labels.iter().all(is_entry) {
        return;
    }
    let kinds = |entry: &Value| {
        let kinds = texts(entry["params"].get("type"));
        ["home", "work"].map(|kind| kinds.iter().any(|own| own == kind))
    };
    let mut addresses = entries(data.get("adr")).to_vec();
    for mut label in labels {
        let text = label.as_object_mut().and_then(|label| label.remove("text")).unwrap_or_default();
        let fits = |address: &Value| {
            let has_room = address.is_object()
                && address
                    .get("params")
                    .is_none_or(|params| params.is_object() && params["label"].is_null());
            has_room
                && kinds(address) == kinds(&label)
                && label.get("group").is_none_or(|group| *group == address["group"])
        };
        let at = addresses.iter().position(fits).unwrap_or(addresses.len());
        if at == addresses.len() {
            addresses.push(if label["params"].is_object() { label } else { json!({}) });
        }
        addresses[at]["params"]["label"] = text;
    }
    data.remove("label");
    data.insert("adr".to_owned(), addresses.into());
}
