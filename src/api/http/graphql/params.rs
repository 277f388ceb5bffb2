//! The parameters of a GraphQL request, from a JSON body or a query string.

use async_graphql::{Request, Variables};
use serde_json::{Map, Value};

use crate::{
    api::graphql::engine::Call,
    platform::error::{Error, Result},
};

pub(super) fn from_query(query: &str) -> Result<Call> {
    let mut params = Map::new();
    for (name, text) in
        url::form_urlencoded::parse(query.as_bytes()).filter(|(_, text)| !text.is_empty())
    {
        let value = match &*name {
            "variables" | "extensions" => serde_json::from_str(&text)
                .map_err(|error| bad(&format!("`{name}` is not JSON: {error}.")))?,
            _ => text.into(),
        };
        params.insert(name.into_owned(), value);
    }
    from_value(params.into())
}

pub(super) fn from_value(params: Value) -> Result<Call> {
    let Value::Object(mut params) = params else {
        return Err(bad("Send one JSON object with a `query`."));
    };
    let mut take = |name| params.remove(name).unwrap_or_default();
    let document_id = document_id(&take("extensions"), &[take("documentId"), take("doc_id")])?;
    let mut request = match take("query") {
        Value::String(query) => Request::new(query),
        Value::Null if document_id.is_some() => Request::new(""),
        _ => return Err(bad("`query` must be given, as a string.")),
    };
    match take("operationName") {
        Value::String(name) => request.operation_name = Some(name).filter(|name| !name.is_empty()),
        Value::Null => {}
        _ => return Err(bad("`operationName` must be a string.")),
    }
    match take("variables") {
        variables @ (Value::Object(_) | Value::Null) => {
            request.variables = Variables::from_json(variables);
        }
        _ => return Err(bad("`variables` must be an object.")),
    }
    Ok(Call { request, document_id })
}

/// Apollo and urql name a document in `extensions`; the specification and Relay in a parameter.
fn document_id(extensions: &Value, parameters: &[Value]) -> Result<Option<String>> {
    if !extensions.is_object() && !extensions.is_null() {
        return Err(bad("`extensions` must be an object."));
    }
    let persisted = &extensions["persistedQuery"];
    if persisted.get("version").is_some_and(|version| version != 1) {
        return Err(bad("Only version 1 of `persistedQuery` is supported."));
    }
    match parameters.iter().chain([&persisted["sha256Hash"]]).find(|id| !id.is_null()) {
        Some(Value::String(id)) => Ok(Some(id.clone())),
        Some(_) => Err(bad("A document's id must be a string.")),
        None => Ok(None),
    }
}

fn bad(message: &str) -> Error {
    Error::BadInput(message.to_owned())
}
