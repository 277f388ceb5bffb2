//! From a request to its reply: documents, limits and caches.

use std::sync::{Arc, atomic::Ordering};

use async_graphql::{Request, ServerError, ValidationMode, parser::types::OperationType};
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};
use tracing::Instrument;

mod documents;
mod errors;
mod manifest;
mod measure;
mod nesting;
mod normalise;
mod reply_cache;

pub use errors::{complete_errors, server_error};

use super::schema::{Schema, builder, loaders};
use crate::{domain::auth::Caller, platform::settings::Settings};

pub struct Api {
    schema: Schema,
    /// The same, for a request that is known to be valid. The library has no switch for one request.
    unchecked: Schema,
    documents: documents::Documents,
    pub replies: reply_cache::ReplyCache,
}

/// A request as it came. Its `query` is empty where it names its document by id alone.
pub struct Call {
    pub request: Request,
    pub document_id: Option<String>,
}

/// A request that is within the limits.
pub struct Prepared {
    pub kind: OperationType,
    /// Where its reply may be cached.
    pub reply_key: Option<reply_cache::Key>,
    span: tracing::Span,
    document: Arc<documents::Document>,
    request: Request,
    caller: Caller,
}

impl Prepared {
    fn into_request(self) -> Request {
        let Self { kind, mut request, caller, .. } = self;
        let mut document = self.document.parsed.clone();
        normalise::normalise(&mut document, &mut request);
        request.set_parsed_query(document);
        // Only a query sees one state from start to end, so only a query may reuse what it loaded.
        let loaders = loaders::new(&caller, kind == OperationType::Query);
        request.data(loaders).data(caller)
    }
}

impl Api {
    pub fn new(settings: &Settings) -> anyhow::Result<Self> {
        let schema =
            builder().limit_directives(10).limit_recursive_depth(measure::MAX_NESTING).finish();
        Ok(Self {
            schema,
            unchecked: builder()
                .validation_mode(ValidationMode::Fast)
                .limit_recursive_depth(measure::MAX_NESTING)
                .finish(),
            documents: documents::Documents::new(settings)?,
            replies: reply_cache::ReplyCache::new(settings.cache.reply_bytes),
        })
    }

    /// Measures the document before the library sees it: its own limits apply only after work that
    /// can take exponential time.
    pub fn prepare(&self, call: Call, caller: Caller) -> Result<Prepared, ServerError> {
        let (Call { request, document_id }, limits) = (call, &caller.settings().limits);
        let document = self.documents.find(document_id.as_deref(), &request.query, limits)?;
        nesting::check_variables(&request.variables, limits).map_err(server_error)?;
        let kind = measure::check(&document.parsed, &request, limits).map_err(server_error)?;
        let span = tracing::info_span!(
            target: "trace",
            "graphql",
            otel.name = kind.to_string(),
            graphql.operation.name = request.operation_name.as_deref().or_else(|| document.only_name()),
            graphql.document.hash = document.hash,
        );
        let reply_key = (kind == OperationType::Query)
            .then(|| self.replies.key(&document, &request, &caller))
            .flatten();
        Ok(Prepared { kind, reply_key, span, document, request, caller })
    }

    /// A query or mutation gives one result, a subscription any number.
    pub fn stream(&self, prepared: Prepared) -> BoxStream<'static, async_graphql::Response> {
        let (kind, span) = (prepared.kind, prepared.span.clone());
        let mut results =
            self.schema.execute_stream_with_session_data(prepared.into_request(), Arc::default());
        if kind != OperationType::Mutation {
            return results;
        }
        // A task of its own, so that a client who leaves does not stop a write between two steps.
        let write =
            tokio::spawn(async move { results.next().await }.instrument(span).in_current_span());
        stream::once(write).filter_map(async |result| result.ok().flatten()).boxed()
    }

    pub async fn execute(&self, prepared: Prepared) -> async_graphql::Response {
        let (span, document) = (prepared.span.clone(), prepared.document.clone());
        // Validation looks at the variables too, and at what `normalise` leaves of the operations.
        let is_bare =
            prepared.request.variables.is_empty() && document.parsed.operations.iter().len() == 1;
        let is_valid = is_bare && document.has_run_bare.load(Ordering::Relaxed);
        let schema = if is_valid { &self.unchecked } else { &self.schema };
        let response = schema.execute(prepared.into_request()).instrument(span).await;
        if is_bare && !is_valid && response.is_ok() {
            document.has_run_bare.store(true, Ordering::Relaxed);
        }
        response
    }
}
