use sea_orm::entity::prelude::*;

/// One use of an hourly limit that all nodes share.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "usages")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    /// The hash of whose limit it is.
    pub digest: String,
    pub amount: i32,
    pub used_at: DateTimeUtc,
}

plain_table!();
