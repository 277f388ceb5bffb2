//! What a node tells its operator.

pub(crate) mod logging;
pub(crate) mod metrics;
pub(crate) mod traces;
