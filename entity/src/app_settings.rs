use sea_orm::entity::prelude::*;

/// What a user's apps keep for themselves. Apart from the user's row, which every request and any admin reads.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "app_settings")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    /// A JSON object, as text, since PostgreSQL's own type cannot hold every string.
    pub data: String,
}

plain_table!();
