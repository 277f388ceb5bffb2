//! Running bound fields with async-graphql, within a request's budget.

use std::{
    collections::HashMap,
    panic::AssertUnwindSafe,
    sync::{Arc, Mutex},
};

use async_graphql::{
    PathSegment, QueryPathSegment, Request, Response, ServerError, ServerResult, ValidationResult,
    Value,
    extensions::{
        Extension, ExtensionContext, ExtensionFactory, NextResolve, NextValidation, ResolveInfo,
    },
    parser::types::{
        DocumentOperations, ExecutableDocument, OperationDefinition, OperationType, SelectionSet,
    },
};
use async_trait::async_trait;
use futures_util::{
    FutureExt, Stream, StreamExt,
    stream::{self, BoxStream},
};

use super::{bind::unplaced, errors::is_outage, measure::MAX_NESTING, server_error};
use crate::{
    api::graphql::schema::{self, ParkedFeed, Schema, loaders, reply_size::Tally},
    kernel::access::Caller,
    ops::Features,
    platform::{error::Error, limits::request_budget::RequestBudget, locks::lock},
};

/// An operation that is bound to its variables.
#[derive(Clone)]
pub(super) struct Run {
    pub kind: OperationType,
    pub fields: SelectionSet,
    pub caller: Caller,
    pub budget: Arc<RequestBudget>,
}

impl Run {
    fn into_request(self) -> Request {
        let Self { kind, fields, caller, budget } = self;
        let operation = OperationDefinition {
            ty: kind,
            variable_definitions: Vec::new(),
            directives: Vec::new(),
            selection_set: unplaced(fields),
        };
        let operations = DocumentOperations::Single(unplaced(operation));
        let mut request = Request::new("");
        request.set_parsed_query(ExecutableDocument { operations, fragments: HashMap::new() });
        // Only a query sees one state from start to end, so only a query may reuse what it loaded.
        let loaders = loaders::new(&caller, kind == OperationType::Query);
        request.data(loaders).data(caller).data(budget)
    }
}

#[derive(Clone)]
pub(super) struct Executor(Schema);

impl Executor {
    pub(super) fn new(features: Arc<Features>) -> Self {
        Self(
            schema::builder()
                .data(features)
                .extension(Hooks)
                .limit_recursive_depth(2 * MAX_NESTING)
                .finish(),
        )
    }

    pub(super) async fn execute(&self, run: Run) -> Response {
        let budget = run.budget.clone();
        let started = (run.kind == OperationType::Mutation).then(Started::default);
        let mut request = run.into_request();
        if let Some(started) = &started {
            request.data.insert(started.clone());
        }
        let response = AssertUnwindSafe(self.0.execute(request)).catch_unwind().await;
        let mut response = finished(response.ok(), &budget);
        started.inspect(|started| started.tell(&mut response));
        response
    }

    /// Runs it anew each time that its [`ParkedFeed`] stirs.
    pub(super) fn subscribe(&self, mut run: Run) -> impl Stream<Item = Response> + use<> {
        run.fields.items.shrink_to_fit();
        let state = (self.clone(), run, ParkedFeed::default(), true);
        let runs = stream::unfold(Box::new(state), async |mut state| {
            let (executor, run, parked, is_first) = &mut *state;
            if !std::mem::take(is_first) && !parked.stirs().await {
                return None;
            }
            let request = run.clone().into_request().data(parked.clone());
            // The client would go on from this event's cursor, and never learn what it was about.
            let parked = parked.clone();
            let stands = move |result: &Response| {
                std::future::ready(!(result.errors.iter().any(is_outage) && parked.repeat_last()))
            };
            Some((executor.results(request, run.budget.clone()).filter(stands), state))
        });
        runs.flatten()
    }

    /// Each result has the whole budget, and keeps its share of memory until the next is asked for.
    fn results(
        &self,
        request: Request,
        budget: Arc<RequestBudget>,
    ) -> BoxStream<'static, Response> {
        let mut results = AssertUnwindSafe(self.0.execute_stream(request)).catch_unwind();
        let mut has_given = false;
        let next = move |context: &mut std::task::Context<'_>| {
            if std::mem::take(&mut has_given) {
                budget.renew();
            }
            let result = std::task::ready!(results.poll_next_unpin(context));
            has_given = true;
            result.map(|result| finished(result.ok(), &budget)).into()
        };
        stream::poll_fn(next).boxed()
    }
}

/// `response` is None after a panic.
fn finished(response: Option<Response>, budget: &RequestBudget) -> Response {
    let failure = match (response, budget.check()) {
        (Some(response), Ok(())) => return response,
        (Some(_), Err(passed)) => passed,
        (None, _) => Error::panicked(),
    };
    Response::from_errors(vec![server_error(failure)])
}

/// The mutations of one request that have begun, by their keys in the reply.
#[derive(Clone, Default)]
struct Started(Arc<Mutex<Vec<String>>>);

impl Started {
    /// A reply without data would hide that they have taken effect.
    fn tell(&self, response: &mut Response) {
        if response.data != Value::Null {
            return;
        }
        let mut ran = lock(&self.0).clone();
        // One that has failed by itself is named by the error's path.
        let has_failed = |key: &String| {
            let own = [PathSegment::Field(key.clone())];
            response.errors.iter().any(|error| error.path == own)
        };
        ran.retain(|key| !has_failed(key));
        for error in response.errors.iter_mut().filter(|_| !ran.is_empty()) {
            error.message = format!(
                "{} These mutations ran, and what they changed stays changed: {}.",
                error.message,
                ran.join(", ")
            );
            error.extensions.get_or_insert_default().set("ran", ran.clone());
        }
    }
}

/// Counts the fields that the library resolves itself. Those of `Sequential` count themselves.
struct Hooks;

impl ExtensionFactory for Hooks {
    fn create(&self) -> Arc<dyn Extension> {
        Arc::new(Self)
    }
}

#[async_trait]
impl Extension for Hooks {
    /// The document has been validated already.
    async fn validation(
        &self,
        _: &ExtensionContext<'_>,
        _: NextValidation<'_>,
    ) -> Result<ValidationResult, Vec<ServerError>> {
        Ok(ValidationResult {
            cache_control: async_graphql::CacheControl::default(),
            complexity: 0,
            depth: 0,
        })
    }

    async fn resolve(
        &self,
        ctx: &ExtensionContext<'_>,
        info: ResolveInfo<'_>,
        next: NextResolve<'_>,
    ) -> ServerResult<Option<Value>> {
        let (budget, field) = (ctx.data_opt::<Arc<RequestBudget>>(), info.field);
        // The item of a list of scalars is counted with its list.
        let is_counted = matches!(info.path_node.segment, QueryPathSegment::Name(_))
            || !field.selection_set.node.items.is_empty();
        let Some(budget) = budget.filter(|_| is_counted) else { return next.run(ctx, info).await };
        budget.check().map_err(server_error)?;
        if let (None, Some(started)) = (info.path_node.parent, ctx.data_opt::<Started>()) {
            lock(&started.0).push(info.alias.unwrap_or(info.name).to_owned());
        }
        // The library would give the description of the type `__Schema`.
        if info.parent_type == "__Schema" && info.name == "description" {
            return Ok(None);
        }
        let value = next.run(ctx, info).await?;
        let mut tally = Tally::new(budget);
        value.iter().try_for_each(|value| tally.add(field, value))?;
        tally.settle().map(|()| value)
    }
}
