use sea_orm::entity::prelude::*;

/// An address that a user has sent mail to.
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "correspondents")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    /// Empty in the one row which says that the user's earlier mail has been counted.
    #[sea_orm(primary_key, auto_increment = false)]
    pub address_key: String,
    pub address: String,
    pub label: Option<String>,
    /// As in `contact_addresses`.
    pub words: String,
    /// Higher for more mail, and for later mail.
    pub score: f64,
    pub last_sent_at: DateTimeUtc,
}

plain_table!();
