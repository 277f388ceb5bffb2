//! Reading, writing and comparing text. Nothing here does I/O, reads a setting or is async.

pub mod address;
pub mod calendar;
mod content_lines;
pub mod diff;
pub mod folders;
#[cfg(test)]
mod fuzz;
pub mod html;
pub mod merge;
pub mod mime;
pub mod search;
pub mod sieve;
pub mod trigrams;
pub mod vcard;
pub mod words;

type Time = chrono::DateTime<chrono::Utc>;
