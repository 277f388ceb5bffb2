//! Results as server-sent events, one connection an operation, as the `graphql-sse` client reads them.

use std::{convert::Infallible, pin::pin, time::Duration};

use actix_web::HttpResponse;
use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};
use tokio::sync::mpsc;
use tracing::Instrument;

use super::Body;
use crate::domain::{app::App, auth::Caller};

/// Keeps proxies from closing a quiet stream, and finds out when the client has gone.
const KEEP_ALIVE: Duration = Duration::from_secs(12);
const COMPLETE: &str = "event: complete\ndata:\n\n";

pub fn respond(
    app: &App,
    caller: Caller,
    results: impl Stream<Item = Body> + 'static,
    request_id: String,
) -> HttpResponse {
    let (sender, mut receiver) = mpsc::channel(1);
    let (stopping, patience) = (app.stopping.clone(), app.settings.limits.slow_reader);
    let pump = async move {
        let send = async |text: String| sender.send_timeout(Bytes::from(text), patience).await.ok();
        let next = |body: Body| {
            format!("event: next\ndata: {}\n\n", serde_json::json!(body.completed(&request_id)))
        };
        let peer = caller.into_peer();
        let (mut results, mut ended) = (pin!(results), pin!(peer.ended()));
        let mut keep_alive = tokio::time::interval(KEEP_ALIVE);
        loop {
            tokio::select! {
                biased;
                error = &mut ended => return send(next(error.into()) + COMPLETE).await,
                // Without `complete`, which is how a client knows to reconnect.
                () = stopping.cancelled() => return None,
                () = sender.closed() => return None,
                result = results.next() => match result {
                    Some(body) => send(next(body)).await?,
                    None => return send(COMPLETE.to_owned()).await,
                },
                _ = keep_alive.tick() => send(":\n\n".to_owned()).await?,
            }
        }
    };
    actix_web::rt::spawn(pump.in_current_span());
    HttpResponse::Ok()
        .content_type("text/event-stream; charset=utf-8")
        .insert_header(("x-accel-buffering", "no"))
        .streaming(
            stream::poll_fn(move |context| receiver.poll_recv(context)).map(Ok::<_, Infallible>),
        )
}
