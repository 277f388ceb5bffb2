//! A GraphQL response as it goes on the wire, whatever the transport.

use async_graphql::{Response, ServerError, Value};
use serde::Serialize;

use crate::{
    api::graphql::engine::{complete_errors, server_error},
    platform::error::Error,
};

/// It has no `data` at all if the request never began to run.
#[derive(Serialize)]
pub struct Body {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<ServerError>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<Value>,
}

impl Body {
    /// Must come before it is sent.
    pub fn completed(mut self, request_id: &str) -> Self {
        complete_errors(&mut self.errors, request_id);
        self
    }

    pub fn into_json(self, request_id: &str) -> bytes::Bytes {
        // Only a map whose keys are not text could fail, and a GraphQL value has none.
        serde_json::to_vec(&self.completed(request_id)).unwrap_or_default().into()
    }
}

impl From<Response> for Body {
    fn from(response: Response) -> Self {
        let has_run = response.data != Value::Null
            || response.errors.iter().any(|error| !error.path.is_empty());
        Self { data: has_run.then_some(response.data), errors: response.errors }
    }
}

impl From<ServerError> for Body {
    fn from(error: ServerError) -> Self {
        Self { errors: vec![error], data: None }
    }
}

impl From<Error> for Body {
    fn from(error: Error) -> Self {
        server_error(error).into()
    }
}
