use sea_orm::entity::prelude::*;

/// A change to much mail, which a job carries out. It is kept for a day after its end.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "bulk_actions")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub status: BulkStatus,
    pub done_count: i32,
    pub total_count: i32,
    /// The accounts whose slices have been written.
    pub planned: crate::Texts,
    /// It is being undone, and begins no further slice.
    pub is_stopped: bool,
    pub created_at: DateTimeUtc,
    pub updated_at: DateTimeUtc,
    /// Encrypted, as is `order`, since both can name folders and what was searched for.
    pub problems: Option<Vec<u8>>,
    pub order: Option<Vec<u8>>,
}

plain_table!();

text_enum!(BulkStatus { Running = "RUNNING", Waiting = "WAITING", Done = "DONE", Failed = "FAILED", });
