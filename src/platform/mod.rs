//! What every other layer builds on. It knows nothing of them.

pub(crate) mod blocking;
pub(crate) mod clock;
pub(crate) mod encryption;
pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod locks;
pub(crate) mod paging;
mod reason;
pub mod settings;
pub(crate) mod storage;
pub(crate) mod tasks;
pub(crate) mod telemetry;
pub(crate) mod tls;
pub(crate) mod validation;
