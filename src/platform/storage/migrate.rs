use migration::{Migrator, MigratorTrait};
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend, DbErr, IsolationLevel, RuntimeErr,
    SqliteTransactionMode, TransactionOptions, TransactionTrait,
};

use super::{
    Db, failure,
    instance::IS_NEWER,
    servers::plainly,
    signals::{CHANNEL, Topic},
};
use crate::platform::error::Error;

/// An arbitrary number that names our advisory lock: "postern" in ASCII.
const LOCK: i64 = 0x0070_6f73_7465_726e;
pub(super) const NO_RIGHTS: &str = "the role in `database.url` lacks rights on the schema or its tables. Make it the database's owner, or run GRANT ALL ON SCHEMA public TO that role";
const UNREACHABLE: &str = "cannot connect to the database named by `database.url`";
const UNREADABLE: &str = "cannot read the database named by `database.url`";

impl Db {
    pub(crate) async fn pending_migrations(&self) -> anyhow::Result<usize> {
        let db = self.open_for_migrator().await?;
        // A transaction, in which a pooler keeps to one server.
        let tx = db.begin().await.map_err(|error| explained(&error, UNREADABLE))?;
        let pending = pending(&tx).await;
        tx.rollback().await?;
        db.close().await?;
        pending
    }

    /// Applies the missing migrations in one transaction, under a lock that other nodes wait for.
    /// Returns how many there were.
    pub(crate) async fn migrate(&self) -> anyhow::Result<usize> {
        let db = self.open_for_migrator().await?;
        let is_postgres = self.backend() == DbBackend::Postgres;
        let options = TransactionOptions {
            sqlite_transaction_mode: (!is_postgres).then_some(SqliteTransactionMode::Immediate),
            isolation_level: is_postgres.then_some(IsolationLevel::ReadCommitted),
            ..Default::default()
        };
        let tx =
            db.begin_with_options(options).await.map_err(|error| explained(&error, UNREACHABLE))?;
        if is_postgres {
            tx.execute_unprepared(&format!("SELECT pg_advisory_xact_lock({LOCK})")).await?;
        }
        let pending = pending(&tx).await?;
        // Otherwise it would want the right to create tables, even with none to create.
        if pending > 0 {
            Migrator::up(&tx, None).await.map_err(|error| {
                explained(&error, "the migration failed, and nothing was changed")
            })?;
            if is_postgres {
                let topic = Topic::instance();
                tx.execute_unprepared(&format!("NOTIFY {CHANNEL}, 'migrator\n{topic}'")).await?;
            }
        }
        self.settle_in(&tx).await.map_err(Error::into_cause)?;
        tx.commit().await?;
        db.close().await?;
        Ok(pending)
    }

    async fn open_for_migrator(&self) -> anyhow::Result<DatabaseConnection> {
        let opened = self.node.options.for_migrator().await;
        opened.map_err(|error| anyhow::anyhow!("{UNREACHABLE}: {}", plainly(&error)))
    }
}

async fn pending(db: &impl ConnectionTrait) -> anyhow::Result<usize> {
    match Migrator::get_pending_migrations_read_only(db).await {
        Ok(pending) => Ok(pending.len()),
        Err(DbErr::Custom(_)) => anyhow::bail!(IS_NEWER),
        Err(error) => Err(explained(&error, UNREADABLE)),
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
    let what = if lacks_rights { NO_RIGHTS } else { otherwise };
    let advice = if failure::lost_a_prepared_statement(error) { failure::POOLER } else { "" };
    anyhow::anyhow!("{what}: {}{advice}", cause.message())
}
