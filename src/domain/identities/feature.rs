//! What identities have and declare.

use std::sync::Arc;

use anyhow::Context;
use entity::{
    grant,
    identity::{self, Protocol},
    local_alias,
};
use sea_orm::Condition;

use super::{check::check_on_timer, revocation::revoke_grant, servers};
use crate::{
    clients::{
        discovery::Discovery,
        guarded_http::GuardedHttp,
        mail_server::Connector,
        oauth::{Providers, TokenCache},
    },
    kernel::{
        Feature,
        encrypted_columns::EncryptedColumn,
        jobs::{JobKind, Workers, given},
    },
    platform::{
        limits::rate_limiter::RateLimit,
        settings::{Faults, Settings},
        storage::Table,
        tls,
    },
};

pub(super) const CHECK_IDENTITY: JobKind = JobKind::new("CHECK_IDENTITY");
/// The grant may be in use again by the time of a restore.
pub(super) const REVOKE_GRANT: JobKind = JobKind::new("REVOKE_GRANT").ending_with_a_restore();

/// An identity has other addresses than before. It is left to the feature that keeps them elsewhere.
pub(crate) const ADDRESSES_CHANGED: JobKind = JobKind::new("ADDRESSES_CHANGED");

pub(crate) struct Identities {
    /// Reaches the mail servers that users name.
    pub(super) connector: Connector,
    pub(super) discovery: Discovery,
    pub(super) one_click: GuardedHttp,
    pub(super) oauth: Providers,
    pub(super) token_cache: TokenCache,
    pub(super) check_limit: RateLimit,
}

impl Identities {
    pub(crate) fn new(settings: &Settings, connector: &Connector) -> anyhow::Result<Self> {
        let mut faults = Faults::default();
        let tls = tls::client_config(settings.mail.ca_file.as_deref()).context("`mail.ca_file`");
        let parts = (
            faults.note(Discovery::new(settings)),
            faults.note(
                tls.and_then(tls::http_client).and_then(|http| Providers::new(settings, &http)),
            ),
            faults.note(TokenCache::new(&settings.redis)),
        );
        let (Some(discovery), Some(oauth), Some(token_cache)) = parts else {
            return Err(faults.into());
        };
        let check_limit =
            RateLimit::per_minute("connection checks", settings.limits.checks_per_minute);
        let mut one_click = GuardedHttp::new(settings, settings.mail.allow_private_hosts)?;
        one_click.allow_plaintext = settings.mail.allow_plaintext;
        Ok(Self {
            connector: connector.clone(),
            discovery,
            one_click,
            oauth,
            token_cache,
            check_limit,
        })
    }
}

impl Feature for Identities {
    fn tables(&self) -> Vec<Table> {
        vec![
            Table::of::<identity::Entity>(100),
            Table::of::<grant::Entity>(500),
            Table::of::<local_alias::Entity>(500),
        ]
    }

    fn encrypted_columns(&self) -> Vec<EncryptedColumn> {
        let password =
            |column, context| EncryptedColumn::of::<identity::Entity>(column, context, false);
        vec![
            password(identity::Column::ImapPassword, |row| servers::context(row, Protocol::Imap)),
            password(identity::Column::SmtpPassword, |row| servers::context(row, Protocol::Smtp)),
            EncryptedColumn::of::<grant::Entity>(
                grant::Column::RefreshToken,
                |row| super::grant::context(&row.user_id, row.identity_id),
                true,
            ),
        ]
    }

    fn jobs(self: Arc<Self>, workers: &mut Workers) {
        let slots = if workers.kernel.settings.mail.check_interval.is_zero() { 0 } else { 32 };
        workers.add_fair(CHECK_IDENTITY, Condition::all(), slots, given(&self, check_on_timer));
        workers.add(REVOKE_GRANT, 2, given(&self, revoke_grant));
        workers.add_chore(async move { self.check_limit.keep_small().await });
    }
}
