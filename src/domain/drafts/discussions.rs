//! A user's drafts and sent mails, by the discussion that they belong to.

use std::collections::HashMap;

use entity::draft::{Attachments, Column, Entity, Model as Draft};
use sea_orm::{
    ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect, Select,
};
use uuid::Uuid;

use crate::{
    kernel::access::Owner,
    platform::{clock::Time, error::Result, paging, storage::rows, validation},
};

pub(crate) struct Discussion {
    /// The one that was changed last.
    pub latest: Draft,
    pub total: usize,
    pub attachments: usize,
    pub began_at: Time,
}

fn live(owner: &Owner) -> Select<Entity> {
    Entity::find().filter(Column::UserId.eq(owner.id())).filter(Column::DeletedAt.is_null())
}

/// Last changed first. With an id, only that one.
pub(crate) async fn slice(
    owner: &Owner,
    id: Option<&str>,
    limit: Option<i32>,
    offset: u32,
) -> Result<Vec<Discussion>> {
    let (db, mut last) = (
        owner.kernel.db.reader(),
        live(owner).select_only().column_as(Column::ChangeSeq.max(), "last"),
    );
    if let Some(id) = id {
        last = last.filter(Column::DiscussionId.is_in(validation::uuid(id)));
    }
    let last = last
        .group_by(Column::DiscussionId)
        .order_by_desc(Column::ChangeSeq.max())
        .offset(u64::from(offset));
    let last: Vec<i64> = last
        .limit(paging::capped_size(limit, &owner.kernel.settings.limits)?)
        .into_tuple()
        .all(db)
        .await?;
    let latest = live(owner)
        .filter(Column::ChangeSeq.is_in(last))
        .order_by_desc(Column::ChangeSeq)
        .all(db)
        .await?;
    let members = live(owner).select_only().columns([
        Column::DiscussionId,
        Column::Attachments,
        Column::CreatedAt,
    ]);
    let members = members.filter(rows::among(
        db,
        Column::DiscussionId,
        latest.iter().map(|draft| draft.discussion_id),
    ));
    let members: Vec<(Uuid, Attachments, Time)> = members.into_tuple().all(db).await?;
    let summed = |latest: Draft| {
        let own = || members.iter().filter(|(id, ..)| *id == latest.discussion_id);
        let began_at = own().map(|(.., time)| *time).min().unwrap_or(latest.created_at);
        Discussion {
            total: own().count(),
            attachments: own().map(|(_, files, _)| files.0.len()).sum(),
            began_at,
            latest,
        }
    };
    Ok(latest.into_iter().map(summed).collect())
}

pub(crate) async fn count(owner: &Owner) -> Result<u64> {
    Ok(live(owner)
        .select_only()
        .column(Column::DiscussionId)
        .distinct()
        .count(owner.kernel.db.reader())
        .await?)
}

/// The ids of the user's own mails that these follow up, by Message-ID.
pub(crate) async fn parents(owner: &Owner, drafts: &[Draft]) -> Result<HashMap<String, Uuid>> {
    let (db, answers) =
        (owner.kernel.db.reader(), drafts.iter().filter(|draft| draft.in_reply_to.is_some()));
    if answers.clone().next().is_none() {
        return Ok(HashMap::new());
    }
    let own = Entity::find()
        .select_only()
        .columns([Column::MessageId, Column::Id])
        .filter(Column::UserId.eq(owner.id()));
    let own =
        own.filter(rows::among(db, Column::DiscussionId, answers.map(|draft| draft.discussion_id)));
    Ok(own.into_tuple::<(String, Uuid)>().all(db).await?.into_iter().collect())
}
