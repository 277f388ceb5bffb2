use std::time::Duration;

use serde::Deserialize;

const KIB: usize = 1024;
const MIB: usize = 1024 * KIB;

/// `deploy/postern.toml` says what each one counts. A rate of 0 is no limit.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    pub requests_per_second: u32,
    pub refused_tokens_per_minute: u32,
    pub connections: usize,
    pub connections_per_address: usize,
    pub sockets: usize,
    pub sockets_per_caller: usize,
    pub database_queue: usize,
    #[serde(deserialize_with = "super::values::size")]
    pub request_bytes: usize,
    #[serde(deserialize_with = "super::values::size")]
    pub reply_bytes: usize,
    #[serde(deserialize_with = "super::values::size")]
    pub query_bytes: usize,
    pub depth: u64,
    pub value_nesting: usize,
    pub fields: u64,
    pub cost: u64,
    pub page_size: u32,
    pub max_page_size: u32,
    #[serde(deserialize_with = "super::values::size")]
    pub body_bytes: usize,
    pub participants: usize,
    pub identities: usize,
    #[serde(deserialize_with = "super::values::size")]
    pub attachment_bytes: i64,
    #[serde(deserialize_with = "super::values::size")]
    pub user_bytes: i64,
    pub relay_recipients_per_hour: u32,
    pub checks_per_minute: u32,
    pub open_per_address_per_hour: u32,
    pub open_per_client_per_hour: u32,
    #[serde(with = "humantime_serde")]
    pub slow_reader: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            requests_per_second: 100,
            refused_tokens_per_minute: 300,
            connections: 30_000,
            connections_per_address: 15_000,
            sockets: 20_000,
            sockets_per_caller: 500,
            database_queue: 1_000,
            request_bytes: 4 * MIB,
            reply_bytes: 32 * MIB,
            query_bytes: 64 * KIB,
            depth: 15,
            value_nesting: 32,
            fields: 2_000,
            cost: 50_000,
            page_size: 20,
            max_page_size: 100,
            body_bytes: MIB,
            participants: 500,
            identities: 50,
            attachment_bytes: 25 << 20,
            user_bytes: 1 << 30,
            relay_recipients_per_hour: 1_000,
            checks_per_minute: 30,
            open_per_address_per_hour: 5,
            open_per_client_per_hour: 30,
            slow_reader: Duration::from_secs(30),
        }
    }
}

/// How long things are kept.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Retention {
    #[serde(with = "humantime_serde")]
    pub revisions: Duration,
    #[serde(with = "humantime_serde")]
    pub deleted_drafts: Duration,
    #[serde(with = "humantime_serde")]
    pub changes: Duration,
    #[serde(with = "humantime_serde")]
    pub notifications: Duration,
    #[serde(with = "humantime_serde")]
    pub audit: Duration,
}

impl Default for Retention {
    fn default() -> Self {
        let days = |count: u64| Duration::from_hours(24 * count);
        Self {
            revisions: days(365),
            deleted_drafts: days(30),
            changes: days(7),
            notifications: days(90),
            audit: days(365),
        }
    }
}
