//! What runs and watches a node.

pub mod doctor;
pub mod key_rotation;
pub mod metrics;
pub mod workers;
