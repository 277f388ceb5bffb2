//! Resolving the fields of a list's item one after the other.
//!
//! The library sets up each item and each field as a concurrent future on the heap, which takes
//! longer than most of our fields do. Here only items that have to wait run side by side, so their
//! look-ups are still batched.

use std::{borrow::Cow, task::Poll};

use async_graphql::{
    ContextSelectionSet, Name, ObjectType, OutputType, Positioned, ServerResult, Value,
    indexmap::IndexMap,
    parser::types::{Field, Selection, SelectionSet, TypeCondition},
    registry::Registry,
    resolver_utils::resolve_list,
};
use futures_util::{future::try_join_all, poll};

/// To the schema it is a `T`.
pub struct Sequential<T>(pub T);

/// To the schema it is a `Vec<T>`.
pub struct SequentialList<T>(pub Vec<T>);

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
        parent: &Positioned<Field>,
    ) -> ServerResult<Value> {
        match selected::<T>(ctx) {
            Some(fields) => fill(&self.0, ctx, &fields, blank(&fields)).await,
            None => Box::pin(self.0.resolve(ctx, parent)).await,
        }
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
        parent: &Positioned<Field>,
    ) -> ServerResult<Value> {
        let Some(fields) = &selected::<T>(ctx) else {
            return Box::pin(resolve_list(ctx, parent, &self.0, None)).await;
        };
        // Copying it hashes no key again.
        let blank = &blank(fields);
        let (mut values, mut waiting) = (Vec::with_capacity(self.0.len()), Vec::new());
        for (index, item) in self.0.iter().enumerate() {
            let mut work =
                Box::pin(
                    async move { fill(item, &ctx.with_index(index), fields, blank.clone()).await },
                );
            if let Poll::Ready(value) = poll!(&mut work) {
                values.push(value?);
            } else {
                values.push(Value::Null);
                waiting.push(async move { work.await.map(|value| (index, value)) });
            }
        }
        for (index, value) in try_join_all(waiting).await? {
            values[index] = value;
        }
        Ok(Value::List(values))
    }
}

impl<T> FromIterator<T> for SequentialList<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(Vec::from_iter(items))
    }
}

fn blank(fields: &[&Positioned<Field>]) -> IndexMap<Name, Value> {
    fields.iter().map(|field| (field.node.response_key().node.clone(), Value::Null)).collect()
}

async fn fill<T: ObjectType>(
    item: &T,
    ctx: &ContextSelectionSet<'_>,
    fields: &[&Positioned<Field>],
    mut object: IndexMap<Name, Value>,
) -> ServerResult<Value> {
    for (field, value) in fields.iter().zip(object.values_mut()) {
        *value = if field.node.name.node == "__typename" {
            Value::String(T::type_name().into_owned())
        } else {
            item.resolve_field(&ctx.with_field(field)).await?.unwrap_or_default()
        };
    }
    Ok(Value::Object(object))
}

fn selected<'a, T: ObjectType>(
    ctx: &ContextSelectionSet<'a>,
) -> Option<Vec<&'a Positioned<Field>>> {
    let mut fields = Vec::with_capacity(ctx.item.node.items.len());
    collect(ctx, &ctx.item.node, &T::type_name(), &mut fields).map(|()| fields)
}

/// None where the library must do the work: for a fragment on another type, and for selections
/// that must be merged. It has already taken out what `@skip` and `@include` exclude.
fn collect<'a>(
    ctx: &ContextSelectionSet<'a>,
    set: &'a SelectionSet,
    type_name: &str,
    fields: &mut Vec<&'a Positioned<Field>>,
) -> Option<()> {
    let is_ours = |condition: &Positioned<TypeCondition>| condition.node.on.node == type_name;
    for selection in &set.items {
        let inner = match &selection.node {
            Selection::Field(field) => {
                let key = &field.node.response_key().node;
                if !fields.iter().any(|earlier| earlier.node.response_key().node == *key) {
                    fields.push(field);
                } else if !field.node.selection_set.node.items.is_empty() {
                    return None;
                }
                continue;
            }
            Selection::InlineFragment(inline) => {
                let inline = &inline.node;
                inline.type_condition.as_ref().is_none_or(is_ours).then_some(&inline.selection_set)
            }
            Selection::FragmentSpread(spread) => {
                let fragment = &ctx.query_env.fragments.get(&spread.node.fragment_name.node)?.node;
                is_ours(&fragment.type_condition).then_some(&fragment.selection_set)
            }
        };
        collect(ctx, &inner?.node, type_name, fields)?;
    }
    Some(())
}
