//! `/graphql`, by the GraphQL-over-HTTP specification.

use actix_web::{
    HttpMessage, HttpRequest, HttpResponse, HttpResponseBuilder,
    http::{
        Method, StatusCode,
        header::{self, Accept, Header, HeaderValue, Quality},
    },
    web::{Bytes, Data, Payload},
};
use async_graphql::parser::types::OperationType;
use futures_util::{StreamExt, stream};

mod body;
mod frames;
mod operations;
mod params;
mod socket;
mod sse;

use body::Body;

use super::middleware::request_id;
use crate::{
    api::{
        graphql::engine::{Api, Prepared},
        request::{RequestBody, authenticate, failure},
    },
    domain::app::App,
    platform::error::{Error, Result},
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    /// The older one, in which any well-formed request gets status 200.
    Json,
    GraphqlResponse,
    EventStream,
}

pub async fn serve(
    http: HttpRequest,
    payload: Payload,
    app: Data<App>,
    api: Data<Api>,
) -> HttpResponse {
    if http
        .headers()
        .get(header::UPGRADE)
        .is_some_and(|to| to.as_bytes().eq_ignore_ascii_case(b"websocket"))
    {
        return socket::serve(&http, payload, app, api);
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
    match run(&http, payload, &app, &api, &reply).await {
        Ok(response) => response,
        Err(error) => reply.send(&mut failure::head(&error), error.into()),
    }
}

async fn run(
    http: &HttpRequest,
    payload: Payload,
    app: &App,
    api: &Api,
    reply: &Reply,
) -> Result<HttpResponse> {
    let caller = authenticate(app, http).await?;
    let request = match *http.method() {
        Method::GET => params::from_query(http.query_string())?,
        _ => params::from_value(RequestBody::new(http, payload.into_inner()).json(app).await?)?,
    };
    let prefers_stream = reply.formats[0] == Format::EventStream;
    let prepared = match api.prepare(request, caller.clone()) {
        Ok(prepared) => prepared,
        Err(error) if prefers_stream => {
            return Ok(sse::respond(
                app,
                caller,
                stream::iter([error.into()]),
                reply.request_id.clone(),
            ));
        }
        Err(error) => return Ok(reply.result(error.into())),
    };
    Ok(match prepared.kind {
        OperationType::Mutation if http.method() == Method::GET => reply.refuse(
            HttpResponse::MethodNotAllowed().insert_header((header::ALLOW, "POST")),
            "Send mutations with POST.",
        ),
        OperationType::Subscription if !reply.formats.contains(&Format::EventStream) => reply
            .refuse(
                &mut HttpResponse::NotAcceptable(),
                "A subscription needs `Accept: text/event-stream` or a WebSocket.",
            ),
        kind if prefers_stream || kind == OperationType::Subscription => sse::respond(
            app,
            caller,
            api.stream(prepared).map(Body::from),
            reply.request_id.clone(),
        ),
        _ => answer(api, prepared, reply).await,
    })
}

async fn answer(api: &Api, prepared: Prepared, reply: &Reply) -> HttpResponse {
    let key = prepared.reply_key;
    if let Some(json) = key.and_then(|key| api.replies.recall(key)) {
        return reply.send_json(&mut HttpResponse::Ok(), json);
    }
    let body = Body::from(Box::pin(api.execute(prepared)).await);
    let Some(key) = key.filter(|_| body.errors.is_empty()) else { return reply.result(body) };
    let json = body.into_json(&reply.request_id);
    api.replies.remember(key, &json);
    reply.send_json(&mut HttpResponse::Ok(), json)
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
        self.formats.first() == Some(&Format::GraphqlResponse)
    }

    fn result(&self, body: Body) -> HttpResponse {
        let is_bad = body.data.is_none() && self.is_modern();
        self.send(
            &mut HttpResponse::build(if is_bad { StatusCode::BAD_REQUEST } else { StatusCode::OK }),
            body,
        )
    }

    fn refuse(&self, response: &mut HttpResponseBuilder, advice: &str) -> HttpResponse {
        self.send(response, Error::BadInput(advice.to_owned()).into())
    }

    fn send(&self, response: &mut HttpResponseBuilder, body: Body) -> HttpResponse {
        self.send_json(response, body.into_json(&self.request_id))
    }

    fn send_json(&self, response: &mut HttpResponseBuilder, json: Bytes) -> HttpResponse {
        let content_type = HeaderValue::from_static(if self.is_modern() {
            "application/graphql-response+json; charset=utf-8"
        } else {
            "application/json; charset=utf-8"
        });
        response.insert_header((header::CONTENT_TYPE, content_type)).body(json)
    }
}
