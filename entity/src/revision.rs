use sea_orm::entity::prelude::*;

use crate::change::ObjectType;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "revisions")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub object_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub number: i32,
    pub object_type: ObjectType,
    pub operation: Operation,
    pub mailbox: String,
    pub author: String,
    pub created_at: DateTimeUtc,
    /// A whole snapshot, or a delta from the revision before. Null once pruned.
    pub content: Option<String>,
}

plain_table!();

text_enum!(Operation { Append = "APPEND", Move = "MOVE", Delete = "DELETE", });
