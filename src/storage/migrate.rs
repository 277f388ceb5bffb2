use anyhow::Context;
use migration::{Migrator, MigratorTrait};
use sea_orm::ConnectionTrait;
use sqlx::ConnectOptions;

use super::Db;

/// An arbitrary number that names our advisory lock: "postern" in ASCII.
const LOCK: i64 = 0x0070_6f73_7465_726e;

impl Db {
    pub async fn pending_migrations(&self) -> anyhow::Result<usize> {
        self.try_connecting().await?;
        let pending = Migrator::get_pending_migrations_read_only(&self.reader).await;
        Ok(pending.context("cannot read the database named by `database.url`")?.len())
    }

    /// A pool would retry in silence, and then report only that time ran out.
    async fn try_connecting(&self) -> anyhow::Result<()> {
        if let Some((_, options)) = &self.postgres {
            options
                .connect()
                .await
                .context("cannot connect to the database named by `database.url`")?;
        }
        Ok(())
    }

    /// Applies the missing migrations in one transaction, under a lock that other nodes wait for.
    /// Returns how many there were.
    pub async fn migrate(&self) -> anyhow::Result<usize> {
        self.try_connecting().await?;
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
