//! The deleted drafts that can still be restored.

use entity::draft::{Column, Entity};
use sea_orm::{
    ColumnTrait, DerivePartialModel, EntityTrait, Order, PaginatorTrait, QueryFilter, QueryOrder,
    QuerySelect, Select,
};
use uuid::Uuid;

use crate::{
    kernel::access::Owner,
    platform::{
        clock::{Time, span},
        error::Result,
        paging::{self, Page, Window},
    },
};

const LIST: &str = "deletedDrafts";

#[derive(DerivePartialModel)]
#[sea_orm(entity = "Entity")]
pub(crate) struct Restorable {
    pub id: Uuid,
    pub subject: String,
    pub excerpt: String,
    pub revision: i32,
    pub deleted_at: Time,
    change_seq: i64,
}

/// Last deleted first.
pub(crate) async fn list(owner: &Owner, window: Window) -> Result<Page<Restorable>> {
    let slice = window.slice::<i64>(LIST, &owner.kernel.settings.limits)?;
    let query = restorable(owner)
        .filter(slice.descending(Column::ChangeSeq))
        .order_by(Column::ChangeSeq, slice.order(Order::Desc));
    let found = query
        .limit(slice.rows)
        .into_partial_model::<Restorable>()
        .all(owner.kernel.db.reader())
        .await?;
    Ok(slice.page(found, |draft| paging::cursor(LIST, draft.change_seq)))
}

pub(crate) async fn count(owner: &Owner) -> Result<u64> {
    Ok(restorable(owner).select_only().column(Column::Id).count(owner.kernel.db.reader()).await?)
}

fn restorable(owner: &Owner) -> Select<Entity> {
    let cutoff = owner.kernel.clock.now() - span(owner.kernel.settings.retention.deleted_drafts);
    Entity::find().filter(Column::UserId.eq(owner.id())).filter(Column::DeletedAt.gte(cutoff))
}
