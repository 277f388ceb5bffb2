//! The `graphql-transport-ws` protocol.

use std::time::Duration;

use actix_web::{
    HttpRequest, HttpResponse,
    http::{StatusCode, header},
    web::{Data, Payload},
};
use actix_ws::{AggregatedMessage, AggregatedMessageStream, CloseReason, Session};
use futures_util::StreamExt;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::time::{Instant, timeout};
use tracing::Instrument;

use super::{Body, operations::Operations, params};
use crate::{
    app::App,
    auth::{self, Caller},
    error::Error,
    graphql::Api,
    http::{client_address, edge::request_id, failure, request::bearer},
};

const PROTOCOL: &str = "graphql-transport-ws";
const INIT_TIME: Duration = Duration::from_secs(10);
/// A client that has not answered one ping by the time of the next is gone.
const PING: Duration = Duration::from_secs(30);
const MAX_OPERATIONS: usize = 20;

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Incoming {
    ConnectionInit {
        #[serde(default)]
        payload: Value,
    },
    Subscribe {
        id: String,
        payload: Value,
    },
    Complete {
        id: String,
    },
    Ping {},
    Pong {},
}

/// The code and reason with which the socket is closed.
struct Close(u16, String);

impl From<Error> for Close {
    /// Clients reconnect after each of these, which lets them bring a fresh token.
    fn from(error: Error) -> Self {
        error.log();
        Self(
            if matches!(error, Error::Unauthenticated(_)) { 4403 } else { 1013 },
            error.to_string(),
        )
    }
}

struct Socket {
    app: Data<App>,
    api: Data<Api>,
    session: Session,
    incoming: AggregatedMessageStream,
    /// The upgrade's header at first, then the one in `connection_init` if that has any.
    authorization: String,
    client: String,
    request_id: String,
    is_answering: bool,
    operations: Operations,
}

pub fn serve(http: &HttpRequest, payload: Payload, app: Data<App>, api: Data<Api>) -> HttpResponse {
    let upgraded = actix_ws::handle_with_protocols(http, payload, &[PROTOCOL]).ok();
    let Some((response, session, incoming)) = upgraded
        .filter(|(response, ..)| response.headers().contains_key(header::SEC_WEBSOCKET_PROTOCOL))
    else {
        return failure::plain(
            StatusCode::BAD_REQUEST,
            &format!("Open a WebSocket with the subprotocol {PROTOCOL}."),
        );
    };
    let limit = app.settings.limits.request_bytes;
    let mut socket = Socket {
        incoming: incoming
            .max_frame_size(limit)
            .aggregate_continuations()
            .max_continuation_size(limit),
        authorization: crate::http::header_text(http, "authorization"),
        client: client_address(http),
        request_id: request_id(http),
        is_answering: true,
        operations: Operations::new(),
        app,
        api,
        session,
    };
    let talk = async move {
        let Err(Close(code, mut reason)) = socket.talk().await;
        reason.truncate(reason.floor_char_boundary(120));
        let _ = timeout(
            Duration::from_secs(1),
            socket
                .session
                .close(Some(CloseReason { code: code.into(), description: Some(reason) })),
        )
        .await;
    };
    actix_web::rt::spawn(talk.in_current_span());
    response
}

