//! Signatures in HTML, groups of contacts, and a search of drafts that takes Turkish letters as their like.

use formats::vcard;
use sea_orm_migration::{prelude::*, schema as column, sea_orm::prelude::Uuid};

const ADDRESSES: &str = "contact_addresses";

#[derive(DeriveMigrationName)]
pub(crate) struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for (table, name) in [("identities", "signature_html"), (ADDRESSES, "categories")] {
            manager
                .alter_table(Table::alter().table(table).add_column(column::text_null(name)).take())
                .await?;
        }
        let db = manager.get_connection();
        // Each user's next search makes theirs anew.
        db.execute(Query::delete().from_table("search_shards")).await?;
        let grouped = Query::select()
            .columns(["user_id", "id"])
            .from("groupware_objects")
            .and_where(Expr::col("kind").eq("CONTACT"))
            .and_where(Expr::col("data").like("%\"categories\"%"))
            .take();
        for row in db.query_all(&grouped).await? {
            note_categories(db, row.try_get_many_by_index()?).await?;
        }
        Ok(())
    }
}

async fn note_categories(
    db: &impl ConnectionTrait,
    (user_id, id): (String, Uuid),
) -> Result<(), DbErr> {
    let is_its =
        |column: &'static str| Expr::col("user_id").eq(&user_id).and(Expr::col(column).eq(id));
    let data =
        Query::select().column("data").from("groupware_objects").and_where(is_its("id")).take();
    let Some(row) = db.query_one(&data).await? else { return Ok(()) };
    let data: vcard::Data =
        serde_json::from_str(&row.try_get_by_index::<String>(0)?).unwrap_or_default();
    let Some(first) = vcard::addresses_of(&data).into_iter().next() else { return Ok(()) };
    let update = Query::update()
        .table(ADDRESSES)
        .value("categories", vcard::categories(&data).join("\n"))
        .and_where(is_its("contact_id"))
        .and_where(Expr::col("address").eq(first))
        .take();
    db.execute(&update).await.map(drop)
}
