//! Rewriting a measured document where the library would otherwise depart from the specification.
//!
//! - It reads an omitted variable in an input object as null, which would clear that field.
//! - It ignores a variable's default in `@skip` and `@include`.
//! - It runs a top-level field twice if two selections name it. A mutation would write twice, and
//!   two readings of a list would be joined by position although its order changed in between.

use std::collections::{HashMap, HashSet};

use async_graphql::{
    Name, Positioned, Request, Variables,
    parser::types::{
        Directive, DocumentOperations, ExecutableDocument, Field, FragmentDefinition,
        OperationType, Selection, SelectionSet,
    },
};
use async_graphql_value::{ConstValue, Value};

type Fragments = HashMap<Name, Positioned<FragmentDefinition>>;
type Arguments = Vec<(Positioned<Name>, Positioned<Value>)>;

pub fn normalise(document: &mut ExecutableDocument, request: &mut Request) {
    let (name, operation) = match &mut document.operations {
        DocumentOperations::Single(operation) => (None, operation),
        DocumentOperations::Multiple(all) => {
            let is_chosen = |name: &Name| {
                request.operation_name.as_deref().is_none_or(|chosen| chosen == name.as_str())
            };
            let Some((name, operation)) = all.iter_mut().find(|(name, _)| is_chosen(name)) else {
                return;
            };
            (Some(name.clone()), operation)
        }
    };
    let mut omitted = HashSet::new();
    for definition in operation.node.variable_definitions.iter().map(|definition| &definition.node)
    {
        match &definition.default_value {
            _ if request.variables.contains_key(&definition.name.node) => {}
            Some(default) => {
                drop(request.variables.insert(definition.name.node.clone(), default.node.clone()));
            }
            None if definition.var_type.node.nullable => {
                omitted.extend([definition.name.node.clone()]);
            }
            None => {}
        }
    }
    let selections = &mut operation.node.selection_set.node;
    let has_merged = operation.node.ty != OperationType::Subscription
        && merge_repeats(selections, &document.fragments, &request.variables);
    if omitted.is_empty() && !has_merged {
        return;
    }

    // What the rewriting leaves unused must go too, or validation would refuse it.
    let mut walk = Walk {
        omitted,
        used: HashSet::new(),
        unseen: std::mem::take(&mut document.fragments),
        seen: Fragments::new(),
    };
    walk.selections(selections);
    operation
        .node
        .variable_definitions
        .retain(|definition| walk.used.contains(&definition.node.name.node));
    document.fragments = walk.seen;
    if let DocumentOperations::Multiple(all) = &mut document.operations {
        all.retain(|other, _| Some(other) == name.as_ref());
    }
}

/// Joins the top-level fields that are one call. Says whether there were any.
fn merge_repeats(set: &mut SelectionSet, fragments: &Fragments, variables: &Variables) -> bool {
    let mut fields = Vec::new();
    collect(set, fragments, variables, &mut fields);
    if fields.iter().map(|field| &field.node.response_key().node).collect::<HashSet<_>>().len()
        == fields.len()
    {
        return false;
    }
    let mut merged: Vec<Positioned<Field>> = Vec::new();
    for field in fields {
        match merged.iter_mut().find(|earlier| is_same_call(&earlier.node, &field.node)) {
            Some(earlier) => earlier
                .node
                .selection_set
                .node
                .items
                .extend(field.node.selection_set.node.items.clone()),
            None => merged.push(field.clone()),
        }
    }
    set.items = merged
        .into_iter()
        .map(|field| Positioned { pos: field.pos, node: Selection::Field(field) })
        .collect();
    true
}

fn collect<'a>(
    set: &'a SelectionSet,
    fragments: &'a Fragments,
    variables: &Variables,
    fields: &mut Vec<&'a Positioned<Field>>,
) {
    for selection in set
        .items
        .iter()
        .map(|item| &item.node)
        .filter(|selection| is_included(selection.directives(), variables))
    {
        match selection {
            Selection::Field(field) => fields.push(field),
            Selection::InlineFragment(inline) => {
                collect(&inline.node.selection_set.node, fragments, variables, fields);
            }
            Selection::FragmentSpread(spread) => {
                if let Some(fragment) = fragments.get(&spread.node.fragment_name.node) {
                    collect(&fragment.node.selection_set.node, fragments, variables, fields);
                }
            }
        }
    }
}

fn is_included(directives: &[Positioned<Directive>], variables: &Variables) -> bool {
    directives.iter().all(|directive| {
        let holds = match directive.node.get_argument("if").map(|condition| &condition.node) {
            Some(Value::Variable(name)) => variables.get(name) == Some(&ConstValue::Boolean(true)),
            other => other == Some(&Value::Boolean(true)),
        };
        match directive.node.name.node.as_str() {
            "skip" => !holds,
            "include" => holds,
            _ => true,
        }
    })
}

fn is_same_call(a: &Field, b: &Field) -> bool {
    (a.response_key(), &a.name, a.arguments.len()) == (b.response_key(), &b.name, b.arguments.len())
        && a.arguments.iter().all(|(name, value)| b.get_argument(&name.node) == Some(value))
}

/// Takes out the uses of omitted variables, and notes which variables and fragments remain in use.
struct Walk {
    omitted: HashSet<Name>,
    used: HashSet<Name>,
    unseen: Fragments,
    seen: Fragments,
}

impl Walk {
    fn selections(&mut self, set: &mut SelectionSet) {
        for selection in set.items.iter_mut().map(|item| &mut item.node) {
            selection
                .directives_mut()
                .iter_mut()
                .for_each(|directive| self.arguments(&mut directive.node.arguments));
            match selection {
                Selection::Field(field) => {
                    self.arguments(&mut field.node.arguments);
                    self.selections(&mut field.node.selection_set.node);
                }
                Selection::InlineFragment(inline) => {
                    self.selections(&mut inline.node.selection_set.node);
                }
                Selection::FragmentSpread(spread) => {
                    if let Some((name, mut fragment)) =
                        self.unseen.remove_entry(&spread.node.fragment_name.node)
                    {
                        self.selections(&mut fragment.node.selection_set.node);
                        self.seen.insert(name, fragment);
                    }
                }
            }
        }
    }

    fn arguments(&mut self, arguments: &mut Arguments) {
        arguments.retain_mut(|(_, value)| self.is_given(&mut value.node));
    }

    fn is_given(&mut self, value: &mut Value) -> bool {
        match value {
            Value::Variable(name) if self.omitted.contains(name) => return false,
            Value::Variable(name) => self.used.extend([name.clone()]),
            Value::Object(fields) => fields.retain(|_, field| self.is_given(field)),
            Value::List(items) => {
                for item in items {
                    if !self.is_given(item) {
                        *item = Value::Null;
                    }
                }
            }
            _ => {}
        }
        true
    }
}
