//! What Postern reads of a contact: its names and its mail addresses.

use entity::{
    contact_address::{Column, Entity, Model as Row},
    groupware_object::Model as Object,
};
use formats::{address, vcard};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::suggest::indexed_words;
use crate::{
    kernel::{history::Versioned, transaction::Tx},
    platform::{error::Result, storage::rows, validation},
};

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
        let mut categories =
            Some(vcard::categories(&data).join("\n")).filter(|names| !names.is_empty());
        added.extend(vcard::addresses_of(&data).into_iter().map(|address| Row {
            user_id: user_id.to_owned(),
            contact_id: contact.id,
            address_key: address::key_of(&address),
            words: indexed_words(&names, &address),
            label: label.clone().filter(|label| *label != address),
            categories: categories.take(),
            address,
        }));
    }
    let known = rows::among(&tx.db, Column::ContactId, contacts.iter().map(|contact| contact.id));
    Entity::delete_many().filter(Column::UserId.eq(user_id)).filter(known).exec(&tx.db).await?;
    rows::insert(&tx.db, added).await
}
