//! `/dev/token`: how an app on this machine signs in to `postern dev`.

use actix_web::{HttpResponse, web::Data};
use serde_json::json;

use crate::domain::{app::App, auth::DEV_USER};

pub async fn serve(app: Data<App>) -> HttpResponse {
    match token(&app) {
        Some(token) => HttpResponse::Ok().json(json!({ "token": token, "user": DEV_USER })),
        None => super::not_found().await,
    }
}

/// None under `serve`.
pub fn token(app: &App) -> Option<String> {
    app.dev.as_ref()?.signer.sign(DEV_USER, &[], app.clock.now()).ok()
}
