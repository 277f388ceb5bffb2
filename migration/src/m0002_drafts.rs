//! Drafts.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{index, key, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        manager.create_table(drafts(manager)).await?;
        manager.create_index(index("drafts", &["user_id", "change_seq"])).await
    }
}

/// The body comes last, so that SQLite reaches the other columns without reading past it.
fn drafts(manager: &SchemaManager<'_>) -> TableCreateStatement {
    owned_table("drafts")
        .col(sorted_text(manager, "user_id"))
        .col(column::uuid("id"))
        .col(column::uuid("identity_id"))
        .col(column::text("status"))
        .col(column::text("subject"))
        .col(column::boolean("body_is_plain"))
        .col(column::text("excerpt"))
        .col(column::json_binary("participants"))
        .col(column::text("participant_text"))
        .col(column::integer("importance_level"))
        .col(column::uuid("discussion_id"))
        .col(column::text("message_id"))
        .col(column::text_null("in_reply_to"))
        .col(column::json_binary("reference_ids"))
        .col(column::big_integer("change_seq"))
        .col(column::integer("revision"))
        .col(column::timestamp_with_time_zone("created_at"))
        .col(column::timestamp_with_time_zone("updated_at"))
        .col(column::timestamp_with_time_zone_null("deleted_at"))
        .col(column::text("body"))
        .primary_key(&mut key(&["user_id", "id"]))
        .take()
}
