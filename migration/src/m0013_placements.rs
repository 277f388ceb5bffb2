//! What tells mail that was moved from mail that has arrived.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{index, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub(crate) struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let placements = owned_table("placements")
            .col(column::uuid("id").primary_key())
            .col(sorted_text(manager, "user_id"))
            .col(sorted_text(manager, "folder"))
            .col(column::big_integer("first_uid"))
            .col(column::big_integer("last_uid"))
            .col(column::json_binary("marks"))
            .col(column::timestamp_with_time_zone("created_at"))
            .take();
        manager.create_table(placements).await?;
        manager.create_index(index("placements", &["folder", "last_uid"])).await?;
        manager.create_index(index("placements", &["user_id"])).await
    }
}
