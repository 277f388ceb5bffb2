//! Resolving the fields of a list's item one after the other.
//!
//! The library sets up each item and each field as a concurrent future on the heap, which takes
//! longer than most of our fields do. Here only items that have to wait run side by side, so their
//! look-ups are still batched. An error also keeps its whole path, which the library cuts at a list.
//!
//! An item is [written as JSON](super::json) at once, which spares building a map of its fields.
//! Items that follow each other share one text, a run, which also ends at an item that has to wait.

use std::{borrow::Cow, pin::Pin, sync::Arc, task::Poll};

use async_graphql::{
    ContextSelectionSet, ObjectType, OutputType, Positioned, ServerResult, Value,
    parser::types::{Field, Selection},
    registry::Registry,
};
use futures_util::{future::try_join_all, poll};

use super::{json, reply_size::Tally};
use crate::platform::limits::request_budget::RequestBudget;

/// After this much of a reply, the thread serves other requests.
const BYTES_A_TURN: usize = 256 * 1024;
/// A value takes about as long to resolve as this much text to write.
const VALUE_BYTES: usize = 64;

/// Room for the JSON of a usual field.
const FIELD_BYTES: usize = 64;
/// A run ends at this length, since no budget counts the room that a growing buffer has not filled.
const RUN_BYTES: usize = 16 * 1024;

/// To the schema it is a `T`.
pub(super) struct Sequential<T>(pub T);

/// To the schema it is a `Vec<T>`.
pub(super) struct SequentialList<T>(pub Vec<T>);

impl<T: ObjectType> OutputType for Sequential<T> {
    fn type_name() -> Cow<'static, str> {
        T::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        T::create_type_info(registry)
    }

    async fn resolve(
        &self,
        ctx: &ContextSelectionSet<'_>,
        _: &Positioned<Field>,
    ) -> ServerResult<Value> {
        let text = Vec::with_capacity(ctx.item.node.items.len() * FIELD_BYTES);
        fill(&self.0, ctx, budget(ctx)?, text).await.map(json::written)
    }
}

impl<T: ObjectType> OutputType for SequentialList<T> {
    fn type_name() -> Cow<'static, str> {
        Vec::<T>::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        Vec::<T>::create_type_info(registry)
    }

    async fn resolve(
        &self,
        ctx: &ContextSelectionSet<'_>,
        _: &Positioned<Field>,
    ) -> ServerResult<Value> {
        let budget = budget(ctx)?;
        let usual_bytes = self.0.len() * ctx.item.node.items.len() * FIELD_BYTES;
        let mut run = Vec::with_capacity(usual_bytes.min(RUN_BYTES));
        let (mut runs, mut waiting, mut finished) = (Vec::new(), Vec::new(), None);
        let work_done = || budget.reply_bytes() + budget.values() * VALUE_BYTES;
        let mut turn_began = work_done();
        for (index, item) in self.0.iter().enumerate() {
            if work_done() > turn_began + BYTES_A_TURN {
                tokio::task::yield_now().await;
                turn_began = work_done();
            }
            if !run.is_empty() {
                run.push(b',');
            }
            let before = std::mem::take(&mut run);
            let next = async move { fill(item, &ctx.with_index(index), budget, before).await };
            let mut work = match finished.take() {
                Some(mut room) => {
                    Pin::<Box<_>>::set(&mut room, next);
                    room
                }
                None => Box::pin(next),
            };
            match poll!(&mut work) {
                Poll::Ready(longer) => (run, finished) = (longer?, Some(work)),
                Poll::Pending => {
                    let place = runs.len();
                    runs.push(Value::Null);
                    waiting.push(async move { work.await.map(|run| (place, run)) });
                }
            }
            if run.len() >= RUN_BYTES {
                runs.push(json::written(std::mem::take(&mut run)));
            }
        }
        runs.extend((!run.is_empty()).then(|| json::written(run)));
        for (place, run) in try_join_all(waiting).await? {
            runs[place] = json::written(run);
        }
        Ok(Value::List(runs))
    }
}

impl<T> FromIterator<T> for SequentialList<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(Vec::from_iter(items))
    }
}

fn budget<'a>(ctx: &ContextSelectionSet<'a>) -> ServerResult<&'a RequestBudget> {
    let budget = ctx.data::<Arc<RequestBudget>>();
    Ok(budget.map_err(|error| error.into_server_error(ctx.item.pos))?)
}

/// Appends the object to `text`. The engine has merged its selections into plain fields.
async fn fill<T: ObjectType>(
    item: &T,
    ctx: &ContextSelectionSet<'_>,
    budget: &RequestBudget,
    mut text: Vec<u8>,
) -> ServerResult<Vec<u8>> {
    let (mut tally, mut turn_began) = (Tally::new(budget), text.len());
    text.push(b'{');
    for selection in &ctx.item.node.items {
        let Selection::Field(field) = &selection.node else { continue };
        if text.len() > turn_began + BYTES_A_TURN {
            tokio::task::yield_now().await;
            turn_began = text.len();
        }
        let key = &field.node.response_key().node;
        json::write_key(&mut text, key);
        tally.add_key(key);
        if field.node.name.node == "__typename" {
            let name = T::type_name();
            json::write_name(&mut text, &name);
            tally.add_text(name.len() + 2)?;
            continue;
        }
        match item.resolve_field(&ctx.with_field(field)).await?.unwrap_or_default() {
            // Measuring a text takes as long as writing it.
            Value::String(string) => {
                let start = text.len();
                json::write_plain(&mut text, &string);
                tally.add_text(text.len() - start)?;
            }
            value => {
                tally.add(&field.node, &value)?;
                json::write(&mut text, &value);
            }
        }
    }
    text.push(b'}');
    tally.settle()?;
    Ok(text)
}
