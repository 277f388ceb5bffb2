//! What the integration tests need in order to run a node in their own process. It is no API.

use std::net::{SocketAddr, TcpListener};

pub use crate::platform::{
    clock::{Clock, Time, format as format_time},
    encryption::{fingerprint, generate_key},
    settings::{self, Settings},
    tls::client_config,
};
use crate::{
    api::http::OpenTo,
    cli::Server,
    kernel::encrypted_columns,
    ops::{self, Node},
    platform::{error::Error, paging},
};

/// It stops when it is dropped.
pub struct RunningNode(Node);

impl RunningNode {
    pub async fn start(mut settings: Settings, clock: Clock) -> anyhow::Result<Self> {
        let listener = TcpListener::bind(settings.listen)?;
        settings.listen = listener.local_addr()?;
        let node = Node::new(&settings, clock)?;
        node.db.migrate().await?;
        tokio::spawn(Server::new(&node, listener, OpenTo::Network)?.run());
        Ok(Self(node))
    }

    pub fn address(&self) -> SocketAddr {
        self.0.settings.listen
    }

    pub fn stop(&self) {
        self.0.stopping.cancel();
    }

    /// How many it has run.
    pub fn statements(&self) -> u64 {
        self.0.db.statements()
    }

    pub async fn metrics(&self) -> anyhow::Result<String> {
        ops::metrics::render(&self.0).await.map_err(Error::into_cause)
    }

    pub async fn secrets_without_a_key(&self) -> anyhow::Result<u64> {
        encrypted_columns::count_orphans(&self.0, &self.0.features.all)
            .await
            .map_err(Error::into_cause)
    }
}

impl Drop for RunningNode {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The number of the change that a cursor of the change feed names.
pub fn change_number(cursor: &str) -> Option<i64> {
    paging::position("changes", cursor).ok()
}
