//! Whether a node could start on the database, found out without making or changing it.

use std::path::Path;

use anyhow::{Context, ensure};
use migration::{Migrator, MigratorTrait};
use sea_orm::{ConnectionTrait, DbBackend, Statement};

use super::{Db, Options, migrate::NO_RIGHTS};

pub(crate) enum Schema {
    /// The first start makes it.
    Absent,
    Behind(usize),
    Current,
}

impl Db {
    pub(crate) async fn inspect(&self) -> anyhow::Result<Schema> {
        if let Options::Sqlite(options) = &self.node.options {
            let file = options.get_filename();
            can_write(file).with_context(|| {
                format!("`database.url`: cannot write {} and the files beside it", file.display())
            })?;
            if !file.exists() {
                return Ok(Schema::Absent);
            }
        }
        let pending = self.pending_migrations().await?;
        if self.backend() == DbBackend::Postgres {
            self.inspect_postgres(pending > 0).await?;
        }
        Ok(match pending {
            0 => Schema::Current,
            all if all == Migrator::migrations().len() => Schema::Absent,
            some => Schema::Behind(some),
        })
    }

    async fn inspect_postgres(&self, must_create: bool) -> anyhow::Result<()> {
        let sql = "SELECT current_setting('server_encoding'), current_setting('transaction_read_only') = 'on',
            coalesce(has_schema_privilege(current_schema(), 'CREATE'), false),
            NOT EXISTS (SELECT 1 FROM pg_class WHERE oid = to_regclass('users') AND NOT has_table_privilege(oid, 'UPDATE'))";
        let db = self.open_for_migrator().await?;
        let row = db.query_one_raw(Statement::from_string(DbBackend::Postgres, sql)).await;
        db.close().await?;
        let (encoding, is_read_only, may_create, may_write): (String, bool, bool, bool) =
            row?.context("no answer")?.try_get_many_by_index()?;
        ensure!(
            !is_read_only,
            "the database is read-only, as a standby is. Point `database.url` at the primary"
        );
        ensure!(may_write && (may_create || !must_create), NO_RIGHTS);
        ensure!(
            ["UTF8", "SQL_ASCII"].contains(&&*encoding),
            "the database's encoding is {encoding}, which cannot hold most people's text. Create it with ENCODING 'UTF8'"
        );
        Ok(())
    }
}

/// Permissions alone do not tell, as on a read-only mount. So it makes a file that never has a name.
fn can_write(file: &Path) -> anyhow::Result<()> {
    if file.exists() {
        std::fs::File::options().append(true).open(file)?;
    }
    let folder =
        file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(folder.is_dir(), "its folder does not exist");
    tempfile::tempfile_in(folder).map(drop).map_err(|error| anyhow::anyhow!("{}", error.kind()))
}
