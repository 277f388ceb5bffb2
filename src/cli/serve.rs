use std::net::{SocketAddr, TcpListener};

use anyhow::Context;

use crate::{
    api::http,
    cli::Exit,
    kernel::encrypted_columns::count_orphans,
    ops::Node,
    platform::{clock::Clock, settings::Settings, storage::instance},
};

pub(super) async fn run(mut settings: Settings) -> Result<(), Exit> {
    settings.refuse_known_secrets().map_err(Exit::Usage)?;
    let review = settings.review();
    for warning in review.faults.iter().chain(&review.doubts) {
        tracing::warn!("{warning}");
    }
    let listener = bind(&mut settings)?;
    let node = Node::new(&settings, Clock::default()).map_err(Exit::Usage)?;
    let server = Server::new(&node, listener, http::OpenTo::Network).map_err(Exit::Usage)?;
    node.db.migrate().await?;
    super::keys::refuse_unreadable(count_orphans(&node, &node.features.all).await?)?;
    stop_on_signal(&node.stopping);
    Ok(server.run().await?)
}

/// Puts the port that was really bound in the settings, since links are made from it.
pub(super) fn bind(settings: &mut Settings) -> anyhow::Result<TcpListener> {
    let address: SocketAddr = settings.listen;
    let listener =
        TcpListener::bind(address).with_context(|| format!("cannot listen on {address}"))?;
    settings.listen = listener.local_addr()?;
    Ok(listener)
}

/// The HTTP server and the background work of one node.
pub(crate) struct Server {
    node: Node,
    api: actix_web::dev::Server,
    metrics: Option<actix_web::dev::Server>,
}

impl Server {
    pub(crate) fn new(
        node: &Node,
        listener: TcpListener,
        open_to: http::OpenTo,
    ) -> anyhow::Result<Self> {
        let metrics = node
            .settings
            .metrics
            .listen
            .map(|address| http::metrics::server(node, address))
            .transpose()?;
        Ok(Self { node: node.clone(), api: http::server(node, listener, open_to)?, metrics })
    }

    /// Returns once `node.stopping` is cancelled and what was in progress has finished.
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let Self { node, api, metrics } = self;
        if let Some(metrics) = metrics {
            tokio::spawn(metrics);
        }
        tracing::info!("listening on {}", node.settings.listen);
        node.db.count_run().await.unwrap_or_else(|error| error.log());
        let background = tokio::spawn(node.clone().work());
        let served = api.await;
        node.stopping.cancel();
        background.await?;
        let is_outdated = node.db.last_standing().is_some_and(|standing| standing.is_newer);
        if !is_outdated {
            node.db.count_run().await.unwrap_or_else(|error| error.log());
        }
        node.db.close().await;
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
