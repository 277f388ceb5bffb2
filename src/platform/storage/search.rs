//! Searching text for literal characters, in any letter case, alike on both databases.
//!
//! `LIKE` folds only ASCII on SQLite and follows the locale on PostgreSQL. So the cases of each
//! letter are spelled out in a pattern: a `GLOB` on SQLite, a regular expression on PostgreSQL.

use std::collections::BTreeSet;

use sea_orm::{ColumnTrait, Condition, DbBackend, sea_query::Expr};

use crate::platform::error::{Error, Result};

const MAX_CHARS: usize = 200;

/// True for rows in which one of the columns contains `needle`.
pub fn any_contains<C: ColumnTrait>(
    backend: DbBackend,
    columns: &[C],
    needle: &str,
) -> Result<Condition> {
    if needle.contains('\0') || needle.chars().count() > MAX_CHARS {
        return Err(Error::BadInput(format!(
            "`search` takes at most {MAX_CHARS} characters, and no NUL."
        )));
    }
    let postgres = backend == DbBackend::Postgres;
    let pattern: String = needle.chars().map(|c| pattern_for(c, postgres)).collect();
    let (sql, pattern) =
        if postgres { ("$1 ~ $2", pattern) } else { ("? GLOB ?", format!("*{pattern}*")) };
    Ok(columns.iter().fold(Condition::any(), |any, column| {
        any.add(Expr::cust_with_exprs(
            sql,
            [Expr::col(column.as_column_ref()), Expr::value(pattern.clone())],
        ))
    }))
}

fn pattern_for(c: char, postgres: bool) -> String {
    let mut cases = BTreeSet::from([c]);
    cases.extend(single(c.to_lowercase()));
    cases.extend(single(c.to_uppercase()));
    cases.extend(single(c.to_uppercase()).and_then(|upper| single(upper.to_lowercase())));
    match c {
        _ if cases.len() > 1 => format!("[{}]", String::from_iter(cases)),
        _ if postgres && c.is_ascii_punctuation() => format!("\\{c}"),
        '*' | '?' | '[' => format!("[{c}]"),
        _ => c.to_string(),
    }
}

fn single(mut letters: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if letters.len() == 1 { letters.next() } else { None }
}
