use std::net::{SocketAddr, TcpListener};

use actix_web::dev::Server;
use anyhow::Context;

use super::Exit;
use crate::{
    api::http,
    domain::app::App,
    ops::workers,
    platform::{clock::Clock, settings::Settings, storage::instance},
};

pub(super) async fn run(mut settings: Settings) -> Result<(), Exit> {
    settings.refuse_known_secrets().map_err(Exit::Usage)?;
    let review = settings.review();
    for warning in review.faults.iter().chain(&review.doubts) {
        tracing::warn!("{warning}");
    }
    let listener = bind(&mut settings)?;
    let app = App::new(settings, Clock::default(), None).map_err(Exit::Usage)?;
    let node = Node::new(&app, listener).map_err(Exit::Usage)?;
    app.db.migrate().await?;
    super::keys::refuse_unreadable(crate::ops::key_rotation::count_orphans(&app).await?)?;
    stop_on_signal(&app.stopping);
    Ok(node.run().await?)
}

/// Puts the port that was really bound in the settings, since links are made from it.
pub(super) fn bind(settings: &mut Settings) -> anyhow::Result<TcpListener> {
    let address: SocketAddr = settings.listen;
    let listener =
        TcpListener::bind(address).with_context(|| format!("cannot listen on {address}"))?;
    settings.listen = listener.local_addr()?;
    Ok(listener)
}

/// The HTTP server and the background work of one app.
pub struct Node {
    app: App,
    server: Server,
    metrics: Option<Server>,
}

impl Node {
    pub fn new(app: &App, listener: TcpListener) -> anyhow::Result<Self> {
        let metrics = app
            .settings
            .metrics
            .listen
            .map(|address| http::metrics::server(app, address))
            .transpose()?;
        Ok(Self { app: app.clone(), server: http::server(app, listener)?, metrics })
    }

    /// Returns once `app.stopping` is cancelled and what was in progress has finished.
    pub async fn run(self) -> anyhow::Result<()> {
        let Self { app, server, metrics } = self;
        if let Some(metrics) = metrics {
            tokio::spawn(metrics);
        }
        tracing::info!("listening on {}", app.settings.listen);
        app.db.count_run().await.unwrap_or_else(|error| error.log());
        let background = tokio::spawn(workers::run(app.clone()));
        let served = server.await;
        app.stopping.cancel();
        background.await?;
        let is_outdated = app.db.last_standing().is_some_and(|standing| standing.is_newer);
        if !is_outdated {
            app.db.count_run().await.unwrap_or_else(|error| error.log());
        }
        app.db.close().await;
        tracing::info!("stopped");
        anyhow::ensure!(!is_outdated, "{}. Upgrade this node", instance::IS_NEWER);
        Ok(served?)
    }
}

pub(super) fn stop_on_signal(stopping: &tokio_util::sync::CancellationToken) {
    let stopping = stopping.clone();
    #[cfg(unix)]
    let terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate());
    tokio::spawn(async move {
        #[cfg(unix)]
        let terminated = async { terminate.ok()?.recv().await };
        #[cfg(not(unix))]
        let terminated = std::future::pending::<Option<()>>();
        tokio::select! {
            _ = tokio::signal::ctrl_c() => {}
            Some(()) = terminated => {}
        }
        tracing::info!("stopping once the work in progress is done");
        stopping.cancel();
    });
}
