//! Around every request: its id, its log line, and the headers that all replies carry.

use std::time::Instant;

use actix_web::{
    HttpMessage, HttpRequest,
    body::MessageBody,
    dev::{ServiceRequest, ServiceResponse},
    http::{
        StatusCode,
        header::{self, HeaderName, HeaderValue},
    },
    middleware::Next,
    web::Data,
};
use tracing::{Instrument, Span, field::Empty};

use super::cors;
use crate::{
    api::request::{failure, header_text},
    domain::app::App,
    platform::traces,
};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

struct RequestId(String);

pub fn request_id(request: &HttpRequest) -> String {
    request.extensions().get::<RequestId>().map(|id| id.0.clone()).unwrap_or_default()
}

pub async fn around(
    request: ServiceRequest,
    next: Next<impl MessageBody + 'static>,
) -> actix_web::Result<ServiceResponse<impl MessageBody>> {
    let started = Instant::now();
    let id = id_from_proxy(&request).unwrap_or_else(|| format!("{:016x}", fastrand::u64(..)));
    // At the highest level, so that an error carries the id whatever the log level is.
    let span = tracing::error_span!("request", %id);
    let id_header = HeaderValue::from_str(&id)?;
    // The route's pattern and not the address, whose query may hold a draft's text.
    let route = request.match_pattern().unwrap_or_default();
    let trace = trace_span(&request, &route, &id);
    request.extensions_mut().insert(RequestId(id));

    let mut response = if is_rebinding(&request) {
        let refusal =
            failure::plain(StatusCode::FORBIDDEN, "`postern dev` answers only to localhost.");
        request.into_response(refusal).map_into_right_body()
    } else {
        next.call(request)
            .instrument(trace.clone())
            .instrument(span.clone())
            .await?
            .map_into_left_body()
    };

    let headers = response.headers_mut();
    headers.insert(REQUEST_ID, id_header);
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    if !headers.contains_key(header::CACHE_CONTROL) {
        headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    }
    trace.record("http.response.status_code", i64::from(response.status().as_u16()));
    if response.status().is_server_error() {
        trace.record("otel.status_code", "ERROR");
    }
    if let Some(app) = response.request().app_data::<Data<App>>() {
        app.metrics.count_request(&route, response.status().as_u16(), started.elapsed());
    }
    if !["/healthz", "/readyz"].contains(&route.as_str()) {
        let (method, status) = (response.request().method(), response.status().as_u16());
        span.in_scope(|| {
            tracing::info!(status, ms = started.elapsed().as_millis(), "{method} {route}");
        });
    }
    Ok(response)
}

fn trace_span(request: &ServiceRequest, route: &str, id: &str) -> Span {
    let span = tracing::info_span!(
        target: "trace",
        parent: None,
        "request",
        otel.name = format!("{} {route}", request.method()),
        otel.kind = "server",
        otel.status_code = Empty,
        http.route = route,
        http.response.status_code = Empty,
        request.id = id,
    );
    if !span.is_disabled() {
        traces::join(&span, header_text(request.request(), "traceparent"));
    }
    span
}

fn id_from_proxy(request: &ServiceRequest) -> Option<String> {
    let id = request.headers().get(REQUEST_ID)?.to_str().ok()?;
    ((1..=64).contains(&id.len())
        && id.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_".contains(&b)))
    .then(|| id.to_owned())
}

/// `dev` hands a token to whoever loads its page. A foreign site must not get at that by pointing
/// its own name at the loopback address.
fn is_rebinding(request: &ServiceRequest) -> bool {
    let host = request.headers().get(header::HOST).and_then(|host| host.to_str().ok());
    request.app_data::<Data<App>>().is_some_and(|app| app.dev.is_some())
        && !host.is_some_and(|host| cors::is_loopback(&format!("http://{host}")))
}
