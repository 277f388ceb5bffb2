use sea_orm::entity::prelude::*;

use crate::Texts;

/// Mail that Postern itself has put into a folder, or is about to. To a listener on any node, it has not arrived.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "placements")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub user_id: String,
    /// A hash of the account, the folder's name and its UIDVALIDITY.
    pub folder: String,
    pub first_uid: i64,
    pub last_uid: i64,
    /// Hashes of sizes and times, by which ours are known among those UIDs. Empty where all are ours.
    pub marks: Texts,
    pub created_at: DateTimeUtc,
}

plain_table!();
