//! What every other layer builds on. It knows nothing of them.

pub mod blocking;
pub mod clock;
pub mod encryption;
pub mod error;
pub mod faults;
pub mod locks;
pub mod logging;
pub mod metrics;
pub mod paging;
pub mod rate_limiter;
pub mod request_budget;
pub mod sequences;
pub mod settings;
pub mod shared_limit;
pub mod storage;
pub mod tls;
pub mod traces;
pub(crate) mod trigrams;
pub mod validation;
pub mod worker;
