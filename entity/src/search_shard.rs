use sea_orm::entity::prelude::*;

/// One part of a user's index of trigrams. It is made from their drafts, and can be deleted at any time.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "search_shards")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub number: i32,
    /// It knows every draft whose `change_seq` is at most this.
    pub through_seq: i64,
    pub postings: Vec<u8>,
}

plain_table!();
