//! How a revision's snapshot is stored.
//!
//! Every 64th revision holds a whole snapshot, and the others what changed since the one before.
//! So an autosave adds little, and any revision is at most 63 small steps from a whole one.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Snapshot, lines};
use crate::error::{Error, Result};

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
    /// Byte ranges of the old text, in order, each with what replaces it.
    Splice(Vec<(usize, usize, String)>),
}

/// The revision from which to read on in order to reach `number`.
pub fn chain_start(number: i32) -> i32 {
    number - (number - 1) % CHAIN
}

pub fn encode(number: i32, old: Option<&Snapshot>, new: Snapshot) -> Result<String> {
    let content = match old.filter(|_| chain_start(number) != number) {
        None => Content::Whole(new),
        Some(old) => {
            let changed = new.into_iter().filter(|(name, value)| old.get(name) != Some(value));
            Content::Delta(
                changed.map(|(name, value)| (name.clone(), step(old.get(&name), value))).collect(),
            )
        }
    };
    serde_json::to_string(&content).map_err(Error::internal)
}

fn step(old: Option<&Value>, new: Value) -> Step {
    match (old, &new) {
        (Some(Value::String(old)), Value::String(new)) if new.len() > SHORT_TEXT => {
            let edits = lines::edits(old, new).into_iter().map(|edit| lines::narrow(old, &edit));
            Step::Splice(
                edits.map(|edit| (edit.old.start, edit.old.end, edit.new.to_owned())).collect(),
            )
        }
        _ => Step::Set(new),
    }
}

/// What a revision counts against the quota.
pub fn size(content: &str) -> i64 {
    i64::try_from(content.len()).unwrap_or(i64::MAX)
}
