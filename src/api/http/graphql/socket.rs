//! The `graphql-transport-ws` protocol.

use std::{panic::AssertUnwindSafe, rc::Rc, time::Duration};

use actix_http::ws::{self, CloseReason, Frame};
use actix_web::{
    HttpRequest, HttpResponse,
    http::{StatusCode, header},
    rt::net::TcpStream,
    web::Data,
};
use futures_util::FutureExt;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::time::{Instant, timeout};

use super::{
    Body,
    frames::{Broken, JoinedFrames},
    operations::Operations,
    params, take_socket,
    writer::FrameWriter,
};
use crate::{
    api::{
        graphql::engine::Api,
        http::{middleware::request_id, upgrade::Takeover},
        request::{authenticate_as, client_address, failure, header_text},
    },
    domain::sign_in::Peer,
    ops::Node,
    platform::{
        error::Error,
        limits::shared_limit::{Reservation, SharedLimit},
    },
};

const PROTOCOL: &str = "graphql-transport-ws";
const INIT_TIME: Duration = Duration::from_secs(10);
/// A client that has not answered one ping by the time of the next is gone.
const PING: Duration = Duration::from_secs(30);
const MAX_OPERATIONS: usize = 20;
/// An operation's id is repeated in each of its results.
const ID_BYTES: usize = 256;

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
    node: Data<Node>,
    api: Data<Api>,
    incoming: JoinedFrames,
    is_answering: bool,
    operations: Operations,
    /// Counted by the client's address until it has signed in.
    slot: Reservation,
}

pub(super) fn serve(http: &HttpRequest, node: Data<Node>, api: Data<Api>) -> HttpResponse {
    let client = client_address(http);
    let slot = match take_socket(&node, None, &client) {
        Ok(slot) => slot,
        Err(error) => {
            return failure::head(&error)
                .content_type(mime::TEXT_PLAIN_UTF_8)
                .body(error.to_string());
        }
    };
    let protocols = http.headers().get_all(header::SEC_WEBSOCKET_PROTOCOL);
    let is_offered = (protocols.flat_map(|list| list.to_str().unwrap_or_default().split(',')))
        .any(|protocol| protocol.trim() == PROTOCOL);
    let handshake = ws::handshake(http.head()).ok().filter(|_| is_offered);
    let Some((mut response, memory)) = handshake.zip(http.app_data::<SharedLimit>().cloned())
    else {
        return failure::plain(
            StatusCode::BAD_REQUEST,
            &format!("Open a WebSocket with the subprotocol {PROTOCOL}."),
        );
    };
    let (id, authorization) = (request_id(http), header_text(http, "authorization"));
    let start = move |stream: TcpStream, unread| {
        let (stream, limits) = (Rc::new(stream), &node.settings.limits);
        let incoming = JoinedFrames::new(stream.clone(), unread, limits.request_bytes, memory);
        let operations = Operations::new(FrameWriter::new(stream, limits.slow_reader), id);
        let socket = Socket { node, api, incoming, is_answering: true, operations, slot };
        Box::new(socket).run((authorization, client)).boxed_local()
    };
    let response = response.insert_header((header::SEC_WEBSOCKET_PROTOCOL, PROTOCOL)).finish();
    let mut response = HttpResponse::from(response).map_into_boxed_body();
    response.extensions_mut().insert(Takeover(Box::new(start)));
    response
}

impl Socket {
    async fn run(mut self: Box<Self>, upgrade: (String, String)) {
        let writer = self.operations.writer.clone();
        let closed = writer
            .logged(std::pin::pin!(AssertUnwindSafe(self.talk(upgrade)).catch_unwind()))
            .await;
        let Err(Close(code, mut reason)) = closed.unwrap_or_else(|_| Err(Error::panicked().into()));
        reason.truncate(reason.floor_char_boundary(120));
        let Self { mut incoming, operations, slot, .. } = *self;
        drop((operations, slot));
        let close = async move {
            writer.frames.close(CloseReason { code: code.into(), description: Some(reason) }).await;
            incoming.discard().await;
        };
        let _ = Box::pin(timeout(Duration::from_secs(1), close)).await;
    }

    /// `upgrade` is the `Authorization` header and the client's address. The steps are boxed, so
    /// that the many sockets which only wait do not each carry room for them.
    async fn talk(&mut self, upgrade: (String, String)) -> Result<std::convert::Infallible, Close> {
        let peer = timeout(INIT_TIME, Box::pin(self.initialise(upgrade))).await;
        let peer = peer.map_err(|_| Close(4408, "Connection initialisation timeout".into()))??;
        // Side by side, since either may hold a connection that the other waits for.
        tokio::select! {
            biased;
            error = peer.ended() => Err(error.into()),
            closed = self.listen(&peer) => closed,
        }
    }

