//! The work that a node does unasked.

use std::time::Duration;

use chrono::TimeDelta;
use entity::job::{JobKind, Model as Job};
use sea_orm::Condition;
use tokio::task::JoinSet;

use crate::{
    domain::{
        app::App,
        drafts, files, hourly_limit, identities,
        jobs::{self, FairRunner, Runner},
        mailboxes, notifications, one_time_tokens,
        transaction::Tx,
        users,
    },
    platform::{clock::span, error::Result, worker},
};

/// How long work in progress may take to finish once the node is stopping.
const GRACE: Duration = Duration::from_secs(25);

/// How many jobs of a kind may wait on users' servers at once. Waiting costs little but a connection.
const REMOTE_SLOTS: usize = 256;
/// For the relay, and for work that always holds a whole mail or need not be prompt.
const FEW_SLOTS: usize = 32;
const SLOTS_A_USER: usize = 4;

/// Runs until the node is stopping and the jobs in progress are done.
pub async fn run(app: App) {
    let mut workers = Workers { app: app.clone(), running: JoinSet::new(), timers: Vec::new() };
    workers.start_all();
    let Workers { running, timers, .. } = workers;

    let upkeep = async {
        tokio::join!(
            app.signals.exchange(&app.db),
            app.verifier.keep_fresh(&app.clock),
            super::instance_watch::watch(&app),
            forget_callers(&app),
            set_timers(&app, timers)
        )
    };
    let finished = async {
        app.stopping.cancelled().await;
        if tokio::time::timeout(GRACE, running.join_all()).await.is_err() {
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

struct Workers {
    app: App,
    running: JoinSet<()>,
    /// The jobs of which a site has one, each with how soon it must first run.
    timers: Vec<(JobKind, Duration)>,
}

impl Workers {
    fn start_all(&mut self) {
        let app = self.app.clone();
        if let Some(sender) = notifications::built_in_sender(&app) {
            self.running.spawn(worker::drive(
                sender,
                app.settings.notifications.concurrency,
                app.stopping.clone(),
            ));
        }
        self.start(JobKind::Announce, 2, notifications::announce);
        let relayed = Condition::all().add(drafts::goes_through_relay());
        self.start_fair(JobKind::Send, relayed.clone(), FEW_SLOTS, drafts::attempt);
        self.start_fair(JobKind::Send, relayed.not(), REMOTE_SLOTS, drafts::attempt);
        self.start_fair(JobKind::SentCopy, Condition::all(), FEW_SLOTS, drafts::file_copy);
        self.start(JobKind::Provision, 2, users::provision);
        self.start(JobKind::RevokeGrant, 2, identities::revoke_grant);
        self.start(JobKind::CleanUp, 1, users::clean_up);
        // Several, so that a long search for orphans holds up no user's erasure.
        self.start(JobKind::Sweep, 3, sweep);
        self.timers.push((JobKind::Sweep, Duration::from_hours(1)));
        if !app.settings.mail.check_interval.is_zero() {
            self.start_fair(
                JobKind::CheckIdentity,
                Condition::all(),
                FEW_SLOTS,
                identities::check_on_timer,
            );
        }
        if app.keycloak.is_none() {
            return;
        }
        self.start(JobKind::AccountRequest, 4, users::answer_request);
        self.start(JobKind::UndoCreation, 1, users::undo_creation);
        let keycloak = &app.settings.keycloak;
        if !keycloak.poll_interval.is_zero() {
            self.start_timer(JobKind::FollowEvents, Duration::ZERO, users::follow_events);
        }
        if !keycloak.sync_interval.is_zero() {
            self.start_timer(JobKind::SyncUsers, keycloak.sync_interval, users::sync_on_timer);
        }
    }

    fn start<Work: Future<Output = Result<()>> + Send + 'static>(
        &mut self,
        kind: JobKind,
        concurrency: usize,
        work: fn(App, Job) -> Work,
    ) {
        self.running.spawn(worker::drive(
            Runner::new(&self.app, kind, work),
            concurrency,
            self.app.stopping.clone(),
        ));
    }

    fn start_fair<Work: Future<Output = Result<()>> + Send + 'static>(
        &mut self,
        kind: JobKind,
        scope: Condition,
        slots: usize,
        work: fn(App, Job) -> Work,
    ) {
        let runner = FairRunner::new(&self.app, kind, scope, SLOTS_A_USER, work);
        self.running.spawn(worker::drive(runner, slots, self.app.stopping.clone()));
    }

    fn start_timer<Work: Future<Output = Result<()>> + Send + 'static>(
        &mut self,
        kind: JobKind,
        first_in: Duration,
        work: fn(App, Job) -> Work,
    ) {
        self.timers.push((kind, first_in));
        self.start(kind, 1, work);
    }
}

async fn set_timers(app: &App, timers: Vec<(JobKind, Duration)>) {
    let started = app.clock.now();
    for (kind, first_in) in timers {
        while let Err(error) = jobs::ensure(app, kind, started + span(first_in)).await {
            error.log();
            tokio::time::sleep(Duration::from_secs(5)).await;
        }
    }
}

async fn forget_callers(app: &App) {
    loop {
        tokio::time::sleep(Duration::from_mins(1)).await;
        app.request_limit.forget_idle();
        app.check_limit.forget_idle();
        app.refused_token_limit.forget_idle();
    }
}

async fn sweep(app: App, job: Job) -> Result<()> {
    if job.payload.is_some() {
        return files::remove(&app, &job).await;
    }
    let mut tx = Tx::begin(&app).await?;
    files::sweep_if_due(&mut tx).await?;
    hourly_limit::forget_expired(&tx).await?;
    one_time_tokens::forget_expired(&tx).await?;
    users::forget_old_logouts(&tx).await?;
    mailboxes::forget_old_changes(&tx).await?;
    notifications::prune_expired(&mut tx, None).await?;
    let next = tx.now + TimeDelta::hours(1);
    jobs::repeat(&mut tx, &job, next).await?;
    tx.commit().await?;
    app.db.empty_log().await
}
