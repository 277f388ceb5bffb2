use sea_orm::entity::prelude::*;

/// A browser that is told of new mail and notifications.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "push_subscriptions")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub user_id: String,
    pub endpoint_digest: String,
    /// Encrypted: the endpoint and the browser's keys.
    pub recipient: Option<Vec<u8>>,
    /// Of the session that made it, and of that session's sign-in. See `ended_sessions`.
    pub session_digest: String,
    pub sign_in_digest: String,
    /// When the token that made it was issued.
    pub issued_at: DateTimeUtc,
}

plain_table!();
