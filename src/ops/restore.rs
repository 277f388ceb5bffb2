//! Making a database that came from a backup safe to run on.

use entity::{change, ticket, user};
use sea_orm::{EntityTrait, ExprTrait, sea_query::Expr};

use crate::{
    kernel::{jobs, transaction::Tx},
    ops::Node,
    platform::error::Result,
};

/// For a site that is stopped, or whose nodes know that they run on a copy.
/// Returns its report, a line for each kind of thing.
pub(crate) async fn settle(node: &Node) -> Result<Vec<String>> {
    let mut report = Vec::new();
    for feature in &node.features.all {
        report.extend(feature.after_restore(node).await?);
    }
    let kinds = node.workers().kinds;
    let mut tx = Tx::begin(node).await?;
    tx.db.allow_long_statements();
    jobs::drop_after_restore(&tx, &kinds).await?;
    // A link that was used since the backup must not work a second time.
    let links = ticket::Entity::delete_many().exec(&tx.db).await?.rows_affected;

    // No feed has made a change in every microsecond, so this is past any cursor that was given out.
    // With the entries before it gone, each of those cursors gets a RESET.
    let past_all = tx.now.timestamp_micros();
    let counter = || Expr::col(user::Column::ChangeSeq);
    let raised = Expr::case(counter().lt(past_all), past_all).finally(counter().add(1));
    let feeds = user::Entity::update_many().col_expr(user::Column::ChangeSeq, raised.into());
    let feeds = feeds.exec(&tx.db).await?.rows_affected;
    change::Entity::delete_many().exec(&tx.db).await?;
    tx.commit().await?;
    report.push(format!("One-time links that no longer work: {links}"));
    report.push(format!("Change feeds whose cursors get a RESET: {feeds}"));
    Ok(report)
}
