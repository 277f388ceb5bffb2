//! What Postern reads of a contact: its names and its mail addresses.

use std::collections::HashSet;

use entity::{
    contact_address::{Column, Entity, Model as Row},
    groupware_object::Model as Object,
};
use formats::{
    address::{self, Address, typed_list},
    vcard,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::suggest::indexed_words;
use crate::{
    kernel::{
        history::{Snapshot, Versioned},
        transaction::Tx,
    },
    platform::{error::Result, storage::rows, validation},
};

const MOST_ADDRESSES: usize = 100;

/// The well-formed ones, each once and as it is written.
pub(crate) fn addresses_of(data: &Snapshot) -> Vec<String> {
    let (texts, mut seen) = (vcard::texts(data.get("email")), HashSet::new());
    // Some programs put a name there too, and Google joins several addresses with colons.
    let entries = texts.iter().take(MOST_ADDRESSES).flat_map(|text| {
        typed_list::split(&text.trim().trim_start_matches("mailto:").replace(" ::: ", ", "))
    });
    let bare = entries.map(|(_, text)| address::visible(&text));
    bare.filter(|text| Address::parse(text).is_some_and(|address| seen.insert(address.key())))
        .take(MOST_ADDRESSES)
        .collect()
}

/// Brings the rows by which these contacts are looked up in line with them.
pub(super) async fn index(tx: &Tx, user_id: &str, contacts: &[Object]) -> Result<()> {
    let mut added = Vec::new();
    for contact in contacts.iter().filter(|contact| !contact.is_deleted()) {
        let data = contact.snapshot();
        let label = vcard::name_of(&data).map(|name| validation::tidy(&name));
        let names = [
            label.iter().cloned().collect(),
            vcard::name_parts(&data),
            vcard::texts(data.get("nickname")),
        ]
        .concat()
        .join(" ");
        added.extend(addresses_of(&data).into_iter().map(|address| Row {
            user_id: user_id.to_owned(),
            contact_id: contact.id,
            address_key: address::key_of(&address),
            words: indexed_words(&names, &address),
            label: label.clone().filter(|label| *label != address),
            address,
        }));
    }
    let known = rows::among(&tx.db, Column::ContactId, contacts.iter().map(|contact| contact.id));
    Entity::delete_many().filter(Column::UserId.eq(user_id)).filter(known).exec(&tx.db).await?;
    rows::insert(&tx.db, added).await
}