impl Socket {
    /// Its steps are boxed, so that the many sockets which only wait do not each carry room for them.
    async fn talk(&mut self) -> Result<std::convert::Infallible, Close> {
        let caller = timeout(INIT_TIME, Box::pin(self.initialise())).await;
        let caller =
            caller.map_err(|_| Close(4408, "Connection initialisation timeout".into()))??;
        let mut ended = std::pin::pin!(caller.ended());
        let mut pings = tokio::time::interval_at(Instant::now() + PING, PING);
        pings.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            let message = tokio::select! {
                biased;
                error = &mut ended => return Err(error.into()),
                () = self.app.stopping.cancelled() => return Err(Close(1001, "The server is stopping.".into())),
                message = self.incoming.recv() => message,
                Some((id, body)) = self.operations.next() => {
                    Box::pin(self.deliver(id, body)).await?;
                    continue;
                }
                _ = pings.tick() => {
                    if !std::mem::take(&mut self.is_answering) {
                        return Err(Close(1001, "No answer to a ping.".into()));
                    }
                    Box::pin(patiently(&self.app, self.session.ping(b""))).await?;
                    continue;
                }
            };
            match Box::pin(self.read(message)).await? {
                Some(Incoming::Subscribe { id, payload }) => {
                    Box::pin(self.subscribe(id, payload)).await?;
                }
                Some(Incoming::Complete { id }) => self.operations.stop(&id),
                Some(Incoming::ConnectionInit { .. }) => {
                    return Err(Close(4429, "Too many initialisation requests".into()));
                }
                _ => {}
            }
        }
    }

    async fn initialise(&mut self) -> Result<Caller, Close> {
        loop {
            let message = self.incoming.recv().await;
            match self.read(message).await? {
                Some(Incoming::ConnectionInit { payload }) => {
                    self.authorization =
                        authorization_in(&payload).unwrap_or_else(|| self.authorization.clone());
                    let caller = self.authenticate().await?;
                    self.send(&json!({ "type": "connection_ack" })).await?;
                    return Ok(caller);
                }
                Some(Incoming::Subscribe { .. }) => return Err(Close(4401, "Unauthorized".into())),
                _ => {}
            }
        }
    }

    /// Done again for each operation, so that each counts against the rate limit and sees the present.
    async fn authenticate(&self) -> Result<Caller, Error> {
        auth::authenticate(&self.app, bearer(&self.authorization)?, &self.client).await
    }

    /// Answers pings of both kinds.
    async fn read(
        &mut self,
        message: Option<Result<AggregatedMessage, actix_ws::ProtocolError>>,
    ) -> Result<Option<Incoming>, Close> {
        self.is_answering = true;
        match message {
            Some(Ok(AggregatedMessage::Text(text))) => {
                let message = crate::input::json(text.as_bytes())
                    .ok()
                    .and_then(|json| serde_json::from_value(json).ok())
                    .ok_or_else(|| Close(4400, format!("This is not a message of {PROTOCOL}.")))?;
                if matches!(message, Incoming::Ping {}) {
                    self.send(&json!({ "type": "pong" })).await?;
                }
                Ok(Some(message))
            }
            Some(Ok(AggregatedMessage::Ping(bytes))) => {
                patiently(&self.app, self.session.pong(&bytes)).await.map(|()| None)
            }
            Some(Ok(AggregatedMessage::Pong(_))) => Ok(None),
            Some(Ok(AggregatedMessage::Close(_))) | None => Err(Close(1000, String::new())),
            Some(Ok(AggregatedMessage::Binary(_)) | Err(_)) => {
                Err(Close(4400, "Send text messages within the size limit.".into()))
            }
        }
    }

    async fn subscribe(&mut self, id: String, payload: Value) -> Result<(), Close> {
        if self.operations.has(&id) {
            return Err(Close(4409, format!("Subscriber for {id} already exists")));
        }
        let prepared = async {
            if self.operations.count() >= MAX_OPERATIONS {
                return Err(Error::LimitExceeded(format!(
                    "A socket runs at most {MAX_OPERATIONS} operations at once."
                ))
                .into());
            }
            Ok::<_, Body>(
                self.api.prepare(params::from_value(payload)?, self.authenticate().await?)?,
            )
        };
        match prepared.await {
            Ok(prepared) => {
                self.operations.start(id, self.api.stream(prepared).map(Body::from));
                Ok(())
            }
            Err(refusal) => self.deliver(id, Some(refusal)).await,
        }
    }

    async fn deliver(&mut self, id: String, body: Option<Body>) -> Result<(), Close> {
        let message = match body.map(|body| body.completed(&self.request_id)) {
            Some(body)
                if body.data.as_ref().is_some_and(|data| *data != async_graphql::Value::Null) =>
            {
                return self.send(&json!({ "type": "next", "id": id, "payload": body })).await;
            }
            Some(body) => json!({ "type": "error", "id": id, "payload": body.errors }),
            None => json!({ "type": "complete", "id": id }),
        };
        self.operations.stop(&id);
        self.send(&message).await
    }

    async fn send(&mut self, message: &Value) -> Result<(), Close> {
        patiently(&self.app, self.session.text(message.to_string())).await
    }
}

/// The socket's queue is short, so a write waits whenever the client is not reading.
async fn patiently(
    app: &App,
    write: impl Future<Output = Result<(), actix_ws::Closed>>,
) -> Result<(), Close> {
    let written = timeout(app.settings.limits.slow_reader, write).await.ok().and_then(Result::ok);
    written.ok_or_else(|| {
        Close(1013, "The client reads too slowly. Resume from the last cursor.".into())
    })
}

/// Browsers cannot set headers on a socket, so apps pass theirs here, in one of a few ways.
fn authorization_in(payload: &Value) -> Option<String> {
    [payload, &payload["headers"]].into_iter().filter_map(Value::as_object).flatten().find_map(
        |(name, value)| match name.to_lowercase().as_str() {
            "authorization" => value.as_str().map(str::to_owned),
            "token" => value
                .as_str()
                .map(|token| format!("Bearer {}", token.trim_start_matches("Bearer "))),
            _ => None,
        },
    )
}
