//! What is said to an IMAP server. Text can never end a command, whatever it holds.

use std::fmt::Write;

/// Yahoo takes lines of only 1,000 bytes, and the rest of a command needs room too.
const SET_BYTES: usize = 600;

#[derive(Clone)]
pub(super) struct Command {
    /// Each run of the line, with the literal that follows it.
    pub runs: Vec<(Vec<u8>, Vec<u8>)>,
    pub end: Vec<u8>,
}

impl Command {
    /// `words` are ours, or have been checked.
    pub(super) fn new(words: impl Into<String>) -> Self {
        Self { runs: Vec::new(), end: words.into().into_bytes() }
    }

    pub(super) fn words(mut self, words: &str) -> Self {
        self.end.extend([b" ", words.as_bytes()].concat());
        self
    }

    pub(super) fn text(mut self, text: &[u8]) -> Self {
        if text.len() > 1000 || text.iter().any(|byte| !(b' '..=b'~').contains(byte)) {
            return self.literal(text);
        }
        self.end.extend(b" \"");
        for byte in text {
            self.end.extend(b"\"\\".contains(byte).then_some(b'\\').into_iter().chain([*byte]));
        }
        self.end.push(b'"');
        self
    }

    pub(super) fn literal(mut self, bytes: &[u8]) -> Self {
        self.runs.push((std::mem::take(&mut self.end), bytes.to_vec()));
        self
    }
}

/// As sets such as `1:3,7`, each short enough for any server, and of at most so many UIDs.
pub(super) fn uid_sets(uids: &[u32], most: usize) -> Vec<String> {
    let mut sorted = uids.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    let mut sets = Vec::new();
    for some in sorted.chunks(most) {
        let mut set = String::new();
        for run in some.chunk_by(|a, b| a + 1 == *b) {
            if set.len() > SET_BYTES {
                sets.push(std::mem::take(&mut set));
            }
            let comma = if set.is_empty() { "" } else { "," };
            let _ = match run {
                [first, .., last] => write!(set, "{comma}{first}:{last}"),
                _ => write!(set, "{comma}{}", run[0]),
            };
        }
        sets.push(set);
    }
    sets
}

/// The UIDs of a set that the server wrote, up to `most` of them.
pub(super) fn uids_in(set: &str, most: usize) -> Vec<u32> {
    let runs = set.split(',').filter_map(|run| {
        let (first, last) = run.split_once(':').unwrap_or((run, run));
        let (first, last): (u32, u32) = (first.parse().ok()?, last.parse().ok()?);
        Some(first.min(last)..=first.max(last))
    });
    runs.flatten().take(most).collect()
}
