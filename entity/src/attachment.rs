use sea_orm::entity::prelude::*;

/// A file's bytes. Its name and type stand in the draft, and so in the draft's history.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "attachments")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub draft_id: Uuid,
    pub size: i64,
    /// When the draft stopped listing it. It stays for as long as a revision that does.
    pub released_at: Option<DateTimeUtc>,
    /// Empty for a file that is in the file store.
    pub content: Vec<u8>,
}

plain_table!();
