use anyhow::Context;
use migration::{Migrator, MigratorTrait};
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend, DbErr, RuntimeErr, SqliteTransactionMode,
    TransactionOptions, TransactionTrait,
};

use super::{CONNECTION_WAIT, Db};

/// An arbitrary number that names our advisory lock: "postern" in ASCII.
const LOCK: i64 = 0x0070_6f73_7465_726e;
pub(super) const NO_RIGHTS: &str = "the role in `database.url` lacks rights on the schema or its tables. Make it the database's owner, or run GRANT ALL ON SCHEMA public TO that role";
const UNREACHABLE: &str = "cannot connect to the database named by `database.url`";

impl Db {
    pub async fn pending_migrations(&self) -> anyhow::Result<usize> {
        let db = self.open_for_migrator().await?;
        let pending = pending(&db).await;
        db.close().await?;
        pending
    }

    /// Applies the missing migrations in one transaction, under a lock that other nodes wait for.
    /// Returns how many there were.
    pub async fn migrate(&self) -> anyhow::Result<usize> {
        let db = self.open_for_migrator().await?;
        let is_postgres = self.backend() == DbBackend::Postgres;
        let options = TransactionOptions {
            sqlite_transaction_mode: (!is_postgres).then_some(SqliteTransactionMode::Immediate),
            ..Default::default()
        };
        let tx = db.begin_with_options(options).await.context(UNREACHABLE)?;
        if is_postgres {
            tx.execute_unprepared(&format!("SELECT pg_advisory_xact_lock({LOCK})")).await?;
        }
        let pending = pending(&tx).await?;
        // Otherwise it would want the right to create tables, even with none to create.
        if pending > 0 {
            Migrator::up(&tx, None).await.map_err(|error| {
                explained(&error, "the migration failed, and nothing was changed")
            })?;
        }
        tx.commit().await?;
        db.close().await?;
        Ok(pending)
    }

    pub(super) async fn open_for_migrator(&self) -> anyhow::Result<DatabaseConnection> {
        if self.backend() == DbBackend::Postgres {
            // The ORM's pool would retry in silence, and then report only that time ran out.
            let trial = tokio::time::timeout(CONNECTION_WAIT, self.node.options.connect()).await;
            let connected =
                trial.context(UNREACHABLE)?.map_err(|error| match error.as_database_error() {
                    Some(refusal) => anyhow::anyhow!("{UNREACHABLE}: {}", refusal.message()),
                    None => anyhow::anyhow!("{UNREACHABLE}: {error}"),
                });
            connected?.close().await?;
        }
        Ok(self.node.options.for_migrator())
    }
}

async fn pending(db: &impl ConnectionTrait) -> anyhow::Result<usize> {
    match Migrator::get_pending_migrations_read_only(db).await {
        Ok(pending) => Ok(pending.len()),
        Err(DbErr::Custom(_)) => anyhow::bail!(
            "the database has a migration that this version does not know, so a newer Postern has used it"
        ),
        Err(error) => Err(explained(&error, "cannot read the database named by `database.url`")),
    }
}

fn explained(error: &DbErr, otherwise: &'static str) -> anyhow::Error {
    let (DbErr::Exec(RuntimeErr::SqlxError(cause))
    | DbErr::Query(RuntimeErr::SqlxError(cause))
    | DbErr::Conn(RuntimeErr::SqlxError(cause))) = error
    else {
        return anyhow::anyhow!("{otherwise}: {error}");
    };
    let Some(cause) = cause.as_database_error() else {
        return anyhow::anyhow!("{otherwise}: {cause}");
    };
    // Insufficient privilege, and no schema that the role may use.
    let lacks_rights = cause.code().is_some_and(|code| ["42501", "3F000"].contains(&&*code));
    anyhow::anyhow!("{}: {}", if lacks_rights { NO_RIGHTS } else { otherwise }, cause.message())
}
