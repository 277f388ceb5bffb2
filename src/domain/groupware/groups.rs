//! Contacts that share a category, to write to together.

use std::collections::{BTreeMap, HashSet};

use entity::contact_address::{Column, Entity};
use formats::words::folded;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::Suggestion;
use crate::{kernel::access::Owner, platform::error::Result};

/// From A to Z, each with its members' first addresses. Names that differ only in case are one.
pub(crate) async fn groups(owner: &Owner) -> Result<Vec<(String, Vec<Suggestion>)>> {
    let members = Entity::find()
        .filter(Column::UserId.eq(owner.id()))
        .filter(Column::Categories.is_not_null());
    let members = members.order_by_asc(Column::Words).all(owner.kernel.db.reader()).await?;
    let (mut groups, mut seen) = (BTreeMap::new(), HashSet::new());
    for member in &members {
        for name in member.categories.iter().flat_map(|names| names.lines()) {
            let key = (folded(name), name.to_lowercase());
            if seen.insert((key.1.clone(), &member.address_key)) {
                groups.entry(key).or_insert_with(|| (name.to_owned(), Vec::new())).1.push(
                    Suggestion {
                        address: member.address.clone(),
                        label: member.label.clone(),
                        contact_id: Some(member.contact_id),
                    },
                );
            }
        }
    }
    Ok(groups.into_values().collect())
}
