//! OpenTelemetry traces of requests, operations and I/O.
//!
//! Only spans with the target `trace` are exported, and no events. Their fields are names and
//! statements without their values, so a trace holds nothing of a user's.

use std::sync::OnceLock;

use anyhow::Context;
use opentelemetry::{propagation::TextMapPropagator, trace::TracerProvider};
use opentelemetry_otlp::{SpanExporter, WithExportConfig};
use opentelemetry_sdk::{
    Resource,
    propagation::TraceContextPropagator,
    trace::{Sampler, SdkTracerProvider},
};
use tracing::{Span, Subscriber};
use tracing_opentelemetry::OpenTelemetrySpanExt;
use tracing_subscriber::{Layer, filter::filter_fn, registry::LookupSpan};

use crate::platform::settings::{Traces, without_slash};

static PROVIDER: OnceLock<SdkTracerProvider> = OnceLock::new();

/// None where traces are off.
pub(crate) fn layer<S>(settings: &Traces) -> anyhow::Result<Option<impl Layer<S> + use<S>>>
where
    S: Subscriber + for<'a> LookupSpan<'a>,
{
    anyhow::ensure!(
        (0.0..=1.0).contains(&settings.sample_ratio),
        "`traces.sample_ratio` must lie between 0 and 1"
    );
    let Some(url) = &settings.otlp_url else { return Ok(None) };
    anyhow::ensure!(
        ["http", "https"].contains(&url.scheme()),
        "`traces.otlp_url` must start with http:// or https://"
    );
    let base = without_slash(url).trim_end_matches("/v1/traces");
    let exporter = SpanExporter::builder().with_http().with_endpoint(format!("{base}/v1/traces"));
    let provider = SdkTracerProvider::builder()
        .with_batch_exporter(exporter.build().context("`traces.otlp_url`")?)
        .with_sampler(Sampler::TraceIdRatioBased(settings.sample_ratio))
        .with_resource(Resource::builder().with_service_name("postern").build())
        .build();
    let layer = tracing_opentelemetry::layer()
        .with_tracer(PROVIDER.get_or_init(|| provider).tracer("postern"))
        .with_location(false)
        .with_threads(false)
        .with_tracked_inactivity(false);
    Ok(Some(layer.with_filter(filter_fn(|about| about.is_span() && about.target() == "trace"))))
}

/// Makes a span that has not been entered part of the trace that a W3C `traceparent` names.
pub(crate) fn join(span: &Span, traceparent: String) {
    let headers = std::collections::HashMap::from([("traceparent".to_owned(), traceparent)]);
    // This fails only where traces are off.
    let _ = span.set_parent(TraceContextPropagator::new().extract(&headers));
}

/// Exports the spans that are still waiting.
pub(crate) fn stop() {
    if let Some(Err(error)) = PROVIDER.get().map(SdkTracerProvider::shutdown) {
        tracing::warn!("the last traces were not exported: {error}");
    }
}
