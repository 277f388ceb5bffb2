//! Finding a user's drafts.

use entity::draft::{Column, DraftStatus, Entity, Model as Draft, Summary};
use sea_orm::{
    ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect, Select,
};

use crate::{
    auth::Owner,
    error::Result,
    input,
    page::{self, Page, PageRequest},
    storage::search,
};

#[derive(Clone, Default)]
pub struct Filter {
    /// None is all but SENT.
    pub statuses: Option<Vec<DraftStatus>>,
    pub identity_id: Option<String>,
    pub discussion_id: Option<String>,
    pub search: Option<String>,
}

/// How much of each draft is read.
#[derive(Clone, Copy)]
pub enum Detail {
    /// What a list shows. The other fields, the body among them, are left blank.
    Summary,
    Whole,
}

/// Last changed first. A cursor is a point in that order and not a row, so it stays good when its
/// draft is changed or deleted, and no draft is listed twice.
pub async fn list(
    owner: &Owner,
    filter: &Filter,
    request: &PageRequest,
    detail: Detail,
) -> Result<Page<Draft>> {
    let asked = request.rows_to_fetch(&owner.app.settings.limits)?;
    let mut query = matching(owner, filter)?;
    if let Some(position) = request.position::<i64>("drafts")? {
        query = query.filter(Column::ChangeSeq.lt(position));
    }
    let query = query.order_by_desc(Column::ChangeSeq).limit(asked);
    let drafts = match detail {
        Detail::Summary => summaries(owner, query).await?,
        Detail::Whole => query.all(owner.app.db.reader()).await?,
    };
    Ok(request.page(drafts, asked, |draft| page::cursor("drafts", draft.change_seq)))
}

async fn summaries(owner: &Owner, query: Select<Entity>) -> Result<Vec<Draft>> {
    let rows = query.into_partial_model::<Summary>().all(owner.app.db.reader()).await?;
    Ok(rows.into_iter().map(|row| row.into_draft(owner.id())).collect())
}

/// The same order, for a client that pages by position.
pub async fn slice(
    owner: &Owner,
    filter: &Filter,
    limit: Option<i32>,
    offset: u32,
) -> Result<Vec<Draft>> {
    let limits = &owner.app.settings.limits;
    let limit = page::size(
        "limit",
        limit.map(|asked| asked.min(limits.max_page_size.try_into().unwrap_or(i32::MAX))),
        limits,
    )?;
    let query = matching(owner, filter)?.order_by_desc(Column::ChangeSeq);
    Ok(query.limit(u64::from(limit)).offset(u64::from(offset)).all(owner.app.db.reader()).await?)
}

pub fn all_statuses() -> Vec<DraftStatus> {
    <DraftStatus as sea_orm::Iterable>::iter().collect()
}

pub async fn count(owner: &Owner, filter: &Filter) -> Result<u64> {
    Ok(matching(owner, filter)?
        .select_only()
        .column(Column::Id)
        .count(owner.app.db.reader())
        .await?)
}

fn matching(owner: &Owner, filter: &Filter) -> Result<Select<Entity>> {
    let mut query =
        Entity::find().filter(Column::UserId.eq(owner.id())).filter(Column::DeletedAt.is_null());
    query = query.filter(match &filter.statuses {
        Some(statuses) => Column::Status
            .is_in(statuses.iter().copied().collect::<std::collections::BTreeSet<_>>()),
        None => Column::Status.ne(DraftStatus::Sent),
    });
    for (column, id) in
        [(Column::IdentityId, &filter.identity_id), (Column::DiscussionId, &filter.discussion_id)]
    {
        if let Some(id) = id {
            query = query.filter(column.is_in(input::uuid(id)));
        }
    }
    if let Some(needle) =
        filter.search.as_deref().map(str::trim).filter(|needle| !needle.is_empty())
    {
        let columns = [Column::Subject, Column::ParticipantText, Column::Body];
        query = query.filter(search::any_contains(owner.app.db.backend(), &columns, needle)?);
    }
    Ok(query)
}
