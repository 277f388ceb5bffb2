//! `/api/rpc`: history over JSON-RPC 2.0, for clients of Kolab's Bonnie API.

use actix_web::{HttpRequest, HttpResponse, http::header, web::Data};
use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::Value;

mod envelope;
mod kolab_xml;
mod methods;
mod params;
mod xml;

use envelope::{Call, Fault};
use serde_json::json;

use crate::{
    api::request::{RequestBody, client_address, failure, header_text},
    domain::{
        audit,
        sign_in::{self, RpcClient},
    },
    kernel::access::Owner,
    ops::Node,
    platform::error::Error,
};

const MAX_BATCH: usize = 50;

pub(crate) async fn serve(
    request: HttpRequest,
    payload: RequestBody,
    node: Data<Node>,
) -> HttpResponse {
    let http_error =
        |error: Error| failure::head(&error).json(envelope::reply(&Value::Null, Err(error.into())));
    let Some(client) = client(&node, &request) else {
        // Counted, so that passwords cannot be guessed at any speed.
        if let Err(error) = sign_in::count_anonymous(&node.sign_in, &client_address(&request)) {
            return http_error(error);
        }
        let fault = Fault::invalid_request(
            "Send the client's id and password with HTTP Basic authentication.",
        );
        let mut response = HttpResponse::Unauthorized();
        return response
            .insert_header((header::WWW_AUTHENTICATE, r#"Basic realm="postern""#))
            .json(envelope::reply(&Value::Null, Err(fault)));
    };
    let body = match payload.bytes(&node).await {
        Ok(body) => body,
        Err(error) => return http_error(error),
    };
    let parsed = crate::platform::validation::json(&body);
    let owner = client
        .act_for(
            &header_text(&request, "x-request-user"),
            &body,
            &header_text(&request, "x-request-sign"),
        )
        .await;

    if let (Ok(owner), Ok(calls)) = (&owner, &parsed)
        && let Err(error) = audit_reads(&client, owner, calls).await
    {
        return http_error(error);
    }
    let reply = match (owner, parsed) {
        (Err(error @ (Error::RateLimited { .. } | Error::Unavailable(_))), _) => {
            return http_error(error);
        }
        (Err(error), parsed) => {
            Some(envelope::reply(&parsed.unwrap_or_default()["id"], Err(error.into())))
        }
        (Ok(_), Err(error)) => Some(envelope::reply(&Value::Null, Err(Fault::parse_error(&error)))),
        (Ok(owner), Ok(Value::Array(batch))) => answer_batch(&owner, batch).await,
        (Ok(owner), Ok(single)) => answer(&owner, single).await,
    };
    reply.map_or_else(|| HttpResponse::NoContent().finish(), |reply| HttpResponse::Ok().json(reply))
}

/// One entry for the request, with the method and the object of each of its calls.
async fn audit_reads(client: &RpcClient<'_>, owner: &Owner, calls: &Value) -> Result<(), Error> {
    let text = |value: &Value| value.as_str().map(crate::platform::validation::tidy);
    let calls =
        calls.as_array().map_or(std::slice::from_ref(calls), Vec::as_slice).iter().take(MAX_BATCH);
    let calls: Value = calls
        .map(|call| json!({ "method": text(&call["method"]), "uid": text(&call["params"]["uid"]) }))
        .collect();
    let target = Some(&*owner.user().username);
    audit::Entry { actor: client.id(), action: "read", target, detail: json!({ "calls": calls }) }
        .record(&owner.kernel)
        .await
}

async fn answer_batch(owner: &Owner, batch: Vec<Value>) -> Option<Value> {
    if !(1..=MAX_BATCH).contains(&batch.len()) {
        let fault = Fault::invalid_request(&format!("A batch holds 1 to {MAX_BATCH} calls."));
        return Some(envelope::reply(&Value::Null, Err(fault)));
    }
    let mut replies = Vec::new();
    for message in batch {
        replies.extend(answer(owner, message).await);
    }
    (!replies.is_empty()).then_some(Value::Array(replies))
}

/// None for a notification. Every method only reads, so there is no point in running one.
async fn answer(owner: &Owner, message: Value) -> Option<Value> {
    match Call::read(message) {
        Ok(Call { id, method, params }) => {
            Some(envelope::reply(&id?, methods::call(owner, &method, &params).await))
        }
        Err((id, fault)) => Some(envelope::reply(&id, Err(fault))),
    }
}

fn client<'a>(node: &'a Node, request: &HttpRequest) -> Option<RpcClient<'a>> {
    let authorization = header_text(request, "authorization");
    let (_, encoded) =
        authorization.split_once(' ').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("basic"))?;
    let pair = String::from_utf8(BASE64_STANDARD.decode(encoded.trim()).ok()?).ok()?;
    let (id, password) = pair.split_once(':')?;
    RpcClient::sign_in(&node.sign_in, node, id, password)
}
