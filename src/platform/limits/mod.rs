//! Counting what callers use, and refusing the excess.

pub mod rate_limiter;
pub mod request_budget;
pub mod shared_limit;
