//! From a valid operation and its variables to the plain fields that the executor runs.
//!
//! This is the specification's `CollectFields` and `CoerceArgumentValues`, done for the whole operation
//! before any of it runs. What comes out has no variable, directive or named fragment, and names
//! each key once.

use std::collections::HashMap;

use apollo_compiler::{
    ExecutableDocument, Node, Schema,
    ast::{Argument, DirectiveList, InputValueDefinition, Value as Literal},
    executable,
    parser::SourceSpan,
};
use async_graphql::{
    Name, Pos, Positioned, ServerError,
    parser::types::{Field, InlineFragment, Selection, SelectionSet, TypeCondition},
};
use async_graphql_value::ConstValue;

use super::{cost, errors::position, measure::within, server_error, values};
use crate::platform::settings::Limits;

type Result<T> = std::result::Result<T, ServerError>;
/// The selections that share a key in the reply.
type Group<'a> = Vec<&'a Node<executable::Field>>;

pub(super) struct Binder<'a> {
    pub schema: &'a Schema,
    pub document: &'a ExecutableDocument,
    pub variables: &'a HashMap<&'a str, ConstValue>,
    pub limits: &'a Limits,
    /// The bytes of variables copied so far.
    pub copied: u64,
}

impl<'a> Binder<'a> {
    /// The sets are those of one group, so they select from one object. They come with their cost.
    pub(super) fn selections(
        &mut self,
        type_name: &str,
        sets: &[&'a executable::SelectionSet],
    ) -> Result<(SelectionSet, u64)> {
        let schema = self.schema;
        if schema.get_object(type_name).is_some() {
            return self.fields_of(type_name, sets);
        }
        let objects = schema.types.iter().filter(|(_, definition)| definition.is_object());
        let possible = objects.filter(|(name, _)| schema.is_subtype(type_name, name));
        // Just one of them applies.
        let mut most = 0;
        let fragments = possible.map(|(name, _)| {
            let (fields, cost) = self.fields_of(name, sets)?;
            most = most.max(cost);
            let fragment = InlineFragment {
                type_condition: Some(unplaced(TypeCondition { on: unplaced(Name::new(name)) })),
                directives: Vec::new(),
                selection_set: unplaced(fields),
            };
            Ok(unplaced(Selection::InlineFragment(unplaced(fragment))))
        });
        Ok((SelectionSet { items: fragments.collect::<Result<_>>()? }, most))
    }

    fn fields_of(
        &mut self,
        object_type: &str,
        sets: &[&'a executable::SelectionSet],
    ) -> Result<(SelectionSet, u64)> {
        let (mut groups, mut seen) = (Vec::new(), Vec::new());
        for set in sets {
            self.collect(object_type, set, &mut groups, &mut seen)?;
        }
        let mut all = 0u64;
        let fields = groups.iter().map(|group| {
            let (field, cost) = self.field(group)?;
            all = all.saturating_add(cost);
            Ok(unplaced(Selection::Field(field)))
        });
        Ok((SelectionSet { items: fields.collect::<Result<_>>()? }, all))
    }

    fn collect(
        &mut self,
        object_type: &str,
        set: &'a executable::SelectionSet,
        groups: &mut Vec<Group<'a>>,
        seen: &mut Vec<&'a apollo_compiler::Name>,
    ) -> Result<()> {
        for selection in &set.selections {
            if !self.is_included(selection.directives())? {
                continue;
            }
            let inner = match selection {
                executable::Selection::Field(field) => {
                    let key = field.response_key();
                    match groups.iter_mut().find(|group| group[0].response_key() == key) {
                        Some(group) => group.push(field),
                        None => groups.push(vec![field]),
                    }
                    continue;
                }
                executable::Selection::InlineFragment(inline) => &inline.selection_set,
                executable::Selection::FragmentSpread(spread) => {
                    let fragment = self.document.fragments.get(&spread.fragment_name);
                    let Some(fragment) = fragment.filter(|one| !seen.contains(&&one.name)) else {
                        continue;
                    };
                    seen.push(&fragment.name);
                    &fragment.selection_set
                }
            };
            if inner.ty == object_type || self.schema.is_subtype(&inner.ty, object_type) {
                self.collect(object_type, inner, groups, seen)?;
            }
        }
        Ok(())
    }

    fn is_included(&mut self, directives: &DirectiveList) -> Result<bool> {
        for directive in directives {
            let Some(known) = self.schema.directive_definitions.get(&directive.name) else {
                continue;
            };
            for argument in &directive.arguments {
                let holds = self.argument(argument, &known.arguments)? == Some(true.into());
                if holds == (directive.name == "skip") {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn field(&mut self, group: &Group<'a>) -> Result<(Positioned<Field>, u64)> {
        let first = group[0];
        let mut arguments = Vec::with_capacity(first.arguments.len());
        for argument in &first.arguments {
            let value = self.argument(argument, &first.definition.arguments)?;
            // The executor takes no null for this one, though the specification does.
            let value = value
                .filter(|value| argument.name != "includeDeprecated" || *value != ConstValue::Null);
            let name = unplaced(Name::new(&argument.name));
            arguments.extend(
                value.map(|value| (name, self.at(argument.location(), value.into_value()))),
            );
        }
        let (selection_set, inner) = if first.selection_set.selections.is_empty() {
            (SelectionSet::default(), 0)
        } else {
            let sets: Vec<_> = group.iter().map(|field| &field.selection_set).collect();
            self.selections(&first.selection_set.ty, &sets)?
        };
        let field = Field {
            alias: first.alias.as_ref().map(|alias| unplaced(Name::new(alias))),
            name: unplaced(Name::new(&first.name)),
            arguments,
            directives: Vec::new(),
            selection_set: unplaced(selection_set),
        };
        let cost = cost::of_field(&field, &first.definition, inner, self.limits);
        Ok((self.at(first.location(), field), cost))
    }

    /// None where its variable was left out.
    fn argument(
        &mut self,
        argument: &Node<Argument>,
        known: &[Node<InputValueDefinition>],
    ) -> Result<Option<ConstValue>> {
        let mut has_variables = false;
        let value = constant(&argument.value, &mut |name| {
            has_variables = true;
            let value = self.variables.get(name);
            self.copied += value.map_or(0, cost::weight);
            within("query", "cost in copies of variables", self.copied / 1024, self.limits.cost)?;
            Ok(value.cloned())
        });
        let value = value.map_err(server_error)?;
        let place = known.iter().find(|known| has_variables && known.name == argument.name);
        if let Some(place) = place.filter(|place| value.is_some() || place.default_value.is_none())
        {
            values::check(self.schema, value.as_ref(), &place.ty).map_err(|mismatch| {
                let at = position(argument.location(), &self.document.sources);
                ServerError::new(format!("The argument {}", mismatch.describe(&argument.name)), at)
            })?;
        }
        Ok(value)
    }

    fn at<T>(&self, place: Option<SourceSpan>, node: T) -> Positioned<T> {
        Positioned::new(node, position(place, &self.document.sources).unwrap_or_default())
    }
}

pub(super) fn unplaced<T>(node: T) -> Positioned<T> {
    Positioned::new(node, Pos::default())
}

/// A literal with its variables filled in. One that was left out leaves its field out too.
pub(super) fn constant<E>(
    literal: &Literal,
    variable: &mut impl FnMut(&str) -> std::result::Result<Option<ConstValue>, E>,
) -> std::result::Result<Option<ConstValue>, E> {
    // A number too long for 64 bits can only be an ID or JSON, where its digits are kept as text.
    let number = |digits: &str, parsed: Option<serde_json::Number>| {
        parsed.map_or_else(|| digits.into(), ConstValue::Number)
    };
    Ok(Some(match literal {
        Literal::Variable(name) => return variable(name),
        Literal::Null => ConstValue::Null,
        Literal::Boolean(flag) => ConstValue::Boolean(*flag),
        Literal::String(text) => text.as_str().into(),
        Literal::Enum(name) => ConstValue::Enum(Name::new(name)),
        Literal::Int(digits) => {
            number(digits.as_str(), digits.as_str().parse::<i64>().ok().map(Into::into))
        }
        Literal::Float(digits) => number(digits.as_str(), digits.as_str().parse().ok()),
        Literal::List(items) => {
            let items = items.iter().map(|item| Ok(constant(item, variable)?.unwrap_or_default()));
            ConstValue::List(items.collect::<std::result::Result<_, E>>()?)
        }
        Literal::Object(fields) => {
            let mut object = async_graphql::indexmap::IndexMap::with_capacity(fields.len());
            for (name, field) in fields {
                object.extend(constant(field, variable)?.map(|value| (Name::new(name), value)));
            }
            ConstValue::Object(object)
        }
    }))
}
