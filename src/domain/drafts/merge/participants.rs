//! Merging lists of participants as sets of addresses.

use std::collections::{HashMap, HashSet};

use entity::draft::{Participant, ParticipantType};
use formats::{address, merge::one_change};

use super::{Winner, settled};

/// The address, whether it is where answers go, and how many like it came before.
type Key = (String, bool, usize);

/// Of the base, the stored and the incoming list. None if the sides disagree on who gets the mail, or how.
pub(super) fn merge(
    lists: [&[Participant]; 3],
    winner: Option<Winner>,
) -> Option<Vec<Participant>> {
    if let Some(list) = one_change(lists) {
        return Some(list.to_vec());
    }
    let keys = lists.map(keys);
    let by_key: [HashMap<&Key, &Participant>; 3] =
        [0, 1, 2].map(|side| keys[side].iter().zip(lists[side]).collect());
    let (mut merged, mut seen) = (Vec::new(), HashSet::new());
    for key in keys[1].iter().chain(&keys[2]).filter(|key| seen.insert(*key)) {
        let versions = by_key.each_ref().map(|side| side.get(key).copied());
        let kinds = versions.map(|person| person.map(|person| person.kind));
        let (Some(kind), [base, Some(stored), Some(incoming)]) =
            (settled(kinds, winner)?, versions)
        else {
            let chosen = one_change(versions)
                .or_else(|| settled(versions, winner.filter(|_| one_change(kinds).is_none())));
            merged.extend(chosen.flatten().cloned());
            continue;
        };
        // A name is not worth a conflict: in doubt, the newer one stands.
        let labels = [
            base.and_then(|base| base.label.as_ref()),
            stored.label.as_ref(),
            incoming.label.as_ref(),
        ];
        let ids = [
            base.map_or(&[][..], |base| &base.contact_ids),
            &stored.contact_ids,
            &incoming.contact_ids,
        ];
        merged.push(Participant {
            kind,
            address: stored.address.clone(),
            label: one_change(labels).unwrap_or(labels[2].or(labels[1])).cloned(),
            contact_ids: one_change(ids).unwrap_or(ids[2]).to_vec(),
        });
    }
    Some(merged)
}

fn keys(list: &[Participant]) -> Vec<Key> {
    let mut counts = HashMap::new();
    let key = |person: &Participant| {
        let address = address::key_of(&person.address);
        let is_reply_to = person.kind == ParticipantType::ReplyTo;
        let count = counts
            .entry((address.clone(), is_reply_to))
            .and_modify(|count| *count += 1)
            .or_insert(0);
        (address, is_reply_to, *count)
    };
    list.iter().map(key).collect()
}
