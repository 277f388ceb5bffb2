//! Writes that were worked out with no lock held, and are made only if one row is still as it was read.
//!
//! Those that wait together and touch the same columns share a statement, and so a commit.

use sea_orm::{DbBackend, DbErr, Statement, Value};

use super::{
    batches::{Member, Parameters, list},
    pool::CheckedOut,
    write::{Cells, Write},
};

pub(super) struct GuardedWrite {
    /// The first is the guard: if it finds no row, nothing is written.
    parts: Vec<Part>,
    /// Those of all parts, in the order of their columns and then their conditions.
    values: Vec<Value>,
    /// The database's, when the rows were read.
    generation: u64,
}

/// The write of one row. Without conditions it is an insert.
#[derive(PartialEq)]
struct Part {
    table: &'static str,
    columns: Vec<&'static str>,
    conditions: Vec<&'static str>,
}

impl GuardedWrite {
    pub(super) fn new(guard: Write, writes: Vec<Write>, generation: u64) -> Result<Self, DbErr> {
        let (mut parts, mut values) = (Vec::new(), Vec::new());
        let mut names = |cells: Cells| -> Vec<_> {
            let (names, more): (_, Vec<_>) = cells.into_iter().unzip();
            values.extend(more);
            names
        };
        for write in std::iter::once(guard).chain(writes) {
            let table = write.table;
            for (columns, conditions) in write.into_rows()? {
                parts.push(Part { table, columns: names(columns), conditions: names(conditions) });
            }
        }
        Ok(Self { parts, values, generation })
    }
}

impl Member for GuardedWrite {
    /// Whether it was made.
    type Answer = bool;

    fn goes_with(&self, other: &Self) -> bool {
        self.parts == other.parts && self.generation == other.generation
    }

    async fn run(mut writes: Vec<Self>, mut connection: CheckedOut) -> Result<Vec<bool>, DbErr> {
        let mut are_made = vec![false; writes.len()];
        if writes[0].generation != connection.generation() {
            return Ok(are_made);
        }
        let (parts, backend) = (std::mem::take(&mut writes[0].parts), connection.backend());
        let given = Parameters::of(writes.into_iter().map(|write| write.values).collect());
        let made = if backend == DbBackend::Postgres {
            let sql = for_postgres(&parts, &given);
            connection.run(Statement::from_sql_and_values(backend, sql, given.values)).await
        } else {
            connection.run_as_transaction(&for_sqlite(&parts, &given), given.values).await
        };
        // One write that breaks a constraint must not fail the others.
        if made.as_ref().is_err_and(|error| error.sql_err().is_some()) {
            return Ok(are_made);
        }
        for row in made?.rows {
            let member = usize::try_from(row.try_get_by_index::<i32>(0)?).ok();
            member
                .and_then(|member| are_made.get_mut(member))
                .into_iter()
                .for_each(|is| *is = true);
        }
        Ok(are_made)
    }
}

/// A guard whose row is locked counts as failed, so that no write waits for another user's, or deadlocks.
fn for_postgres(parts: &[Part], given: &Parameters) -> String {
    let mut places = (1..).map(|number| format!("v{number}"));
    let mut steps = vec![given.table()];
    for (number, part) in parts.iter().enumerate() {
        let Clauses { start, condition } = part.clauses(&mut places);
        steps.push(match (number, condition) {
            (0, Some(condition)) => format!(
                "free AS (SELECT given.* FROM given, LATERAL \
                   (SELECT FROM {} WHERE {condition} FOR NO KEY UPDATE SKIP LOCKED) AS held), \
                 passed AS ({start} FROM free WHERE {condition} RETURNING free.*)",
                part.table
            ),
            (_, Some(condition)) => {
                format!("part{number} AS ({start} FROM passed WHERE {condition})")
            }
            (_, None) => format!("part{number} AS ({start} FROM passed)"),
        });
    }
    format!("WITH {} SELECT member FROM passed", steps.join(", "))
}

/// A script in which each part runs only if the one before it changed a row.
fn for_sqlite(parts: &[Part], given: &Parameters) -> String {
    let mut places = (1..).map(|number| format!("${number}"));
    let mut steps = Vec::new();
    for member in 0..given.rows {
        for (number, part) in parts.iter().enumerate() {
            let Clauses { start, condition } = part.clauses(&mut places);
            steps.push(match (number, condition) {
                (0, Some(condition)) => format!("{start} WHERE {condition} RETURNING {member}"),
                (_, Some(condition)) => format!("{start} WHERE {condition} AND changes() > 0"),
                (_, None) => format!("{start} WHERE changes() > 0"),
            });
        }
    }
    steps.join("; ")
}

struct Clauses {
    /// Up to where `FROM` or `WHERE` can follow.
    start: String,
    condition: Option<String>,
}

impl Part {
    /// Each value is named by the next of `places`.
    fn clauses(&self, places: &mut impl Iterator<Item = String>) -> Clauses {
        let table = self.table;
        if self.conditions.is_empty() {
            let columns = list(self.columns.iter().map(|name| format!(r#""{name}""#)));
            let values = list(places.take(self.columns.len()));
            let start = format!("INSERT INTO {table} ({columns}) SELECT {values}");
            return Clauses { start, condition: None };
        }
        let mut equations = |names: &[&str]| -> Vec<String> {
            let pairs = names.iter().zip(&mut *places);
            pairs.map(|(name, place)| format!(r#""{name}" = {place}"#)).collect()
        };
        let start = format!("UPDATE {table} SET {}", equations(&self.columns).join(", "));
        Clauses { start, condition: Some(equations(&self.conditions).join(" AND ")) }
    }
}
