//! `/api/v1` and `/api/v2`: Caliopen's REST API for identities, drafts and contacts.

use std::pin::Pin;

use actix_web::{
    FromRequest, HttpRequest, HttpResponse,
    dev::Payload,
    http::header,
    web::{self, Data, ServiceConfig},
};
use serde::de::DeserializeOwned;
use serde_json::Value;

mod address_book;
mod attachments;
mod contacts;
mod discussions;
mod downloads;
mod form;
mod identities;
mod messages;
mod problem;

pub(crate) use attachments::UploadBudget;
use problem::Problem;
pub(crate) use problem::in_envelope;

use crate::{
    api::request::{RequestBody, authenticate},
    kernel::access::{Caller, Owner},
    ops::Node,
    platform::error::Error,
};

type Reply = Result<HttpResponse, Problem>;

pub(crate) fn routes(routes: &mut ServiceConfig) {
    let remotes = |below: &str| {
        web::resource([
            format!("/api/v2/identities/remotes{below}"),
            format!("/api/v2/remotes{below}"),
        ])
    };
    routes
        .service(web::resource("/api/v2/openapi.json").get(description))
        .service(web::resource("/api/v2/identities/locals").get(identities::list_local))
        .service(web::resource("/api/v2/identities/locals/{id}").get(identities::get_local))
        .service(remotes("").get(identities::list_remote).post(identities::create))
        .service(
            remotes("/{id}")
                .get(identities::get_remote)
                .patch(identities::patch)
                .delete(identities::delete),
        )
        .service(web::resource("/api/v2/contacts").get(contacts::list))
        .service(web::resource("/api/v2/contacts/{id}").get(contacts::get))
        .service(web::resource("/contacts/import").post(address_book::import))
        .service(web::resource("/contacts.vcf").get(address_book::export))
        .service(web::resource("/api/v2/discussions").get(discussions::list))
        .service(web::resource("/api/v2/discussions/{id}").get(discussions::get))
        .service(web::resource("/api/v1/messages").post(messages::create))
        .service(
            web::resource("/api/v1/messages/{id}").patch(messages::patch).delete(messages::delete),
        )
        .service(web::resource("/api/v2/messages").get(messages::list))
        .service(web::resource("/api/v2/messages/{id}").get(messages::get))
        .service(web::resource("/api/v2/messages/{id}/actions").post(messages::act))
        .service(web::resource("/api/v2/messages/{id}/attachments").post(attachments::upload))
        .service(
            web::resource("/api/v2/messages/{id}/attachments/{attachment}")
                .get(downloads::with_token)
                .delete(attachments::remove),
        )
        .service(
            web::resource("/files/{file}")
                .guard(actix_web::guard::fn_guard(downloads::is_signed))
                .get(downloads::with_link)
                .head(downloads::with_link),
        )
        .service(web::resource("/files/{file}").get(downloads::mail_with_token));
}

async fn description() -> HttpResponse {
    HttpResponse::Ok().content_type(mime::APPLICATION_JSON).body(include_str!("openapi.json"))
}

/// The person whose bearer token the request carries.
struct Person(Owner);

/// A person, or a service account with a grant.
struct MailUser(Owner);

type Extracted<T> = Pin<Box<dyn Future<Output = Result<T, Problem>>>>;

fn from_caller<T: 'static>(
    request: &HttpRequest,
    check: fn(&Caller) -> Result<T, Error>,
) -> Extracted<T> {
    let request = request.clone();
    Box::pin(async move {
        let node = request
            .app_data::<Data<Node>>()
            .ok_or_else(|| Error::internal(anyhow::anyhow!("a route has no app")))?;
        Ok(check(&authenticate(node, &request).await?)?)
    })
}

impl FromRequest for Person {
    type Error = Problem;
    type Future = Extracted<Self>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        from_caller(request, |caller| caller.owner().map(Self))
    }
}

impl FromRequest for MailUser {
    type Error = Problem;
    type Future = Extracted<Self>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        from_caller(request, |caller| caller.mail_owner().map(Self))
    }
}

/// The client sends a parameter that it has no value for as an empty one.
fn query<T: DeserializeOwned>(request: &HttpRequest) -> Result<T, Problem> {
    let given: Vec<&str> = request
        .query_string()
        .split('&')
        .filter(|pair| pair.split_once('=').is_some_and(|(_, value)| !value.is_empty()))
        .collect();
    let read = web::Query::<T>::from_query(&given.join("&"));
    Ok(read.map_err(|error| Error::BadInput(format!("{error}.")))?.into_inner())
}

/// Unknown fields are skipped: the client sends back whole objects, server-made fields and all.
async fn json_body<T: DeserializeOwned>(node: &Node, payload: RequestBody) -> Result<T, Problem> {
    let json = payload.json(node).await?;
    if !json.is_object() {
        return Err(Problem::invalid("The body must be a JSON object."));
    }
    serde_path_to_error::deserialize(json)
        .map_err(|error| Problem::invalid(&format!("`{}`: {}.", error.path(), error.inner())))
}

/// The client takes 200 for a creation, and reads the place from the body.
fn created(location: &str, mut body: Value) -> HttpResponse {
    body["location"] = location.into();
    HttpResponse::Ok().insert_header((header::LOCATION, location)).json(body)
}
