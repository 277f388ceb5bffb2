use sea_orm::entity::prelude::*;

/// An OAuth identity's refresh token. It has a row of its own because it changes with no one's knowledge.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "grants")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub identity_id: Uuid,
    /// The identity's `credentials_version` when this was granted.
    pub version: i32,
    /// Encrypted.
    pub refresh_token: Vec<u8>,
    /// Until then, one node is refreshing and no other may.
    pub held_until: DateTimeUtc,
    /// Until then no refresh is tried, since it would not help.
    pub paused_until: Option<DateTimeUtc>,
}

plain_table!();
