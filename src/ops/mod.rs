//! What assembles a node from its features, and runs and watches it.

pub mod dev;
pub mod doctor;
pub mod file_move;
mod instance_watch;
pub mod metrics;
mod node;
pub mod restore;

pub use node::{Features, Node};
