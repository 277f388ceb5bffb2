//! The daily round that drops whatever of a user's is past its retention.

use chrono::TimeDelta;
use entity::job::{JobKind, Model as Job};
use uuid::Uuid;

use crate::{
    domain::{app::App, changes, drafts, groupware, history, jobs, transaction::Tx},
    platform::error::Result,
};

/// The first round comes at a random hour, so that users made together are not cleaned together.
pub(super) async fn schedule(tx: &mut Tx, user_id: &str) -> Result<()> {
    let due_at = tx.now + TimeDelta::seconds(fastrand::i64(3600..86_400));
    jobs::enqueue(tx, JobKind::CleanUp, Some(user_id), &[Uuid::new_v4()], due_at).await
}

pub async fn clean_up(app: App, job: Job) -> Result<()> {
    let Some((mut tx, user)) = jobs::begin_for_user(&app, &job).await? else { return Ok(()) };
    tx.db.allow_long_statements();
    changes::prune_expired(&tx, &user.id).await?;
    drafts::purge_deleted(&mut tx, &user.id).await?;
    groupware::purge(&mut tx, &user.id).await?;
    history::prune_expired(&mut tx, &user.id).await?;
    crate::domain::notifications::prune_expired(&mut tx, Some(&user.id)).await?;
    let tomorrow = tx.now + TimeDelta::days(1);
    jobs::repeat(&mut tx, &job, tomorrow).await?;
    tx.commit().await
}
