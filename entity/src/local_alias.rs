use sea_orm::entity::prelude::*;

/// Who holds an alias in the site's own domain. The alias itself stands in their local identity.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "local_aliases")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub address_key: String,
    pub user_id: String,
}

plain_table!();
