//! Webhooks, Web Push, and the inboxes that are watched for them.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{index, key, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub(crate) struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let webhooks = owned_table("webhooks")
            .col(column::uuid("id").primary_key())
            .col(sorted_text(manager, "user_id"))
            .col(column::uuid("identity_id"))
            .col(column::blob_null("url"))
            .col(column::json_binary("events"))
            .col(column::blob_null("secret"))
            .col(column::text_null("last_error"))
            .take();
        let subscriptions = owned_table("push_subscriptions")
            .col(column::uuid("id").primary_key())
            .col(sorted_text(manager, "user_id"))
            .col(column::text("endpoint_digest").unique_key())
            .col(column::blob_null("recipient"))
            .col(column::text("session_digest"))
            .col(column::text("sign_in_digest"))
            .col(column::timestamp_with_time_zone("issued_at"))
            .take();
        let secrets = Table::create()
            .table("site_secrets")
            .col(sorted_text(manager, "name").primary_key())
            .col(column::blob_null("secret"))
            .take();
        let watches = Table::create()
            .table("mail_watches")
            .col(sorted_text(manager, "owner"))
            .col(column::uuid("identity_id"))
            .col(column::uuid_null("holder"))
            .col(column::text_null("heard"))
            .col(column::timestamp_with_time_zone("created_at"))
            .primary_key(&mut key(&["owner", "identity_id"]))
            .take();
        for table in [webhooks, subscriptions, secrets, watches] {
            manager.create_table(table).await?;
        }
        for (table, column) in [
            ("webhooks", "user_id"),
            ("webhooks", "identity_id"),
            ("push_subscriptions", "user_id"),
            ("push_subscriptions", "session_digest"),
        ] {
            manager.create_index(index(table, &[column])).await?;
        }
        Ok(())
    }
}
