//! The requests, replies and error codes of JSON-RPC 2.0.

use serde::Serialize;
use serde_json::{Value, json};

use crate::platform::error::Error;

pub(super) struct Call {
    /// None for a notification. A null id is still an id.
    pub id: Option<Value>,
    pub method: String,
    pub params: Value,
}

impl Call {
    /// On failure, also the id to answer under.
    pub(super) fn read(message: Value) -> Result<Self, (Value, Fault)> {
        let Value::Object(mut fields) = message else {
            return Err((Value::Null, Fault::invalid_request("A call is a JSON object.")));
        };
        let id = fields.remove("id");
        if !matches!(id, None | Some(Value::Null | Value::Number(_) | Value::String(_))) {
            return Err((
                Value::Null,
                Fault::invalid_request("`id` must be a string, a number or null."),
            ));
        }
        let params = fields.remove("params").unwrap_or_default();
        let is_well_formed = fields.get("jsonrpc") == Some(&"2.0".into())
            && matches!(params, Value::Null | Value::Object(_) | Value::Array(_));
        match fields.remove("method") {
            Some(Value::String(method)) if is_well_formed => Ok(Self { id, method, params }),
            _ => Err((
                id.unwrap_or_default(),
                Fault::invalid_request(
                    r#"A call needs `"jsonrpc": "2.0"`, a `method`, and structured `params`."#,
                ),
            )),
        }
    }
}

#[derive(Debug, Serialize)]
pub(super) struct Fault {
    code: i32,
    message: String,
}

impl Fault {
    pub(super) fn parse_error(error: &crate::platform::error::Error) -> Self {
        Self { code: -32700, message: error.to_string() }
    }

    pub(super) fn invalid_request(message: &str) -> Self {
        Self { code: -32600, message: message.to_owned() }
    }

    pub(super) fn method_not_found() -> Self {
        let message = "A method is draft, mail, identity or user; a dot; and created, lastmodified, changelog, get, diff or rawdata.";
        Self { code: -32601, message: message.to_owned() }
    }

    pub(super) fn invalid_params(message: &str) -> Self {
        Self { code: -32602, message: message.to_owned() }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        error.log();
        let code = match error {
            Error::Internal(_) => -32603,
            Error::Unavailable(_) | Error::RateLimited { .. } => -32000,
            _ => -32600,
        };
        Self { code, message: error.to_string() }
    }
}

pub(super) fn reply(id: &Value, outcome: Result<Value, Fault>) -> Value {
    match outcome {
        Ok(result) => json!({ "jsonrpc": "2.0", "id": id, "result": result }),
        Err(error) => json!({ "jsonrpc": "2.0", "id": id, "error": error }),
    }
}
