//! Reading, writing and comparing text. Nothing here does I/O, reads a setting or is async.

pub mod address;
pub mod diff;
pub mod folders;
pub mod html;
pub mod merge;
pub mod mime;
pub mod search;
pub mod trigrams;
pub mod vcard;
pub mod words;

type Time = chrono::DateTime<chrono::Utc>;
