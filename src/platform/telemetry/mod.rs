//! What a node tells its operator.

pub mod logging;
pub mod metrics;
pub mod traces;
