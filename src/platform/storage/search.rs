//! Searching text for literal characters, in any letter case, alike on both databases.
//!
//! `LIKE` folds only ASCII on SQLite and follows the locale on PostgreSQL. So the cases of each
//! letter are spelled out in a pattern: a `GLOB` on SQLite, a regular expression on PostgreSQL.

use std::{
    hash::{BuildHasher, RandomState},
    time::Instant,
};

use sea_orm::{ColumnTrait, Condition, DbBackend, sea_query::Expr};

use formats::trigrams;
use tokio::sync::{Mutex, Semaphore};

use super::{CONNECTION_WAIT, Db, SQLITE_READERS};
use crate::platform::error::{Error, Result};

const MAX_CHARS: usize = 200;

/// A search may read all of a user's text. So each user runs one at a time, and searches together
/// leave half of SQLite's readers to other requests.
pub(super) struct Turns {
    /// Users are spread over these by a hash.
    users: [Mutex<()>; 64],
    hasher: RandomState,
    node: Semaphore,
}

impl Default for Turns {
    fn default() -> Self {
        Self {
            users: std::array::from_fn(|_| Mutex::new(())),
            hasher: RandomState::new(),
            node: Semaphore::new(SQLITE_READERS / 2),
        }
    }
}

/// Runs a statement that searches for `needle`, or at once if there is nothing to search for.
pub(crate) async fn run<T>(
    db: &Db,
    whose: &str,
    needle: Option<&str>,
    statement: impl Future<Output = Result<T, impl Into<Error>>>,
) -> Result<T> {
    if needle.is_none_or(|needle| needle.trim().is_empty()) {
        return statement.await.map_err(Into::into);
    }
    let (turns, budget) = (&db.node.searches, db.reader.budget());
    let own = &turns.users[usize::try_from(turns.hasher.hash_one(whose) % 64).unwrap_or_default()];
    let turn = async {
        let own = own.lock().await;
        (
            own,
            if db.backend() == DbBackend::Sqlite { turns.node.acquire().await.ok() } else { None },
        )
    };
    let turn = tokio::time::timeout(CONNECTION_WAIT, turn).await;
    let _turn =
        turn.map_err(|_| Error::Unavailable(anyhow::anyhow!("too many searches at once")))?;
    budget.iter().try_for_each(|budget| budget.start_search())?;
    let started = Instant::now();
    let found = statement.await.map_err(Into::into);
    budget.inspect(|budget| budget.end_search(started.elapsed()));
    found
}

/// True for rows in which one of the columns contains `needle`.
pub(crate) fn any_contains<C: ColumnTrait>(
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
    let mut any = Condition::any();
    for spelling in trigrams::spellings(needle) {
        let pattern: String = spelling.chars().map(|c| pattern_for(c, postgres)).collect();
        let (sql, pattern) =
            if postgres { ("$1 ~ $2", pattern) } else { ("? GLOB ?", format!("*{pattern}*")) };
        for column in columns {
            any = any.add(Expr::cust_with_exprs(
                sql,
                [Expr::col(column.as_column_ref()), Expr::value(pattern.clone())],
            ));
        }
    }
    Ok(any)
}

fn pattern_for(c: char, postgres: bool) -> String {
    let cases = trigrams::cases(c);
    match c {
        _ if cases.len() > 1 => format!("[{}]", String::from_iter(cases)),
        _ if postgres && c.is_ascii_punctuation() => format!("\\{c}"),
        '*' | '?' | '[' => format!("[{c}]"),
        _ => c.to_string(),
    }
}
