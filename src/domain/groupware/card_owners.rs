//! Finding the contact that a card without a UID belongs to.

use std::collections::{HashMap, HashSet};

use entity::{
    contact_address,
    groupware_object::{Column, Entity, Imported, Kind},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use uuid::Uuid;

use super::{card_merge::short_hash, import::Card};
use crate::{kernel::transaction::Tx, platform::error::Result};

/// The contacts that have one address, each by its `uid`.
#[derive(Default)]
struct Holders {
    /// With the name of each.
    now: Vec<(String, Option<String>)>,
    /// Those whose last card had it, although they were edited or deleted since.
    once: Vec<String>,
}

/// Sets the `uid` of each such card that was imported before, or whose address a contact has.
/// Each contact gets one card at most, since two people can share an address.
pub(super) async fn assign(tx: &Tx, user_id: &str, cards: &mut [Card]) -> Result<()> {
    if cards.iter().all(|card| card.has_uid) {
        return Ok(());
    }
    let contacts: Vec<(Uuid, String, Option<Imported>)> = Entity::find()
        .filter(Column::UserId.eq(user_id))
        .filter(Column::Kind.eq(Kind::Contact))
        .select_only()
        .columns([Column::Id, Column::Uid, Column::Imported])
        .into_tuple()
        .all(&tx.db)
        .await?;
    let (mut by_card, mut by_address) = (HashMap::new(), HashMap::<String, Holders>::new());
    for (_, uid, imported) in &contacts {
        by_card.insert(uid, uid);
        for imported in imported.iter() {
            by_card.extend(imported.cards.iter().map(|digest| (digest, uid)));
            for hash in &imported.addresses {
                by_address.entry(hash.clone()).or_default().once.push(uid.clone());
            }
        }
    }
    let uids: HashMap<&Uuid, &String> = contacts.iter().map(|(id, uid, ..)| (id, uid)).collect();
    let addresses =
        contact_address::Entity::find().filter(contact_address::Column::UserId.eq(user_id));
    for row in addresses.all(&tx.db).await? {
        let holders = by_address.entry(short_hash(&row.address_key)).or_default();
        holders.now.extend(uids.get(&row.contact_id).map(|uid| ((*uid).clone(), row.label)));
    }

    let (mut taken, mut open) = (HashSet::new(), Vec::new());
    for card in cards {
        match by_card.get(&card.uid).filter(|_| !card.has_uid) {
            Some(uid) => card.uid.clone_from(uid),
            None if !card.has_uid => {
                open.push(card);
                continue;
            }
            None => {}
        }
        taken.insert(card.uid.clone());
    }
    // Those with the same name choose first.
    for by_name in [true, false] {
        open.retain_mut(|card| {
            let holders = || card.record.addresses.iter().filter_map(|hash| by_address.get(hash));
            let now = holders()
                .flat_map(|holders| &holders.now)
                .filter(|(_, name)| !by_name || *name == card.name);
            let once = holders().flat_map(|holders| &holders.once).filter(|_| !by_name);
            let mut free = now.map(|(uid, _)| uid).chain(once).filter(|uid| !taken.contains(*uid));
            let Some(uid) =
                free.next().filter(|first| by_name || free.all(|other| other == *first)).cloned()
            else {
                return true;
            };
            drop(free);
            taken.insert(uid.clone());
            card.uid = uid;
            false
        });
    }
    Ok(())
}
