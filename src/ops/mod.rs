//! What runs and watches a node.

pub mod doctor;
pub(crate) mod file_move;
mod instance_watch;
pub mod key_rotation;
pub mod metrics;
pub(crate) mod restore;
pub mod workers;
