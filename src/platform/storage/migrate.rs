use anyhow::Context;
use migration::{Migrator, MigratorTrait};
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend, SqliteTransactionMode, TransactionOptions,
    TransactionTrait,
};

use super::{CONNECTION_WAIT, Db};

/// An arbitrary number that names our advisory lock: "postern" in ASCII.
const LOCK: i64 = 0x0070_6f73_7465_726e;
const UNREACHABLE: &str = "cannot connect to the database named by `database.url`";

impl Db {
    pub async fn pending_migrations(&self) -> anyhow::Result<usize> {
        let db = self.open_for_migrator().await?;
        let pending = Migrator::get_pending_migrations_read_only(&db).await;
        db.close().await?;
        Ok(pending.context("cannot read the database named by `database.url`")?.len())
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
        let pending = Migrator::get_pending_migrations(&tx)
            .await
            .context("cannot read the schema's version; if a migration is unknown, a newer Postern has used this database")?
            .len();
        Migrator::up(&tx, None).await.context("the migration failed, and nothing was changed")?;
        tx.commit().await?;
        db.close().await?;
        Ok(pending)
    }

    async fn open_for_migrator(&self) -> anyhow::Result<DatabaseConnection> {
        if self.backend() == DbBackend::Postgres {
            // The ORM's pool would retry in silence, and then report only that time ran out.
            let trial = tokio::time::timeout(CONNECTION_WAIT, self.node.options.connect()).await;
            trial.context(UNREACHABLE)?.context(UNREACHABLE)?.close().await?;
        }
        Ok(self.node.options.for_migrator())
    }
}
