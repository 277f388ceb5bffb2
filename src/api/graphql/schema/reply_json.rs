//! Writing a reply's values as JSON. A `Value::Binary` is a part that has been written already.

use async_graphql::Value;

pub(crate) fn write(json: &mut Vec<u8>, value: &Value) {
    match value {
        Value::Binary(written) => json.extend_from_slice(written),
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
                // Within the scalar JSON, a key is anybody's text.
                write_plain(json, key.as_str());
                json.push(b':');
                write(json, field);
            }
            json.push(b'}');
        }
        leaf => write_plain(json, leaf),
    }
}

/// Begins the next field of an object that is open. `key` is a name.
pub(crate) fn write_key(json: &mut Vec<u8>, key: &str) {
    separate(json);
    write_name(json, key);
    json.push(b':');
}

/// A name in GraphQL has only letters, digits and `_`, and so needs no escape.
pub(super) fn write_name(json: &mut Vec<u8>, name: &str) {
    json.push(b'"');
    json.extend_from_slice(name.as_bytes());
    json.push(b'"');
}

/// For what holds no written part.
pub(crate) fn write_plain(json: &mut Vec<u8>, value: &(impl serde::Serialize + ?Sized)) {
    // Only a map whose keys are not text could fail, and a reply has none.
    let _ = serde_json::to_writer(json, value);
}

/// No value ends in an opening bracket, so only the first of a list or an object follows one.
fn separate(json: &mut Vec<u8>) {
    if !matches!(json.last(), Some(b'{' | b'[')) {
        json.push(b',');
    }
}

#[cfg(test)]
mod tests {
    use proptest::{
        collection::{btree_map, vec},
        prelude::*,
        test_runner::RngSeed,
    };
    use serde_json::json;

    use super::*;

    fn any_json() -> impl Strategy<Value = serde_json::Value> {
        const TEXT: &str = "[a\"\\\\{\\[,\né]{0,4}";
        let leaf = prop_oneof![
            TEXT.prop_map(|text| json!(text)),
            any::<Option<i32>>().prop_map(|number| json!(number))
        ];
        leaf.prop_recursive(4, 30, 4, |inner| {
            prop_oneof![
                vec(inner.clone(), 0..4).prop_map(|items| json!(items)),
                btree_map(TEXT, inner, 0..4).prop_map(|fields| json!(fields)),
            ]
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_value_reads_back_the_same_whether_or_not_it_was_written_before(given in any_json()) {
            let (value, mut part, mut whole) = (Value::from_json(given.clone()).unwrap(), Vec::new(), Vec::new());
            write(&mut part, &value);
            write(&mut whole, &Value::List(vec![Value::Binary(part.into()), value]));
            prop_assert_eq!(serde_json::from_slice::<serde_json::Value>(&whole).unwrap(), json!([given, given]));
        }
    }
}
