//! The work that a node does unasked.

use std::time::Duration;

use entity::job::JobKind;
use tokio::task::JoinSet;

use crate::{
    app::App,
    jobs::{self, Runner},
    notifications, users,
};

/// How long work in progress may take to finish once the node is stopping.
const GRACE: Duration = Duration::from_secs(25);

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
        Runner::new(&app, JobKind::CleanUp, Duration::from_mins(10), users::clean_up),
        1,
        stop(),
    ));

    let upkeep = async {
        tokio::join!(
            app.signals.exchange(&app.db),
            app.verifier.keep_fresh(&app.clock),
            forget_callers(&app)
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
