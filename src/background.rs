//! The work that a node does unasked.

use std::time::Duration;

use entity::job::{JobKind, Model as Job};
use tokio::task::JoinSet;

use crate::{
    allowance,
    app::App,
    drafts,
    error::Result,
    jobs::{self, Runner},
    notifications,
    storage::Tx,
    users,
};

/// How long work in progress may take to finish once the node is stopping.
const GRACE: Duration = Duration::from_secs(25);

/// How many jobs may wait on users' servers at once, so that a few slow ones hold up nobody else.
const SLOW_PEERS: usize = 32;

/// Runs until the node is stopping and the jobs in progress are done.
pub async fn run(app: App) {
    let mut workers = JoinSet::new();
    if let Some(sender) = notifications::built_in_sender(&app) {
        workers.spawn(jobs::drive(
            sender,
            app.settings.notifications.concurrency,
            app.stopping.clone(),
        ));
    }

    let stop = || app.stopping.clone();
    workers.spawn(jobs::drive(
        Runner::new(&app, JobKind::Send, drafts::attempt),
        SLOW_PEERS,
        stop(),
    ));
    workers.spawn(jobs::drive(
        Runner::new(&app, JobKind::SentCopy, drafts::file_copy),
        SLOW_PEERS,
        stop(),
    ));
    workers.spawn(jobs::drive(
        Runner::new(&app, JobKind::Announce, notifications::announce),
        2,
        stop(),
    ));
    workers.spawn(jobs::drive(Runner::new(&app, JobKind::CleanUp, users::clean_up), 1, stop()));
    workers.spawn(jobs::drive(Runner::new(&app, JobKind::Sweep, sweep), 1, stop()));

    let upkeep = async {
        tokio::join!(
            app.signals.exchange(&app.db),
            app.verifier.keep_fresh(&app.clock),
            forget_callers(&app),
            ensure(&app, JobKind::Sweep)
        )
    };
    let finished = async {
        app.stopping.cancelled().await;
        if tokio::time::timeout(GRACE, workers.join_all()).await.is_err() {
            tracing::warn!(
                "stopping with jobs in progress; they are taken up again when their leases end"
            );
        }
    };
    tokio::select! {
        _ = upkeep => {}
        () = finished => {}
    }
}

async fn forget_callers(app: &App) {
    loop {
        tokio::time::sleep(Duration::from_mins(1)).await;
        app.request_limit.forget_idle();
        app.check_limit.forget_idle();
    }
}

async fn ensure(app: &App, kind: JobKind) {
    while let Err(error) = jobs::ensure(app, kind).await {
        error.log();
        tokio::time::sleep(Duration::from_secs(5)).await;
    }
}

async fn sweep(app: App, job: Job) -> Result<()> {
    let mut tx = Tx::begin(&app).await?;
    allowance::forget_expired(&tx).await?;
    notifications::prune_expired(&mut tx, None).await?;
    let next = tx.now + chrono::TimeDelta::hours(1);
    jobs::repeat(&mut tx, &job, next).await?;
    tx.commit().await
}
