//! Whether the files under `files.url` go with this database.
//!
//! Under a mistyped prefix every file would seem lost, and to the wrong database every file would
//! seem an orphan. So the database and the store hold the same random id, and must agree before use.

use entity::{
    attachment::{Column, Entity},
    state as shared,
};
use sea_orm::{EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;

use super::{is_in_store, key};
use crate::{
    clients::s3::{FileStore, outage},
    kernel::Kernel,
    platform::{
        error::Result,
        storage::{Db, rows, state},
    },
};

const SITE: &str = "files_site";

/// The store, which a node checks and claims at its first use.
pub(crate) async fn store(kernel: &Kernel) -> Result<&FileStore> {
    let store = kernel.file_store.as_ref();
    let store =
        store.ok_or_else(|| outage("a file is in the store, and `files.url` is not set"))?;
    if !kernel.file_store_is_ours.initialized() {
        Box::pin(claim(&kernel.db, store)).await?;
        let _ = kernel.file_store_is_ours.set(());
    }
    Ok(store)
}

pub(super) async fn claim(db: &Db, store: &FileStore) -> Result<()> {
    if is_claimed(db, store).await? {
        return Ok(());
    }
    let proposal =
        shared::Model { name: SITE.to_owned(), value: Uuid::new_v4().to_string().into() };
    rows::insert_if_new(db.writer(), proposal).await?;
    store.set_site(&state::get::<String>(db.writer(), SITE).await?.unwrap_or_default()).await
}

/// False if this database can still claim it. Fails if it is the wrong place.
pub(crate) async fn is_claimed(db: &Db, store: &FileStore) -> Result<bool> {
    if let Some(site) = store.site().await? {
        return if state::get(db.writer(), SITE).await? == Some(site) {
            Ok(true)
        } else {
            Err(outage(
                "`files.url` holds the files of another database. Give each site a prefix of its own. If the other is gone, remove the file `site` there",
            ))
        };
    }
    let newest = Entity::find().filter(is_in_store()).order_by_desc(Column::Id).limit(5);
    let newest = newest.select_only().columns([Column::UserId, Column::Id]);
    let newest: Vec<(String, Uuid)> = newest.into_tuple().all(db.writer()).await?;
    let mut is_right_place = newest.is_empty();
    for (user_id, id) in newest {
        is_right_place = is_right_place || store.size(&key(&user_id, id)).await?.is_some();
    }
    if is_right_place {
        return Ok(false);
    }
    Err(outage("the database's files are not under `files.url`. Check the bucket and the prefix"))
}
