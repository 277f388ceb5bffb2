//! The two rounds that drop what has expired: daily for each user, and hourly for the site.

use std::{sync::Arc, time::Duration};

use chrono::TimeDelta;
use entity::job::Model as Job;
use uuid::Uuid;

use crate::{
    kernel::{
        Feature, Kernel, changes, files, history, hourly_limit,
        jobs::{self, JobKind, Workers, given},
        one_time_tokens,
        transaction::Tx,
    },
    platform::error::Result,
};

const CLEAN_UP: JobKind = JobKind::new("CLEAN_UP").staying_inside();

type Features = Vec<Arc<dyn Feature>>;

pub(crate) fn jobs(features: Features, workers: &mut Workers) {
    let features = Arc::new(features);
    workers.add(CLEAN_UP, 1, given(&features, clean_up));
    // Several, so that a long search for orphans holds up no user's erasure.
    workers.add_timer(files::SWEEP, Some(Duration::from_hours(1)), 3, given(&features, sweep));
}

/// The first round comes at a random hour, so that users made together are not cleaned together.
pub(crate) async fn schedule(tx: &mut Tx, user_id: &str) -> Result<()> {
    let due_at = tx.now + TimeDelta::seconds(fastrand::i64(3600..86_400));
    jobs::enqueue(tx, CLEAN_UP, Some(user_id), &[Uuid::new_v4()], due_at).await
}

async fn clean_up(features: Arc<Features>, kernel: Kernel, job: Job) -> Result<()> {
    let Some((mut tx, user)) = jobs::begin_for_user(&kernel, &job).await? else { return Ok(()) };
    tx.db.allow_long_statements();
    changes::prune_expired(&tx, &user.id).await?;
    for feature in features.iter() {
        feature.clean_up(&mut tx, &user.id).await?;
    }
    history::prune_expired(&mut tx, &user.id).await?;
    let tomorrow = tx.now + TimeDelta::days(1);
    jobs::repeat(&mut tx, &job, tomorrow).await?;
    tx.commit().await
}

async fn sweep(features: Arc<Features>, kernel: Kernel, job: Job) -> Result<()> {
    if job.payload.is_some() {
        return files::remove(&kernel, &job).await;
    }
    let mut tx = Tx::begin(&kernel).await?;
    files::sweep_if_due(&mut tx).await?;
    hourly_limit::forget_expired(&tx).await?;
    super::leases::forget_expired(&tx).await?;
    one_time_tokens::forget_expired(&tx).await?;
    for feature in features.iter() {
        feature.sweep(&mut tx).await?;
    }
    let next = tx.now + TimeDelta::hours(1);
    jobs::repeat(&mut tx, &job, next).await?;
    tx.commit().await?;
    kernel.db.empty_log().await
}
