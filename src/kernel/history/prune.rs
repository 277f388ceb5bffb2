//! Dropping the content of revisions past their retention. Their numbers, dates and authors stay.

use entity::revision::{Column, Entity};
use sea_orm::{
    ColumnTrait, DbBackend, EntityTrait, ExprTrait, QueryFilter, QuerySelect, sea_query::Expr,
};

use super::{content, read};
use crate::{
    kernel::transaction::Tx,
    platform::{clock::span, error::Result},
};

/// Retention counts from when a revision was replaced, not from when it was made: text that stood
/// for years and was wiped out today must still be there to restore.
pub(crate) async fn prune_expired(tx: &mut Tx, user_id: &str) -> Result<()> {
    let cutoff = tx.now - span(tx.kernel.settings.retention.revisions);
    let aged: Vec<(String, i32)> = Entity::find()
        .select_only()
        .column(Column::ObjectId)
        .column_as(Column::Number.max(), "last")
        .filter(Column::UserId.eq(user_id))
        .filter(Column::CreatedAt.lt(cutoff))
        .filter(Column::Content.is_not_null())
        .group_by(Column::ObjectId)
        .having(Column::Number.count().gt(1))
        .into_tuple()
        .all(&tx.db)
        .await?;
    for (object_id, first_kept) in aged {
        let Some(key) = read::newest(&tx.db, user_id, &object_id).await? else { continue };
        // It will have nothing before it to build on.
        let Some(snapshot) = read::snapshot(&tx.db, key.earlier(first_kept)).await? else {
            continue;
        };
        let whole = content::encode(first_kept, None, snapshot)?;
        erase(tx, user_id, &object_id, first_kept).await?;
        tx.account(user_id, content::size(&whole))?;
        let rewrite = Entity::update_many().col_expr(Column::Content, Expr::value(whole));
        rewrite
            .filter(of_object(user_id, &object_id))
            .filter(Column::Number.eq(first_kept))
            .exec(&tx.db)
            .await?;
        tx.announce(user_id, entity::change::ChangeKind::Updated, key.object_type, object_id)?;
    }
    Ok(())
}

/// Drops the content of an object's revisions up to and including `last`.
pub(crate) async fn erase(tx: &mut Tx, user_id: &str, object_id: &str, last: i32) -> Result<()> {
    let doomed = of_object(user_id, object_id)
        .and(Column::Number.lte(last))
        .and(Column::Content.is_not_null());
    let bytes = match tx.kernel.db.backend() {
        DbBackend::Postgres => "sum(octet_length(content))",
        _ => "sum(length(CAST(content AS BLOB)))",
    };
    let freed = Entity::find()
        .select_only()
        .expr(Expr::cust(bytes))
        .filter(doomed.clone())
        .into_tuple::<Option<i64>>();
    let freed = freed.one(&tx.db).await?.flatten().unwrap_or_default();
    Entity::update_many()
        .col_expr(Column::Content, Expr::value(None::<String>))
        .filter(doomed)
        .exec(&tx.db)
        .await?;
    tx.account(user_id, -freed)
}

fn of_object(user_id: &str, object_id: &str) -> Expr {
    Column::UserId.eq(user_id).and(Column::ObjectId.eq(object_id))
}
