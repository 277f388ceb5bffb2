//! Contacts, events, tasks and notes, and the addresses to suggest.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{index, key, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let mut objects = owned_table("groupware_objects");
        objects
            .col(sorted_text(manager, "user_id"))
            .col(column::uuid("id"))
            .col(column::text("kind"))
            .col(sorted_text(manager, "uid"))
            .col(column::text("folder"))
            .col(column::big_integer("change_seq"))
            .col(column::integer("revision"))
            .col(column::timestamp_with_time_zone("created_at"))
            .col(column::timestamp_with_time_zone("updated_at"))
            .col(column::timestamp_with_time_zone_null("deleted_at"))
            // Last, as SQLite reads through all that stands before a column.
            .col(column::text("search_text"))
            .col(column::text("data"))
            .primary_key(&mut key(&["user_id", "id"]));
        let (mut addresses, mut correspondents) =
            (owned_table("contact_addresses"), owned_table("correspondents"));
        for table in [&mut addresses, &mut correspondents] {
            table
                .col(sorted_text(manager, "user_id"))
                .col(sorted_text(manager, "address_key"))
                .col(column::text("address"))
                .col(column::text_null("label"))
                .col(sorted_text(manager, "words"));
        }
        addresses.col(column::uuid("contact_id")).primary_key(&mut key(&[
            "user_id",
            "contact_id",
            "address_key",
        ]));
        correspondents
            .col(column::double("score"))
            .col(column::timestamp_with_time_zone("last_sent_at"))
            .primary_key(&mut key(&["user_id", "address_key"]));
        for table in [objects, addresses, correspondents] {
            manager.create_table(table).await?;
        }
        manager
            .create_index(index("groupware_objects", &["user_id", "kind", "uid"]).unique().take())
            .await?;
        manager
            .create_index(index("groupware_objects", &["user_id", "kind", "change_seq"]))
            .await?;
        manager.create_index(index("contact_addresses", &["user_id", "address_key"])).await
    }
}
