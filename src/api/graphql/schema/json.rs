//! Writing a reply as JSON, when parts of it have been written already.
//!
//! Such a part travels through the executor as `Value::Binary`, which no scalar of ours gives. In a list
//! it may hold several items.

use async_graphql::Value;

pub(super) fn written(json: Vec<u8>) -> Value {
    Value::Binary(json.into())
}

pub(crate) fn write(json: &mut Vec<u8>, value: &Value) {
    match value {
        Value::Binary(written) => json.extend_from_slice(written),
        Value::String(text) => write_plain(json, text.as_str()),
        Value::Enum(name) => write_name(json, name),
        Value::List(items) => {
            json.push(b'[');
            for item in items {
                separate(json);
                write(json, item);
            }
            json.push(b']');
        }
        Value::Object(fields) => {
            json.push(b'{');
            for (key, field) in fields {
                separate(json);
                // The keys inside a JSON scalar can be any text.
                write_plain(json, key.as_str());
                json.push(b':');
                write(json, field);
            }
            json.push(b'}');
        }
        plain => write_plain(json, plain),
    }
}

/// Nothing in a GraphQL name needs an escape.
pub(super) fn write_name(json: &mut Vec<u8>, name: &str) {
    json.push(b'"');
    json.extend_from_slice(name.as_bytes());
    json.push(b'"');
}

/// Starts a field of the object that is open.
pub(crate) fn write_key(json: &mut Vec<u8>, name: &str) {
    separate(json);
    write_name(json, name);
    json.push(b':');
}

pub(crate) fn write_plain(json: &mut Vec<u8>, value: &(impl serde::Serialize + ?Sized)) {
    // Only a map whose keys are not text could fail, and a reply has none.
    let _ = serde_json::to_writer(json, value);
}

fn separate(json: &mut Vec<u8>) {
    if !matches!(json.last(), Some(b'{' | b'[')) {
        json.push(b',');
    }
}
