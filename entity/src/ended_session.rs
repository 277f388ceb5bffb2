use sea_orm::entity::prelude::*;

/// Tokens that were issued before `ended_at` are refused.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "ended_sessions")]
pub struct Model {
    /// The hash of a session's id or, for all of their sessions, of a user's.
    #[sea_orm(primary_key, auto_increment = false)]
    pub digest: String,
    pub ended_at: DateTimeUtc,
}

plain_table!();
