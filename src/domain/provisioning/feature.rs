//! What provisioning has and declares.

use std::sync::Arc;

use anyhow::Context;

use crate::{
    kernel::{
        Feature,
        jobs::{JobKind, Workers, given},
    },
    platform::{settings::Settings, storage::Table, tls},
};

/// Makes one user's account in one other system.
pub(super) const PROVISION: JobKind = JobKind::new("PROVISION");

pub(crate) struct Provisioner {
    pub(super) http: reqwest::Client,
}

impl Provisioner {
    pub(crate) fn new(settings: &Settings) -> anyhow::Result<Self> {
        let tls = tls::client_config(settings.mail.ca_file.as_deref()).context("`mail.ca_file`")?;
        Ok(Self { http: tls::http_client(tls)? })
    }
}

impl Feature for Provisioner {
    fn tables(&self) -> Vec<Table> {
        vec![Table::of::<entity::provisioning::Entity>(500)]
    }

    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        workers.add(PROVISION, 2, given(&self, super::provision));
    }
}
