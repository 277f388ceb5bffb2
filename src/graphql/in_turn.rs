//! Resolving the fields of a list's item one after the other.
//!
//! The library sets up each field as a concurrent future on the heap, which takes longer than most
//! of our fields do. The items of the list still run side by side, so their look-ups are batched.

use std::borrow::Cow;

use async_graphql::{
    ContextSelectionSet, ObjectType, OutputType, Positioned, ServerResult, Value,
    indexmap::IndexMap,
    parser::types::{Field, Selection, SelectionSet, TypeCondition},
    registry::Registry,
};

/// To the schema it is a `T`.
pub struct InTurn<T>(pub T);

impl<T: ObjectType> OutputType for InTurn<T> {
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
        let mut fields = Vec::with_capacity(ctx.item.node.items.len());
        if collect(ctx, &ctx.item.node, &T::type_name(), &mut fields).is_none() {
            return Box::pin(self.0.resolve(ctx, parent)).await;
        }
        let mut object = IndexMap::with_capacity(fields.len());
        for field in fields {
            let value = if field.node.name.node == "__typename" {
                Value::String(T::type_name().into_owned())
            } else {
                self.0.resolve_field(&ctx.with_field(field)).await?.unwrap_or_default()
            };
            object.insert(field.node.response_key().node.clone(), value);
        }
        Ok(Value::Object(object))
    }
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
