//! What an operation is reckoned to cost before it runs. What it really takes is counted as it runs.

use apollo_compiler::ast::FieldDefinition;
use async_graphql::parser::types::{Field, OperationType, SelectionSet};
use async_graphql_value::{ConstValue, Value};

use crate::{
    api::graphql::schema::marks::{Cost, Length, SearchCost},
    platform::settings::Limits,
};

const MUTATION_COST: u64 = 500;
const ENTITY_COST: u64 = 20;

/// `inner` is the cost of its fields.
pub(super) fn of_operation(kind: OperationType, fields: &SelectionSet, inner: u64) -> u64 {
    let writes = if kind == OperationType::Mutation { fields.items.len() as u64 } else { 0 };
    inner.saturating_add(writes * MUTATION_COST)
}

/// Of a field that has its values, as `bind` leaves it. `inner` is the cost of its own fields.
pub(super) fn of_field(
    field: &Field,
    definition: &FieldDefinition,
    inner: u64,
    limits: &Limits,
) -> u64 {
    if ["__schema", "__type"].contains(&definition.name.as_str()) {
        return 0;
    }
    let (argument, marks) =
        (|name| field.get_argument(name).map(|value| &value.node), &definition.directives);
    if let Some(Value::List(entities)) = argument("representations") {
        return inner.saturating_add(ENTITY_COST).saturating_mul(entities.len() as u64);
    }
    if marks.is_empty() && inner == 0 {
        return 1;
    }
    let is_search = matches!(argument("search"), Some(Value::String(text)) if !text.trim().is_empty())
        || argument("filter").is_some_and(has_text);
    let own = SearchCost::among(marks).filter(|_| is_search).or(Cost::among(marks)).unwrap_or(1);
    let repeats = if definition.argument_by_name("first").is_some() {
        let asked = ["first", "last"].into_iter().filter_map(|name| match argument(name)? {
            Value::Number(number) => number.as_u64(),
            _ => None,
        });
        asked.max().unwrap_or(limits.page_size.into()).clamp(1, limits.max_page_size.max(1).into())
    } else {
        Length::among(marks).unwrap_or(1)
    };
    inner.saturating_mul(repeats).saturating_add(own)
}

fn has_text(filter: &Value) -> bool {
    matches!(filter, Value::Object(conditions) if conditions.values().any(|value| matches!(value, Value::String(_))))
}

/// Roughly its size in bytes. Each use of a variable copies it, and each KiB copied costs 1.
pub(super) fn weight(value: &ConstValue) -> u64 {
    8 + match value {
        ConstValue::String(text) => text.len() as u64,
        ConstValue::List(items) => items.iter().map(|item| 64 + weight(item)).sum(),
        ConstValue::Object(fields) => {
            fields.iter().map(|(name, field)| 64 + name.len() as u64 + weight(field)).sum()
        }
        _ => 0,
    }
}
