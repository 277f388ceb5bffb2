//! Counting what callers use, and refusing the excess.

pub(crate) mod rate_limiter;
pub(crate) mod request_budget;
pub(crate) mod shared_limit;
