//! Resolving the fields of a list's item one after the other.
//!
//! The library sets up each item and each field as a concurrent future on the heap, which takes
//! longer than most of our fields do. Here only items that have to wait run side by side, so their
//! look-ups are still batched. An error also keeps its whole path, which the library cuts at a list.
//!
//! An object comes out as its JSON text, in a `Value::Binary`, which saves building and hashing a map.

use std::{borrow::Cow, pin::Pin, sync::Arc, task::Poll};

use async_graphql::{
    ContextSelectionSet, ObjectType, OutputType, Positioned, ServerResult, Value,
    parser::types::{Field, Selection},
    registry::Registry,
};
use futures_util::{future::try_join_all, poll};

use super::{reply_json, reply_size::Tally};
use crate::platform::limits::request_budget::RequestBudget;

/// After this much of a reply, the thread serves other requests.
const BYTES_A_TURN: usize = 256 * 1024;
/// A value takes about as long to resolve as this much text to write.
const VALUE_BYTES: usize = 64;
/// The room that an object's text has at first, for each of its fields.
const FIELD_BYTES: usize = 64;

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
        object(&self.0, ctx, budget(ctx)?).await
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
            if turn.is_over() {
                turn.pass().await;
            }
            let next = async move { object(item, &ctx.with_index(index), budget).await };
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

    fn is_over(&self) -> bool {
        work_done(self.budget) > self.began + BYTES_A_TURN
    }

    async fn pass(&mut self) {
        tokio::task::yield_now().await;
        self.began = work_done(self.budget);
    }
}

fn work_done(budget: &RequestBudget) -> usize {
    budget.reply_bytes() + budget.values() * VALUE_BYTES
}

/// Counts all that it writes. The engine has merged the selections into plain fields.
async fn object<T: ObjectType>(
    item: &T,
    ctx: &ContextSelectionSet<'_>,
    budget: &RequestBudget,
) -> ServerResult<Value> {
    let (mut tally, mut turn) = (Tally::new(budget), Turn::begin(budget));
    let mut json = Vec::with_capacity(FIELD_BYTES * ctx.item.node.items.len());
    json.push(b'{');
    for selection in &ctx.item.node.items {
        let Selection::Field(field) = &selection.node else { continue };
        if turn.is_over() {
            turn.pass().await;
        }
        let key = &field.node.response_key().node;
        reply_json::write_key(&mut json, key);
        tally.add_key(key);
        if field.node.name.node == "__typename" {
            let name = T::type_name();
            reply_json::write_name(&mut json, &name);
            tally.add_written(name.len() + 2)?;
            continue;
        }
        let value = item.resolve_field(&ctx.with_field(field)).await?.unwrap_or_default();
        let before = json.len();
        reply_json::write(&mut json, &value);
        match value {
            Value::String(_) => tally.add_written(json.len() - before)?,
            _ => tally.add(&field.node, &value)?,
        }
    }
    json.push(b'}');
    tally.settle()?;
    // The budget allows for the text, and not for room that a long one has left over.
    if json.len() > BYTES_A_TURN {
        json.shrink_to_fit();
    }
    Ok(Value::Binary(json.into()))
}
