//! Finding a user's objects.

use entity::{
    contact_address,
    groupware_object::{Column, Entity, Kind, Model as Object},
};
use formats::address::Address;
use sea_orm::{
    ColumnTrait, EntityTrait, Order, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select,
};

use crate::{
    kernel::access::Owner,
    platform::{
        error::Result,
        paging::{self, Page, Window},
        storage::search,
        validation,
    },
};

const LIST: &str = "groupwareObjects";

pub(crate) struct Filter {
    pub kind: Kind,
    pub folder: Option<String>,
    pub search: Option<String>,
    /// One of a contact's mail addresses.
    pub address: Option<String>,
}

/// Last changed first.
pub(crate) async fn list(owner: &Owner, filter: &Filter, window: Window) -> Result<Page<Object>> {
    let slice = window.slice::<i64>(LIST, &owner.kernel.settings.limits)?;
    let query = matching(owner, filter)?
        .filter(slice.descending(Column::ChangeSeq))
        .order_by(Column::ChangeSeq, slice.order(Order::Desc));
    let found = search::run(
        &owner.kernel.db,
        owner.id(),
        filter.search.as_deref(),
        query.limit(slice.rows).all(owner.kernel.db.reader()),
    )
    .await?;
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
    let mut query = Entity::find()
        .filter(Column::UserId.eq(owner.id()))
        .filter(Column::Kind.eq(filter.kind))
        .filter(Column::DeletedAt.is_null());
    if let Some(folder) = &filter.folder {
        query = query
            .filter(Column::Folder.is_in(validation::line("", folder).is_ok().then_some(folder)));
    }
    if let Some(needle) =
        filter.search.as_deref().map(str::trim).filter(|needle| !needle.is_empty())
    {
        query = query.filter(search::any_contains(
            owner.kernel.db.backend(),
            &[Column::SearchText],
            needle,
        )?);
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
