//! Bringing into a contact what its card has changed since the last import, and nothing else.

use entity::groupware_object::Imported;
use formats::{address, vcard};
use serde_json::Value;

use super::addresses_of;
use crate::{kernel::history::Snapshot, platform::encryption::fingerprint};

/// One person can be in several files without UIDs, which are imported in turn.
const CARDS_KEPT: usize = 8;

pub(super) fn short_hash(text: &str) -> String {
    fingerprint(text)[..12].to_owned()
}

/// Also the `uid` of a card that has none. Some programs set `REV` at each export.
pub(super) fn digest_of(card: &Snapshot) -> String {
    let lasting: Vec<_> = card.iter().filter(|(name, _)| *name != "rev").collect();
    let digest = fingerprint(&serde_json::to_string(&lasting).unwrap_or_default());
    hex::encode(&digest.as_bytes()[..20])
}

fn address_hashes(data: &Snapshot) -> Vec<String> {
    addresses_of(data).iter().map(|text| short_hash(&address::key_of(text))).collect()
}

fn hashes(value: Option<&Value>) -> Vec<String> {
    vcard::entries(value).iter().map(|entry| short_hash(&entry.to_string())).collect()
}

/// What a contact remembers once this card has been imported into it.
pub(super) fn remember(earlier: Option<&Imported>, card: &Snapshot) -> Imported {
    let digest = digest_of(card);
    let older = earlier.iter().flat_map(|earlier| &earlier.cards).filter(|old| **old != digest);
    let mut cards: Vec<String> = older.cloned().chain([digest.clone()]).collect();
    cards.drain(..cards.len().saturating_sub(CARDS_KEPT));
    let values = card.iter().map(|(name, value)| (name.clone(), hashes(Some(value)))).collect();
    Imported { cards, values, addresses: address_hashes(card) }
}

/// Also returns the properties that the person and the card have both changed, where the person's value stays.
///
/// A card that was matched only by its address may come from another program, so what it lacks is not removed.
pub(super) fn merge(
    last: &Imported,
    stored: &Snapshot,
    card: &Snapshot,
    is_same_card: bool,
) -> (Snapshot, Vec<String>) {
    let (mut merged, mut clashes) = (stored.clone(), Vec::new());
    let dropped = last.values.keys().filter(|name| is_same_card && !card.contains_key(*name));
    for name in card.keys().chain(dropped) {
        let (own, new) = (stored.get(name), card.get(name));
        let (was, own_hashes, new_hashes) =
            (last.values.get(name).map_or(&[][..], Vec::as_slice), hashes(own), hashes(new));
        let value = if new_hashes == was || new_hashes == own_hashes {
            continue;
        } else if own_hashes == was || name == "rev" {
            new.cloned()
        } else if [own, new].into_iter().flatten().all(Value::is_array) {
            let kept = vcard::entries(own).iter().zip(&own_hashes);
            let kept = kept.filter(|(_, hash)| !was.contains(hash) || new_hashes.contains(hash));
            let mut entries: Vec<Value> = kept.map(|(entry, _)| entry.clone()).collect();
            for (entry, _) in
                vcard::entries(new).iter().zip(&new_hashes).filter(|(_, hash)| !was.contains(hash))
            {
                if !entries.iter().any(|other| says_the_same(other, entry)) {
                    entries.push(entry.clone());
                }
            }
            (!entries.is_empty()).then(|| entries.into())
        } else {
            clashes.push(name.clone());
            continue;
        };
        match value {
            Some(value) => merged.insert(name.clone(), value),
            None => merged.remove(name),
        };
    }
    (merged, clashes)
}

/// Such as one address under two labels.
fn says_the_same(a: &Value, b: &Value) -> bool {
    let [a_text, b_text] = [a, b].map(|entry| vcard::texts(Some(entry)).concat().to_lowercase());
    a == b || (!a_text.is_empty() && a_text == b_text)
}
