//! What a node reports to Prometheus.

use std::{sync::atomic::AtomicI64, time::Duration};

use prometheus_client::{
    encoding::text::encode,
    metrics::{counter::Counter, family::Family, gauge::Gauge, histogram::Histogram},
    registry::Registry,
};

use crate::{
    app::App,
    auth::OutboxWatcher,
    clock::Time,
    error::{Error, Result},
    jobs, notifications,
};

type Labels<const N: usize> = [(&'static str, String); N];

/// What is counted as it happens. The rest is read when it is asked for.
pub struct Metrics {
    requests: Family<Labels<2>, Counter>,
    durations: Family<Labels<1>, Histogram, fn() -> Histogram>,
    sends: Family<Labels<2>, Counter>,
}

impl Default for Metrics {
    fn default() -> Self {
        let histogram = || Histogram::new([0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0]);
        Self {
            requests: Family::default(),
            durations: Family::new_with_constructor(histogram),
            sends: Family::default(),
        }
    }
}

impl Metrics {
    /// `route` is a pattern, so that there are only as many series as routes.
    pub fn count_request(&self, route: &str, status: u16, duration: Duration) {
        self.requests
            .get_or_create(&[("route", route.to_owned()), ("status", status.to_string())])
            .inc();
        self.durations
            .get_or_create(&[("route", route.to_owned())])
            .observe(duration.as_secs_f64());
    }

    /// One attempt to mail a `draft` or a `notification` to one recipient.
    pub fn count_send(&self, what: &str, status: entity::delivery::DeliveryStatus) {
        self.sends
            .get_or_create(&[("what", what.to_owned()), ("status", status.name().to_owned())])
            .inc();
    }
}

/// In the `OpenMetrics` text format. With the database down, what needs it is left out.
pub async fn render(app: &App) -> Result<String> {
    let mut registry = Registry::with_prefix("postern");
    registry.register("http_requests", "Requests answered", app.metrics.requests.clone());
    registry.register(
        "http_request_duration_seconds",
        "Time until the reply's head",
        app.metrics.durations.clone(),
    );
    registry.register(
        "sends",
        "Attempts to mail one recipient, by the status that each left",
        app.metrics.sends.clone(),
    );
    let (open, idle) = app.db.connections();
    registry.register("db_connections_open", "Connections in this node's pools", gauge(open));
    registry.register("db_connections_idle", "Those of them that are not in use", gauge(idle));
    let queues = add_queues(app, &mut registry).await.inspect_err(Error::log);
    registry.register("db_up", "Whether the database answered", gauge(queues.is_ok()));

    let mut text = String::new();
    encode(&mut text, &registry).map_err(Error::internal)?;
    Ok(text)
}

/// These are the whole site's, so every node reports the same.
async fn add_queues(app: &App, registry: &mut Registry) -> Result<()> {
    let age = |time: Time| (app.clock.now() - time).num_seconds();
    let (depth, oldest) =
        (Family::<Labels<1>, Gauge>::default(), Family::<Labels<1>, Gauge>::default());
    for backlog in jobs::backlogs(app).await? {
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

    let outbox = notifications::stats(&OutboxWatcher::operator(app)).await?;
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
