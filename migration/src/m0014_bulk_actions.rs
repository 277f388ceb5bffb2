//! Changes to much mail.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{index, key, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub(crate) struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let actions = owned_table("bulk_actions")
            .col(sorted_text(manager, "user_id"))
            .col(column::uuid("id"))
            .col(column::text("status"))
            .col(column::integer("done_count"))
            .col(column::integer("total_count"))
            .col(column::json_binary("planned"))
            .col(column::boolean("is_stopped"))
            .col(column::timestamp_with_time_zone("created_at"))
            .col(column::timestamp_with_time_zone("updated_at"))
            .col(column::blob_null("problems"))
            .col(column::blob_null("order"))
            .primary_key(&mut key(&["user_id", "id"]))
            .take();
        let slices = owned_table("bulk_slices")
            .col(column::uuid("id").primary_key())
            .col(sorted_text(manager, "user_id"))
            .col(column::uuid("action_id"))
            .col(column::uuid("identity_id"))
            .col(column::boolean("is_begun"))
            .col(column::boolean("is_done"))
            .col(column::blob_null("work"))
            .take();
        for table in [actions, slices] {
            manager.create_table(table).await?;
        }
        manager.create_index(index("bulk_slices", &["user_id", "action_id", "is_done", "id"])).await
    }
}
