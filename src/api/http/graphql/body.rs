//! A GraphQL response as it goes on the wire, whatever the transport.

use std::{collections::BTreeMap, sync::Arc};

use async_graphql::{Response, ServerError, Value, parser::types::OperationType};
use bytes::Bytes;
use futures_util::{Stream, StreamExt};

use crate::{
    api::graphql::{
        engine::{Api, Errors, Prepared, complete_errors, server_error},
        schema::reply_json,
    },
    platform::{blocking, error::Error, limits::request_budget::RequestBudget},
};

pub(super) const PIECE: usize = 32 * 1024;

/// It has no `data` at all if the request never began to run.
pub(super) struct Body {
    pub errors: Vec<ServerError>,
    pub data: Option<Value>,
    extensions: BTreeMap<String, Value>,
    /// That of the request which made it, which holds the memory for it.
    budget: Option<Arc<RequestBudget>>,
}

/// JSON text that keeps its share of the node's memory until its last piece has been sent.
struct Held(Vec<u8>, #[expect(dead_code, reason = "only its drop matters")] Arc<RequestBudget>);

impl AsRef<[u8]> for Held {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Body {
    pub(super) async fn of(api: &Api, prepared: Prepared) -> Self {
        let budget = prepared.budget.clone();
        Self::new(Box::pin(api.result(prepared)).await, true, budget)
    }

    pub(super) fn stream(api: &Api, prepared: Prepared) -> impl Stream<Item = Self> + use<> {
        let (budget, has_data) =
            (prepared.budget.clone(), prepared.kind != OperationType::Subscription);
        api.results(prepared).map(move |response| Self::new(response, has_data, budget.clone()))
    }

    /// Null data is left out unless `always_has_data`.
    fn new(response: Response, always_has_data: bool, budget: Arc<RequestBudget>) -> Self {
        let Response { data, errors, extensions, .. } = response;
        let data = (always_has_data || data != Value::Null).then_some(data);
        Self { errors, data, extensions, budget: Some(budget) }
    }

    pub(super) async fn into_json(mut self, request_id: &str) -> Bytes {
        let bytes = self.budget.as_ref().map_or(0, |budget| budget.reply_bytes());
        let Some(budget) =
            self.budget.take().filter(|_| bytes > blocking::LARGE && self.data.is_some())
        else {
            return self.write_json(request_id, bytes.min(blocking::LARGE)).into();
        };
        let id = request_id.to_owned();
        match Box::pin(blocking::run_if(true, move || self.write_json(&id, bytes))).await {
            Ok(json) => Bytes::from_owner(Held(json, budget)),
            Err(error) => Self::from(error).write_json(request_id, 0).into(),
        }
    }

    pub(super) fn write_json(&mut self, request_id: &str, expected_bytes: usize) -> Vec<u8> {
        complete_errors(&mut self.errors, request_id);
        let mut text = Vec::with_capacity(expected_bytes + expected_bytes / 8 + 256);
        text.push(b'{');
        if !self.errors.is_empty() {
            reply_json::write_key(&mut text, "errors");
            reply_json::write_plain(&mut text, &self.errors);
        }
        if let Some(data) = &self.data {
            reply_json::write_key(&mut text, "data");
            reply_json::write(&mut text, data);
        }
        if !self.extensions.is_empty() {
            reply_json::write_key(&mut text, "extensions");
            reply_json::write_plain(&mut text, &self.extensions);
        }
        text.push(b'}');
        text
    }
}

impl From<Errors> for Body {
    fn from(errors: Errors) -> Self {
        Self { errors, data: None, extensions: BTreeMap::new(), budget: None }
    }
}

impl From<Error> for Body {
    fn from(error: Error) -> Self {
        vec![server_error(error)].into()
    }
}

/// In pieces that the server's own buffers, which no limit counts, can take one at a time.
pub(super) fn pieces(mut json: Bytes) -> impl Iterator<Item = Bytes> {
    std::iter::from_fn(move || (!json.is_empty()).then(|| json.split_to(json.len().min(PIECE))))
}
