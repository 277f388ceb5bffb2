//! How a revision's snapshot is stored.
//!
//! Every 64th revision holds a whole snapshot, and the others what changed since the one before.
//! So an autosave adds little, and any revision is at most 63 small steps from a whole one.

use std::collections::BTreeMap;

use formats::diff::lines;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Snapshot;
use crate::platform::error::{Error, Result};

const CHAIN: i32 = 64;

/// Texts shorter than this are stored whole.
const SHORT_TEXT: usize = 200;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Content {
    Whole(Snapshot),
    Delta(BTreeMap<String, Step>),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Step {
    Set(Value),
    Remove,
    /// Byte ranges of the old text, in order, each with what replaces it.
    Splice(Vec<(usize, usize, String)>),
}

/// The revision from which to read on in order to reach `number`.
pub(super) fn chain_start(number: i32) -> i32 {
    number - (number - 1) % CHAIN
}

pub(super) fn encode(number: i32, old: Option<&Snapshot>, new: Snapshot) -> Result<String> {
    match old.filter(|_| chain_start(number) != number) {
        None => serde_json::to_string(&Content::Whole(new)).map_err(Error::internal),
        Some(old) => delta(old, new),
    }
}

/// What [`decode`] needs to get from `old` to `new`.
pub(crate) fn delta(old: &Snapshot, new: Snapshot) -> Result<String> {
    let removed = old.keys().filter(|name| !new.contains_key(*name));
    let mut steps: BTreeMap<_, _> = removed.map(|name| (name.clone(), Step::Remove)).collect();
    let changed = new.into_iter().filter(|(name, value)| old.get(name) != Some(value));
    steps.extend(changed.map(|(name, value)| (name.clone(), step(old.get(&name), value))));
    serde_json::to_string(&Content::Delta(steps)).map_err(Error::internal)
}

/// `previous` is the snapshot of the revision before.
pub(crate) fn decode(content: &str, previous: Option<Snapshot>) -> Result<Snapshot> {
    // The parser's own message may quote the text, which must not reach the log.
    let damaged = || Error::internal(anyhow::anyhow!("a stored revision is damaged"));
    let steps = match serde_json::from_str(content).map_err(|_| damaged())? {
        Content::Whole(snapshot) => return Ok(snapshot),
        Content::Delta(steps) => steps,
    };
    let mut snapshot = previous.ok_or_else(damaged)?;
    for (name, step) in steps {
        let value = match step {
            Step::Set(value) => value,
            Step::Remove => {
                snapshot.remove(&name);
                continue;
            }
            Step::Splice(splices) => {
                let edits: Vec<_> = splices
                    .iter()
                    .map(|(start, end, new)| lines::Edit { old: *start..*end, new })
                    .collect();
                snapshot
                    .get(&name)
                    .and_then(|old| lines::apply(old.as_str()?, &edits))
                    .ok_or_else(damaged)?
                    .into()
            }
        };
        snapshot.insert(name, value);
    }
    Ok(snapshot)
}

fn step(old: Option<&Value>, new: Value) -> Step {
    match (old, &new) {
        (Some(Value::String(old)), Value::String(new)) if new.len() > SHORT_TEXT => {
            // Typing changes one place, which the common start and end find without comparing lines.
            let middle = lines::narrow(old, &lines::Edit { old: 0..old.len(), new });
            let edits = if middle.new.len() <= SHORT_TEXT {
                vec![middle]
            } else {
                // HTML often comes on one line, so a tag ends a piece too.
                let edits = lines::edits_of_pieces(old, new, &['\n', '>']);
                // Each splice takes some bytes of its own.
                if edits.len() * 20 > middle.new.len() {
                    vec![middle]
                } else {
                    edits.iter().map(|edit| lines::narrow(old, edit)).collect()
                }
            };
            let splice =
                |edit: lines::Edit<'_>| (edit.old.start, edit.old.end, edit.new.to_owned());
            Step::Splice(edits.into_iter().map(splice).collect())
        }
        _ => Step::Set(new),
    }
}

/// Roughly how many bytes a snapshot's value takes.
pub(crate) fn memory(value: &Value) -> usize {
    size_of::<Value>()
        + match value {
            Value::String(text) => text.len(),
            Value::Array(items) => items.iter().map(memory).sum(),
            Value::Object(fields) => {
                fields.iter().map(|(name, field)| 64 + name.len() + memory(field)).sum()
            }
            _ => 0,
        }
}

/// What a revision counts against the quota.
pub(super) fn size(content: &str) -> i64 {
    i64::try_from(content.len()).unwrap_or(i64::MAX)
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::Index, test_runner::RngSeed};
    use serde_json::json;

    use super::*;
    use crate::kernel::history::snapshot_of;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 60, ..ProptestConfig::default() })]

        #[test]
        fn any_sequence_of_edits_reads_back_at_every_revision(edits in vec((any::<Index>(), 0..40usize, "[aéè🎉🎈\"\r\n]{0,60}"), 1..150)) {
            let (mut body, mut written, mut read) = (Vec::<char>::new(), None, None);
            for ((at, removed, inserted), number) in edits.into_iter().zip(1..) {
                let at = at.index(body.len() + 1);
                body.splice(at..(at + removed).min(body.len()), inserted.chars());
                let snapshot = snapshot_of(json!({ "body": String::from_iter(&body), format!("level{}", removed % 2): removed % 3 }));
                let content = encode(number, written.as_ref(), snapshot.clone()).unwrap();
                read = Some(decode(&content, read.filter(|_| chain_start(number) != number)).unwrap());
                written = Some(snapshot);
                prop_assert_eq!(&read, &written);
            }
        }

        #[test]
        fn any_splices_are_refused_or_account_for_every_byte(
            text in "[aé🎉\n]{0,6}",
            splices in vec((prop_oneof![0..12usize, any::<usize>()], 0..12usize, "[bè]{0,2}"), 0..4),
            cut in any::<Index>(),
        ) {
            let delta = json!({ "delta": { "body": { "splice": splices } } }).to_string();
            let previous = || Some(snapshot_of(json!({ "body": text })));
            prop_assert!(decode(&delta[..delta.floor_char_boundary(cut.index(delta.len()))], previous()).is_err());
            if let Ok(decoded) = decode(&delta, previous()) {
                let length = splices.iter().fold(text.len(), |length, (start, end, new)| length + new.len() - (end - start));
                prop_assert_eq!(decoded["body"].as_str().map(str::len), Some(length));
            }
        }

        #[test]
        fn a_delta_applies_exactly_when_it_fits_its_text(start in 0..8usize, end in 0..8usize) {
            let (text, delta) = ("aé🎉", json!({ "delta": { "body": { "splice": [[start, end, "x"]] } } }));
            let decoded = decode(&delta.to_string(), Some(snapshot_of(json!({ "body": text }))));
            prop_assert_eq!(decoded.is_ok(), text.get(start..end).is_some());
        }
    }
}
