//! Whether the database is the one that the site has been running on, and still has this release's schema.
//!
//! The database records where it lies. A copy or a restored dump carries that record to another
//! place, and so is known. A standby is the same place, so a failover changes nothing.

use std::{
    path::{Path, PathBuf},
    sync::Mutex,
};

use entity::instance::{Column, Entity, Model as Row};
use migration::{Migrator, MigratorTrait};
use sea_orm::{
    ConnectionTrait, DbErr, EntityTrait, Statement,
    sea_query::{Expr, ExprTrait},
};

use super::{Db, Options, pool::Pool, rows};
use crate::platform::{
    error::{Error, Result},
    locks::lock,
};

pub(crate) const IS_COPY: &str = "This database is a copy, or was restored, so no mail is sent and no other background work reaches outside. Run `postern restored`. If it is the site's only database and was just moved, run `postern restored --moved`.";
pub(crate) const KEEPS_FILES: &str = "This database was restored, so it removes no file from the file store. Once no other database uses `files.url`, run `postern restored --moved --take-files`.";
pub(crate) const IS_NEWER: &str =
    "the database has a migration that this version does not know, so a newer Postern has used it";

/// Restoring a dump makes the tables anew, even in the same database.
const POSTGRES_PLACE: &str = "concat_ws(' ', (SELECT system_identifier FROM pg_control_system()),
    (SELECT oid FROM pg_database WHERE datname = current_database()), 'instance'::regclass::oid)";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Standing {
    pub is_copy: bool,
    pub owns_files: bool,
    /// A newer release has migrated it.
    pub is_newer: bool,
}

/// The last standing, with the database's generation at the time.
#[derive(Default)]
pub(super) struct LastStanding(Mutex<Option<(u64, Standing)>>);

impl Db {
    /// As last seen, unless the server may have changed since.
    pub(crate) async fn known_standing(&self) -> Result<Standing> {
        let last = *lock(&self.node.standing.0);
        match last.filter(|(generation, _)| *generation == self.generation()) {
            Some((_, standing)) => Ok(standing),
            None => Box::pin(self.standing()).await,
        }
    }

    pub(crate) fn last_standing(&self) -> Option<Standing> {
        lock(&self.node.standing.0).map(|(_, standing)| standing)
    }

    pub(crate) async fn standing(&self) -> Result<Standing> {
        self.standing_by(&self.reader).await
    }

    pub(super) async fn standing_by(&self, pool: &Pool) -> Result<Standing> {
        let generation = self.generation();
        let here = if self.file().is_some() { "''" } else { POSTGRES_PLACE };
        let sql = format!(
            "SELECT place, runs, owns_files, {here}, (SELECT count(*) FROM seaql_migrations) FROM instance"
        );
        let mut connection = pool.without_budget().check_out().await?;
        let answer = connection.run_uncounted(Statement::from_string(self.backend(), sql)).await?;
        let row = answer.rows.first().ok_or_else(|| DbErr::RecordNotFound("instance".into()))?;
        let (place, runs, owns_files, here, migrations): (String, i64, bool, String, i64) =
            row.try_get_many_by_index()?;
        let is_copy = match self.file() {
            Some(file) => {
                place != place_of(file) || runs_beside(file, &place).is_none_or(|last| runs < last)
            }
            None => place != here,
        };
        let is_newer =
            usize::try_from(migrations).is_ok_and(|count| count > Migrator::migrations().len());
        let standing = Standing { is_copy, owns_files: owns_files && !is_copy, is_newer };
        *lock(&self.node.standing.0) = Some((generation, standing));
        Ok(standing)
    }

    /// Makes this the place of a database that has none yet.
    pub(super) async fn settle_in(&self, tx: &impl ConnectionTrait) -> Result<()> {
        if Entity::find().one(tx).await?.is_some() {
            return Ok(());
        }
        let row = Row { id: 1, place: self.place(tx).await?, runs: 0, owns_files: true };
        rows::insert_if_new(tx, row).await.map(drop)
    }

    /// Makes a copy the site's own database. Without `owns_files`, that stays as it was.
    pub(crate) async fn adopt(&self, owns_files: Option<bool>) -> Result<()> {
        let place = self.place(&self.writer).await?;
        if let Some(file) = self.file() {
            note_beside(file, &place, 0).map_err(|error| Error::Unavailable(error.into()))?;
        }
        let mut update = Entity::update_many().col_expr(Column::Place, Expr::value(place));
        if let Some(owns_files) = owns_files {
            update = update.col_expr(Column::OwnsFiles, Expr::value(owns_files));
        }
        update.exec(&self.writer).await?;
        Ok(())
    }

    /// A backup that is written over a SQLite file is in the same place. It is known by its lower count.
    pub(crate) async fn count_run(&self) -> Result<()> {
        let Some(file) = self.file() else { return Ok(()) };
        if self.standing().await?.is_copy {
            return Ok(());
        }
        let more = Entity::update_many().col_expr(Column::Runs, Expr::col(Column::Runs).add(1));
        for row in more.exec_with_returning(&self.writer).await? {
            // On a full disk the node still serves, and the count stays behind, which is harmless.
            let _ = note_beside(file, &row.place, row.runs);
        }
        Ok(())
    }

    async fn place(&self, db: &impl ConnectionTrait) -> Result<String> {
        if let Some(file) = self.file() {
            return Ok(place_of(file));
        }
        let ask = Statement::from_string(self.backend(), format!("SELECT {POSTGRES_PLACE}"));
        let row =
            db.query_one_raw(ask).await?.ok_or_else(|| DbErr::RecordNotFound("place".into()))?;
        Ok(row.try_get_by_index(0)?)
    }

    fn file(&self) -> Option<&Path> {
        match &self.node.options {
            Options::Sqlite(options) => Some(options.get_filename()),
            Options::Postgres(_) => None,
        }
    }
}

/// A rename or another mount point keeps it, and a copy does not.
fn place_of(file: &Path) -> String {
    let metadata = std::fs::metadata(file).ok();
    #[cfg(unix)]
    let inode = metadata.as_ref().map(std::os::unix::fs::MetadataExt::ino);
    #[cfg(not(unix))]
    let inode = None::<u64>;
    let born =
        metadata.and_then(|it| it.created().ok()?.duration_since(std::time::UNIX_EPOCH).ok());
    format!("{}-{}", inode.unwrap_or_default(), born.unwrap_or_default().as_nanos())
}

fn beside(file: &Path) -> PathBuf {
    file.with_added_extension("runs")
}

/// In a new file each time, which names its own place. So a backup of it that is written over it is known too.
fn note_beside(file: &Path, place: &str, runs: i64) -> std::io::Result<()> {
    let new = beside(file).with_added_extension(uuid::Uuid::new_v4().simple().to_string());
    std::fs::write(&new, "")
        .and_then(|()| std::fs::write(&new, format!("{place} {} {runs}\n", place_of(&new))))
        .and_then(|()| std::fs::rename(&new, beside(file)))
        .inspect_err(|_| drop(std::fs::remove_file(&new)))
}

/// None if the count itself comes from a backup.
fn runs_beside(file: &Path, place: &str) -> Option<i64> {
    // Its place is read on both sides of its text, since another node may replace it meanwhile.
    let before = place_of(&beside(file));
    let text = std::fs::read_to_string(beside(file)).unwrap_or_default();
    match text.split_whitespace().collect::<Vec<_>>()[..] {
        [of, own, runs] if of == place => {
            (own == before || own == place_of(&beside(file))).then(|| runs.parse().unwrap_or(0))
        }
        _ => Some(0),
    }
}
