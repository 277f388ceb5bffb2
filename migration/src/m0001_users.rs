//! Users, their identities, and the history and change feed that every object shares.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{index, key, owned_table, sorted_text};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        manager.create_table(users(manager)).await?;
        manager.create_index(index("users", &["username", "id"])).await?;
        manager.create_index(index("users", &["email"])).await?;
        manager
            .create_table(
                Table::create().table("markers").col(column::text("digest").primary_key()).take(),
            )
            .await?;
        manager.create_table(identities(manager)).await?;
        manager
            .create_index(
                index("identities", &["user_id", "identifier_key", "protocol"]).unique().take(),
            )
            .await?;
        manager.create_index(index("identities", &["identifier_key"])).await?;
        manager.create_table(grants(manager)).await?;
        manager.create_table(revisions(manager)).await?;
        manager.create_table(changes(manager)).await
    }
}

fn users(manager: &SchemaManager<'_>) -> TableCreateStatement {
    Table::create()
        .table("users")
        .col(sorted_text(manager, "id"))
        .col(sorted_text(manager, "username"))
        .col(column::text_null("email"))
        .col(column::boolean("email_verified"))
        .col(column::text_null("first_name"))
        .col(column::text_null("last_name"))
        .col(column::boolean("enabled"))
        .col(column::json_binary("roles"))
        .col(column::json_binary("client_roles"))
        .col(column::json_binary("languages"))
        .col(column::json_binary("muted_kinds"))
        .col(column::timestamp_with_time_zone("profile_at"))
        .col(column::big_integer("change_seq"))
        .col(column::big_integer("stored_bytes"))
        .col(column::integer("revision"))
        .col(column::timestamp_with_time_zone("created_at"))
        .col(column::timestamp_with_time_zone("updated_at"))
        .primary_key(&mut key(&["id"]))
        .take()
}

fn identities(manager: &SchemaManager<'_>) -> TableCreateStatement {
    owned_table("identities")
        .col(sorted_text(manager, "user_id"))
        .col(column::uuid("id"))
        .col(column::text("identifier"))
        .col(column::text_null("identifier_key"))
        .col(column::text("protocol"))
        .col(column::text("kind"))
        .col(column::text("status"))
        .col(column::text_null("display_name"))
        .col(column::text("color"))
        .col(column::text_null("signature"))
        .col(column::boolean("is_default"))
        .col(column::json_binary("infos"))
        .col(column::json_binary_null("imap"))
        .col(column::json_binary_null("smtp"))
        .col(column::blob_null("imap_password"))
        .col(column::blob_null("smtp_password"))
        .col(column::integer("credentials_version"))
        .col(column::text("auth_method"))
        .col(column::text_null("oauth_provider"))
        .col(column::text("sent_copy"))
        .col(column::timestamp_with_time_zone_null("last_check"))
        .col(column::json_binary("checks"))
        .col(column::integer("revision"))
        .col(column::timestamp_with_time_zone("created_at"))
        .col(column::timestamp_with_time_zone("updated_at"))
        .primary_key(&mut key(&["user_id", "id"]))
        .take()
}

fn grants(manager: &SchemaManager<'_>) -> TableCreateStatement {
    owned_table("grants")
        .col(sorted_text(manager, "user_id"))
        .col(column::uuid("identity_id"))
        .col(column::integer("version"))
        .col(column::blob("refresh_token"))
        .col(column::timestamp_with_time_zone("held_until"))
        .primary_key(&mut key(&["user_id", "identity_id"]))
        .take()
}

fn revisions(manager: &SchemaManager<'_>) -> TableCreateStatement {
    owned_table("revisions")
        .col(sorted_text(manager, "user_id"))
        .col(sorted_text(manager, "object_id"))
        .col(column::integer("number"))
        .col(column::text("object_type"))
        .col(column::text("operation"))
        .col(column::text("mailbox"))
        .col(column::text("author"))
        .col(column::timestamp_with_time_zone("created_at"))
        .col(column::text_null("content"))
        .primary_key(&mut key(&["user_id", "object_id", "number"]))
        .take()
}

fn changes(manager: &SchemaManager<'_>) -> TableCreateStatement {
    owned_table("changes")
        .col(sorted_text(manager, "user_id"))
        .col(column::big_integer("seq"))
        .col(column::text("kind"))
        .col(column::text("object_type"))
        .col(column::text("object_id"))
        .col(column::timestamp_with_time_zone("created_at"))
        .primary_key(&mut key(&["user_id", "seq"]))
        .take()
}
