//! Drafts and their attachments.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{index, key, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        manager.create_table(drafts(manager)).await?;
        manager.create_table(attachments(manager)).await?;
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
        .col(column::json_binary("attachments"))
        .col(column::timestamp_with_time_zone_null("send_at"))
        .col(column::timestamp_with_time_zone_null("sent_at"))
        .col(column::integer_null("sent_revision"))
        .col(column::uuid_null("usage_id"))
        .col(column::json_binary("deliveries"))
        .col(column::text_null("sent_copy_error"))
        .col(column::big_integer("change_seq"))
        .col(column::integer("revision"))
        .col(column::timestamp_with_time_zone("created_at"))
        .col(column::timestamp_with_time_zone("updated_at"))
        .col(column::timestamp_with_time_zone_null("deleted_at"))
        .col(column::text("body"))
        .primary_key(&mut key(&["user_id", "id"]))
        .take()
}

fn attachments(manager: &SchemaManager<'_>) -> TableCreateStatement {
    owned_table("attachments")
        .col(sorted_text(manager, "user_id"))
        .col(column::uuid("id"))
        .col(column::uuid("draft_id"))
        .col(column::big_integer("size"))
        .col(column::timestamp_with_time_zone_null("released_at"))
        .col(column::blob("content"))
        .primary_key(&mut key(&["user_id", "id"]))
        .take()
}
