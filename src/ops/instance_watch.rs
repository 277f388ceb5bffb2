//! Watching whether this node may go on working on its database.

use std::{convert::Infallible, time::Duration};

use crate::{
    kernel::jobs::JobKind,
    ops::Node,
    platform::storage::{instance, signals::Topic},
};

/// For a signal that was lost, and for SQLite, which has none between processes.
const POLL: Duration = Duration::from_secs(2);

/// Stops the node when a newer release has migrated the database. Its writes could then lose data.
pub(super) async fn watch(node: &Node, kinds: &[JobKind]) -> Infallible {
    let (mut signal, mut last) = (node.signals.listen(Topic::instance()), None);
    loop {
        // An outage is reported by whoever meets it.
        if let Ok(standing) = node.db.standing().await
            && last.replace(standing) != Some(standing)
        {
            if standing.is_newer {
                tracing::error!("stopping: {}", instance::IS_NEWER);
                node.stopping.cancel();
            } else if standing.is_copy {
                tracing::error!("{}", instance::IS_COPY);
            } else {
                if !standing.owns_files && node.file_store.is_some() {
                    tracing::warn!("{}", instance::KEEPS_FILES);
                }
                for kind in kinds {
                    node.signals.wake(&Topic::jobs(kind.name()));
                }
            }
        }
        let _ = tokio::time::timeout(POLL, signal.raised()).await;
    }
}
