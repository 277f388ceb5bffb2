//! Removing from the store the files whose rows are gone. It is a job, so an outage only delays it.

use std::collections::HashSet;

use chrono::TimeDelta;
use entity::{
    attachment::{Column, Entity},
    job::Model as Job,
};
use futures_util::{StreamExt, TryStreamExt};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, SelectExt};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{SWEEP, folder_of, is_in_store, ownership, store};
use crate::{
    clients::s3::Key,
    kernel::{Kernel, jobs, transaction::Tx},
    platform::{
        clock::Time,
        error::Result,
        storage::{rows, state},
    },
};

/// How often orphans are looked for, and how old one must be. A younger one may be about to get its row.
const DAY: TimeDelta = TimeDelta::days(1);
const SWEPT_AT: &str = "files_swept_at";

/// The payload of a sweep job.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Removal {
    Files { folder: String, ids: Vec<Uuid> },
    Folder(String),
    Orphans,
}

async fn enqueue(tx: &mut Tx, removal: &Removal) -> Result<()> {
    // Without a user, since it must outlast them.
    jobs::enqueue_with(tx, SWEEP, None, removal, tx.now).await.map(drop)
}

/// For files in the store whose rows this transaction deletes.
pub(crate) async fn erase_later(tx: &mut Tx, user_id: &str, ids: Vec<Uuid>) -> Result<()> {
    if ids.is_empty() {
        return Ok(());
    }
    enqueue(tx, &Removal::Files { folder: folder_of(user_id), ids }).await
}

/// Before a user's rows are deleted.
pub(crate) async fn erase_all_of(tx: &mut Tx, user_id: &str) -> Result<()> {
    let stored = Entity::find().filter(Column::UserId.eq(user_id)).filter(is_in_store());
    if tx.kernel.file_store.is_some()
        || stored.select_only().column(Column::Id).exists(&tx.db).await?
    {
        enqueue(tx, &Removal::Folder(folder_of(user_id))).await?;
    }
    Ok(())
}

pub(crate) async fn sweep_if_due(tx: &mut Tx) -> Result<()> {
    if tx.kernel.file_store.is_none() {
        return Ok(());
    }
    let last: Option<Time> = state::get(&tx.db, SWEPT_AT).await?;
    if last.is_none_or(|last| tx.now - last >= DAY) {
        state::set(&tx.db, SWEPT_AT, &tx.now).await?;
        enqueue(tx, &Removal::Orphans).await?;
    }
    Ok(())
}

pub(crate) async fn remove(kernel: &Kernel, job: &Job) -> Result<()> {
    // The files may be another database's, which still names them.
    if !kernel.db.standing().await?.owns_files {
        if let Removal::Orphans = jobs::payload(job)? {
            return jobs::finish(kernel.db.writer(), [job.id]).await;
        }
        return jobs::repeat_in(kernel, job, TimeDelta::hours(1)).await;
    }
    match jobs::payload(job)? {
        Removal::Files { folder, ids } => {
            for id in ids {
                store(kernel).await?.remove(&Key { folder: folder.clone(), id }).await?;
            }
        }
        Removal::Folder(folder) => {
            let store = store(kernel).await?;
            let mut files = store.list(Some(&folder));
            while let Some((key, _)) = files.try_next().await? {
                store.remove(&key).await?;
            }
        }
        // Not tried again, as the next day brings another.
        Removal::Orphans => remove_orphans(kernel).await.unwrap_or_else(|error| error.log()),
    }
    jobs::finish(kernel.db.writer(), [job.id]).await
}

async fn remove_orphans(kernel: &Kernel) -> Result<()> {
    let (store, db, cutoff) = (store(kernel).await?, kernel.db.reader(), kernel.clock.now() - DAY);
    // Anew, as the store may have been handed to another database since this node started.
    ownership::claim(&kernel.db, store).await?;
    let is_old =
        |(key, written): (Key, Time)| std::future::ready(Ok((written < cutoff).then_some(key)));
    let mut batches = store.list(None).try_filter_map(is_old).chunks(500);
    while let Some(batch) = batches.next().await {
        let keys = batch.into_iter().collect::<Result<Vec<Key>>>()?;
        let named =
            Entity::find().filter(rows::among(db, Column::Id, keys.iter().map(|key| key.id)));
        let named: Vec<Uuid> = named.select_only().column(Column::Id).into_tuple().all(db).await?;
        let named: HashSet<Uuid> = named.into_iter().collect();
        for orphan in keys.iter().filter(|key| !named.contains(&key.id)) {
            store.remove(orphan).await?;
        }
    }
    Ok(())
}
