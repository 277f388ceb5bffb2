//! Message-IDs, without their angle brackets and safe to write into a header as they are.

use std::collections::HashSet;

const MOST_REFERENCES: usize = 500;
/// Gmail refuses a header of 32 KiB.
const REFERENCES_BYTES: usize = 30_000;

pub fn one(text: &str) -> Option<&str> {
    let text = text.trim();
    let id = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(text);
    let is_clean = (1..=900).contains(&id.len())
        && id.bytes().all(|b| b.is_ascii_graphic() && b != b'<' && b != b'>');
    is_clean.then_some(id)
}

/// The good ones in a text that may be a whole header.
pub fn all(text: &str) -> Vec<&str> {
    let bracketed =
        || text.split('<').skip(1).filter_map(|rest| one(rest.split_once('>')?.0)).collect();
    one(text).map_or_else(bracketed, |id| vec![id])
}

/// Without repeats. Of a long thread, the first and the newest, by which readers place a mail.
pub fn trimmed(mut references: Vec<String>) -> Vec<String> {
    let mut seen = HashSet::new();
    references.retain(|id| seen.insert(id.clone()));
    let mut bytes = 0;
    let newest = references.iter().skip(1).rev().take(MOST_REFERENCES - 1).take_while(|id| {
        bytes += id.len() + 5;
        bytes <= REFERENCES_BYTES
    });
    let dropped = references.len().min(1)..references.len() - newest.count();
    references.drain(dropped);
    references
}
