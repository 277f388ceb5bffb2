//! What watches have and declare.

use std::sync::Arc;

use super::Listener;
use crate::{
    domain::mail::Mail,
    kernel::{Feature, jobs::Workers},
    platform::storage::Table,
};

pub(crate) struct Watches {
    pub mail: Arc<Mail>,
    pub listeners: Vec<Arc<dyn Listener>>,
}

impl Feature for Watches {
    fn tables(&self) -> Vec<Table> {
        vec![Table::of::<entity::mail_watch::Entity>(500)]
    }

    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        let kernel = workers.kernel.clone();
        workers.add_loop(super::holding::hold_and_follow(self, kernel));
    }
}
