//! For load balancers and supervisors.

use actix_web::{HttpResponse, http::StatusCode, web::Data};
use serde_json::json;

use crate::{ops::Node, platform::storage::instance};

/// The process runs. Restarting it would fix nothing that `/readyz` reports.
pub(super) async fn alive() -> HttpResponse {
    HttpResponse::Ok().json(json!({ "alive": true }))
}

/// Requests can be served. Keycloak counts as there once its keys are known.
pub(super) async fn ready(node: Data<Node>) -> HttpResponse {
    let (database, keycloak) = (node.db.is_reachable().await, node.sign_in.verifier.is_ready());
    let standing = if database { node.db.standing().await.ok() } else { None };
    let reason = standing.and_then(|standing| {
        standing
            .is_newer
            .then_some(instance::IS_NEWER)
            .or(standing.is_copy.then_some(instance::IS_COPY))
    });
    let ready = database && keycloak && reason.is_none() && !node.stopping.is_cancelled();
    let status = if ready { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    let mut body = json!({ "ready": ready, "database": database, "keycloak": keycloak });
    reason.inspect(|reason| body["reason"] = (*reason).into());
    HttpResponse::build(status).json(body)
}
