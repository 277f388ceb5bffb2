//! `/auth/backchannel-logout`, where Keycloak tells us that a session has ended.

use actix_web::{HttpRequest, HttpResponse, web::Data};
use serde_json::json;

use crate::{
    api::request::{RequestBody, client_address, failure},
    domain::sign_in,
    ops::Node,
    platform::error::Error,
};

pub(super) async fn serve(
    request: HttpRequest,
    payload: RequestBody,
    node: Data<Node>,
) -> HttpResponse {
    let end = async {
        let body = payload.bytes(&node).await?;
        let token = url::form_urlencoded::parse(&body).find(|(name, _)| name == "logout_token");
        sign_in::log_out(
            &node.sign_in,
            &node,
            &token.ok_or_else(|| Error::BadInput("Post a form with `logout_token`.".into()))?.1,
        )
        .await
    };
    let Err(error) = end.await else { return HttpResponse::Ok().finish() };
    let error = sign_in::counted(&node.sign_in, &client_address(&request), error);
    error.log();
    // The specification wants 400 for a bad token, not 401.
    let mut response = if matches!(error, Error::Unauthenticated(_)) {
        HttpResponse::BadRequest()
    } else {
        failure::head(&error)
    };
    response.json(json!({ "error": "invalid_request", "error_description": error.to_string() }))
}