    async fn listen(&mut self, peer: &Peer) -> Result<std::convert::Infallible, Close> {
        let mut pings = tokio::time::interval_at(Instant::now() + PING, PING);
        pings.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        let writer = self.operations.writer.clone();
        loop {
            let message = tokio::select! {
                biased;

                () = self.node.stopping.cancelled() => return Err(Close(1001, "The server is stopping.".into())),
                () = writer.frames.blocked.notified() => {
                    return Err(Close(1013, "The client reads too slowly. Resume from the last cursor.".into()));
                }
                message = self.incoming.recv() => message,
                _ = pings.tick() => {
                    if !std::mem::take(&mut self.is_answering) {
                        return Err(Close(1001, "No answer to a ping.".into()));
                    }
                    Box::pin(writer.frames.ping()).await;
                    continue;
                }
            };
            match Box::pin(self.read(message)).await? {
                Some(Incoming::Subscribe { id, payload }) => {
                    Box::pin(self.subscribe(peer, id, payload)).await?;
                }
                Some(Incoming::Complete { id }) => self.operations.stop(&id),
                Some(Incoming::ConnectionInit { .. }) => {
                    return Err(Close(4429, "Too many initialisation requests".into()));
                }
                _ => {}
            }
        }
    }

    async fn initialise(&mut self, (header, client): (String, String)) -> Result<Peer, Close> {
        loop {
            let message = self.incoming.recv().await;
            match self.read(message).await? {
                Some(Incoming::ConnectionInit { payload }) => {
                    let authorization = authorization_in(&payload).unwrap_or(header);
                    let caller = authenticate_as(&self.node, &authorization, &client).await?;
                    if let Some(subject) = caller.subject() {
                        self.slot = take_socket(&self.node, Some(subject), &client)?;
                        self.incoming.count_for(subject);
                    }
                    self.operations.writer.send(&json!({ "type": "connection_ack" })).await;
                    return Ok(Peer::of(&self.node.sign_in, caller));
                }
                Some(Incoming::Subscribe { .. }) => return Err(Close(4401, "Unauthorized".into())),
                _ => {}
            }
        }
    }

    /// Answers pings of both kinds.
    async fn read(&mut self, message: Result<Frame, Broken>) -> Result<Option<Incoming>, Close> {
        self.is_answering = true;
        let writer = &self.operations.writer;
        match message {
            Ok(Frame::Text(text)) => {
                let message = crate::platform::validation::json(&text)
                    .ok()
                    .and_then(|json| serde_json::from_value(json).ok())
                    .ok_or_else(|| Close(4400, format!("This is not a message of {PROTOCOL}.")))?;
                if matches!(message, Incoming::Ping {}) {
                    writer.send(&json!({ "type": "pong" })).await;
                }
                Ok(Some(message))
            }
            Ok(Frame::Ping(bytes)) => {
                writer.frames.pong(bytes).await;
                Ok(None)
            }
            Ok(Frame::Pong(_)) => Ok(None),
            Ok(Frame::Close(_)) | Err(Broken::Closed) => Err(Close(1000, String::new())),
            Err(Broken::CrowdedOut) => {
                Err(Close(1013, "Too many large messages at once. Try again shortly.".into()))
            }
            _ => Err(Close(4400, "Send text messages within the size limit.".into())),
        }
    }

    async fn subscribe(&mut self, peer: &Peer, id: String, payload: Value) -> Result<(), Close> {
        if id.len() > ID_BYTES {
            return Err(Close(4400, format!("An operation's id holds at most {ID_BYTES} bytes.")));
        }
        if self.operations.ids().any(|running| running == id) {
            return Err(Close(4409, format!("Subscriber for {id} already exists")));
        }
        let is_full = self.operations.ids().len() >= MAX_OPERATIONS;
        let prepared = async {
            if is_full {
                let refusal = format!("A socket runs at most {MAX_OPERATIONS} operations at once.");
                return Err(Error::LimitExceeded(refusal).into());
            }
            Ok::<_, Body>(self.api.check(params::from_value(payload)?, peer.call().await?).await?)
        };
        match prepared.await {
            Ok(prepared) => self.operations.start(&id, Body::stream(&self.api, prepared)),
            Err(refusal) => _ = self.operations.writer.deliver(&id, Some(refusal)).await,
        }
        Ok(())
    }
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
