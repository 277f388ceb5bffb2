//! From a request to its reply. A document is parsed, measured and validated once. Each request then
//! has its variables coerced and bound, and only after that does anything run.

use std::sync::Arc;

use async_graphql::{
    Request, Response,
    parser::types::{OperationType, SelectionSet},
};
use futures_util::{
    FutureExt, StreamExt,
    stream::{self, BoxStream},
};
use tracing::Instrument;

mod bind;
mod cost;
mod documents;
mod errors;
mod executor;
mod manifest;
mod measure;
mod parse;
mod reply_cache;
mod validate;
mod values;
mod variables;

use bind::Binder;
pub(crate) use documents::Documents;
pub(crate) use errors::Errors;
use errors::refusal;
pub(crate) use errors::{complete_errors, server_error};
use executor::Run;
use measure::{Size, within};

use crate::{
    kernel::access::Caller,
    ops::Node,
    platform::{
        blocking,
        error::Error,
        limits::{request_budget::RequestBudget, shared_limit::SharedLimit},
        settings::Limits,
    },
};

/// A longer document is checked on another thread.
const SHORT_DOCUMENT: usize = 16 * 1024;

pub(crate) struct Api {
    executor: executor::Executor,
    documents: Documents,
    /// For the rows and replies of all requests in progress.
    memory: SharedLimit,
    pub replies: reply_cache::ReplyCache,
}

/// A request as it came. Its `query` is empty where it names its document by id alone.
pub(crate) struct Call {
    pub request: Request,
    pub document_id: Option<String>,
}

/// A request that is valid and within the limits.
pub(crate) struct Prepared {
    pub kind: OperationType,
    /// Where its reply may be cached.
    pub reply_key: Option<reply_cache::Key>,
    pub budget: Arc<RequestBudget>,
    /// It reads only what the caller's change counter covers.
    is_personal: bool,
    size: Size,
    cost: u64,
    span: tracing::Span,
    fields: SelectionSet,
    caller: Caller,
}

/// What the requests of a batch count against the limits together, before any of them runs.
#[derive(Default)]
pub(crate) struct Demand {
    bytes: u64,
    size: Size,
    cost: u64,
}

impl Demand {
    pub(crate) fn add_text(&mut self, call: &Call) {
        self.bytes += call.request.query.len() as u64;
    }

    pub(crate) fn add(&mut self, request: &Prepared) {
        self.size = self.size.beside(request.size);
        self.cost = self.cost.saturating_add(request.cost);
    }

    pub(crate) fn check(&self, limits: &Limits) -> Result<(), Error> {
        within("batch", "length of queries in bytes", self.bytes, limits.query_bytes as u64)?;
        self.size.check_fields("batch", limits)?;
        within("batch", "cost, which smaller pages lower,", self.cost, limits.cost)
    }
}

impl Prepared {
    /// For a batch, whose later requests must see what the earlier ones wrote.
    pub(crate) fn continuing(self, caller: Caller, budget: Arc<RequestBudget>) -> Self {
        let reply_key = self.reply_key.and_then(|key| key.as_of(&caller));
        Self { reply_key, budget, caller, ..self }
    }

    fn into_run(self) -> Run {
        let Self { kind, fields, caller, budget, is_personal, .. } = self;
        Run { kind, fields, caller: caller.within(budget.clone(), is_personal), budget }
    }
}

impl Api {
    pub(crate) fn new(node: &Node, documents: Documents) -> Self {
        Self {
            executor: executor::Executor::new(node.features.clone()),
            documents,
            memory: RequestBudget::node_memory(&node.settings.limits),
            replies: reply_cache::ReplyCache::new(node.settings.cache.reply_bytes),
        }
    }

    /// Everything that can refuse a request without running any of it.
    pub(crate) async fn check(
        self: &Arc<Self>,
        call: Call,
        caller: Caller,
    ) -> Result<Prepared, Errors> {
        let (api, is_long) = (self.clone(), call.request.query.len() > SHORT_DOCUMENT);
        blocking::run_if(is_long, move || api.check_here(call, caller)).await.map_err(refusal)?
    }

    pub(crate) fn check_here(&self, call: Call, caller: Caller) -> Result<Prepared, Errors> {
        let (Call { request, document_id }, settings) = (call, caller.settings());
        let (limits, schema) = (&settings.limits, &self.documents.schema);
        let found = self.documents.find(document_id.as_deref(), &request.query, limits)?;
        let validated = found.validated.as_ref().map_err(Clone::clone)?;
        let (operation, size, is_cacheable) =
            validated.operation(request.operation_name.as_deref()).map_err(refusal)?;
        size.check_depth(limits).map_err(refusal)?;
        let kind = match operation.operation_type {
            apollo_compiler::ast::OperationType::Query => OperationType::Query,
            apollo_compiler::ast::OperationType::Mutation => OperationType::Mutation,
            apollo_compiler::ast::OperationType::Subscription => OperationType::Subscription,
        };
        let reply_key =
            is_cacheable.then(|| self.replies.key(&found.hash, &request, &caller)).flatten();

        let document = &validated.document;
        let coerced =
            variables::coerce(schema, operation, &document.sources, request.variables, limits)?;
        let mut binder = Binder { schema, document, variables: &coerced, limits, copied: 0 };
        let fields = binder.selections(operation.object_type(), &[&operation.selection_set]);
        let (fields, cost) = fields.map_err(|error| vec![error])?;
        if kind == OperationType::Subscription && fields.items.is_empty() {
            return Err(refusal(Error::BadInput(
                "The subscription's one field is skipped.".into(),
            )));
        }
        let cost = cost::of_operation(kind, &fields, cost).saturating_add(binder.copied / 1024);
        within("query", "cost, which smaller pages lower,", cost, limits.cost).map_err(refusal)?;

        let span = tracing::info_span!(
            target: "trace",
            "graphql",
            otel.name = kind.to_string(),
            graphql.operation.name = operation.name.as_deref(),
            graphql.document.hash = found.hash,
        );

        // All who have shown no token count as one caller.
        let budget =
            RequestBudget::new(limits, self.memory.share(caller.subject().unwrap_or_default()));
        Ok(Prepared {
            kind,
            reply_key,
            budget: Arc::new(budget),
            is_personal: is_cacheable,
            size,
            cost,
            span,
            fields,
            caller,
        })
    }

    /// A query or mutation gives one result, a subscription any number.
    pub(crate) fn results(&self, prepared: Prepared) -> BoxStream<'static, Response> {
        if prepared.kind == OperationType::Subscription {
            return self.executor.subscribe(prepared.into_run()).boxed();
        }
        stream::once(self.result(prepared)).boxed()
    }

    /// A mutation starts at once.
    pub(crate) fn result(&self, prepared: Prepared) -> impl Future<Output = Response> + use<> {
        let (kind, span, executor) = (prepared.kind, prepared.span.clone(), self.executor.clone());
        let run = prepared.into_run();
        let run = async move { executor.execute(run).await }.instrument(span);
        if kind == OperationType::Query {
            return run.left_future();
        }
        // A task of its own, so that a client who leaves does not stop a write between two steps.
        let stopped = |_| Response::from_errors(vec![server_error(Error::panicked())]);
        tokio::spawn(run.in_current_span())
            .map(move |done| done.unwrap_or_else(stopped))
            .right_future()
    }
}
