//! What rules declare.

use std::sync::Arc;

use sea_orm::Condition;

use super::following::follow_addresses;
use crate::{
    domain::{identities::ADDRESSES_CHANGED, mail::Mail},
    kernel::{
        Feature,
        jobs::{Workers, given},
    },
};

pub(crate) struct Rules(pub Arc<Mail>);

impl Feature for Rules {
    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        workers.add_fair(ADDRESSES_CHANGED, Condition::all(), 8, given(&self.0, follow_addresses));
    }
}
