//! Whether a node could start on the database, found out without making or changing it.

use std::path::Path;

use anyhow::{Context, ensure};
use migration::{Migrator, MigratorTrait};
use sea_orm::{ConnectionTrait, DbBackend, Statement, TryGetableMany};

use super::{Db, Options, Pool, migrate::NO_RIGHTS, servers::READ_ONLY};
use crate::platform::error::Error;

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
        let sql = "SELECT current_setting('server_encoding'),
            coalesce(has_schema_privilege(current_schema(), 'CREATE'), false),
            NOT EXISTS (SELECT 1 FROM pg_class WHERE oid = to_regclass('users') AND NOT has_table_privilege(oid, 'UPDATE'))";
        self.check_writable().await?;
        if let Options::Postgres(servers) = &self.node.options {
            ensure!(
                servers.count_primaries().await < 2,
                "several hosts in `database.url` take writes, so nodes can end up on different ones. Stop the former primary, and make it a standby"
            );
        }
        let (encoding, may_create, may_write): (String, bool, bool) =
            ask(&self.reader, sql).await?;
        ensure!(may_write && (may_create || !must_create), NO_RIGHTS);
        ensure!(
            ["UTF8", "SQL_ASCII"].contains(&&*encoding),
            "the database's encoding is {encoding}, which cannot hold most people's text. Create it with ENCODING 'UTF8'"
        );
        Ok(())
    }

    pub(super) async fn check_writable(&self) -> anyhow::Result<()> {
        if self.backend() == DbBackend::Sqlite {
            return ask::<(i32,)>(&self.reader, "SELECT 1").await.map(drop);
        }
        let sql = "SELECT current_setting('transaction_read_only') = 'on',
            current_setting('synchronous_standby_names') <> '' AND current_setting('synchronous_commit') NOT IN ('off', 'local')";
        let (is_read_only, needs_standby): (bool, bool) = ask(&self.reader, sql).await?;
        ensure!(!is_read_only, READ_ONLY);
        // Only a role with `pg_monitor` sees which standbys are synchronous. Any role sees its own
        // commits wait. One that may see neither is no reason to take the node out of service.
        let is_alone = "SELECT NOT EXISTS (SELECT FROM pg_stat_replication WHERE coalesce(sync_state, 'sync') IN ('sync', 'quorum'))
            OR EXISTS (SELECT FROM pg_stat_activity WHERE wait_event = 'SyncRep' AND query_start < now() - interval '5 seconds')";
        ensure!(
            !(needs_standby && matches!(ask(&self.reader, is_alone).await, Ok((true,)))),
            "no write can finish: each waits for a synchronous standby, and none answers"
        );
        Ok(())
    }

    /// For each replica, what was seen or what is wrong.
    pub(crate) async fn inspect_replicas(&self) -> Vec<anyhow::Result<String>> {
        let mut findings = Vec::new();
        for (pool, number) in self.replicas.iter().zip(1..) {
            let finding = self.inspect_replica(pool).await;
            findings.push(
                finding.map(|seen| format!("Number {number} answers, and {seen}.")).with_context(
                    || format!("Number {number} of `database.replica_urls` is of no use"),
                ),
            );
        }
        findings
    }

    async fn inspect_replica(&self, replica: &Pool) -> anyhow::Result<String> {
        let identity = "SELECT oid::text || ' ' || datname FROM pg_database WHERE datname = current_database()";
        let position = |function| format!("SELECT coalesce({function}() - '0/0', 0)::bigint");
        let (written,): (i64,) = ask(&self.reader, &position("pg_current_wal_lsn")).await?;
        let (replayed,): (i64,) = ask(replica, &position("pg_last_wal_replay_lsn")).await?;
        let (is_standby,): (bool,) = ask(replica, "SELECT pg_is_in_recovery()").await?;
        ensure!(
            ask::<(String,)>(replica, identity).await? == ask(&self.reader, identity).await?,
            "it is not a replica of the database in `database.url`"
        );
        let follows = "SELECT EXISTS (SELECT FROM pg_stat_wal_receiver) OR current_setting('restore_command') <> ''";
        ensure!(
            !is_standby || !matches!(ask(replica, follows).await, Ok((false,))),
            "it follows no primary"
        );
        Ok(match written - replayed {
            _ if !is_standby => "is a primary at present".to_owned(),
            ..=0 => "has caught up".to_owned(),
            bytes => format!("is {bytes} bytes of log behind"),
        })
    }
}

async fn ask<T: TryGetableMany>(pool: &Pool, sql: &str) -> anyhow::Result<T> {
    let row = pool.query_one_raw(Statement::from_string(pool.backend(), sql)).await;
    let row = row.map_err(|error| Error::from(error).into_cause())?;
    Ok(row.context("no answer")?.try_get_many_by_index()?)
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
