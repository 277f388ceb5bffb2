//! `/metrics`, on an address of its own so that it is never published with the API by accident.

use std::net::{SocketAddr, TcpListener};

use actix_web::{
    HttpResponse, HttpServer,
    dev::Server,
    web::{self, Data},
};
use anyhow::Context;

use crate::{api::request::failure, domain::app::App, ops::metrics};

pub fn server(app: &App, address: SocketAddr) -> anyhow::Result<Server> {
    let listener = TcpListener::bind(address)
        .with_context(|| format!("`metrics.listen`: cannot listen on {address}"))?;
    tracing::info!("metrics are at http://{}/metrics", listener.local_addr()?);
    let node = Data::new(app.clone());
    let server = HttpServer::new(move || {
        actix_web::App::new().app_data(node.clone()).service(web::resource("/metrics").get(serve))
    });
    Ok(server
        .workers(1)
        .shutdown_signal(app.stopping.clone().cancelled_owned())
        .shutdown_timeout(1)
        .listen(listener)?
        .run())
}

async fn serve(app: Data<App>) -> HttpResponse {
    match metrics::render(&app).await {
        Ok(text) => HttpResponse::Ok()
            .content_type("application/openmetrics-text; version=1.0.0; charset=utf-8")
            .body(text),
        Err(error) => failure::head(&error).finish(),
    }
}
