//! Logs, on standard error.

use std::io::IsTerminal;

use tracing::level_filters::LevelFilter;
use tracing_subscriber::{Layer, filter::Targets, fmt, layer::SubscriberExt};

use crate::platform::{
    settings::{LogFormat, Settings},
    telemetry::traces,
};

/// Libraries print passwords and statements at their lower levels, so the level setting opens up
/// our own code alone. For the same reason the `log` crate's records are not forwarded.
pub(crate) fn start(settings: &Settings) -> anyhow::Result<()> {
    let (traces, settings) = (traces::layer(&settings.traces)?, &settings.log);
    let level = LevelFilter::from(settings.level);
    let filter =
        Targets::new().with_default(level.min(LevelFilter::WARN)).with_target("postern", level);
    // The library would report a failed write with a macro that panics when the disk is full.
    let plain =
        fmt::layer().with_writer(std::io::stderr).with_target(false).log_internal_errors(false);
    let layer = match settings.format {
        LogFormat::Text => plain.with_ansi(std::io::stderr().is_terminal()).boxed(),
        LogFormat::Json => plain.json().flatten_event(true).with_span_list(false).boxed(),
    };
    // The usual hook prints the panic's message, which can quote a user's text.
    std::panic::set_hook(Box::new(|panic| {
        tracing::error!(
            "panic at {}",
            panic.location().map(ToString::to_string).unwrap_or_default()
        );
    }));
    // This fails only when logging has been started already.
    let _ = tracing::subscriber::set_global_default(
        tracing_subscriber::registry().with(layer.with_filter(filter)).with(traces),
    );
    Ok(())
}
