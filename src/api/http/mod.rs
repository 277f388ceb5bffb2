//! The HTTP server: its routes, and what every request passes through.

use std::net::TcpListener;

use actix_web::{
    HttpResponse, HttpServer,
    dev::Server,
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
pub mod metrics;
mod middleware;

use crate::{
    api::{graphql::engine::Api, request::failure, rest, rpc},
    domain::app::App,
    platform::{faults::Faults, settings::Settings, shared_limit::SharedLimit},
};

/// How long requests in progress may take to finish once the node is stopping.
const SHUTDOWN_SECONDS: u64 = 25;

/// What the server is made of besides the app. Each part checks its own settings.
pub(crate) struct Parts {
    api: Api,
    origins: cors::Origins,
    graphiql: Option<graphiql::Page>,
}

impl Parts {
    pub fn new(settings: &Settings, is_dev: bool) -> anyhow::Result<Self> {
        let mut faults = Faults::default();
        let parts = (
            faults.note(Api::new(settings)),
            faults.note(cors::Origins::new(settings, is_dev)),
            faults.note(graphiql::Page::new(settings)),
        );
        let (Some(api), Some(origins), Some(graphiql)) = parts else { return Err(faults.into()) };
        Ok(Self { api, origins, graphiql })
    }
}

/// The server runs once awaited, and ends after `app.stopping` is cancelled.
pub fn server(app: &App, listener: TcpListener) -> anyhow::Result<Server> {
    let Parts { api, origins, graphiql } = Parts::new(&app.settings, app.dev.is_some())?;
    let (api, graphiql) = (Data::new(api), graphiql.map(Data::new));
    let uploads = Data::new(rest::UploadBudget::new(app));
    let bodies = SharedLimit::for_bodies_of(app.settings.limits.request_bytes);
    // The kernel then closes a connection whose peer stops reading, or is gone. We cannot: a
    // response that is stuck is no longer polled. Accepted sockets inherit the option.
    #[cfg(target_os = "linux")]
    socket2::SockRef::from(&listener)
        .set_tcp_user_timeout(Some(app.settings.limits.slow_reader))?;
    let node = app.clone();
    let server = HttpServer::new(move || {
        actix_web::App::new()
            .app_data(Data::new(node.for_worker()))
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
            .configure(|routes| graphiql::routes(routes, graphiql.clone()))
            .default_service(web::to(not_found))
            .app_data(origins.clone())
            .wrap(cors::middleware(origins.clone()))
            .wrap(actix_web::middleware::ErrorHandlers::new().default_handler(rest::in_envelope))
            .wrap(from_fn(middleware::around))
    });
    Ok(server
        .workers(app.settings.workers())
        .max_connections(app.settings.limits.connections.div_ceil(app.settings.workers()).max(1))
        .on_connect(connections::limit_by_address(&app.settings))
        .tcp_nodelay(true)
        .shutdown_signal(app.stopping.clone().cancelled_owned())
        .shutdown_timeout(SHUTDOWN_SECONDS)
        .listen(listener)?
        .run())
}

async fn not_found() -> HttpResponse {
    failure::plain(StatusCode::NOT_FOUND, "There is nothing here. The API is at /graphql.")
}
