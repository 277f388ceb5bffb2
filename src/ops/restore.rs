//! Making a database that came from a backup safe to run on.

use entity::{
    change,
    job::{self, JobKind},
    ticket, user,
};
use sea_orm::{ColumnTrait, EntityTrait, ExprTrait, QueryFilter, sea_query::Expr};

use crate::{
    domain::{app::App, drafts, notifications, transaction::Tx},
    platform::error::Result,
};

pub(crate) struct Report {
    pub drafts: usize,
    pub deliveries: usize,
    pub links: u64,
    pub feeds: u64,
}

/// For a site that is stopped, or whose nodes know that they run on a copy.
pub(crate) async fn settle(app: &App) -> Result<Report> {
    // First, so that the notices about the drafts below are not held back too.
    let deliveries = notifications::hold_back_queued(app).await?;
    let drafts = drafts::hold_back_queued(app).await?;

    let mut tx = Tx::begin(app).await?;
    tx.db.allow_long_statements();
    // From its second attempt on, this job looks whether the copy is in the folder already.
    job::Entity::update_many()
        .col_expr(job::Column::Attempts, Expr::value(1))
        .filter(job::Column::Kind.eq(JobKind::SentCopy))
        .filter(job::Column::Attempts.eq(0))
        .exec(&tx.db)
        .await?;
    // A link that was used since the backup must not work a second time.
    // And an account or a grant that was about to be removed may be in use by now.
    let outdated = [JobKind::AccountRequest, JobKind::UndoCreation, JobKind::RevokeGrant];
    job::Entity::delete_many().filter(job::Column::Kind.is_in(outdated)).exec(&tx.db).await?;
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
    Ok(Report { drafts, deliveries, links, feeds })
}
