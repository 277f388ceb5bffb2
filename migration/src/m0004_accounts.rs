//! What follows a user's life in Keycloak and beyond: logouts, single-use tokens and provisioning.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{index, key, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let mut ended_sessions = Table::create();
        ended_sessions
            .table("ended_sessions")
            .col(column::text("digest").primary_key())
            .col(column::timestamp_with_time_zone("ended_at"));
        manager.create_table(ended_sessions).await?;
        manager.create_table(tickets(manager)).await?;
        manager.create_index(index("tickets", &["user_id"])).await?;
        manager.create_table(provisionings(manager)).await
    }
}

fn tickets(manager: &SchemaManager<'_>) -> TableCreateStatement {
    owned_table("tickets")
        .col(column::text("digest").primary_key())
        .col(column::text("purpose"))
        .col(sorted_text(manager, "user_id").null())
        .col(column::text_null("address"))
        .col(column::json_binary("details"))
        .col(column::timestamp_with_time_zone("expires_at"))
        .col(column::timestamp_with_time_zone("held_until"))
        .take()
}

fn provisionings(manager: &SchemaManager<'_>) -> TableCreateStatement {
    owned_table("provisionings")
        .col(sorted_text(manager, "user_id"))
        .col(column::text("target"))
        .col(column::text("status"))
        .col(column::text_null("external_id"))
        .col(column::text_null("last_error"))
        .primary_key(&mut key(&["user_id", "target"]))
        .take()
}
