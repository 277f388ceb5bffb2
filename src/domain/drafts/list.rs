//! Finding a user's drafts.

use std::mem::discriminant;

use entity::draft::{Column, DraftStatus, Entity, Model as Draft};
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, DbErr, EntityTrait, FromQueryResult, Iterable, Order,
    PaginatorTrait, QueryFilter, QueryOrder, QueryResult, QuerySelect, Select,
    sea_query::{Expr, SelectStatement},
};
use uuid::Uuid;

use super::{
    Drafts,
    search_index::{self, Candidates},
};
use crate::{
    kernel::access::Owner,
    platform::{
        clock::Time,
        error::Result,
        paging::{self, Page, Slice, Window},
        storage::{rows, search},
        validation,
    },
};

#[derive(Clone, Default)]
pub(crate) struct Filter {
    /// None is all but SENT.
    pub statuses: Option<Vec<DraftStatus>>,
    pub identity_id: Option<String>,
    pub discussion_id: Option<String>,
    pub search: Option<String>,
}

impl Filter {
    fn needle(&self) -> Option<&str> {
        self.search.as_deref().map(str::trim).filter(|needle| !needle.is_empty())
    }
}

/// Last changed first. A cursor is a point in that order and not a row, so it stays good when its
/// draft is changed or deleted, and no draft is listed twice.
///
/// With `wanted`, the other columns are left blank, so such a draft is for showing and never for saving.
pub(crate) async fn list(
    feature: &Drafts,
    owner: &Owner,
    filter: &Filter,
    window: impl Into<Window>,
    wanted: Option<&[Column]>,
) -> Result<Page<Draft>> {
    let slice = window.into().slice::<i64>("drafts", &owner.kernel.settings.limits)?;
    let condition = matching(owner, filter)?.add(slice.descending(Column::ChangeSeq));
    let always = [Column::Id, Column::IdentityId, Column::ChangeSeq];
    let is_read = |column: &Column| {
        wanted.is_none_or(|wanted| {
            always.iter().chain(wanted).any(|one| discriminant(one) == discriminant(column))
        })
    };
    // In the table's order, so that queries which ask for the same share a prepared statement.
    let columns: Vec<Column> = Column::iter().filter(is_read).collect();
    let (db, mut query) =
        (owner.kernel.db.reader(), rows::select(columns.iter().copied(), condition));
    query.order_by(Column::ChangeSeq, slice.order(Order::Desc));
    let read = |row: QueryResult| match wanted {
        Some(_) => partial(owner, &row, &columns),
        None => Draft::from_query_result(&row, ""),
    };
    let found = match filter.needle() {
        None if !is_read(&Column::Body) => {
            db.query_jointly(rows::first(db, slice.rows, &query)).await?
        }
        needle => {
            let found = Box::pin(read_page(feature, owner, filter, &slice, query));
            search::run(&owner.kernel.db, owner.id(), needle, found).await?
        }
    };
    Ok(slice.page(found.into_iter().map(read).collect::<Result<_, _>>()?, cursor))
}

async fn read_page(
    feature: &Drafts,
    owner: &Owner,
    filter: &Filter,
    slice: &Slice<i64>,
    mut query: SelectStatement,
) -> Result<Vec<QueryResult>> {
    let db = owner.kernel.db.reader();
    if let Some(mut candidates) = candidates(feature, owner, filter).await? {
        candidates.listed.retain(|seq| slice.after.is_none_or(|after| *seq < after));
        // Most candidates match, so the newest few usually fill the page.
        let few = usize::try_from(slice.rows * 3 / 2).unwrap_or(usize::MAX);
        let older = candidates.listed.len().saturating_sub(few);
        if older > 0 && slice.order(Order::Desc) == Order::Desc {
            let mut query = query.clone();
            candidates.narrow(owner, &candidates.listed[older..], &mut query);
            let found = db.query_all_raw(rows::first(db, slice.rows, &query)).await?;
            if found.len() as u64 == slice.rows {
                return Ok(found);
            }
        }
        candidates.narrow(owner, &candidates.listed, &mut query);
    }
    Ok(db.query_all_raw(rows::first(db, slice.rows, &query)).await?)
}

async fn candidates(
    feature: &Drafts,
    owner: &Owner,
    filter: &Filter,
) -> Result<Option<Candidates>> {
    search_index::candidates(feature, owner, filter.needle().unwrap_or_default()).await
}

/// All that match, in no order.
async fn all_matching(feature: &Drafts, owner: &Owner, filter: &Filter) -> Result<Select<Entity>> {
    let mut select = Entity::find().filter(matching(owner, filter)?);
    if let Some(candidates) = candidates(feature, owner, filter).await? {
        candidates.narrow(owner, &candidates.listed, QuerySelect::query(&mut select));
    }
    Ok(select)
}

/// Its place in the list.
pub(crate) fn cursor(draft: &Draft) -> String {
    paging::cursor("drafts", draft.change_seq)
}

