//! Coercing a request's variables to the types that its operation declares.

use std::collections::HashMap;

use apollo_compiler::{
    Schema,
    executable::Operation,
    parser::SourceMap,
    request::coerce_variable_values,
    response::{JsonMap, JsonValue},
    validation::Valid,
};
use async_graphql::{Name, ServerError, Variables};
use async_graphql_value::ConstValue;

use super::{
    bind::constant,
    errors::{Errors, position, refusal},
    measure::value_too_deep,
    values,
};
use crate::platform::{error::Error, settings::Limits};

/// Without those that were left out and have no default.
pub(super) fn coerce<'a>(
    schema: &Valid<Schema>,
    operation: &'a Operation,
    sources: &SourceMap,
    mut given: Variables,
    limits: &Limits,
) -> Result<HashMap<&'a str, ConstValue>, Errors> {
    let mut json = JsonMap::new();
    for name in operation.variables.iter().map(|variable| variable.name.as_str()) {
        if let Some(value) = given.remove(name) {
            let value = to_json(value, limits.value_nesting);
            json.insert(name, value.ok_or_else(|| refusal(value_too_deep(limits)))?);
        }
    }
    // The library's own message quotes the value, and it takes anything for a `DateTime`. So each
    // value is checked here as well.
    let coerced = coerce_variable_values(schema, operation, &json);
    let mut json = coerced.map_or(json, Valid::into_inner);

    let mut coerced = HashMap::new();
    for variable in &operation.variables {
        let value = match (json.remove(variable.name.as_str()), &variable.default_value) {
            (Some(value), _) => Some(from_json(value)),
            (None, Some(default)) => {
                constant(default, &mut |_| Ok::<_, Error>(None)).map_err(refusal)?
            }
            (None, None) => None,
        };
        if let Err(mismatch) = values::check(schema, value.as_ref(), &variable.ty) {
            let message = mismatch.describe(&format!("${}", variable.name));
            return Err(vec![ServerError::new(message, position(variable.location(), sources))]);
        }
        coerced.extend(value.map(|value| (variable.name.as_str(), value)));
    }
    Ok(coerced)
}

/// None if it is nested deeper than `levels`.
fn to_json(value: ConstValue, levels: usize) -> Option<JsonValue> {
    Some(match value {
        ConstValue::Null | ConstValue::Binary(_) => JsonValue::Null,
        ConstValue::Boolean(flag) => flag.into(),
        ConstValue::String(text) => text.into(),
        ConstValue::Enum(name) => name.as_str().into(),
        ConstValue::Number(number) => JsonValue::Number(whole(&number).unwrap_or(number)),
        ConstValue::List(items) => {
            let below = levels.checked_sub(1)?;
            JsonValue::Array(
                items.into_iter().map(|item| to_json(item, below)).collect::<Option<_>>()?,
            )
        }
        ConstValue::Object(fields) => {
            let below = levels.checked_sub(1)?;
            let field =
                |(name, value): (Name, _)| Some((name.as_str().into(), to_json(value, below)?));
            JsonValue::Object(fields.into_iter().map(field).collect::<Option<_>>()?)
        }
    })
}

/// JSON has one kind of number, so `2.0` is the same as `2`.
#[expect(clippy::cast_possible_truncation, reason = "it is whole and in range")]
fn whole(number: &serde_json::Number) -> Option<serde_json::Number> {
    let float = number.as_f64().filter(|_| number.is_f64())?;
    (float.fract() == 0.0 && float.abs() < 9e15).then(|| (float as i64).into())
}

fn from_json(value: JsonValue) -> ConstValue {
    match value {
        JsonValue::Null => ConstValue::Null,
        JsonValue::Bool(flag) => ConstValue::Boolean(flag),
        JsonValue::Number(number) => ConstValue::Number(number),
        JsonValue::String(text) => text.as_str().into(),
        JsonValue::Array(items) => ConstValue::List(items.into_iter().map(from_json).collect()),
        JsonValue::Object(fields) => {
            let fields = fields
                .into_iter()
                .map(|(name, value)| (Name::new(name.as_str()), from_json(value)));
            ConstValue::Object(fields.collect())
        }
    }
}
