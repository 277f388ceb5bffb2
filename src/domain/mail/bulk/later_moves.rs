//! Mail that a later action has moved, and its undo has brought back, has a new UID. An earlier action's undo follows it.

use entity::bulk_slice::{Column, Entity};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;

use super::stored;
use crate::{domain::mail::ids::MessageId, kernel::access::Owner, platform::error::Result};

/// In their order.
pub(super) struct LaterMoves(Vec<Move>);

struct Move {
    from: MessageId,
    to: MessageId,
    /// Each old UID, ascending, with the new one.
    uids: Vec<(u32, u32)>,
}

impl LaterMoves {
    /// Those of other actions since this slice of `action` was planned.
    pub(super) async fn since(owner: &Owner, action: Uuid, slice: Uuid) -> Result<Self> {
        let db = owner.kernel.db.reader();
        let later = Entity::find()
            .filter(Column::UserId.eq(owner.id()))
            .filter(Column::ActionId.ne(action))
            .filter(Column::IsDone.eq(true))
            .filter(Column::Id.gt(slice))
            .order_by_asc(Column::Id);
        let mut moves = Vec::new();
        for id in later.select_only().column(Column::Id).into_tuple::<Uuid>().all(db).await? {
            let Some(row) = Entity::find_by_id(id).one(db).await? else { continue };
            let work = stored::work(&owner.kernel, &row)?;
            let uids = work.left.iter().filter_map(|(old, new)| Some((*old, (*new)?))).collect();
            moves.extend(work.target.map(|to| Move { from: work.place, to, uids }));
        }
        Ok(Self(moves))
    }

    /// Its present UID if it is back in that folder, and otherwise the one that it had.
    pub(super) fn uid_now(&self, place: &MessageId, uid: u32) -> u32 {
        let (last_place, last_uid) = self.0.iter().fold((place, uid), |(place, uid), step| {
            match step.uids.binary_search_by_key(&uid, |(old, _)| *old) {
                Ok(at) if step.from == *place => (&step.to, step.uids[at].1),
                _ => (place, uid),
            }
        });
        if last_place == place { last_uid } else { uid }
    }
}