fn partial(owner: &Owner, row: &QueryResult, columns: &[Column]) -> Result<Draft, DbErr> {
    let mut draft = Draft::blank(owner.id(), Uuid::nil(), Uuid::nil(), Time::UNIX_EPOCH);
    for (index, column) in columns.iter().enumerate() {
        match column {
            Column::Id => draft.id = row.try_get_by_index(index)?,
            Column::IdentityId => draft.identity_id = row.try_get_by_index(index)?,
            Column::Alias => draft.alias = row.try_get_by_index(index)?,
            Column::Status => draft.status = row.try_get_by_index(index)?,
            Column::Subject => draft.subject = row.try_get_by_index(index)?,
            Column::Body => draft.body = row.try_get_by_index(index)?,
            Column::BodyIsPlain => draft.body_is_plain = row.try_get_by_index(index)?,
            Column::MessageId => draft.message_id = row.try_get_by_index(index)?,
            Column::InReplyTo => draft.in_reply_to = row.try_get_by_index(index)?,
            Column::ReferenceIds => draft.reference_ids = row.try_get_by_index(index)?,
            Column::SentCopyError => draft.sent_copy_error = row.try_get_by_index(index)?,
            Column::Excerpt => draft.excerpt = row.try_get_by_index(index)?,
            Column::Participants => draft.participants = row.try_get_by_index(index)?,
            Column::ImportanceLevel => draft.importance_level = row.try_get_by_index(index)?,
            Column::DiscussionId => draft.discussion_id = row.try_get_by_index(index)?,
            Column::Attachments => draft.attachments = row.try_get_by_index(index)?,
            Column::SendAt => draft.send_at = row.try_get_by_index(index)?,
            Column::SentAt => draft.sent_at = row.try_get_by_index(index)?,
            Column::Deliveries => draft.deliveries = row.try_get_by_index(index)?,
            Column::ChangeSeq => draft.change_seq = row.try_get_by_index(index)?,
            Column::Revision => draft.revision = row.try_get_by_index(index)?,
            Column::CreatedAt => draft.created_at = row.try_get_by_index(index)?,
            Column::UpdatedAt => draft.updated_at = row.try_get_by_index(index)?,
            other => return Err(DbErr::Custom(format!("a list cannot read {other:?} alone"))),
        }
    }
    Ok(draft)
}

/// The same order, for a client that pages by position.
pub(crate) async fn slice(
    feature: &Drafts,
    owner: &Owner,
    filter: &Filter,
    limit: Option<i32>,
    offset: u32,
) -> Result<Vec<Draft>> {
    let limit = paging::capped_size(limit, &owner.kernel.settings.limits)?;
    let found = async {
        let query = all_matching(feature, owner, filter).await?.order_by_desc(Column::ChangeSeq);
        Result::<_>::Ok(
            query.limit(limit).offset(u64::from(offset)).all(owner.kernel.db.reader()).await?,
        )
    };
    search::run(&owner.kernel.db, owner.id(), filter.needle(), Box::pin(found)).await
}

pub(crate) fn all_statuses() -> Vec<DraftStatus> {
    DraftStatus::iter().collect()
}

pub(crate) async fn count(feature: &Drafts, owner: &Owner, filter: &Filter) -> Result<u64> {
    let count = async {
        let ids = all_matching(feature, owner, filter).await?.select_only().column(Column::Id);
        Result::<_>::Ok(ids.count(owner.kernel.db.reader()).await?)
    };
    search::run(&owner.kernel.db, owner.id(), filter.needle(), Box::pin(count)).await
}

fn matching(owner: &Owner, filter: &Filter) -> Result<Condition> {
    let mut all =
        Condition::all().add(Column::UserId.eq(owner.id())).add(Column::DeletedAt.is_null());
    // Written out, since PostgreSQL plans anew each time for a status that is a parameter.
    let literal = |status: DraftStatus| Expr::Constant(status.name().into());
    let wanted =
        |status: &DraftStatus| filter.statuses.as_ref().is_some_and(|all| all.contains(status));
    let status = Expr::col(Column::Status);
    all = all.add(match filter.statuses {
        Some(_) => {
            sea_orm::ExprTrait::is_in(status, DraftStatus::iter().filter(wanted).map(literal))
        }
        None => sea_orm::ExprTrait::ne(status, literal(DraftStatus::Sent)),
    });
    for (column, id) in
        [(Column::IdentityId, &filter.identity_id), (Column::DiscussionId, &filter.discussion_id)]
    {
        if let Some(id) = id {
            all = all.add(column.is_in(validation::uuid(id)));
        }
    }
    if let Some(needle) = filter.needle() {
        let columns = [Column::Subject, Column::ParticipantText, Column::Body];
        all = all.add(search::any_contains(owner.kernel.db.backend(), &columns, needle)?);
    }
    Ok(all)
}
