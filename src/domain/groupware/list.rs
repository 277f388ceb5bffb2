//! Finding a user's objects.

use std::str::FromStr;

use entity::{
    contact_address,
    groupware_object::{Column, Entity, Kind, Model as Object},
};
use formats::{address::Address, words};
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, Order, PaginatorTrait, QueryFilter, QueryOrder,
    QuerySelect, QueryTrait, Select, sea_query::Expr,
};
use uuid::Uuid;

use crate::{
    kernel::access::Owner,
    platform::{
        clock::span,
        error::Result,
        paging::{self, Page, Window},
        storage::search,
        validation,
    },
};

const LIST: &str = "groupwareObjects";
const LIST_BY_NAME: &str = "groupwareObjects by name";
const SEARCH_WORDS: usize = 20;

pub(crate) struct Filter {
    pub kind: Kind,
    pub folder: Option<String>,
    pub search: Option<String>,
    /// One of a contact's mail addresses.
    pub address: Option<String>,
    /// Those that can still be restored, in place of the live ones.
    pub is_deleted: bool,
}

impl Filter {
    pub(crate) fn all(kind: Kind) -> Self {
        Self { kind, folder: None, search: None, address: None, is_deleted: false }
    }
}

/// A place in the order by name.
struct Place(Uuid, String);

impl FromStr for Place {
    type Err = uuid::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (id, name) = text.split_once(' ').unwrap_or_default();
        Ok(Self(id.parse()?, name.to_owned()))
    }
}

pub(crate) async fn list_by_name(
    owner: &Owner,
    filter: &Filter,
    window: Window,
) -> Result<Page<Object>> {
    let slice = window.slice::<Place>(LIST_BY_NAME, &owner.kernel.settings.limits)?;
    let own = || Expr::tuple([Expr::col(Column::SortName), Expr::col(Column::Id)]);
    let at = |Place(id, name): &Place| Expr::tuple([Expr::val(name.clone()), Expr::val(*id)]);
    let between = Condition::all()
        .add_option(slice.after.as_ref().map(|after| sea_orm::ExprTrait::gt(own(), at(after))))
        .add_option(slice.before.as_ref().map(|before| sea_orm::ExprTrait::lt(own(), at(before))));
    let query = matching(owner, filter)?
        .filter(between)
        .order_by(Column::SortName, slice.order(Order::Asc))
        .order_by(Column::Id, slice.order(Order::Asc));
    let found = read(owner, filter, query.limit(slice.rows)).await?;
    Ok(slice.page(found, |object| {
        paging::cursor(LIST_BY_NAME, format!("{} {}", object.id, object.sort_name))
    }))
}

async fn read(owner: &Owner, filter: &Filter, query: Select<Entity>) -> Result<Vec<Object>> {
    let db = &owner.kernel.db;
    search::run(db, owner.id(), filter.search.as_deref(), query.all(db.reader())).await
}

/// Last changed first.
pub(crate) async fn list(owner: &Owner, filter: &Filter, window: Window) -> Result<Page<Object>> {
    let slice = window.slice::<i64>(LIST, &owner.kernel.settings.limits)?;
    let query = matching(owner, filter)?
        .filter(slice.descending(Column::ChangeSeq))
        .order_by(Column::ChangeSeq, slice.order(Order::Desc));
    let found = read(owner, filter, query.limit(slice.rows)).await?;
    Ok(slice.page(found, |object| paging::cursor(LIST, object.change_seq)))
}

/// The same order, for a client that pages by position.
pub(crate) async fn slice(
    owner: &Owner,
    filter: &Filter,
    limit: Option<i32>,
    offset: u32,
) -> Result<Vec<Object>> {
    let query = matching(owner, filter)?.order_by_desc(Column::ChangeSeq).offset(u64::from(offset));
    Ok(query
        .limit(paging::capped_size(limit, &owner.kernel.settings.limits)?)
        .all(owner.kernel.db.reader())
        .await?)
}

pub(crate) async fn count(owner: &Owner, filter: &Filter) -> Result<u64> {
    let ids = matching(owner, filter)?.select_only().column(Column::Id);
    search::run(
        &owner.kernel.db,
        owner.id(),
        filter.search.as_deref(),
        ids.count(owner.kernel.db.reader()),
    )
    .await
}

fn matching(owner: &Owner, filter: &Filter) -> Result<Select<Entity>> {
    let cutoff = owner.kernel.clock.now() - span(owner.kernel.settings.retention.deleted_drafts);
    let mut query = Entity::find()
        .filter(Column::UserId.eq(owner.id()))
        .filter(Column::Kind.eq(filter.kind))
        .filter(if filter.is_deleted {
            Column::DeletedAt.gte(cutoff)
        } else {
            Column::DeletedAt.is_null()
        });
    if let Some(folder) = &filter.folder {
        query = query
            .filter(Column::Folder.is_in(validation::line("", folder).is_ok().then_some(folder)));
    }
    let holds =
        |text: &str| search::any_contains(owner.kernel.db.backend(), &[Column::SearchText], text);
    let needle = filter.search.as_deref().unwrap_or_default().trim();
    holds(needle)?;
    for word in words::folded(needle)
        .splitn(SEARCH_WORDS, [' ', '\t', '\n'])
        .filter(|word| !word.is_empty())
    {
        // `Smith, Carol` is typed as often as `Carol Smith`.
        let word = Some(word.trim_end_matches(',')).filter(|word| !word.is_empty()).unwrap_or(word);
        let digits = words::digits_of(word).filter(|_| filter.kind == Kind::Contact);
        query = query.filter(holds(word)?.add_option(digits.as_deref().map(holds).transpose()?));
    }
    if let Some(address) = &filter.address {
        use contact_address::Column::{AddressKey, ContactId, UserId};
        let holders = contact_address::Entity::find()
            .select_only()
            .column(ContactId)
            .filter(UserId.eq(owner.id()));
        let holders =
            holders.filter(AddressKey.is_in(Address::parse(address).map(|address| address.key())));
        query = query.filter(Column::Id.in_subquery(holders.into_query()));
    }
    Ok(query)
}
