//! Users whom an admin has disabled here, because Keycloak would not.

use sea_orm_migration::{prelude::*, schema as column};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let mut blocked = column::boolean("blocked");
        manager
            .alter_table(Table::alter().table("users").add_column(blocked.default(false)).take())
            .await
    }
}
