//! The depth, field count and cost of a document, in time linear in its length.
//!
//! Each fragment is measured once, however often it is spread.

use std::collections::HashMap;

use async_graphql::{
    Name, Request, Value as ConstValue,
    parser::types::{
        ExecutableDocument, Field, OperationDefinition, OperationType, Selection, SelectionSet,
    },
};
use async_graphql_value::Value;

use crate::platform::{
    error::{Error, Result},
    settings::Limits,
};

/// Of fields and fragments together. It guards the stack, and is not a setting.
pub const MAX_NESTING: usize = 64;

/// Fields that return a page.
const PAGED: [&str; 5] = ["drafts", "notifications", "users", "outbox", "changelog"];
/// Fields that return a list without pages, each with a length to reckon with.
const LISTS: [(&str, u64); 4] =
    [("identities", 20), ("participants", 10), ("deliveries", 10), ("attachments", 5)];
/// Fields that can be as large as a body, or take long.
const HEAVY: [&str; 4] = ["body", "snapshot", "diff", "mailSettings"];
const HEAVY_COST: u64 = 200;
const MUTATION_COST: u64 = 500;

/// Introspection has limits of its own, so that no setting can break codegen or GraphiQL.
const INTROSPECTION_FIELDS: u64 = 1000;
const INTROSPECTION_LISTS: [&str; 5] =
    ["types", "fields", "inputFields", "interfaces", "possibleTypes"];
const INTROSPECTION_LIST_DEPTH: u64 = 3;

#[derive(Clone, Copy, Default)]
struct Size {
    fields: u64,
    depth: u64,
    cost: u64,
    introspection_fields: u64,
    /// How deeply the lists of introspection are nested, as each multiplies the reply.
    list_depth: u64,
    /// The fields at the top, which in a mutation are each a write.
    width: u64,
}

impl Size {
    fn beside(self, other: Self) -> Self {
        Self {
            fields: self.fields.saturating_add(other.fields),
            depth: self.depth.max(other.depth),
            cost: self.cost.saturating_add(other.cost),
            introspection_fields: self
                .introspection_fields
                .saturating_add(other.introspection_fields),
            list_depth: self.list_depth.max(other.list_depth),
            width: self.width.saturating_add(other.width),
        }
    }
}

/// Refuses a document that passes a limit. Returns the kind of the operation that is to run.
pub fn check(
    document: &ExecutableDocument,
    request: &Request,
    limits: &Limits,
) -> Result<OperationType> {
    let chosen = chosen_operation(document, request.operation_name.as_deref())?;
    let defaults = chosen
        .variable_definitions
        .iter()
        .filter_map(|v| Some((&v.node.name.node, &v.node.default_value.as_ref()?.node)));
    let variables = defaults
        .chain(request.variables.iter())
        .map(|(name, value)| (name, (value, weight(value))))
        .collect();
    let mut measurer = Measurer { document, limits, variables, fragments: HashMap::new() };

    let size = measurer.selections(&chosen.selection_set.node, 0)?;
    let writes = if chosen.ty == OperationType::Mutation { size.width } else { 0 };
    let cost = size.cost.saturating_add(writes.saturating_mul(MUTATION_COST));
    // The library validates the whole document, so what does not run counts as well.
    let mut all = Size::default();
    for (_, operation) in document.operations.iter() {
        all = all.beside(measurer.selections(&operation.node.selection_set.node, 0)?);
    }
    for name in document.fragments.keys() {
        if !measurer.fragments.contains_key(name) {
            all = all.beside(measurer.fragment(name, 0)?);
        }
    }

    let checks = [
        ("depth", size.depth, limits.depth),
        ("number of fields, with fragments expanded,", all.fields, limits.fields),
        ("number of introspection fields", all.introspection_fields, INTROSPECTION_FIELDS),
        ("cost, which smaller pages lower,", cost.max(all.cost / 10), limits.cost),
    ];
    match checks.into_iter().find(|(_, found, limit)| found > limit) {
        Some((what, found, limit)) => Err(Error::LimitExceeded(format!(
            "The query's {what} is {found}; the limit is {limit}."
        ))),
        None => Ok(chosen.ty),
    }
}

fn chosen_operation<'a>(
    document: &'a ExecutableDocument,
    wanted: Option<&str>,
) -> Result<&'a OperationDefinition> {
    let mut fitting = document
        .operations
        .iter()
        .filter(|(name, _)| wanted.is_none() || name.map(Name::as_str) == wanted);
    match (fitting.next(), fitting.next()) {
        (Some((_, operation)), None) => Ok(&operation.node),
        (None, _) => Err(Error::BadInput(format!(
            "The query has no operation named {}.",
            wanted.unwrap_or_default()
        ))),
        _ => Err(Error::BadInput(
            "The query has several operations. Choose one with `operationName`.".into(),
        )),
    }
}

