use anyhow::Context;
use migration::{Migrator, MigratorTrait};
use sea_orm::ConnectionTrait;
use sqlx::ConnectOptions;

use super::Db;

/// An arbitrary number that names our advisory lock: "postern" in ASCII.
const LOCK: i64 = 0x0070_6f73_7465_726e;

impl Db {
    /// Applies the missing migrations in one transaction, under a lock that other nodes wait for.
    /// Returns how many there were.
    pub async fn migrate(&self) -> anyhow::Result<usize> {
        if let Some((_, options)) = &self.postgres {
            // A pool would retry in silence, and then report only that time ran out.
            options
                .connect()
                .await
                .context("cannot connect to the database named by `database.url`")?;
        }
        let tx = self.begin().await.context("cannot open the database named by `database.url`")?;
        if self.postgres.is_some() {
            tx.execute_unprepared(&format!("SELECT pg_advisory_xact_lock({LOCK})")).await?;
        }
        let pending = Migrator::get_pending_migrations(&tx)
            .await
            .context("cannot read the schema's version")?
            .len();
        Migrator::up(&tx, None).await.context("the migration failed, and nothing was changed")?;
        tx.commit().await?;
        Ok(pending)
    }
}
