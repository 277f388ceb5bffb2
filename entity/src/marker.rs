use sea_orm::entity::prelude::*;

/// The hash of a name that is taken for ever, such as a local address. It outlives its user.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "markers")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub digest: String,
}

plain_table!();
