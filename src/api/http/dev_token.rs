//! `/dev/token`: how an app on this machine signs in to `postern dev`.

use actix_web::{HttpRequest, HttpResponse, web::Data};
use serde_json::json;

use super::OpenTo;
use crate::ops::{Node, dev::DEV_USER};

pub(super) async fn serve(request: HttpRequest, node: Data<Node>) -> HttpResponse {
    match token(&request, &node) {
        Some(token) => HttpResponse::Ok().json(json!({ "token": token, "user": DEV_USER })),
        None => super::not_found(),
    }
}

pub(super) fn token(request: &HttpRequest, node: &Node) -> Option<String> {
    let OpenTo::ThisMachine(signer) = request.app_data()? else { return None };
    signer.sign(DEV_USER, &[], node.clock.now()).ok()
}
