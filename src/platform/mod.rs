//! What every other layer builds on. It knows nothing of them.

pub mod blocking;
pub mod clock;
pub mod encryption;
pub mod error;
pub mod limits;
pub mod locks;
pub mod paging;
pub mod settings;
pub mod storage;
pub mod telemetry;
pub mod tls;
pub mod validation;
