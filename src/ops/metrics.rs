//! What a node reports to Prometheus.

use std::sync::atomic::AtomicI64;

use prometheus_client::{
    encoding::text::encode,
    metrics::{counter::Counter, family::Family, gauge::Gauge},
    registry::Registry,
};

use crate::{
    domain::notifications,
    kernel::{access::OutboxWatcher, jobs},
    ops::Node,
    platform::{
        clock::Time,
        error::{Error, Result},
        telemetry::metrics::Labels,
    },
};

/// In the `OpenMetrics` text format. With the database down, what needs it is left out.
pub(crate) async fn render(node: &Node) -> Result<String> {
    let mut registry = Registry::with_prefix("postern");
    node.metrics.register_in(&mut registry);
    let (open, idle) = node.db.connections();
    registry.register("db_connections_open", "Connections in this node's pools", gauge(open));
    registry.register("db_connections_idle", "Those of them that are not in use", gauge(idle));
    registry.register(
        "imap_connections_open",
        "Connections to mail stores, idle ones too",
        gauge(node.features.mail.pools.open_connections()),
    );
    let reads = Family::<Labels<1>, Counter>::default();
    for (outcome, count) in node.db.replica_reads() {
        reads.get_or_create(&[("outcome", outcome.to_owned())]).inc_by(count);
    }
    registry.register("db_replica_reads", "Queries that could use a replica", reads);
    let queues = add_queues(node, &mut registry).await.inspect_err(Error::log);
    registry.register("db_up", "Whether the database answered", gauge(queues.is_ok()));

    let mut text = String::new();
    encode(&mut text, &registry).map_err(Error::internal)?;
    Ok(text)
}

/// These are the whole site's, so every node reports the same.
async fn add_queues(node: &Node, registry: &mut Registry) -> Result<()> {
    let age = |time: Time| (node.clock.now() - time).num_seconds();
    let (depth, oldest) =
        (Family::<Labels<1>, Gauge>::default(), Family::<Labels<1>, Gauge>::default());
    let kinds = node.workers().kinds;
    for backlog in jobs::backlogs(node, &kinds).await? {
        let kind = [("kind", backlog.kind.name().to_owned())];
        depth.get_or_create(&kind).set(backlog.due);
        oldest.get_or_create(&kind).set(backlog.oldest_due_at.map_or(0, age));
    }
    registry.register("jobs_due", "Background jobs that are due", depth);
    registry.register(
        "jobs_oldest_due_seconds",
        "How long the oldest of them has been due",
        oldest,
    );

    let outbox = notifications::stats(&OutboxWatcher::operator(node)).await?;
    registry.register(
        "outbox_failed",
        "Notification deliveries that were given up",
        gauge(outbox.failed),
    );
    let last_claim = outbox.last_claim_at.map_or(0, |time| time.timestamp());
    registry.register(
        "outbox_last_claim_timestamp_seconds",
        "When a sender last asked for work; 0 if none ever has",
        gauge(last_claim),
    );
    Ok(())
}

fn gauge(value: impl TryInto<i64>) -> Gauge<i64, AtomicI64> {
    let gauge = Gauge::default();
    gauge.set(value.try_into().unwrap_or(i64::MAX));
    gauge
}
