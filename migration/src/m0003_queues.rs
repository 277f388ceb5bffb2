//! Notifications, their deliveries, hourly allowances, and the jobs behind all background work.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{cascade, index, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        manager.create_table(notifications(manager)).await?;
        manager.create_index(index("notifications", &["user_id", "inbox_seq"])).await?;
        manager
            .create_index(only_where(
                index("notifications", &["idempotency_key"]).unique(),
                "idempotency_key IS NOT NULL",
            ))
            .await?;
        manager.create_table(deliveries(manager)).await?;
        manager
            .create_index(only_where(&mut index("deliveries", &["status"]), "status = 'FAILED'"))
            .await?;
        manager
            .create_table(
                Table::create()
                    .table("states")
                    .col(column::text("name").primary_key())
                    .col(column::json_binary("value"))
                    .take(),
            )
            .await?;
        manager.create_index(index("deliveries", &["notification_id"])).await?;
        manager.create_table(usages()).await?;
        manager.create_index(index("usages", &["digest", "used_at"])).await?;
        manager.create_table(jobs(manager)).await?;
        manager.create_index(index("jobs", &["kind", "available_at"])).await?;
        manager.create_index(index("jobs", &["subject_id"])).await
    }
}

fn notifications(manager: &SchemaManager<'_>) -> TableCreateStatement {
    owned_table("notifications")
        .col(column::uuid("id").primary_key())
        .col(optional_user(manager))
        .col(column::text("kind"))
        .col(column::text_null("template"))
        .col(column::json_binary("data"))
        .col(column::json_binary("languages"))
        .col(column::blob_null("link"))
        .col(column::timestamp_with_time_zone_null("expires_at"))
        .col(column::text_null("idempotency_key"))
        .col(column::text_null("content_digest"))
        .col(column::big_integer_null("inbox_seq"))
        .col(column::timestamp_with_time_zone("send_after"))
        .col(column::timestamp_with_time_zone_null("read_at"))
        .col(column::timestamp_with_time_zone("created_at"))
        .take()
}

fn deliveries(manager: &SchemaManager<'_>) -> TableCreateStatement {
    Table::create()
        .table("deliveries")
        .col(column::uuid("id").primary_key())
        .col(column::uuid("notification_id"))
        .col(optional_user(manager))
        .col(column::text("address"))
        .col(column::text("status"))
        .col(column::integer("attempts"))
        .col(column::text_null("last_error"))
        .col(column::timestamp_with_time_zone_null("sent_at"))
        .foreign_key(&mut cascade("deliveries", "notification_id", "notifications"))
        .take()
}

fn jobs(manager: &SchemaManager<'_>) -> TableCreateStatement {
    owned_table("jobs")
        .col(column::uuid("id").primary_key())
        .col(column::text("kind"))
        .col(optional_user(manager))
        .col(column::uuid("subject_id"))
        .col(column::json_binary_null("payload"))
        .col(column::timestamp_with_time_zone("due_at"))
        .col(column::timestamp_with_time_zone("available_at"))
        .col(column::integer("attempts"))
        .take()
}

fn usages() -> TableCreateStatement {
    Table::create()
        .table("usages")
        .col(column::uuid("id").primary_key())
        .col(column::text("digest"))
        .col(column::integer("amount"))
        .col(column::timestamp_with_time_zone("used_at"))
        .take()
}

fn optional_user(manager: &SchemaManager<'_>) -> ColumnDef {
    sorted_text(manager, "user_id").null().take()
}

fn only_where(index: &mut IndexCreateStatement, condition: &'static str) -> IndexCreateStatement {
    index.and_where(Expr::cust(condition)).to_owned()
}
