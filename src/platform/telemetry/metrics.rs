//! The figures that a node counts as things happen.

use std::time::Duration;

use prometheus_client::{
    metrics::{counter::Counter, family::Family, histogram::Histogram},
    registry::Registry,
};

pub(crate) type Labels<const N: usize> = [(&'static str, String); N];

pub(crate) struct Metrics {
    requests: Family<Labels<2>, Counter>,
    durations: Family<Labels<1>, Histogram, fn() -> Histogram>,
    sends: Family<Labels<2>, Counter>,
    mail_operations: Family<Labels<2>, Counter>,
    mail_durations: Family<Labels<1>, Histogram, fn() -> Histogram>,
}

impl Default for Metrics {
    fn default() -> Self {
        let histogram = || Histogram::new([0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0]);
        Self {
            requests: Family::default(),
            durations: Family::new_with_constructor(histogram),
            sends: Family::default(),
            mail_operations: Family::default(),
            mail_durations: Family::new_with_constructor(histogram),
        }
    }
}

impl Metrics {
    pub(crate) fn register_in(&self, registry: &mut Registry) {
        registry.register("http_requests", "Requests answered", self.requests.clone());
        registry.register(
            "http_request_duration_seconds",
            "Time until the reply's head",
            self.durations.clone(),
        );
        registry.register(
            "sends",
            "Attempts to mail one recipient, by the status that each left",
            self.sends.clone(),
        );
        registry.register(
            "mail_operations",
            "Operations on mailboxes, by how each ended",
            self.mail_operations.clone(),
        );
        registry.register(
            "mail_operation_duration_seconds",
            "Their time, with the wait for a connection",
            self.mail_durations.clone(),
        );
    }

    pub(crate) fn count_mail_operation(&self, operation: &str, outcome: &str, duration: Duration) {
        self.mail_operations
            .get_or_create(&[("operation", operation.to_owned()), ("outcome", outcome.to_owned())])
            .inc();
        self.mail_durations
            .get_or_create(&[("operation", operation.to_owned())])
            .observe(duration.as_secs_f64());
    }

    /// `route` is a pattern, so that there are only as many series as routes.
    pub(crate) fn count_request(&self, route: &str, status: u16, duration: Duration) {
        self.requests
            .get_or_create(&[("route", route.to_owned()), ("status", status.to_string())])
            .inc();
        self.durations
            .get_or_create(&[("route", route.to_owned())])
            .observe(duration.as_secs_f64());
    }

    /// One attempt to mail a `draft` or a `notification` to one recipient.
    pub(crate) fn count_send(&self, what: &str, status: entity::delivery::DeliveryStatus) {
        self.sends
            .get_or_create(&[("what", what.to_owned()), ("status", status.name().to_owned())])
            .inc();
    }
}
