//! Resolving the fields of a list's item one after the other.
//!
//! The library sets up each item and each field as a concurrent future on the heap, which takes
//! longer than most of our fields do. Here only items that have to wait run side by side, so their
//! look-ups are still batched. An error also keeps its whole path, which the library cuts at a list.

use std::{borrow::Cow, pin::Pin, sync::Arc, task::Poll};

use async_graphql::{
    ContextSelectionSet, Name, ObjectType, OutputType, Positioned, ServerResult, Value,
    indexmap::IndexMap,
    parser::types::{Field, Selection},
    registry::Registry,
};
use futures_util::{future::try_join_all, poll};

use super::reply_size::Tally;
use crate::platform::limits::request_budget::RequestBudget;

/// After this much of a reply, the thread serves other requests.
const BYTES_A_TURN: usize = 256 * 1024;
/// A value takes about as long to resolve as this much text to write.
const VALUE_BYTES: usize = 64;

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
        // The field that holds an object counts its keys.
        fields(&self.0, ctx, budget(ctx)?).await.map(Value::Object)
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
        let mut items = Vec::with_capacity(self.0.len());
        let (mut waiting, mut finished, mut turn) = (Vec::new(), None, Turn::begin(budget));
        for (index, item) in self.0.iter().enumerate() {
            turn.yield_if_over().await;
            let next = async move {
                let fields = fields(item, &ctx.with_index(index), budget).await?;
                let mut tally = Tally::new(budget);
                fields.keys().for_each(|key| tally.add_key(key));
                tally.settle().map(|()| Value::Object(fields))
            };
            let mut work = match finished.take() {
                Some(mut room) => {
                    Pin::<Box<_>>::set(&mut room, next);
                    room
                }
                None => Box::pin(next),
            };
            match poll!(&mut work) {
                Poll::Ready(value) => {
                    items.push(value?);
                    finished = Some(work);
                }
                Poll::Pending => {
                    items.push(Value::Null);
                    waiting.push(async move { work.await.map(|value| (index, value)) });
                }
            }
        }
        for (index, value) in try_join_all(waiting).await? {
            items[index] = value;
        }
        Ok(Value::List(items))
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

/// How much a request has added to its reply since the thread last served others.
struct Turn<'a> {
    budget: &'a RequestBudget,
    began: usize,
}

impl<'a> Turn<'a> {
    fn begin(budget: &'a RequestBudget) -> Self {
        Self { budget, began: work_done(budget) }
    }

    async fn yield_if_over(&mut self) {
        if work_done(self.budget) > self.began + BYTES_A_TURN {
            tokio::task::yield_now().await;
            self.began = work_done(self.budget);
        }
    }
}

fn work_done(budget: &RequestBudget) -> usize {
    budget.reply_bytes() + budget.values() * VALUE_BYTES
}

/// Counts their values, and not their keys. The engine has merged the selections into plain fields.
async fn fields<T: ObjectType>(
    item: &T,
    ctx: &ContextSelectionSet<'_>,
    budget: &RequestBudget,
) -> ServerResult<IndexMap<Name, Value>> {
    let (mut tally, mut turn) = (Tally::new(budget), Turn::begin(budget));
    let mut fields = IndexMap::with_capacity(ctx.item.node.items.len());
    for selection in &ctx.item.node.items {
        let Selection::Field(field) = &selection.node else { continue };
        turn.yield_if_over().await;
        let value = if field.node.name.node == "__typename" {
            Value::String(T::type_name().into_owned())
        } else {
            item.resolve_field(&ctx.with_field(field)).await?.unwrap_or_default()
        };
        tally.add(&field.node, &value)?;
        fields.insert(field.node.response_key().node.clone(), value);
    }
    tally.settle()?;
    Ok(fields)
}
