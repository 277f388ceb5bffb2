use sea_orm::entity::prelude::*;

/// Some messages of one folder that a bulk action changes together, and what undoing that needs.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "bulk_slices")]
pub struct Model {
    /// They are worked on in this order.
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub user_id: String,
    pub action_id: Uuid,
    pub identity_id: Uuid,
    pub is_begun: bool,
    pub is_done: bool,
    /// Encrypted.
    pub work: Option<Vec<u8>>,
}

plain_table!();
