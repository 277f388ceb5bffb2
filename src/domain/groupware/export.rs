//! The whole address book as one file.

use entity::groupware_object::{Column, Entity, Kind};
use formats::vcard;
use futures_util::{Stream, stream};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;

use crate::{
    kernel::access::Owner,
    platform::{blocking, error::Result},
};

/// Each can have a photo.
const AT_ONCE: u64 = 25;

/// By their ids, so that a contact that is saved meanwhile is in it once.
pub(crate) fn export(owner: Owner) -> impl Stream<Item = Result<String>> {
    stream::try_unfold((owner, Uuid::nil()), async |(owner, last)| {
        let cards: Vec<(Uuid, String, String)> = Entity::find()
            .filter(Column::UserId.eq(owner.id()))
            .filter(Column::Kind.eq(Kind::Contact))
            .filter(Column::DeletedAt.is_null())
            .filter(Column::Id.gt(last))
            .order_by_asc(Column::Id)
            .limit(AT_ONCE)
            .select_only()
            .columns([Column::Id, Column::Uid, Column::Data])
            .into_tuple()
            .all(owner.kernel.db.reader())
            .await?;
        let Some(&(last, ..)) = cards.last() else { return Ok(None) };
        let is_large = cards.iter().map(|(.., data)| data.len()).sum::<usize>() > blocking::LARGE;
        let write = move || {
            cards
                .iter()
                .map(|(_, uid, data)| {
                    vcard::write(uid, &serde_json::from_str(data).unwrap_or_default())
                })
                .collect()
        };
        Ok(Some((blocking::run_if(is_large, write).await?, (owner, last))))
    })
}
