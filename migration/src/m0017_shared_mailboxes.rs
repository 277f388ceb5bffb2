//! Shared mailboxes with their grants, and the audit log.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{cascade, index, key, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub(crate) struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for (table, added) in [
            ("users", column::text_null("client_id")),
            ("users", column::timestamp_with_time_zone_null("token_expires_at")),
            ("identities", column::json_binary_null("rights")),
        ] {
            manager.alter_table(Table::alter().table(table).add_column(added).take()).await?;
        }
        let mailboxes = Table::create()
            .table("shared_mailboxes")
            .col(column::uuid("id").primary_key())
            .col(column::text("address"))
            .col(column::text("address_key").unique_key())
            .col(column::text_null("display_name"))
            .col(column::text_null("signature"))
            .col(column::text_null("store_name"))
            .col(column::json_binary_null("imap"))
            .col(column::json_binary_null("smtp"))
            .col(column::blob_null("imap_password"))
            .col(column::blob_null("smtp_password"))
            .col(column::integer("credentials_version"))
            .col(column::timestamp_with_time_zone_null("refused_at"))
            .col(column::timestamp_with_time_zone("created_at"))
            .take();
        let grants = owned_table("shared_grants")
            .col(column::uuid("mailbox_id"))
            .col(column::integer("position"))
            .col(sorted_text_null(manager, "user_id"))
            .col(column::text_null("role"))
            .col(column::text_null("client_id"))
            .col(column::json_binary("rights"))
            .primary_key(&mut key(&["mailbox_id", "position"]))
            .foreign_key(&mut cascade("shared_grants", "mailbox_id", "shared_mailboxes"))
            .take();
        let events = Table::create()
            .table("audit_events")
            .col(column::uuid("id").primary_key())
            .col(column::timestamp_with_time_zone("at"))
            .col(column::text("actor"))
            .col(column::text("action"))
            .col(column::text_null("target"))
            .col(column::json_binary("detail"))
            .take();
        for table in [mailboxes, grants, events] {
            manager.create_table(table).await?;
        }
        for (table, columns) in [
            ("identities", &["id"][..]),
            ("shared_grants", &["user_id"]),
            ("shared_grants", &["role"]),
            ("shared_grants", &["client_id"]),
            ("audit_events", &["at"]),
            ("audit_events", &["actor", "id"]),
            ("audit_events", &["target", "id"]),
        ] {
            manager.create_index(index(table, columns)).await?;
        }
        Ok(())
    }
}

fn sorted_text_null(manager: &SchemaManager<'_>, name: &'static str) -> ColumnDef {
    sorted_text(manager, name).null().take()
}
