//! What every face needs from a request: its caller and its body.

use std::time::Duration;

use actix_web::{HttpRequest, web::Payload};
use bytes::Bytes;

use super::client_address;
use crate::{
    app::App,
    auth::{self, Caller},
    error::{Error, Result},
};

/// A client that takes longer over one body is holding a connection for nothing.
const BODY_TIME: Duration = Duration::from_mins(1);

pub async fn authenticate(app: &App, request: &HttpRequest) -> Result<Caller> {
    auth::authenticate(
        app,
        bearer(&header_text(request, "authorization"))?,
        &client_address(request),
    )
    .await
}

/// Empty if the header is absent.
pub fn header_text(request: &HttpRequest, name: &str) -> String {
    request
        .headers()
        .get(name)
        .map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned())
        .unwrap_or_default()
}

/// The token in an `Authorization` value. Apps send an empty value before their user signs in.
pub fn bearer(authorization: &str) -> Result<Option<&str>> {
    match authorization.trim().split_once(' ') {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => Ok(Some(token.trim())),
        _ if authorization.trim().is_empty() => Ok(None),
        _ => Err(Error::Unauthenticated("Send the token as `Authorization: Bearer …`.".into())),
    }
}

pub async fn read_json(app: &App, payload: Payload) -> Result<serde_json::Value> {
    let body = read_body(app, payload).await?;
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&body);
    serde_json::from_slice(body)
        .map_err(|error| Error::BadInput(format!("The body is not JSON: {error}.")))
}

pub async fn read_body(app: &App, payload: Payload) -> Result<Bytes> {
    let limit = app.settings.limits.request_bytes;
    match tokio::time::timeout(BODY_TIME, payload.to_bytes_limited(limit)).await {
        Ok(Ok(Ok(body))) => Ok(body),
        Ok(Err(_)) => {
            Err(Error::LimitExceeded(format!("The request is larger than {limit} bytes.")))
        }
        Ok(Ok(Err(_))) | Err(_) => {
            Err(Error::BadInput("The request's body broke off or came too slowly.".into()))
        }
    }
}
