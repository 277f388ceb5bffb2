//! `/graphql`, by the GraphQL-over-HTTP specification.

use std::{convert::Infallible, time::Duration};

use actix_web::{
    HttpMessage, HttpRequest, HttpResponse, HttpResponseBuilder,
    body::SizedStream,
    http::{
        Method, StatusCode,
        header::{self, Accept, Header, HeaderValue, Quality},
    },
    web::{Bytes, Data, Payload},
};
use async_graphql::parser::types::OperationType;
use futures_util::stream;
use serde_json::Value;

mod batch;
mod body;
mod frames;
mod operations;
mod params;
mod socket;
mod streaming;
mod writer;

use body::{Body, PIECE, pieces};

use super::middleware::request_id;
use crate::{
    api::{
        graphql::engine::{Api, Prepared},
        request::{RequestBody, authenticate, client_address, failure},
    },
    ops::Node,
    platform::{
        error::{Error, Result},
        limits::shared_limit::Reservation,
    },
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    /// The older one, in which any well-formed request gets status 200.
    Json,
    GraphqlResponse,
    EventStream,
    /// Apollo's protocol for subscriptions.
    Multipart,
}

pub(super) async fn serve(
    http: HttpRequest,
    payload: Payload,
    node: Data<Node>,
    api: Data<Api>,
) -> HttpResponse {
    if http
        .headers()
        .get(header::UPGRADE)
        .is_some_and(|to| to.as_bytes().eq_ignore_ascii_case(b"websocket"))
    {
        return socket::serve(&http, node, api);
    }
    let reply = Reply { formats: accepted_formats(&http), request_id: request_id(&http) };
    if reply.formats.is_empty() {
        return reply.refuse(
            &mut HttpResponse::NotAcceptable(),
            "Accept application/graphql-response+json or application/json.",
        );
    }
    // Forms cannot send this type, so no other site can make a browser post here unasked.
    if http.method() == Method::POST && !is_json(&http) {
        return reply.refuse(
            &mut HttpResponse::UnsupportedMediaType(),
            "Send `Content-Type: application/json`, in UTF-8.",
        );
    }
    match run(&http, payload, &node, &api, &reply).await {
        Ok(response) => response,
        Err(error) => reply.send(&mut failure::head(&error), error.into()),
    }
}

async fn run(
    http: &HttpRequest,
    payload: Payload,
    node: &Node,
    api: &Data<Api>,
    reply: &Reply,
) -> Result<HttpResponse> {
    let caller = authenticate(node, http).await?;
    let request = match *http.method() {
        Method::GET => params::from_query(http.query_string())?,
        _ => match RequestBody::new(http, payload.into_inner()).json(node).await? {
            Value::Array(requests) => {
                let replies =
                    Box::pin(batch::run(api, &node.sign_in, requests, caller, &reply.request_id))
                        .await?;
                return Ok(reply.send_list(replies));
            }
            request => params::from_value(request)?,
        },
    };
    let prefers_events = reply.formats[0] == Format::EventStream;
    let prepared = match api.check(request, caller.clone()).await {
        Ok(prepared) => prepared,
        Err(errors) if prefers_events => {
            let (framing, client, id) =
                (&streaming::EVENT_STREAM, client_address(http), reply.request_id.clone());
            return streaming::respond(node, framing, (caller, &client), id, || {
                stream::iter([errors.into()])
            });
        }
        Err(errors) => {
            let status = if reply.is_modern() { StatusCode::BAD_REQUEST } else { StatusCode::OK };
            return Ok(reply.send(&mut HttpResponse::build(status), errors.into()));
        }
    };
    let framing = match (prepared.kind, reply.stream_framing()) {
        (OperationType::Mutation, _) if http.method() == Method::GET => {
            let mut response = HttpResponse::MethodNotAllowed();
            return Ok(reply.refuse(
                response.insert_header((header::ALLOW, "POST")),
                "Send mutations with POST.",
            ));
        }
        (OperationType::Subscription, None) => {
            let advice = "A subscription needs a WebSocket, `Accept: text/event-stream` or `Accept: multipart/mixed;subscriptionSpec=1.0`.";
            return Ok(reply.refuse(&mut HttpResponse::NotAcceptable(), advice));
        }
        (OperationType::Subscription, Some(framing)) => framing,
        _ if prefers_events => &streaming::EVENT_STREAM,
        _ => {
            let json = cached_or_run(api, prepared, &reply.request_id).await;
            return Ok(reply.send_json(&mut HttpResponse::Ok(), vec![json]));
        }
    };
    let (client, id) = (client_address(http), reply.request_id.clone());
    streaming::respond(node, framing, (caller, &client), id, || Body::stream(api, prepared))
}

