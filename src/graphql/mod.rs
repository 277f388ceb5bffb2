//! The GraphQL face: types and resolvers, one file a subject. It translates and holds no rule.

#![expect(clippy::unused_async, reason = "the library wants every resolver to be async")]

use std::sync::Arc;

use async_graphql::{
    Context, MergedObject, Request, SDLExportOptions, Schema, SchemaBuilder, ServerError,
    parser::types::{ExecutableDocument, OperationType},
};
use quick_cache::{Weighter, sync::Cache};

mod changes;
mod connection;
mod drafts;
mod errors;
mod history;
mod identities;
mod loaders;
mod measure;
mod nesting;
mod node;
mod normalise;
mod notifications;
mod scalars;
mod users;

pub use errors::{complete_errors, server_error};

use crate::{
    auth::{Caller, Owner},
    error::{Error, Result},
};

/// The parsed documents that are kept, in bytes of their text.
const DOCUMENT_CACHE_BYTES: u64 = 1 << 20;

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
    documents: Cache<String, Arc<ExecutableDocument>, ByLength>,
}

#[derive(Clone)]
struct ByLength;

impl Weighter<String, Arc<ExecutableDocument>> for ByLength {
    fn weight(&self, text: &String, _: &Arc<ExecutableDocument>) -> u64 {
        text.len() as u64 + 100
    }
}

/// A request that is within the limits.
pub struct Prepared {
    pub kind: OperationType,
    request: Request,
}

impl Default for Api {
    fn default() -> Self {
        Self {
            schema: builder()
                .limit_directives(10)
                .limit_recursive_depth(measure::MAX_NESTING)
                .finish(),
            documents: Cache::with_weighter(1000, DOCUMENT_CACHE_BYTES, ByLength),
        }
    }
}

impl Api {
    /// Measures the document before the library sees it: its own limits apply only after work that
    /// can take exponential time.
    pub fn prepare(&self, mut request: Request, caller: Caller) -> Result<Prepared, ServerError> {
        let limits = &caller.settings().limits;
        let document = if let Some(document) = self.documents.get(&request.query) {
            document
        } else {
            nesting::check_text(&request.query, limits).map_err(server_error)?;
            let document = Arc::new(async_graphql::parser::parse_query(&request.query)?);
            self.documents.insert(request.query.clone(), document.clone());
            document
        };
        nesting::check_variables(&request.variables, limits).map_err(server_error)?;
        let kind = measure::check(&document, &request, limits).map_err(server_error)?;
        let mut document = (*document).clone();
        normalise::normalise(&mut document, &mut request);
        request.set_parsed_query(document);
        // Only a query sees one state from start to end, so only a query may reuse what it loaded.
        let loaders = loaders::new(&caller, kind == OperationType::Query);
        Ok(Prepared { kind, request: request.data(loaders).data(caller) })
    }

    /// A query or mutation gives one result, a subscription any number.
    pub fn stream(
        &self,
        prepared: Prepared,
    ) -> impl futures_util::Stream<Item = async_graphql::Response> + use<> {
        self.schema.execute_stream_with_session_data(prepared.request, Arc::default())
    }

    pub async fn execute(&self, prepared: Prepared) -> async_graphql::Response {
        self.schema.execute(prepared.request).await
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
