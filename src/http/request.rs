//! What every face needs from a request's head: its caller.

use actix_web::{HttpMessage, HttpRequest};

use super::client_address;
use crate::{
    app::App,
    auth::{self, Caller},
    error::{Error, Result},
};

/// Whose token a request was authenticated with.
pub(super) struct Subject(pub String);

pub async fn authenticate(app: &App, request: &HttpRequest) -> Result<Caller> {
    let authorization = header_text(request, "authorization");
    let caller = auth::authenticate(app, bearer(&authorization)?, &client_address(request)).await?;
    if let Some(subject) = caller.subject() {
        request.extensions_mut().insert(Subject(subject.to_owned()));
    }
    Ok(caller)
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
