//! Reading mail from strangers. Nothing here fails: what is malformed is read as well as it can be.

pub mod charset;
mod css;
mod header;
mod layout;
mod markup_limits;
mod parameters;
mod part;
pub mod safe_html;
mod split;
#[cfg(test)]
mod tests;
pub mod text;
mod transfer;

pub use header::Headers;
pub use layout::{File, Layout};
pub use parameters::Parameters;
pub use part::{MOST_DEPTH, MOST_PARTS, Part};
pub use split::Split;
pub use transfer::Decoder;
