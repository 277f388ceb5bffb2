//! Moving attachments from the database to the file store. Nodes may run meanwhile.

use entity::attachment::{Column, Entity};
use sea_orm::{
    ColumnTrait, EntityTrait, ExprTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect,
    Select, sea_query::Expr,
};
use uuid::Uuid;

use crate::{
    clients::s3::FileStore,
    kernel::{Kernel, files},
    platform::{
        error::{Error, Result},
        storage::Db,
    },
};

#[derive(Default)]
pub(crate) struct Moved {
    pub files: u64,
    pub bytes: usize,
}

pub(crate) fn in_database() -> Select<Entity> {
    Entity::find().filter(Column::Size.gt(0)).filter(files::is_in_store().not())
}

pub(crate) fn in_store() -> Select<Entity> {
    Entity::find().filter(files::is_in_store())
}

pub(crate) async fn count(db: &Db, rows: Select<Entity>) -> Result<u64> {
    Ok(rows.select_only().column(Column::Id).count(db.reader()).await?)
}

/// A row is emptied only once the store has given the same bytes back, so this can be stopped at any point.
pub(crate) async fn move_all(
    kernel: &Kernel,
    store: &FileStore,
    show: impl Fn(u64, u64),
) -> Result<Moved> {
    let total = count(&kernel.db, in_database()).await?;
    let (mut moved, mut after) = (Moved::default(), Uuid::nil());
    show(0, total);
    loop {
        let page = page(kernel, in_database(), &mut after).await?;
        if page.is_empty() {
            return Ok(moved);
        }
        for (user_id, id, _) in page {
            moved.bytes += move_one(kernel, store, &user_id, id).await?;
            moved.files += 1;
            show(moved.files, total);
        }
    }
}

async fn move_one(kernel: &Kernel, store: &FileStore, user_id: &str, id: Uuid) -> Result<usize> {
    let row = Entity::find_by_id((user_id.to_owned(), id)).one(kernel.db.reader()).await?;
    let Some(row) = row.filter(|row| !row.content.is_empty()) else { return Ok(0) };
    let (key, content) = (files::key(user_id, id), bytes::Bytes::from(row.content));
    store.write(&key, content.clone()).await?;
    let is_same = match store.open(&key, row.size).await? {
        Some(pieces) => files::gather(pieces).await? == content,
        None => false,
    };
    if !is_same {
        return Err(Error::internal(anyhow::anyhow!(
            "the store gave back other bytes for the attachment {id}, so it stays in the database"
        )));
    }
    let empty = Entity::update_many().col_expr(Column::Content, Expr::value(Vec::<u8>::new()));
    let empty = empty.filter(Column::UserId.eq(user_id)).filter(Column::Id.eq(id));
    // It was erased meanwhile.
    if empty.exec(kernel.db.writer()).await?.rows_affected == 0 {
        store.remove(&key).await?;
    }
    Ok(content.len())
}

/// How many files the database names in the store, and the names of those that are not there whole.
pub(crate) async fn compare(kernel: &Kernel, store: &FileStore) -> Result<(usize, Vec<String>)> {
    let (mut count, mut missing, mut after) = (0, Vec::new(), Uuid::nil());
    loop {
        let page = page(kernel, in_store(), &mut after).await?;
        if page.is_empty() {
            return Ok((count, missing));
        }
        count += page.len();
        for (user_id, id, size) in page {
            let key = files::key(&user_id, id);
            if store.size(&key).await? != Some(size.unsigned_abs()) {
                missing.push(format!("{}/{id}", key.folder));
            }
        }
    }
}

/// The user, id and size of the next rows.
async fn page(
    kernel: &Kernel,
    rows: Select<Entity>,
    after: &mut Uuid,
) -> Result<Vec<(String, Uuid, i64)>> {
    let later = rows.filter(Column::Id.gt(*after)).order_by_asc(Column::Id).limit(200);
    let columns = later.select_only().columns([Column::UserId, Column::Id, Column::Size]);
    let page: Vec<(String, Uuid, i64)> = columns.into_tuple().all(kernel.db.reader()).await?;
    *after = page.last().map_or(*after, |(_, id, _)| *id);
    Ok(page)
}
