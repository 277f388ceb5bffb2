//! What the integration tests need in order to run a node in their own process. It is no API.

pub use crate::{
    cli::Node,
    clients::mail::address,
    domain::app::App,
    ops::{key_rotation::count_orphans, metrics::render as render_metrics},
    platform::{clock, encryption, paging, settings, tls},
};
