//! Whether a value is one of a type, and if not, why. The reason never quotes the value, since apps
//! send errors on to their trackers and it may be a password.

use apollo_compiler::{Schema, ast::Type, schema::ExtendedType};
use async_graphql::ScalarType;
use async_graphql_value::ConstValue;

use crate::api::graphql::schema::DateTime;

pub(super) const DATE_TIME: &str = "a time such as 2030-01-31T09:00:00+01:00";

pub(super) struct Mismatch {
    /// From the value at fault outwards.
    path: Vec<String>,
    reason: String,
}

impl Mismatch {
    fn new(reason: String) -> Self {
        Self { path: Vec::new(), reason }
    }

    fn inside(mut self, step: impl std::fmt::Display) -> Self {
        self.path.push(step.to_string());
        self
    }

    /// `whole` is the name of the variable or the argument.
    pub(super) fn describe(self, whole: &str) -> String {
        let path: Vec<String> = self.path.into_iter().chain([whole.to_owned()]).rev().collect();
        format!("`{}` {}.", path.join("."), self.reason)
    }
}

/// None is a value that was left out.
pub(super) fn check(
    schema: &Schema,
    value: Option<&ConstValue>,
    ty: &Type,
) -> Result<(), Mismatch> {
    let value = match value {
        None if ty.is_non_null() => return Err(Mismatch::new(format!("is required, as `{ty}`"))),
        Some(ConstValue::Null) if ty.is_non_null() => {
            return Err(Mismatch::new(format!("cannot be null, as it is `{ty}`")));
        }
        None | Some(ConstValue::Null) => return Ok(()),
        Some(value) => value,
    };
    let name = ty.inner_named_type();
    let (fits, expected) = match (value, schema.types.get(name)) {
        (ConstValue::List(items), _) if ty.is_list() => {
            return items.iter().enumerate().try_for_each(|(index, item)| {
                check(schema, Some(item), ty.item_type()).map_err(|wrong| wrong.inside(index))
            });
        }
        // One value stands for a list of one.
        _ if ty.is_list() => return check(schema, Some(value), ty.item_type()),
        (ConstValue::Object(fields), Some(ExtendedType::InputObject(known))) => {
            if let Some(unknown) =
                fields.keys().find(|key| !known.fields.contains_key(key.as_str()))
            {
                let unknown = &unknown[..unknown.floor_char_boundary(100)];
                return Err(Mismatch::new(format!("is no field of `{name}`")).inside(unknown));
            }
            return known.fields.iter().try_for_each(|(key, field)| {
                match fields.get(key.as_str()) {
                    None if field.default_value.is_some() => Ok(()),
                    given => check(schema, given, &field.ty).map_err(|wrong| wrong.inside(key)),
                }
            });
        }
        (_, Some(ExtendedType::InputObject(_))) => (false, "an object"),
        (ConstValue::String(text), Some(ExtendedType::Enum(known))) => {
            (known.values.contains_key(text.as_str()), "one of the enum's values")
        }
        (ConstValue::Enum(text), Some(ExtendedType::Enum(known))) => {
            (known.values.contains_key(text.as_str()), "one of the enum's values")
        }
        (_, Some(ExtendedType::Enum(_))) => (false, "one of the enum's values"),
        _ => scalar(name, value),
    };
    fits.then_some(()).ok_or_else(|| Mismatch::new(format!("must be {expected} (`{name}`)")))
}

fn scalar(name: &str, value: &ConstValue) -> (bool, &'static str) {
    let is_text = matches!(value, ConstValue::String(_));
    let number = if let ConstValue::Number(number) = value { Some(number) } else { None };
    let whole = number.and_then(serde_json::Number::as_i64);
    match name {
        "Int" => {
            (whole.is_some_and(|whole| i32::try_from(whole).is_ok()), "a whole number of 32 bits")
        }
        "Float" => (number.is_some(), "a number"),
        "String" => (is_text, "a string"),
        "Boolean" => (matches!(value, ConstValue::Boolean(_)), "true or false"),
        "ID" => (is_text || whole.is_some(), "a string or a whole number"),
        "DateTime" => (is_text && DateTime::parse(value.clone()).is_ok(), DATE_TIME),
        _ => (true, "JSON"),
    }
}
