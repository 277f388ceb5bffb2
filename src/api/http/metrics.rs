//! `/metrics`, on an address of its own so that it is never published with the API by accident.

use std::net::{SocketAddr, TcpListener};

use actix_web::{
    HttpResponse, HttpServer,
    dev::Server,
    web::{self, Data},
};
use anyhow::Context;

use crate::{
    api::request::failure,
    ops::{Node, metrics},
};

pub(crate) fn server(node: &Node, address: SocketAddr) -> anyhow::Result<Server> {
    let listener = TcpListener::bind(address)
        .with_context(|| format!("`metrics.listen`: cannot listen on {address}"))?;
    tracing::info!("metrics are at http://{}/metrics", listener.local_addr()?);
    let shared = Data::new(node.clone());
    let server = HttpServer::new(move || {
        actix_web::App::new().app_data(shared.clone()).service(web::resource("/metrics").get(serve))
    });
    Ok(server
        .workers(1)
        .shutdown_signal(node.stopping.clone().cancelled_owned())
        .shutdown_timeout(1)
        .listen(listener)?
        .run())
}

async fn serve(node: Data<Node>) -> HttpResponse {
    match metrics::render(&node).await {
        Ok(text) => HttpResponse::Ok()
            .content_type("application/openmetrics-text; version=1.0.0; charset=utf-8")
            .body(text),
        Err(error) => failure::head(&error).finish(),
    }
}
