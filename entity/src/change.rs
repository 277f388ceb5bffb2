use sea_orm::entity::prelude::*;

/// One entry of a user's change feed. `seq` counts from 1 without gaps.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "changes")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub seq: i64,
    pub kind: ChangeKind,
    pub object_type: ObjectType,
    pub object_id: String,
    pub created_at: DateTimeUtc,
}

plain_table!();

text_enum!(ChangeKind { Created = "CREATED", Updated = "UPDATED", Deleted = "DELETED", });
text_enum!(ObjectType { User = "USER", Identity = "IDENTITY", Draft = "DRAFT", Notification = "NOTIFICATION", GroupwareObject = "GROUPWARE_OBJECT", });
