//! Apps' settings, and contacts that can be sorted by name and found without their accents.

use formats::words;
use sea_orm_migration::{prelude::*, schema as column, sea_orm::prelude::Uuid};

use crate::table::{index, key, owned_table, sorted_text};

const OBJECTS: &str = "groupware_objects";

#[derive(DeriveMigrationName)]
pub(crate) struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let settings = owned_table("app_settings")
            .col(sorted_text(manager, "user_id"))
            .col(column::text("data"))
            .primary_key(&mut key(&["user_id"]))
            .take();
        manager.create_table(settings).await?;
        let name = sorted_text(manager, "sort_name").default("").take();
        manager.alter_table(Table::alter().table(OBJECTS).add_column(name).take()).await?;
        index_objects(manager.get_connection()).await?;
        manager.create_index(index(OBJECTS, &["user_id", "kind", "sort_name", "id"])).await
    }
}

/// A few at a time, since each can be large.
async fn index_objects(db: &impl ConnectionTrait) -> Result<(), DbErr> {
    let key = || Expr::tuple([Expr::col("user_id"), Expr::col("id")]);
    let mut last = Expr::tuple([Expr::val(""), Expr::val(Uuid::nil())]);
    loop {
        let next = Query::select()
            .columns(["user_id", "id", "kind", "data"])
            .from(OBJECTS)
            .and_where(key().gt(last.clone()))
            .order_by("user_id", Order::Asc)
            .order_by("id", Order::Asc)
            .limit(100)
            .take();
        let rows = db.query_all(&next).await?;
        if rows.is_empty() {
            return Ok(());
        }
        for row in rows {
            let (user_id, id, kind, data): (String, Uuid, String, String) =
                row.try_get_many_by_index()?;
            let (data, is_contact) =
                (serde_json::from_str(&data).unwrap_or_default(), kind == "CONTACT");
            last = Expr::tuple([Expr::val(user_id), Expr::val(id)]);
            db.execute(
                Query::update()
                    .table(OBJECTS)
                    .value("search_text", words::search_text(&data, is_contact))
                    .value("sort_name", words::sort_name(&data, is_contact))
                    .and_where(key().eq(last.clone())),
            )
            .await?;
        }
    }
}
