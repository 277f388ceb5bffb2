//! The parameters of a GraphQL request, from a JSON body or a query string.

use async_graphql::{Request, Variables};
use serde_json::{Map, Value};

use crate::error::{Error, Result};

pub fn from_query(query: &str) -> Result<Request> {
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

pub fn from_value(params: Value) -> Result<Request> {
    let Value::Object(mut params) = params else {
        return Err(bad("Send one JSON object with a `query`. Batches are not supported."));
    };
    let mut take = |name| params.remove(name).unwrap_or_default();
    let Value::String(query) = take("query") else {
        return Err(bad("`query` must be given, as a string."));
    };
    let mut request = Request::new(query);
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
    match take("extensions") {
        Value::Object(_) | Value::Null => Ok(request),
        _ => Err(bad("`extensions` must be an object.")),
    }
}

fn bad(message: &str) -> Error {
    Error::BadInput(message.to_owned())
}
