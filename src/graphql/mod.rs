//! The GraphQL face: types and resolvers, one file a subject. It translates and holds no rule.

#![expect(clippy::unused_async, reason = "the library wants every resolver to be async")]

use std::sync::{Arc, atomic::Ordering};

use async_graphql::{
    Context, MergedObject, Request, SDLExportOptions, Schema, SchemaBuilder, ServerError,
    ValidationMode, parser::types::OperationType,
};
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};
use tracing::Instrument;

mod changes;
mod connection;
mod documents;
mod drafts;
mod errors;
mod history;
mod identities;
mod in_turn;
mod loaders;
mod manifest;
mod measure;
mod nesting;
mod node;
mod normalise;
mod notifications;
mod replies;
mod scalars;
mod users;

pub use errors::{complete_errors, server_error};

use crate::{
    auth::{Caller, Owner},
    error::{Error, Result},
    settings::Settings,
};

/// Every look-up answers null alike for an id that is unknown, malformed or someone else's.
#[derive(Default, MergedObject)]
struct Query(
    users::UserQuery,
    node::NodeQuery,
    identities::IdentityQuery,
    identities::ConnectingQuery,
    drafts::DraftQuery,
    history::HistoryQuery,
    notifications::NotificationQuery,
    notifications::OutboxQuery,
);

/// A mistake that the person can mend comes back in the payload's `userErrors`.
#[derive(Default, MergedObject)]
struct Mutation(
    users::UserMutation,
    users::UserAdminMutation,
    users::OpenMutation,
    identities::IdentityMutation,
    identities::ConnectingMutation,
    drafts::DraftMutation,
    notifications::NotificationMutation,
    notifications::OutboxMutation,
);

fn builder() -> SchemaBuilder<Query, Mutation, changes::Subscription> {
    Schema::build(Query::default(), Mutation::default(), changes::Subscription)
}

pub fn sdl() -> String {
    builder().finish().sdl_with_options(SDLExportOptions::new().use_space_ident())
}

pub struct Api {
    schema: Schema<Query, Mutation, changes::Subscription>,
    /// The same, for a request that is known to be valid. The library has no switch for one request.
    unchecked: Schema<Query, Mutation, changes::Subscription>,
    documents: documents::Documents,
    pub replies: replies::Replies,
}

/// A request as it came. Its `query` is empty where it names its document by id alone.
pub struct Call {
    pub request: Request,
    pub document_id: Option<String>,
}

/// A request that is within the limits.
pub struct Prepared {
    pub kind: OperationType,
    /// Where its reply may be remembered.
    pub reply_key: Option<replies::Key>,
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
            replies: replies::Replies::new(settings.cache.reply_bytes),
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

fn caller<'a>(ctx: &Context<'a>) -> Result<&'a Caller> {
    ctx.data_opt().ok_or_else(|| Error::internal(anyhow::anyhow!("a request has no caller")))
}

fn owner(ctx: &Context<'_>) -> Result<Owner> {
    caller(ctx)?.owner()
}

/// The type of a nullable field that can fail. With the `Result` outside, the library would null
/// the field's parent.
type Nullable<T> = Option<async_graphql::Result<T>>;

/// Looks up one of the caller's own objects. A service account has none.
async fn own<T>(
    ctx: &Context<'_>,
    find: impl AsyncFnOnce(Owner) -> Result<Option<T>>,
) -> Nullable<T> {
    match caller(ctx).and_then(Caller::person) {
        Ok(person) => find(person?).await.map_err(Into::into).transpose(),
        Err(error) => Some(Err(error.into())),
    }
}
