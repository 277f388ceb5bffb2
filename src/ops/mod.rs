//! What assembles a node from its features, and runs and watches it.

pub(crate) mod dev;
pub(crate) mod doctor;
pub(crate) mod file_move;
mod instance_watch;
pub(crate) mod metrics;
mod node;
pub(crate) mod restore;

pub(crate) use node::{Features, Node};
