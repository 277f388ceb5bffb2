use sea_orm::entity::prelude::*;

/// An inbox that is watched with no client connected.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "mail_watches")]
pub struct Model {
    /// The user's id. Empty for a shared mailbox.
    #[sea_orm(primary_key, auto_increment = false)]
    pub owner: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub identity_id: Uuid,
    /// The node that watches it, for as long as that node's lease lasts.
    pub holder: Option<Uuid>,
    /// How far its arrivals have been queued. Null is all until `created_at`.
    pub heard: Option<String>,
    pub created_at: DateTimeUtc,
}

plain_table!();