/// The JSON of the reply to a query or a mutation.
async fn cached_or_run(api: &Api, prepared: Prepared, request_id: &str) -> Bytes {
    let key = prepared.reply_key;
    if let Some(json) = key.and_then(|key| api.replies.recall(key)) {
        return match prepared.budget.add_to_reply(json.len(), 0) {
            Ok(()) => json,
            Err(error) => Body::from(error).into_json(request_id).await,
        };
    }
    let body = Body::of(api, prepared).await;
    let key = key.filter(|_| body.errors.is_empty());
    let json = body.into_json(request_id).await;
    key.inspect(|key| api.replies.remember(*key, &json));
    json
}

/// Counts a WebSocket or a streamed reply as open until the result is dropped.
fn take_socket(node: &Node, subject: Option<&str>, client: &str) -> Result<Reservation> {
    let slot = node
        .sign_in
        .sockets
        .take_one(&subject.map_or_else(|| format!("address:{client}"), str::to_owned));
    slot.ok_or(Error::RateLimited {
        what: "open sockets and streams",
        wait: Duration::from_secs(4),
    })
}

/// The preferred one first.
fn accepted_formats(http: &HttpRequest) -> Vec<Format> {
    let Ok(Accept(mut accepted)) = Accept::parse(http) else { return Vec::new() };
    if accepted.is_empty() {
        return vec![Format::Json];
    }
    accepted.retain(|item| item.quality > Quality::ZERO);
    let format = |mime: &mime::Mime| match mime.essence_str() {
        "application/graphql-response+json" => Some(Format::GraphqlResponse),
        "application/json" | "application/*" | "*/*" => Some(Format::Json),
        "text/event-stream" => Some(Format::EventStream),
        "multipart/mixed" => mime.get_param("subscriptionspec").map(|_| Format::Multipart),
        _ => None,
    };
    Accept(accepted).ranked().iter().filter_map(format).collect()
}

fn is_json(http: &HttpRequest) -> bool {
    http.mime_type().ok().flatten().is_some_and(|mime| {
        mime.essence_str() == "application/json"
            && mime.get_param(mime::CHARSET).is_none_or(|charset| charset == mime::UTF_8)
    })
}

struct Reply {
    formats: Vec<Format>,
    request_id: String,
}

impl Reply {
    fn is_modern(&self) -> bool {
        self.formats.iter().find(|format| **format != Format::Multipart)
            == Some(&Format::GraphqlResponse)
    }

    fn stream_framing(&self) -> Option<&'static streaming::Framing> {
        self.formats.iter().find_map(|format| match format {
            Format::EventStream => Some(&streaming::EVENT_STREAM),
            Format::Multipart => Some(&streaming::MULTIPART),
            _ => None,
        })
    }

    fn refuse(&self, response: &mut HttpResponseBuilder, advice: &str) -> HttpResponse {
        self.send(response, Error::BadInput(advice.to_owned()).into())
    }

    fn send(&self, response: &mut HttpResponseBuilder, mut body: Body) -> HttpResponse {
        self.send_json(response, vec![body.write_json(&self.request_id, 0).into()])
    }

    fn send_list(&self, replies: Vec<Bytes>) -> HttpResponse {
        let marks = std::iter::once("[").chain(std::iter::repeat(",")).map(Bytes::from);
        let parts = marks.zip(replies).flat_map(<[Bytes; 2]>::from).chain(["]".into()]);
        self.send_json(&mut HttpResponse::Ok(), parts.collect())
    }

    fn send_json(&self, response: &mut HttpResponseBuilder, mut parts: Vec<Bytes>) -> HttpResponse {
        let content_type = HeaderValue::from_static(if self.is_modern() {
            "application/graphql-response+json; charset=utf-8"
        } else {
            "application/json; charset=utf-8"
        });
        response.insert_header((header::CONTENT_TYPE, content_type));
        let length: usize = parts.iter().map(Bytes::len).sum();
        if parts.len() == 1 && length <= 2 * PIECE {
            return response.body(parts.swap_remove(0));
        }
        let pieces = parts.into_iter().flat_map(pieces).map(Ok::<_, Infallible>);
        response.body(SizedStream::new(length as u64, stream::iter(pieces)))
    }
}
