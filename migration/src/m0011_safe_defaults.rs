//! What keeps a copy from sending, a mailbox with its first user, and a change or import from being made twice.

use sea_orm_migration::{prelude::*, schema as column};

use crate::table::{index, key, owned_table, sorted_text};

/// The local address was taken from the e-mail by whoever had it first. Failing that, the older user wins.
const HOLD_EMAILS: &str = "UPDATE users SET held_email = lower(email) WHERE id IN (
    SELECT id FROM (
        SELECT users.id, row_number() OVER (
            PARTITION BY lower(email) ORDER BY identities.id IS NULL, users.created_at, users.id) AS place
        FROM users LEFT JOIN identities ON identities.user_id = users.id
            AND identities.kind = 'LOCAL' AND identities.identifier_key = lower(email)
        WHERE email_verified AND email IS NOT NULL) AS ranked
    WHERE place = 1)";

/// Only an admin could make a local address differ from the one in its first revision.
const MARK_GIVEN_ADDRESSES: &str = r#"UPDATE users SET has_given_address = true WHERE NOT EXISTS (
    SELECT 1 FROM identities JOIN revisions ON revisions.user_id = identities.user_id
    WHERE identities.user_id = users.id AND identities.kind = 'LOCAL'
        AND revisions.object_type = 'IDENTITY' AND revisions.number = 1
        AND revisions.content LIKE '%"type":"LOCAL"%'
        AND revisions.content LIKE '%"identifier":"' || identities.identifier || '"%')"#;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let instance = Table::create()
            .table("instance")
            .col(column::integer("id").primary_key())
            .col(column::text("place"))
            .col(column::big_integer("runs"))
            .col(column::boolean("owns_files"))
            .take();
        let departures = owned_table("departures")
            .col(sorted_text(manager, "user_id"))
            .col(sorted_text(manager, "folder"))
            .col(column::uuid("holder"))
            .col(column::timestamp_with_time_zone("held_until"))
            .col(column::json_binary_null("intent"))
            .primary_key(&mut key(&["user_id", "folder"]))
            .take();
        for table in [instance, departures] {
            manager.create_table(table).await?;
        }
        for (table, column) in [
            ("users", column::text_null("held_email")),
            ("users", column::text_null("vouched_email")),
            ("users", column::boolean("has_given_address").default(false).take()),
            ("grants", column::timestamp_with_time_zone_null("paused_until")),
            ("groupware_objects", column::json_binary_null("imported")),
        ] {
            manager.alter_table(Table::alter().table(table).add_column(column).take()).await?;
        }
        for sql in [HOLD_EMAILS, MARK_GIVEN_ADDRESSES] {
            manager.get_connection().execute_unprepared(sql).await?;
        }
        manager.create_index(index("users", &["held_email"]).unique().take()).await
    }
}
