//! Telling a database that is out of service from a fault of ours.

use sea_orm::{DbErr, RuntimeErr};

use crate::platform::error::Error;

pub(super) const OVER_BUDGET: &str = "The request would read too much.";
pub(super) const POOLER: &str =
    ". If `database.url` is a transaction pooler, set `database.listen_url`";

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Self {
        let outage = match &error {
            DbErr::ConnectionAcquire(_) | DbErr::Conn(_) => true,
            DbErr::Exec(RuntimeErr::SqlxError(cause))
            | DbErr::Query(RuntimeErr::SqlxError(cause)) => is_outage(cause),
            DbErr::Custom(reason) if reason == OVER_BUDGET => {
                return Self::LimitExceeded(reason.clone());
            }
            _ => false,
        };
        let advice = if lost_a_prepared_statement(&error) { POOLER } else { "" };
        let cause = anyhow::anyhow!("database: {error}{advice}");
        if outage { Self::Unavailable(cause) } else { Self::Internal(cause) }
    }
}

fn has_code(error: &sqlx::Error, codes: &[&str]) -> bool {
    let code = error.as_database_error().and_then(sqlx::error::DatabaseError::code);
    code.is_some_and(|code| codes.contains(&&*code))
}

/// The connection leads to a standby.
pub(super) fn is_read_only(error: &sqlx::Error) -> bool {
    has_code(error, &["25006"])
}

/// It exists already, or no longer.
pub(super) fn lost_a_prepared_statement(error: &DbErr) -> bool {
    let (DbErr::Exec(RuntimeErr::SqlxError(cause)) | DbErr::Query(RuntimeErr::SqlxError(cause))) =
        error
    else {
        return false;
    };
    has_code(cause, &["42P05", "26000"])
}

fn is_outage(error: &sqlx::Error) -> bool {
    let sqlx::Error::Database(error) = error else {
        return matches!(
            error,
            sqlx::Error::Io(_)
                | sqlx::Error::Tls(_)
                | sqlx::Error::PoolTimedOut
                | sqlx::Error::PoolClosed
        );
    };
    let code = error.code().unwrap_or_default();
    if error.try_downcast_ref::<sqlx::sqlite::SqliteError>().is_some() {
        // BUSY, LOCKED, READONLY, IOERR, FULL and CANTOPEN; the low byte is the primary code.
        return code
            .parse::<u32>()
            .is_ok_and(|code| [5, 6, 8, 10, 13, 14].contains(&(code & 0xff)));
    }
    // Connection lost, read-only standby, deadlock, out of disk or slots, shutting down, I/O error.
    ["08", "25006", "40", "53", "57", "58"].iter().any(|class| code.starts_with(class))
}
