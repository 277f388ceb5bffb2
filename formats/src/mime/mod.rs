//! Writing mail, and reading mail from strangers. Reading never fails: what is malformed is read as well as it can be.

pub mod charset;
pub mod compose;
mod header;
mod header_values;
mod layout;
pub mod message_ids;
mod parameters;
mod part;
pub mod pictures;
pub mod safe_html;
mod split;
pub mod subject;
#[cfg(test)]
mod tests;
pub mod text;
mod transfer;
pub mod unsubscribe;
pub mod uuencode;
pub mod wrappers;

pub use header::Headers;
pub use layout::{File, Layout};
pub use parameters::Parameters;
pub use part::{MOST_DEPTH, MOST_PARTS, Part};
pub use split::Split;
pub use transfer::Decoder;