struct Measurer<'a> {
    document: &'a ExecutableDocument,
    limits: &'a Limits,
    /// Each with its [`weight`].
    variables: HashMap<&'a Name, (&'a ConstValue, u64)>,
    /// None while a fragment is being measured, which is how a cycle shows.
    fragments: HashMap<&'a Name, Option<Size>>,
}

impl<'a> Measurer<'a> {
    fn selections(&mut self, set: &'a SelectionSet, nesting: usize) -> Result<Size> {
        if nesting > MAX_NESTING {
            return Err(Error::LimitExceeded(
                "The query's fields and fragments are nested too deeply.".into(),
            ));
        }
        set.items.iter().try_fold(Size::default(), |sum, selection| {
            Ok(sum.beside(match &selection.node {
                Selection::Field(field) => self.field(&field.node, nesting)?,
                Selection::InlineFragment(inline) => {
                    self.selections(&inline.node.selection_set.node, nesting + 1)?
                }
                Selection::FragmentSpread(spread) => {
                    self.fragment(&spread.node.fragment_name.node, nesting)?
                }
            }))
        })
    }

    fn fragment(&mut self, name: &'a Name, nesting: usize) -> Result<Size> {
        if let Some(measured) = self.fragments.get(name) {
            return measured
                .ok_or_else(|| Error::BadInput(format!("The fragment {name} spreads itself.")));
        }
        let fragment = self.document.fragments.get(name);
        let fragment = fragment
            .ok_or_else(|| Error::BadInput(format!("The query has no fragment named {name}.")))?;
        self.fragments.insert(name, None);
        let size = self.selections(&fragment.node.selection_set.node, nesting + 1)?;
        self.fragments.insert(name, Some(size));
        Ok(size)
    }

    fn field(&mut self, field: &'a Field, nesting: usize) -> Result<Size> {
        let name = field.name.node.as_str();
        let inner = self.selections(&field.selection_set.node, nesting + 1)?;
        let carried =
            field.arguments.iter().map(|(_, value)| self.carried(&value.node)).sum::<u64>() / 1024;
        if name == "__schema" || name == "__type" {
            if inner.list_depth > INTROSPECTION_LIST_DEPTH {
                return Err(Error::LimitExceeded(
                    "The query nests the lists of introspection too deeply.".into(),
                ));
            }
            return Ok(Size {
                introspection_fields: inner.fields.saturating_add(1),
                cost: carried,
                ..Size::default()
            });
        }
        let own_cost = if HEAVY.contains(&name) { HEAVY_COST } else { 1 };
        Ok(Size {
            fields: inner.fields.saturating_add(1),
            depth: inner.depth + 1,
            cost: inner.cost.saturating_mul(self.repeats(field)).saturating_add(own_cost + carried),
            introspection_fields: inner.introspection_fields,
            list_depth: inner.list_depth + u64::from(INTROSPECTION_LISTS.contains(&name)),
            width: 1,
        })
    }

    /// How many times the fields inside this one are resolved.
    fn repeats(&self, field: &Field) -> u64 {
        let name = field.name.node.as_str();
        if !PAGED.contains(&name) {
            return LISTS.iter().find(|(list, _)| *list == name).map_or(1, |(_, length)| *length);
        }
        let asked = ["first", "last"].into_iter().filter_map(|argument| {
            match &field.get_argument(argument)?.node {
                Value::Number(number) => number.as_u64(),
                Value::Variable(name) => match self.variables.get(name)? {
                    (ConstValue::Number(number), _) => number.as_u64(),
                    _ => None,
                },
                _ => None,
            }
        });
        asked
            .max()
            .unwrap_or(self.limits.page_size.into())
            .clamp(1, self.limits.max_page_size.max(1).into())
    }

    /// The weight of the variables in an argument. Each use of a variable copies it.
    fn carried(&self, value: &Value) -> u64 {
        match value {
            Value::Variable(name) => self.variables.get(name).map_or(0, |(_, weight)| *weight),
            Value::List(items) => items.iter().map(|item| self.carried(item)).sum(),
            Value::Object(fields) => fields.values().map(|field| self.carried(field)).sum(),
            _ => 0,
        }
    }
}

/// Roughly its size in bytes.
fn weight(value: &ConstValue) -> u64 {
    8 + match value {
        ConstValue::String(text) => text.len() as u64,
        ConstValue::List(items) => items.iter().map(weight).sum(),
        ConstValue::Object(fields) => {
            fields.iter().map(|(name, field)| name.len() as u64 + weight(field)).sum()
        }
        _ => 0,
    }
}
