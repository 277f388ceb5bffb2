//! Bringing into a contact what its card has changed since the last import, and nothing else.

use std::collections::HashSet;

use entity::groupware_object::Imported;
use formats::{address, vcard};
use serde_json::Value;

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

/// Without an address, a card is known by its name and a number, or by its name alone.
fn address_hashes(data: &Snapshot) -> Vec<String> {
    let mut keys: Vec<String> =
        vcard::addresses_of(data).iter().map(|text| address::key_of(text)).collect();
    if let Some(name) = vcard::name_of(data).filter(|_| keys.is_empty()) {
        let digits = |number: &str| number.chars().filter(char::is_ascii_digit).collect::<String>();
        let numbers: Vec<String> =
            vcard::texts(data.get("tel")).iter().map(|it| digits(it)).collect();
        let numbers = if numbers.is_empty() { vec![String::new()] } else { numbers };
        keys.extend(numbers.iter().map(|number| format!("{}\n{number}", name.to_lowercase())));
    }
    keys.iter().map(|key| short_hash(key)).collect()
}

/// Programs export one value with other groups, in another case, or with its types in another order.
fn hashes(name: &str, value: Option<&Value>) -> Vec<String> {
    let hash = |entry: &Value| {
        let mut entry = entry.clone();
        let fields = entry.as_object_mut();
        let params = fields.and_then(|fields| {
            fields.remove("group");
            fields.remove("params")
        });
        let params =
            params.iter().filter_map(Value::as_object).flatten().filter(|(key, _)| *key != "group");
        let mut words: Vec<String> = params
            .flat_map(|(key, value)| {
                let words = vcard::texts(Some(value)).join(",").to_lowercase();
                words.split(',').map(|word| format!("{key}={word}")).collect::<Vec<_>>()
            })
            .collect();
        words.sort();
        let text =
            if name == "email" { entry.to_string().to_lowercase() } else { entry.to_string() };
        short_hash(&format!("{text}{words:?}"))
    };
    vcard::entries(value).iter().map(hash).collect()
}

fn are_same(a: &[String], b: &[String]) -> bool {
    a.iter().collect::<HashSet<_>>() == b.iter().collect()
}

/// Whether two cards differ at most in how they are written.
pub(super) fn say_the_same(a: &Imported, b: &Imported) -> bool {
    let mut names = a
        .values
        .keys()
        .chain(b.values.keys())
        .filter(|name| !["rev", "prodid"].contains(&name.as_str()));
    names
        .all(|name| a.values.get(name).zip(b.values.get(name)).is_some_and(|(a, b)| are_same(a, b)))
}

/// Two people can share an address, but hardly differ in both their name and all their numbers.
pub(super) fn are_strangers(a: &Imported, b: &Imported) -> bool {
    ["fn", "tel"].into_iter().all(|name| {
        let both = a.values.get(name).zip(b.values.get(name));
        both.is_some_and(|(a, b)| a.iter().all(|hash| !b.contains(hash)))
    })
}

/// Whether both say how to reach someone, and have no name, address or number in common.
pub(super) fn share_nothing(a: &Imported, b: &Imported) -> bool {
    let of = |card: &Imported, name: &str| card.values.get(name).cloned().unwrap_or_default();
    let has_way =
        |card: &Imported| ["email", "tel"].iter().any(|name| card.values.contains_key(*name));
    let are_apart = |a: &[String], b: &[String]| {
        let a: HashSet<&String> = a.iter().collect();
        b.iter().all(|hash| !a.contains(hash))
    };
    has_way(a)
        && has_way(b)
        && are_apart(&a.addresses, &b.addresses)
        && ["fn", "tel"].iter().all(|name| are_apart(&of(a, name), &of(b, name)))
}

/// What a contact remembers once this card has been imported into it.
pub(super) fn remember(earlier: Option<&Imported>, card: &Snapshot) -> Imported {
    let digest = digest_of(card);
    let older = earlier.iter().flat_map(|earlier| &earlier.cards).filter(|old| **old != digest);
    let mut cards: Vec<String> = older.cloned().chain([digest.clone()]).collect();
    cards.drain(..cards.len().saturating_sub(CARDS_KEPT));
    let values =
        card.iter().map(|(name, value)| (name.clone(), hashes(name, Some(value)))).collect();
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
        let (was, own_hashes, new_hashes) = (
            last.values.get(name).map_or(&[][..], Vec::as_slice),
            hashes(name, own),
            hashes(name, new),
        );
        let value = if are_same(&new_hashes, was) || are_same(&new_hashes, &own_hashes) {
            continue;
        } else if are_same(&own_hashes, was) || name == "rev" {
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
