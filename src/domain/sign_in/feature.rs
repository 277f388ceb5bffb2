//! What signing in has and declares.

use std::{ops::Deref, sync::Arc};

use super::{Verifier, batch_reader::UserBatchReader};
use crate::{
    kernel::{Feature, jobs::Workers},
    platform::{
        limits::{rate_limiter::RateLimit, shared_limit::SharedLimit},
        settings::Limits,
    },
};

/// Cheap to clone.
#[derive(Clone)]
pub(crate) struct SignIn {
    /// Each HTTP thread has its own.
    pub(super) user_reader: Arc<UserBatchReader>,
    shared: Arc<Shared>,
}

pub(crate) struct Shared {
    pub verifier: Verifier,
    pub(super) request_limit: RateLimit,
    /// By client address.
    pub(super) refused_token_limit: RateLimit,
    /// Sockets and streamed replies, by token subject or else by client address.
    pub sockets: SharedLimit,
}

impl SignIn {
    pub(crate) fn new(limits: &Limits, verifier: Verifier) -> Self {
        let shared = Shared {
            verifier,
            request_limit: RateLimit::per_second("requests", limits.requests_per_second),
            refused_token_limit: RateLimit::per_minute(
                "refused tokens",
                limits.refused_tokens_per_minute,
            ),
            sockets: SharedLimit::new(limits.sockets_per_caller, limits.sockets),
        };
        Self { user_reader: Arc::default(), shared: Arc::new(shared) }
    }

    pub(crate) fn for_worker(&self) -> Self {
        Self { user_reader: Arc::default(), shared: self.shared.clone() }
    }
}

impl Deref for SignIn {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.shared
    }
}

impl Feature for SignIn {
    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        let clock = workers.kernel.clock.clone();
        workers.add_chore(async move {
            tokio::join!(
                self.verifier.keep_fresh(&clock),
                self.request_limit.keep_small(),
                self.refused_token_limit.keep_small()
            );
        });
    }
}
