//! A call's parameters, in the spelling of the API's description or of Kolab's PHP client.
//!
//! `msguid` and `instance` are taken and not needed: a `uid` is unique.

use serde_json::Value;

use super::envelope::Fault;

pub(super) fn uid(params: &Value) -> Result<&str, Fault> {
    params["uid"].as_str().ok_or_else(|| {
        Fault::invalid_params("Give the parameters by name, with `uid` as a string.")
    })
}

pub(super) fn folder(params: &Value) -> Option<&str> {
    ["folder", "mailbox"]
        .into_iter()
        .find_map(|name| params[name].as_str().filter(|folder| !folder.is_empty()))
}

/// Kolab names a person's folder `Calendar` as `user/ann/Calendar@example.org`.
pub(super) fn names_folder(given: &str, folder: &str) -> bool {
    let own =
        given.strip_prefix("user/").and_then(|rest| rest.split_once('/')).map(|(_, path)| path);
    given == folder
        || own.is_some_and(|path| {
            path == folder || path.rsplit_once('@').is_some_and(|(path, _)| path == folder)
        })
}

pub(super) fn revision(params: &Value) -> Result<Option<i32>, Fault> {
    Some(&params["rev"]).filter(|rev| !rev.is_null()).map(number).transpose()
}

/// The older one first. A single `rev` is compared with the one before it.
pub(super) fn revision_pair(params: &Value) -> Result<(i32, i32), Fault> {
    let (a, b) = match (&params["rev1"], &params["rev2"], &params["rev"]) {
        (Value::Null, Value::Null, rev) => match rev.as_str().and_then(|pair| pair.split_once(':'))
        {
            Some((a, b)) => (number(&a.into())?, number(&b.into())?),
            None => (number(rev)?.saturating_sub(1), number(rev)?),
        },
        (a, b, _) => (number(a)?, number(b)?),
    };
    Ok((a.min(b), a.max(b)))
}

fn number(value: &Value) -> Result<i32, Fault> {
    let number = value
        .as_i64()
        .or_else(|| value.as_str()?.trim().parse().ok())
        .and_then(|number| number.try_into().ok());
    number.ok_or_else(|| {
        Fault::invalid_params(
            r#"A revision is a whole number. A diff takes `rev1` and `rev2`, or `rev` as "1:2"."#,
        )
    })
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};
    use serde_json::json;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn every_spelling_of_a_pair_reads_alike(a: i32, b: i32) {
            for params in [json!({ "rev": format!("{a}:{b}") }), json!({ "rev1": b, "rev2": a.to_string(), "rev": null })] {
                prop_assert_eq!(super::revision_pair(&params).unwrap(), (a.min(b), a.max(b)));
            }
        }
    }
}
