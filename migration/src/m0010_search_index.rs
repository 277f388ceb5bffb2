//! Each user's index of the trigrams in their drafts.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{key, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let table = owned_table("search_shards")
            .col(sorted_text(manager, "user_id"))
            .col(column::integer("number"))
            .col(column::big_integer("through_seq"))
            .col(column::blob("postings"))
            .primary_key(&mut key(&["user_id", "number"]))
            .take();
        manager.create_table(table).await
    }
}
