//! Around every request: its id, its log line, and the headers that all replies carry.

use std::{panic::AssertUnwindSafe, time::Instant};

use actix_web::{
    HttpMessage, HttpRequest, HttpResponse,
    body::MessageBody,
    dev::{ServiceRequest, ServiceResponse},
    error::InternalError,
    http::{
        StatusCode,
        header::{self, HeaderName, HeaderValue},
    },
    middleware::Next,
    web::Data,
};
use futures_util::FutureExt;
use serde_json::json;
use tracing::{Instrument, Span, field::Empty};

use super::cors;
use crate::{
    api::request::{failure, header_text},
    ops::Node,
    platform::{error::Error, telemetry::traces},
};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

struct RequestId(String);

pub(super) fn request_id(request: &HttpRequest) -> String {
    request.extensions().get::<RequestId>().map(|id| id.0.clone()).unwrap_or_default()
}

pub(super) async fn around(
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
    let origins = request.app_data::<cors::Origins>();
    let origin = request
        .headers()
        .get(header::ORIGIN)
        .filter(|origin| origins.is_some_and(|all| all.allows(origin)))
        .cloned();
    request.extensions_mut().insert(RequestId(id));

    let mut response = if is_rebinding(&request) {
        let refusal =
            failure::plain(StatusCode::FORBIDDEN, "`postern dev` answers only to localhost.");
        request.into_response(refusal).map_into_right_body()
    } else {
        let is_rest_write = !request.method().is_safe() && route.starts_with("/api/v");
        let served = AssertUnwindSafe(async move { next.call(request).await }).catch_unwind();
        let served = served.instrument(trace.clone()).instrument(span.clone());
        // A task of its own, so that a client who leaves does not stop it between two steps.
        let served = if is_rest_write {
            actix_web::rt::spawn(served).await.unwrap_or_else(|stopped| Err(Box::new(stopped)))
        } else {
            served.await
        };
        served
            .unwrap_or_else(|_| Err(span.in_scope(|| after_panic(&id_header, origin))))?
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
    if let Some(node) = response.request().app_data::<Data<Node>>() {
        node.metrics.count_request(&route, response.status().as_u16(), started.elapsed());
    }
    if !["/healthz", "/readyz"].contains(&route.as_str()) {
        let (method, status) = (response.request().method(), response.status().as_u16());
        span.in_scope(|| {
            tracing::info!(status, ms = started.elapsed().as_millis(), "{method} {route}");
        });
    }
    Ok(response)
}

/// The request is gone with its handler, so this reply has the envelope of GraphQL and of REST at once.
fn after_panic(id: &HeaderValue, origin: Option<HeaderValue>) -> actix_web::Error {
    let error = Error::panicked();
    error.log();
    let mut response = HttpResponse::InternalServerError();
    response.insert_header((REQUEST_ID, id.clone()));
    if let Some(origin) = origin {
        response.insert_header((header::ACCESS_CONTROL_ALLOW_ORIGIN, origin));
    }
    let extensions = json!({ "code": error.code(), "requestId": id.to_str().unwrap_or_default() });
    let body = json!({ "errors": [{ "code": 500, "message": error.to_string(), "extensions": extensions }] });
    InternalError::from_response(error, response.json(body)).into()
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
    matches!(request.app_data(), Some(super::OpenTo::ThisMachine(_)))
        && !host.is_some_and(|host| cors::is_loopback(&format!("http://{host}")))
}

#[cfg(test)]
mod tests {
    use actix_web::{App, middleware::from_fn, test, web};

    use super::*;

    #[tokio::test]
    async fn a_panic_in_a_handler_is_answered_as_internal() {
        let panics = async || -> HttpResponse { panic!("unsent words") };
        let service =
            test::init_service(App::new().wrap(from_fn(around)).default_service(web::to(panics)))
                .await;
        let failed = test::try_call_service(&service, test::TestRequest::get().to_request()).await;
        let response = failed.err().unwrap().error_response();
        assert!(response.status() == 500 && response.headers().contains_key(REQUEST_ID));
        let body = actix_web::body::to_bytes(response.into_body()).await.unwrap();
        let body = String::from_utf8_lossy(&body);
        assert!(body.contains("INTERNAL") && !body.contains("unsent"), "{body}");
    }
}
