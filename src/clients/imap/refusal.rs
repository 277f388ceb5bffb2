//! What a server means when it does not say OK.

use entity::identity::CheckOutcome;

use super::response::{Status, Verdict};
use crate::clients::mail_server::{Cause, Failure, store::refusal};

/// The codes (RFC 5530) and the words with which a server says that it will serve later.
const PASSING_CODES: [&str; 6] =
    ["UNAVAILABLE", "SERVERBUG", "INUSE", "LIMIT", "THROTTLED", "CONTACTADMIN"];
const PASSING_WORDS: [&str; 5] =
    ["throttl", "try again later", "temporar", "server unavailable", "bandwidth limit"];
const CROWDED_WORDS: [&str; 4] = [
    "simultaneous connections",
    "too many connections",
    "too many open connections",
    "number of connections",
];

fn says(status: &Status, any_of: &[&str]) -> bool {
    let text = status.text.to_lowercase();
    any_of.iter().any(|words| text.contains(words))
}

pub(super) fn is_passing(status: &Status) -> bool {
    status.verdict == Verdict::Bye
        || PASSING_CODES.iter().any(|code| status.code(code).is_some())
        || says(status, &PASSING_WORDS)
        || says(status, &CROWDED_WORDS)
}

pub(super) fn failure_of(status: &Status) -> Failure {
    if status.code("OVERQUOTA").is_some() || says(status, &["over quota", "quota exceeded"]) {
        refusal("The mail account is full.").caused_by(Cause::Full)
    } else if status.code("BADCHARSET").is_some() || says(status, &["charset"]) {
        refusal(format!("The server refused: {}", status.text)).caused_by(Cause::Charset)
    } else if says(status, &CROWDED_WORDS) || status.code("LIMIT").is_some() {
        Failure::temporary(&status.text).caused_by(Cause::TooManyConnections)
    } else if status.code("SERVERBUG").is_some() {
        Failure::temporary(&status.text).caused_by(Cause::ServerFault)
    } else if is_passing(status) {
        Failure::temporary(&status.text)
    } else if status.verdict == Verdict::Bad {
        Failure::new(
            CheckOutcome::ProtocolError,
            format!("The server rejects our command: {}", status.text),
        )
    } else {
        refusal(format!("The server refused: {}", status.text))
    }
}

pub(super) fn not_imap() -> Failure {
    Failure::new(CheckOutcome::ProtocolError, "The server's answer is not IMAP. Check the port.")
}
