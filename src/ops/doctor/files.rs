//! The file store.

use anyhow::{Context, ensure};
use futures_util::TryStreamExt;
use uuid::Uuid;

use crate::{
    clients::s3::{FileStore, Key},
    kernel::files,
    ops::file_move,
    platform::{
        error::{Error, Result},
        settings::Settings,
        storage::Db,
    },
};

/// None if the site has no store and needs none. `db` is one whose schema is current.
pub(super) async fn examine(
    settings: &Settings,
    db: Option<&Db>,
) -> Option<anyhow::Result<String>> {
    if let Some(store) = FileStore::new(&settings.files).ok()? {
        return Some(examine_store(&store, db).await);
    }
    let stranded =
        file_move::count(db?, file_move::in_store()).await.ok().filter(|count| *count > 0)?;
    Some(Err(anyhow::anyhow!(
        "{stranded} attachments are in a file store, and `files.url` is not set."
    )))
}

async fn examine_store(store: &FileStore, db: Option<&Db>) -> anyhow::Result<String> {
    let advice = "Check the settings under `files` (a private authority needs `files.ca_file`), that the bucket exists, and that the key may read, write, list and delete";
    // Reads first, since some stores make a mistyped bucket at the first write.
    store.site().await.map_err(Error::into_cause).context(advice)?;
    if let Some(db) = db {
        files::is_claimed(db, store).await.map_err(Error::into_cause)?;
    }
    let is_faithful = try_file(store).await.map_err(Error::into_cause).context(advice)?;
    ensure!(is_faithful, "A file that was written did not come back. {advice}.");
    let Some(db) = db else { return Ok("It stores files.".to_owned()) };
    Ok(match file_move::count(db, file_move::in_database()).await.map_err(Error::into_cause)? {
        0 => "It stores files.".to_owned(),
        left => format!(
            "It stores files. {left} are still in the database; `postern files move` moves them."
        ),
    })
}

/// Writes, lists, reads and removes one.
async fn try_file(store: &FileStore) -> Result<bool> {
    let key = Key { folder: "doctor".to_owned(), id: Uuid::new_v4() };
    store.write(&key, "test".into()).await?;
    let listed: Result<Vec<_>> = store.list(Some(&key.folder)).try_collect().await;
    let size = store.size(&key).await;
    store.remove(&key).await?;
    Ok(size? == Some(4) && listed?.iter().any(|(one, _)| one.id == key.id))
}
