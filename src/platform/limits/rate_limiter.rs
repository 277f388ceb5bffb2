//! Rate limits that each node keeps for itself.

use std::num::NonZeroU32;

use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter, clock::Clock};

use crate::platform::error::{Error, Result};

pub(crate) struct RateLimit {
    what: &'static str,
    limiter: Option<DefaultKeyedRateLimiter<String>>,
}

impl RateLimit {
    pub(crate) fn per_second(what: &'static str, count: u32) -> Self {
        Self {
            what,
            limiter: NonZeroU32::new(count).map(Quota::per_second).map(RateLimiter::keyed),
        }
    }

    pub(crate) fn per_minute(what: &'static str, count: u32) -> Self {
        Self {
            what,
            limiter: NonZeroU32::new(count).map(Quota::per_minute).map(RateLimiter::keyed),
        }
    }

    pub(crate) fn take(&self, caller: &str) -> Result<()> {
        let Some(limiter) = &self.limiter else { return Ok(()) };
        limiter.check_key(&caller.to_owned()).map_err(|until| Error::RateLimited {
            what: self.what,
            wait: until.wait_time_from(limiter.clock().now()),
        })
    }

    /// Forgets idle callers once a minute, for ever.
    pub(crate) async fn keep_small(&self) {
        while let Some(limiter) = &self.limiter {
            tokio::time::sleep(std::time::Duration::from_mins(1)).await;
            limiter.retain_recent();
            limiter.shrink_to_fit();
        }
    }
}
