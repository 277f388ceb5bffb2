//! Jobs that wait for a person's token, and leases.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::sorted_text;

#[derive(DeriveMigrationName)]
pub(crate) struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let mut awaits_token = column::boolean("awaits_token");
        manager
            .alter_table(
                Table::alter().table("jobs").add_column(awaits_token.default(false)).take(),
            )
            .await?;
        let leases = Table::create()
            .table("leases")
            .col(sorted_text(manager, "name").primary_key())
            .col(column::uuid("holder"))
            .col(column::timestamp_with_time_zone("held_until"))
            .take();
        manager.create_table(leases).await
    }
}
