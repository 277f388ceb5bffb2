//! What sign-up and password reset declare.

use std::sync::Arc;

use crate::kernel::{
    Feature,
    jobs::{JobKind, Workers},
};

/// Answers a request for a link. One from a backup may have been answered since.
pub(super) const ACCOUNT_REQUEST: JobKind = JobKind::new("ACCOUNT_REQUEST").ending_with_a_restore();

pub(crate) struct SelfService;

impl Feature for SelfService {
    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        let slots = if workers.kernel.keycloak.is_some() { 4 } else { 0 };
        workers.add(ACCOUNT_REQUEST, slots, super::answer_request);
    }
}
