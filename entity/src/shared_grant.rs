use sea_orm::entity::prelude::*;

use crate::identity::Rights;

/// Rights in a shared mailbox, for exactly one of a user, a realm role and a client.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "shared_grants")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub mailbox_id: Uuid,
    #[sea_orm(primary_key, auto_increment = false)]
    pub position: i32,
    pub user_id: Option<String>,
    pub role: Option<String>,
    pub client_id: Option<String>,
    pub rights: Rights,
}

plain_table!();
