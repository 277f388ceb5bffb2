//! The HTTP server: its routes, and what every request passes through.

use std::{net::TcpListener, sync::Arc, time::Duration};

use actix_http::HttpService;
use actix_service::{IntoServiceFactory, ServiceFactoryExt, apply_fn_factory, map_config};
use actix_web::{
    HttpResponse,
    dev::{AppConfig, Server},
    http::StatusCode,
    middleware::from_fn,
    web::{self, Data},
};

mod connections;
mod cors;
mod dev_token;
mod graphiql;
mod graphql;
mod health;
mod logout;
pub(crate) mod metrics;
mod middleware;
mod upgrade;
mod webmail;

use crate::{
    api::{
        graphql::engine::{Api, Documents},
        request::failure,
        rest, rpc,
    },
    ops::{Node, dev::DevSigner},
    platform::{
        limits::shared_limit::SharedLimit,
        settings::{Faults, Settings},
    },
};

/// How long requests in progress may take to finish once the node is stopping.
const SHUTDOWN_SECONDS: u64 = 25;

/// Who can reach the server.
#[derive(Clone)]
pub(crate) enum OpenTo {
    Network,
    /// Any page on this machine, which is also handed a token of this signer's.
    ThisMachine(Arc<DevSigner>),
}

/// What the server is made of besides the node. Each part checks its own settings.
type Parts = (Documents, cors::Origins, Option<graphiql::Page>, Option<webmail::App>);

fn parts(settings: &Settings, open_to: &OpenTo) -> anyhow::Result<Parts> {
    let mut faults = Faults::default();
    let webmail = faults.note(webmail::App::new(settings));
    let parts = (
        faults.note(Documents::new(settings, webmail.as_ref().and_then(webmail::App::manifest))),
        faults.note(cors::Origins::new(settings, matches!(open_to, OpenTo::ThisMachine(_)))),
        faults.note(graphiql::Page::new(settings)),
        webmail,
    );
    let (Some(documents), Some(origins), Some(graphiql), Some(webmail)) = parts else {
        return Err(faults.into());
    };
    let is_served = settings.webmail.enabled || matches!(open_to, OpenTo::ThisMachine(_));
    Ok((documents, origins, graphiql, is_served.then_some(webmail)))
}

pub(crate) fn check_settings(settings: &Settings) -> anyhow::Result<()> {
    parts(settings, &OpenTo::Network).map(drop)
}

/// The server runs once awaited, and ends after `node.stopping` is cancelled.
pub(crate) fn server(
    node: &Node,
    listener: TcpListener,
    open_to: OpenTo,
) -> anyhow::Result<Server> {
    let (documents, origins, graphiql, webmail) = parts(&node.settings, &open_to)?;
    let api = Api::new(node, documents);
    let (api, graphiql, webmail) =
        (Data::new(api), graphiql.map(Data::new), webmail.map(Data::new));
    let uploads = Data::new(rest::UploadBudget::new(node));
    let bodies = SharedLimit::for_bodies_of(node.settings.limits.request_bytes);
    // The kernel then closes a connection whose peer stops reading, or is gone. We cannot: a
    // response that is stuck is no longer polled. Accepted sockets inherit the option.
    #[cfg(target_os = "linux")]
    socket2::SockRef::from(&listener)
        .set_tcp_user_timeout(Some(node.settings.limits.slow_reader))?;
    let routes = move |node: &Node| {
        let routes = actix_web::App::new()
            .app_data(Data::new(node.clone()))
            .app_data(open_to.clone())
            .app_data(api.clone())
            .app_data(uploads.clone())
            .app_data(bodies.clone())
            .service(web::resource("/graphql").get(graphql::serve).post(graphql::serve))
            .service(web::resource("/api/rpc").post(rpc::serve))
            .service(web::resource("/auth/backchannel-logout").post(logout::serve))
            .service(web::resource("/dev/token").to(dev_token::serve))
            .service(web::resource("/healthz").to(health::alive))
            .service(web::resource("/readyz").to(health::ready))
            .configure(rest::routes)
            .configure(|routes| {
                graphiql::routes(routes, graphiql.clone(), !node.settings.webmail.enabled);
            })
            .app_data(webmail.clone())
            .default_service(web::to(webmail::serve))
            .app_data(origins.clone())
            .wrap(cors::middleware(origins.clone()))
            .wrap(actix_web::middleware::ErrorHandlers::new().default_handler(rest::in_envelope))
            .wrap(from_fn(middleware::around));
        map_config(routes.into_factory(), |()| AppConfig::default())
    };
    let (shared, server) = (node.clone(), Server::build());
    let stopping = server.graceful_shutdown_signal();
    let admit = Arc::new(connections::limit_by_address(&node.settings));
    // Put together here, since the library's `HttpServer` never lets go of a connection.
    let for_worker = move || {
        let (node, stopping, admit) = (shared.for_worker(), stopping.clone(), admit.clone());
        HttpService::build()
            .graceful_shutdown_signal(move || {
                let stopping = stopping.clone();
                async move { stopping.notified().await }
            })
            .client_disconnect_timeout(Duration::from_secs(1))
            .tcp_nodelay(true)
            .on_connect_ext(move |stream, data| admit(stream, data))
            .upgrade(apply_fn_factory(routes(&node), upgrade::serve))
            .finish(routes(&node).map_err(|error| error.error_response()))
            .tcp()
    };
    let workers = node.settings.workers();
    Ok(server
        .workers(workers)
        .max_concurrent_connections(node.settings.limits.connections.div_ceil(workers).max(1))
        .shutdown_signal(node.stopping.clone().cancelled_owned())
        .shutdown_timeout(SHUTDOWN_SECONDS)
        .listen("postern", listener, for_worker)?
        .run())
}

fn not_found() -> HttpResponse {
    failure::plain(StatusCode::NOT_FOUND, "There is nothing here. The API is at /graphql.")
}
