//! For load balancers and supervisors.

use actix_web::{HttpResponse, http::StatusCode, web::Data};
use serde_json::json;

use crate::domain::app::App;

/// The process runs. Restarting it would fix nothing that `/readyz` reports.
pub async fn alive() -> HttpResponse {
    HttpResponse::Ok().json(json!({ "alive": true }))
}

/// Requests can be served. Keycloak counts as there once its keys are known.
pub async fn ready(app: Data<App>) -> HttpResponse {
    let (database, keycloak) = (app.db.is_reachable().await, app.verifier.is_ready());
    let ready = database && keycloak && !app.stopping.is_cancelled();
    let status = if ready { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    HttpResponse::build(status)
        .json(json!({ "ready": ready, "database": database, "keycloak": keycloak }))
}
