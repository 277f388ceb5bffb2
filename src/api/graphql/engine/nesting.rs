//! Bounds on nesting, checked before a recursive parser can run out of stack.

use async_graphql::{Value, Variables};

use super::measure::MAX_NESTING;
use crate::platform::{
    error::{Error, Result},
    settings::Limits,
};

pub fn check_text(query: &str, limits: &Limits) -> Result<()> {
    if query.len() > limits.query_bytes {
        let message = format!(
            "The query is {} bytes long; the limit is {}. Pass long texts as variables.",
            query.len(),
            limits.query_bytes
        );
        return Err(Error::LimitExceeded(message));
    }
    // Brackets between parentheses belong to values; the others to selections.
    let (mut parentheses, mut values, mut selections) = (0usize, 0usize, 0usize);
    let mut rest = query.as_bytes();
    while let Some((&byte, after)) = rest.split_first() {
        rest = after;
        let open = if parentheses > 0 { &mut values } else { &mut selections };
        match byte {
            b'#' => {
                rest = &rest[rest.iter().position(|b| b"\r\n".contains(b)).unwrap_or(rest.len())..];
            }
            b'"' => {
                rest = after_string(rest)
                    .ok_or_else(|| Error::BadInput("A string in the query has no end.".into()))?;
            }
            b'(' => parentheses += 1,
            b')' => parentheses = parentheses.saturating_sub(1),
            b'[' | b'{' => *open += 1,
            b']' | b'}' => *open = open.saturating_sub(1),
            _ => {}
        }
        if values > limits.value_nesting {
            return Err(too_nested(limits));
        }
        if selections > MAX_NESTING {
            return Err(Error::LimitExceeded(format!(
                "The query is nested too deeply; the depth limit is {}.",
                limits.depth
            )));
        }
    }
    Ok(())
}

/// What follows a string, given what follows its first quote.
fn after_string(text: &[u8]) -> Option<&[u8]> {
    let (mut rest, end, escapes): (_, &[u8], &[&[u8]]) = match text.strip_prefix(b"\"\"") {
        Some(block) => (block, b"\"\"\"", &[b"\\\"\"\""]),
        None => (text, b"\"", &[b"\\\\", b"\\\""]),
    };
    while !rest.starts_with(end) {
        rest = rest.get(
            escapes
                .iter()
                .find(|escape| rest.starts_with(escape))
                .map_or(1, |escape| escape.len())..,
        )?;
    }
    Some(&rest[end.len()..])
}

pub fn check_variables(variables: &Variables, limits: &Limits) -> Result<()> {
    variables
        .values()
        .all(|value| fits(value, limits.value_nesting))
        .then_some(())
        .ok_or_else(|| too_nested(limits))
}

fn fits(value: &Value, levels: usize) -> bool {
    match value {
        Value::List(items) => levels > 0 && items.iter().all(|item| fits(item, levels - 1)),
        Value::Object(fields) => levels > 0 && fields.values().all(|field| fits(field, levels - 1)),
        _ => true,
    }
}

fn too_nested(limits: &Limits) -> Error {
    Error::LimitExceeded(format!(
        "A value is nested more than {} levels deep.",
        limits.value_nesting
    ))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..ProptestConfig::default() })]

        /// Whatever precedes it, the scan and the parser agree on whether a deep list is code or text.
        #[test]
        fn no_string_or_comment_hides_a_deep_value(noise in "(\"|\"\"\"|\\\\|#|\n|\r| |a){0,8}", tail in "(\"|\"\"\"|\n){0,2}") {
            let query = format!("{{ f(a: [{noise} {}{} {tail}]) }}", "[".repeat(40), "]".repeat(40));
            if let Ok(document) = async_graphql::parser::parse_query(&query) {
                let is_deep = format!("{document:?}").matches("List(").count() > 40;
                match check_text(&query, &Limits::default()) {
                    Ok(()) => prop_assert!(!is_deep),
                    Err(Error::LimitExceeded(_)) => prop_assert!(is_deep),
                    // The parser reads an unclosed block string as two plain ones. The scan refuses it.
                    Err(_) => prop_assert!(query.contains("\"\"\"")),
                }
            }
        }
    }
}
