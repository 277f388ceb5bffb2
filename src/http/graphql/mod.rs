//! `/graphql`, by the GraphQL-over-HTTP specification.

use actix_web::{
    HttpMessage, HttpRequest, HttpResponse, HttpResponseBuilder,
    http::{
        Method, StatusCode,
        header::{self, Accept, Header, Quality},
    },
    web::{Data, Payload},
};
use async_graphql::{Response, ServerError, Value, parser::types::OperationType};
use serde::Serialize;

mod params;

use super::{authenticate, edge::request_id, failure, read_body};
use crate::{
    app::App,
    error::{Error, Result},
    graphql::{Api, complete_errors, server_error},
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    /// The older one, in which any well-formed request gets status 200.
    Json,
    GraphqlResponse,
}

pub async fn serve(
    http: HttpRequest,
    payload: Payload,
    app: Data<App>,
    api: Data<Api>,
) -> HttpResponse {
    let reply =
        Reply { format: negotiate(&http).unwrap_or(Format::Json), request_id: request_id(&http) };
    if negotiate(&http).is_none() {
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
        Err(error) => {
            reply.send(&mut failure::head(&error), Body::errors(vec![server_error(error)]))
        }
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
        _ => params::from_json(&read_body(app, payload).await?)?,
    };
    let prepared = match api.prepare(request, caller) {
        Ok(prepared) => prepared,
        Err(error) => return Ok(reply.result(Body::errors(vec![error]))),
    };
    if prepared.kind == OperationType::Mutation && http.method() == Method::GET {
        let mut response = HttpResponse::MethodNotAllowed();
        return Ok(reply
            .refuse(response.insert_header((header::ALLOW, "POST")), "Send mutations with POST."));
    }
    Ok(reply.result(api.execute(prepared).await.into()))
}

fn negotiate(http: &HttpRequest) -> Option<Format> {
    let Accept(mut accepted) = Accept::parse(http).ok()?;
    if accepted.is_empty() {
        return Some(Format::Json);
    }
    accepted.retain(|item| item.quality > Quality::ZERO);
    Accept(accepted).ranked().iter().find_map(|mime| match mime.essence_str() {
        "application/graphql-response+json" => Some(Format::GraphqlResponse),
        "application/json" | "application/*" | "*/*" => Some(Format::Json),
        _ => None,
    })
}

fn is_json(http: &HttpRequest) -> bool {
    http.mime_type().ok().flatten().is_some_and(|mime| {
        mime.essence_str() == "application/json"
            && mime.get_param(mime::CHARSET).is_none_or(|charset| charset == mime::UTF_8)
    })
}

/// A GraphQL response. It has no `data` at all if the request never began to run.
#[derive(Serialize)]
struct Body {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<ServerError>,
    #[serde(skip_serializing_if = "Option::is_none")]
    data: Option<Value>,
}

impl Body {
    fn errors(errors: Vec<ServerError>) -> Self {
        Self { errors, data: None }
    }
}

impl From<Response> for Body {
    fn from(response: Response) -> Self {
        let has_run = response.data != Value::Null
            || response.errors.iter().any(|error| !error.path.is_empty());
        Self { data: has_run.then_some(response.data), errors: response.errors }
    }
}

struct Reply {
    format: Format,
    request_id: String,
}

impl Reply {
    fn result(&self, body: Body) -> HttpResponse {
        let is_bad = body.data.is_none() && self.format != Format::Json;
        self.send(
            &mut HttpResponse::build(if is_bad { StatusCode::BAD_REQUEST } else { StatusCode::OK }),
            body,
        )
    }

    fn refuse(&self, response: &mut HttpResponseBuilder, advice: &str) -> HttpResponse {
        self.send(response, Body::errors(vec![server_error(Error::BadInput(advice.to_owned()))]))
    }

    fn send(&self, response: &mut HttpResponseBuilder, mut body: Body) -> HttpResponse {
        complete_errors(&mut body.errors, &self.request_id);
        let content_type = match self.format {
            Format::GraphqlResponse => "application/graphql-response+json; charset=utf-8",
            Format::Json => "application/json; charset=utf-8",
        };
        response.content_type(content_type).json(body)
    }
}
