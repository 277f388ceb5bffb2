use sea_orm::entity::prelude::*;

/// A secret that the site makes for itself, and that its nodes share.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "site_secrets")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub name: String,
    /// Encrypted.
    pub secret: Option<Vec<u8>>,
}

plain_table!();
