//! Aliases, what each window last saved, and the address that a user last verified.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{index, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        // All may be null, so that no row is rewritten and a node of the last release can still insert.
        for (table, column) in [
            ("drafts", column::text_null("alias")),
            ("drafts", column::json_binary_null("recent_saves")),
            ("identities", column::json_binary_null("aliases")),
            ("users", column::text_null("former_verified_email")),
        ] {
            manager.alter_table(Table::alter().table(table).add_column(column).take()).await?;
        }
        let mut aliases = owned_table("local_aliases");
        aliases.col(column::text("address_key").primary_key()).col(sorted_text(manager, "user_id"));
        manager.create_table(aliases).await?;
        manager.create_index(index("local_aliases", &["user_id"])).await
    }
}
