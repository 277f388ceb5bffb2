use sea_orm::entity::prelude::*;

/// A move or erasure of mail that is under way, or was cut off. A folder has one at a time.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "departures")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    /// A hash of the account, the folder's name and its UIDVALIDITY.
    #[sea_orm(primary_key, auto_increment = false)]
    pub folder: String,
    /// The request that works on it, until `held_until`.
    pub holder: Uuid,
    pub held_until: DateTimeUtc,
    /// What the server may have been told to do: UIDs and hashes, and nothing of the mail.
    pub intent: Option<Json>,
}

plain_table!();
