//! Copying a stopped site's database to an empty PostgreSQL.
//!
//! The copy is one transaction, which commits only once every table reads back as the source has it.
//! So a copy that was killed has left nothing, and the source is never changed.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, bail, ensure};
use sea_orm::{DbBackend, Statement, Value};

use super::{
    Db, Options, Schema, Write,
    instance::Standing,
    pool::CheckedOut,
    tables::{Digest, Table},
};
use crate::platform::{
    error::Error,
    settings::{Database, Settings},
};

/// A node that was started on an empty database has written to these, and nothing of value.
const HOUSEKEEPING: [&str; 2] = ["jobs", "states"];

pub(crate) enum Progress {
    Started { rows: u64 },
    Rows(u64),
    Table { name: &'static str, rows: u64 },
}

pub(crate) enum Outcome {
    Copied,
    /// The target held the same rows already.
    Compared,
}

pub(crate) fn open_target(url: &str) -> anyhow::Result<Db> {
    ensure!(
        ["postgres://", "postgresql://"].iter().any(|start| url.starts_with(start)),
        "`--to` must start with postgres://"
    );
    open(url).map_err(|error| about_target(&error))
}

fn open(url: &str) -> anyhow::Result<Db> {
    let database = Database { url: url.into(), ..Database::default() };
    Db::new(&Settings { database, ..Settings::default() })
}

fn about_target(error: &anyhow::Error) -> anyhow::Error {
    anyhow::anyhow!(
        "{}",
        format!("{error:#}")
            .replace(super::failure::POOLER, ". Connect directly, and not through a pooler")
            .replace("`database.url`", "`--to`")
    )
}

/// Each table comes after those that it refers to.
pub(crate) async fn copy(
    tables: &[Table],
    source: &Db,
    target: &Db,
    show: &dyn Fn(Progress),
) -> anyhow::Result<Outcome> {
    let schema = source.inspect().await?;
    ensure!(
        !matches!(schema, Schema::Absent),
        "the database in `database.url` is missing or empty, so there is nothing to copy. Name the site's settings with --config"
    );
    let prepare = async { target.inspect().await.and(target.migrate().await) };
    prepare.await.map_err(|error| about_target(&error))?;
    ensure!(
        target.running_nodes().await? == 0,
        "a node is running on the database in `--to`. Stop it first"
    );
    let Schema::Behind(_) = schema else {
        // A second connection would keep us from locking a SQLite file.
        let standing = source.standing_by(&source.writer).await.map_err(Error::into_cause)?;
        return copy_rows(tables, &mut hold(source, tables).await?, Some(standing), target, show)
            .await;
    };

    let Options::Sqlite(options) = &source.node.options else {
        bail!(
            "the database in `database.url` is of an earlier release. Run `postern migrate` first"
        );
    };
    let mut from = hold(source, tables).await?;
    // Migrated in a snapshot, so that the earlier release can still run on the source.
    let file = Snapshot::beside(options.get_filename());
    let snapshot = open(&format!("sqlite://{}", file.in_url()))?;
    super::driver::create_private(&file.0);
    execute(&mut from, "VACUUM INTO ?", [file.0.to_string_lossy().into_owned().into()]).await?;
    snapshot.migrate().await?;
    let outcome = copy_rows(tables, &mut hold(&snapshot, tables).await?, None, target, show).await;
    snapshot.close().await;
    outcome
}

/// A connection to the source, on which nobody else can write while it lives. Fails while a node runs on it.
async fn hold(db: &Db, tables: &[Table]) -> anyhow::Result<CheckedOut> {
    let running = "a node is running on the database in `database.url`. Stop the site first, or the copy would lack its later writes";
    ensure!(db.running_nodes().await? == 0, running);
    let mut connection = db.writer.check_out().await?;
    connection.time_limit = Duration::from_hours(1);
    if db.backend() == DbBackend::Postgres {
        connection.begin().await?;
        let names: Vec<_> = tables.iter().map(|table| table.name).collect();
        execute(&mut connection, &format!("LOCK TABLE {} IN SHARE MODE", names.join(", ")), [])
            .await?;
        return Ok(connection);
    }
    execute(&mut connection, "PRAGMA busy_timeout = 1000", []).await?;
    execute(&mut connection, "PRAGMA locking_mode = EXCLUSIVE", []).await?;
    // In that mode the lock outlasts the transaction.
    match connection.begin().await {
        Err(error) if error.to_string().contains("database is locked") => bail!(running),
        other => other?,
    }
    connection.commit().await?;
    Ok(connection)
}

async fn copy_rows(
    tables: &[Table],
    from: &mut CheckedOut,
    standing: Option<Standing>,
    target: &Db,
    show: &dyn Fn(Progress),
) -> anyhow::Result<Outcome> {
    let mut to = target.writer.check_out().await?;
    to.time_limit = Duration::from_hours(1);
    to.begin().await?;
    // Waits for another copy, also for one that was killed and that the server has not yet noticed.
    execute(&mut to, "LOCK TABLE users IN SHARE UPDATE EXCLUSIVE MODE", []).await?;
    let (mut is_empty, mut rows) = (true, 0);
    for table in tables {
        is_empty &= HOUSEKEEPING.contains(&table.name) || table.count(&mut to).await? == 0;
        rows += table.count(from).await?;
    }
    show(Progress::Started { rows });

    for table in tables {
        if is_empty && HOUSEKEEPING.contains(&table.name) {
            execute(&mut to, &format!("DELETE FROM {}", table.name), []).await?;
        }
        let counted = |rows| show(Progress::Rows(rows));
        let read = walk(table, from, is_empty.then_some(&mut to), &counted).await;
        let read = read.with_context(|| {
            format!("cannot copy the table {}; nothing was changed", table.name)
        })?;
        let is_same = read.rows == table.count(from).await?
            && read == walk(table, &mut to, None, &|_| ()).await?;
        ensure!(
            is_same || is_empty,
            "the database in `--to` is not empty, and its table {} differs from the source's. Copy to an empty database",
            table.name
        );
        ensure!(
            is_same,
            "the copy of the table {} differs from its source; nothing was changed",
            table.name
        );
        show(Progress::Table { name: table.name, rows: read.rows });
    }
    for table in tables.iter().filter(|_| is_empty) {
        execute(&mut to, &format!("ANALYZE {}", table.name), []).await?;
    }
    // The site moves with its rows. But a copy of a copy is still one.
    if let Some(Standing { is_copy, owns_files, .. }) = standing.filter(|_| is_empty) {
        let sql =
            "UPDATE instance SET owns_files = $1, place = CASE WHEN $2 THEN '' ELSE place END";
        execute(&mut to, sql, [owns_files.into(), is_copy.into()]).await?;
    }
    to.commit().await?;
    Ok(if is_empty { Outcome::Copied } else { Outcome::Compared })
}

/// Reads a whole table, and writes it to `to` if there is one.
async fn walk(
    table: &Table,
    from: &mut CheckedOut,
    mut to: Option<&mut CheckedOut>,
    counted: &dyn Fn(u64),
) -> anyhow::Result<Digest> {
    let (mut digest, mut after) = (Digest::default(), None);
    loop {
        let page = table.page(from, after).await?;
        let Some(last) = page.last() else { return Ok(digest) };
        after = Some(table.key_of(last));
        for row in &page {
            digest.add(row);
        }
        counted(page.len() as u64);
        if let Some(to) = &mut to {
            let insert = Write::insert(table.name, table.columns.clone(), page);
            to.run(insert.alone(DbBackend::Postgres)).await?;
        }
    }
}

async fn execute<const N: usize>(
    on: &mut CheckedOut,
    sql: &str,
    values: [Value; N],
) -> anyhow::Result<()> {
    on.run(Statement::from_sql_and_values(on.backend(), sql, values)).await?;
    Ok(())
}

/// A database file that is removed when dropped. Its name is always the same, so a later run removes
/// what a kill has left.
struct Snapshot(PathBuf);

impl Snapshot {
    fn beside(file: &Path) -> Self {
        let snapshot = Self(file.with_added_extension("copying"));
        snapshot.remove();
        snapshot
    }

    fn in_url(&self) -> String {
        let path = self.0.to_string_lossy();
        percent_encoding::utf8_percent_encode(&path, percent_encoding::NON_ALPHANUMERIC).to_string()
    }

    fn remove(&self) {
        for ending in ["", "-wal", "-shm", "-journal"] {
            let mut name = self.0.clone().into_os_string();
            name.push(ending);
            let _ = std::fs::remove_file(name);
        }
    }
}

impl Drop for Snapshot {
    fn drop(&mut self) {
        self.remove();
    }
}
