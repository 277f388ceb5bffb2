//! What an operation is reckoned to cost before it runs. What it really takes is counted as it runs.

use async_graphql::parser::types::{Field, OperationType, Selection, SelectionSet};
use async_graphql_value::{ConstValue, Value};

use crate::platform::settings::Limits;

/// Fields that return a page.
const PAGED: [&str; 6] =
    ["drafts", "deletedDrafts", "notifications", "users", "outbox", "changelog"];
/// Fields that return a list without pages, each with a length to reckon with.
const LISTS: [(&str, u64); 4] =
    [("identities", 20), ("participants", 10), ("deliveries", 10), ("attachments", 5)];
/// Fields that can be as large as a body, or take long.
const HEAVY: [&str; 4] = ["body", "snapshot", "diff", "mailSettings"];
const HEAVY_COST: u64 = 200;
const MUTATION_COST: u64 = 500;
const SEARCH_COST: u64 = 2500;
const ENTITY_COST: u64 = 20;

/// Of fields that are merged and have their values, as `bind` leaves them.
pub fn of_operation(kind: OperationType, fields: &SelectionSet, limits: &Limits) -> u64 {
    let writes = if kind == OperationType::Mutation { fields.items.len() as u64 } else { 0 };
    of_set(fields, limits).saturating_add(writes * MUTATION_COST)
}

fn of_set(set: &SelectionSet, limits: &Limits) -> u64 {
    set.items.iter().fold(0, |cost: u64, selection| match &selection.node {
        Selection::Field(field) => cost.saturating_add(of_field(&field.node, limits)),
        // There is one for each type that the object can have, and just one applies.
        Selection::InlineFragment(one) => cost.max(of_set(&one.node.selection_set.node, limits)),
        Selection::FragmentSpread(_) => cost,
    })
}

fn of_field(field: &Field, limits: &Limits) -> u64 {
    let name = field.name.node.as_str();
    if name == "__schema" || name == "__type" {
        return 0;
    }
    let argument = |name| field.get_argument(name).map(|value| &value.node);
    let inner = of_set(&field.selection_set.node, limits);
    let own = match (argument("search"), argument("representations")) {
        (Some(Value::String(text)), _) if !text.trim().is_empty() => SEARCH_COST,
        (_, Some(Value::List(entities))) => {
            return inner.saturating_add(ENTITY_COST).saturating_mul(entities.len() as u64);
        }
        _ if HEAVY.contains(&name) => HEAVY_COST,
        _ => 1,
    };
    let repeats = if PAGED.contains(&name) {
        let asked = ["first", "last"].into_iter().filter_map(|name| match argument(name)? {
            Value::Number(number) => number.as_u64(),
            _ => None,
        });
        asked.max().unwrap_or(limits.page_size.into()).clamp(1, limits.max_page_size.max(1).into())
    } else {
        LISTS.iter().find(|(list, _)| *list == name).map_or(1, |(_, length)| *length)
    };
    inner.saturating_mul(repeats).saturating_add(own)
}

/// Roughly its size in bytes. Each use of a variable copies it, and each KiB copied costs 1.
pub fn weight(value: &ConstValue) -> u64 {
    8 + match value {
        ConstValue::String(text) => text.len() as u64,
        ConstValue::List(items) => items.iter().map(|item| 64 + weight(item)).sum(),
        ConstValue::Object(fields) => {
            fields.iter().map(|(name, field)| 64 + name.len() as u64 + weight(field)).sum()
        }
        _ => 0,
    }
}
