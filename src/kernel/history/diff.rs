//! How two snapshots differ, property by property.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::{Map, Value};

use super::Snapshot;

#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct PropertyChange {
    pub property: String,
    /// The position, where the property is a list.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<usize>,
    /// Null for a list entry that was added.
    pub old: Value,
    /// Null for a list entry that was removed.
    pub new: Value,
}

pub(crate) fn diff(old: &Snapshot, new: &Snapshot) -> Vec<PropertyChange> {
    let mut changes = Vec::new();
    for property in names(old, new) {
        let mut compare = |index, old: Option<&Value>, new: Option<&Value>| {
            if old != new {
                let (old, new) = reduced(old.unwrap_or_default(), new.unwrap_or_default());
                changes.push(PropertyChange { property: property.clone(), index, old, new });
            }
        };
        // A list that is missing on one side is empty there.
        let [old, new] = [old, new].map(|snapshot| snapshot.get(property));
        let lists = [old, new]
            .map(|value| value.map_or(Some(&[][..]), |value| value.as_array().map(Vec::as_slice)));
        match lists {
            [Some(old), Some(new)] if old.len() + new.len() > 0 => {
                (0..old.len().max(new.len()))
                    .for_each(|index| compare(Some(index), old.get(index), new.get(index)));
            }
            _ => compare(None, old, new),
        }
    }
    changes
}

/// Of two structures, only the attributes that differ. One that was removed is the empty string.
fn reduced(old: &Value, new: &Value) -> (Value, Value) {
    let (Value::Object(old), Value::Object(new)) = (old, new) else {
        return (old.clone(), new.clone());
    };
    let (mut before, mut after) = (Map::new(), Map::new());
    for name in names(old, new).into_iter().filter(|name| old.get(*name) != new.get(*name)) {
        let (was, is) = match (old.get(name), new.get(name)) {
            (Some(old), Some(new)) => {
                let (old, new) = reduced(old, new);
                (Some(old), new)
            }
            (old, new) => (old.cloned(), new.cloned().unwrap_or_else(|| "".into())),
        };
        before.extend(was.map(|value| (name.clone(), value)));
        after.insert(name.clone(), is);
    }
    (before.into(), after.into())
}

fn names<'a>(old: &'a Snapshot, new: &'a Snapshot) -> BTreeSet<&'a String> {
    old.keys().chain(new.keys()).collect()
}
