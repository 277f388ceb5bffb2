//! What every API needs from an HTTP request: its caller, its body, and a status for each error.

use actix_web::{HttpMessage, HttpRequest};

mod body;
mod client_address;
pub(crate) mod failure;

pub(crate) use body::FREE_BYTES;
pub(crate) use body::RequestBody;
pub(crate) use client_address::address_key;
pub(crate) use client_address::client_address;

use crate::{
    domain::sign_in,
    kernel::access::Caller,
    ops::Node,
    platform::error::{Error, Result},
};

/// Whose token a request was authenticated with.
struct Subject(String);

pub(crate) async fn authenticate(node: &Node, request: &HttpRequest) -> Result<Caller> {
    let authorization = header_text(request, "authorization");
    let caller = authenticate_as(node, &authorization, &client_address(request)).await?;
    if let Some(subject) = caller.subject() {
        request.extensions_mut().insert(Subject(subject.to_owned()));
    }
    Ok(caller)
}

/// With the value of an `Authorization` header.
pub(crate) async fn authenticate_as(
    node: &Node,
    authorization: &str,
    client: &str,
) -> Result<Caller> {
    let token =
        bearer(authorization).map_err(|error| sign_in::counted(&node.sign_in, client, error))?;
    sign_in::authenticate(&node.sign_in, node, token, client).await
}

/// Empty if the header is absent.
pub(crate) fn header_text(request: &HttpRequest, name: &str) -> String {
    request
        .headers()
        .get(name)
        .map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned())
        .unwrap_or_default()
}

/// The token in an `Authorization` value. Apps send an empty value before their user signs in.
fn bearer(authorization: &str) -> Result<Option<&str>> {
    match authorization.trim().split_once(' ') {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => Ok(Some(token.trim())),
        _ if authorization.trim().is_empty() => Ok(None),
        _ => Err(Error::Unauthenticated("Send the token as `Authorization: Bearer …`.".into())),
    }
}
