//! Finding the contact that a card belongs to.

use std::collections::{HashMap, HashSet};

use entity::{
    contact_address,
    groupware_object::{Column, Entity, Imported, Kind},
};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QuerySelect};
use uuid::Uuid;

use super::{
    card_merge::{are_strangers, share_nothing, short_hash},
    cards::Card,
};
use crate::platform::error::Result;

/// The contacts that have one address, each by its `uid`.
#[derive(Default)]
struct Holders {
    /// With the name of each.
    now: Vec<(String, Option<String>)>,
    /// Those whose last card had it, although they were edited or deleted since.
    once: Vec<String>,
}

/// Sets the `uid` of each card that was imported before, or whose address a contact has.
/// Each contact gets one card at most, since two people can share an address.
pub(super) async fn assign(
    db: &impl ConnectionTrait,
    user_id: &str,
    cards: &mut [Card],
) -> Result<()> {
    drop_repeated_uids(cards);
    let contacts: Vec<(Uuid, String, Option<Imported>)> = Entity::find()
        .filter(Column::UserId.eq(user_id))
        .filter(Column::Kind.eq(Kind::Contact))
        .select_only()
        .columns([Column::Id, Column::Uid, Column::Imported])
        .into_tuple()
        .all(db)
        .await?;
    let by_uid: HashMap<String, &String> =
        contacts.iter().map(|(_, uid, _)| (bare(uid), uid)).collect();
    let last_cards: HashMap<&String, &Imported> =
        contacts.iter().filter_map(|(_, uid, imported)| Some((uid, imported.as_ref()?))).collect();
    let (mut by_card, mut by_address) = (HashMap::new(), HashMap::<String, Holders>::new());
    for (_, uid, imported) in &contacts {
        by_card.insert(uid, uid);
        if let Some(imported) = imported {
            by_card.extend(imported.cards.iter().map(|digest| (digest, uid)));
            for hash in &imported.addresses {
                by_address.entry(hash.clone()).or_default().once.push(uid.clone());
            }
        }
    }
    let uids: HashMap<&Uuid, &String> = contacts.iter().map(|(id, uid, ..)| (id, uid)).collect();
    let addresses =
        contact_address::Entity::find().filter(contact_address::Column::UserId.eq(user_id));
    for row in addresses.all(db).await? {
        let holders = by_address.entry(short_hash(&row.address_key)).or_default();
        holders.now.extend(uids.get(&row.contact_id).map(|uid| ((*uid).clone(), row.label)));
    }

    let (mut taken, mut open) = (HashSet::new(), Vec::new());
    for card in cards {
        let Some(uid) = by_card.get(&card.uid).or(by_uid.get(&bare(&card.uid))) else {
            open.push(card);
            continue;
        };
        card.uid.clone_from(uid);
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
            let mut free = now.map(|(uid, _)| uid).chain(once).filter(|uid| {
                let is_stranger =
                    last_cards.get(uid).is_some_and(|last| are_strangers(last, &card.record));
                // A card's own UID counts, unless the contact came from a card that had none.
                !taken.contains(*uid)
                    && (by_name || !is_stranger)
                    && (!card.has_uid || is_digest(uid))
            });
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

/// In a file made by copying one card, different people have one UID. Only the first keeps it.
fn drop_repeated_uids(cards: &mut [Card]) {
    let mut firsts = HashMap::new();
    for number in 0..cards.len() {
        let first = *firsts.entry(bare(&cards[number].uid)).or_insert(number);
        if share_nothing(&cards[first].record, &cards[number].record) {
            let card = &mut cards[number];
            (card.uid, card.has_uid) = (card.record.cards.concat(), false);
        }
    }
}

/// Programs write one UUID in either case, with or without its prefix.
fn bare(uid: &str) -> String {
    Uuid::try_parse(&uid.to_lowercase()).map_or_else(|_| uid.to_owned(), |uuid| uuid.to_string())
}

fn is_digest(uid: &str) -> bool {
    uid.len() == 40 && uid.bytes().all(|byte| byte.is_ascii_hexdigit())
}
