//! A loopback HTTP server that answers with a function.

use std::{net::TcpListener, sync::Arc};

use actix_web::{HttpRequest, HttpResponse, HttpServer, web};
use tokio_util::sync::{CancellationToken, DropGuard};

pub struct MockHttp {
    pub url: String,
    _running: DropGuard,
}

impl MockHttp {
    pub fn start(
        answer: impl Fn(&HttpRequest, &str) -> HttpResponse + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (answer, stop) = (Arc::new(answer), CancellationToken::new());
        let server = HttpServer::new(move || {
            let answer = answer.clone();
            actix_web::App::new().default_service(web::to(
                move |request: HttpRequest, body: web::Bytes| {
                    std::future::ready(answer(&request, &String::from_utf8_lossy(&body)))
                },
            ))
        });
        tokio::spawn(
            server
                .workers(1)
                .shutdown_signal(stop.clone().cancelled_owned())
                .shutdown_timeout(0)
                .listen(listener)
                .unwrap()
                .run(),
        );
        Self { url, _running: stop.drop_guard() }
    }
}
