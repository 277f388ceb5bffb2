//! Importing a vCard file, in one write.

use std::collections::HashMap;

use entity::groupware_object::{Column, Entity, Kind, Model as Object};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{
    contacts,
    save::{Content, check_name},
};
use crate::{
    clients::vcard,
    domain::{
        auth::Owner,
        history::{self, Versioned},
    },
    platform::{
        blocking,
        encryption::fingerprint,
        error::{Code, Result, UserError},
        settings::Limits,
        storage::{Write, rows},
    },
};

const MOST_CARDS: usize = 20_000;
const BATCH: usize = 500;

#[derive(Default)]
pub struct Imported {
    pub created: u32,
    pub updated: u32,
    /// One for each card that could not be read, or only in part.
    pub errors: Vec<UserError>,
}

/// So that a second import of a file without UIDs doubles nobody. Some programs set `REV` at each export.
fn made_uid(data: &vcard::Data) -> String {
    let lasting: Vec<_> = data.iter().filter(|(name, _)| *name != "rev").collect();
    let digest = fingerprint(&serde_json::to_string(&lasting).unwrap_or_default());
    hex::encode(&digest.as_bytes()[..20])
}

/// A UID, and what is saved under it.
type Card = (String, Content);

/// The good cards, and an error for each other.
fn read(text: &str, limits: &Limits) -> Result<(Vec<Card>, Vec<UserError>), UserError> {
    let (mut good, mut errors) = (Vec::new(), Vec::new());
    for (index, card) in vcard::read(text).enumerate() {
        if index == MOST_CARDS {
            return Err(Code::TooLarge
                .at("vcards", format!("The file has more than {MOST_CARDS} cards. Split it.")));
        }
        let name = vcard::name_of(&card.data)
            .map(|name| format!(" ({})", crate::platform::validation::tidy(&name)));
        let place =
            format!("Card {}{}, at line {}", index + 1, name.unwrap_or_default(), card.line);
        let is_garbled = vcard::name_of(&card.data).is_some_and(|name| name.contains('\u{fffd}'));
        if is_garbled && card.fault.is_none() {
            let advice = "It was imported, but its name has lost letters. Decode the file in its own character set, such as Windows-1252.";
            errors.push(Code::Invalid.at("vcards", format!("{place}: {advice}")));
        }
        let checked =
            card.fault.map_or(Ok(()), |fault| Err(Code::Invalid.because(fault))).and_then(|()| {
                let uid = card.uid.unwrap_or_else(|| made_uid(&card.data));
                check_name("", &uid).map_err(|error| UserError {
                    message: format!("Its UID will not do. {}", error.message),
                    ..error
                })?;
                Ok((uid, Content::new(&card.data, limits)?))
            });
        match checked {
            Ok(card) => good.push(card),
            Err(error) => {
                errors.push(error.code.at("vcards", format!("{place}: {}", error.message)));
            }
        }
    }
    if good.is_empty() && errors.is_empty() {
        return Err(Code::Invalid.at(
            "vcards",
            "There is no card in this text. A card starts with the line BEGIN:VCARD.",
        ));
    }
    Ok((good, errors))
}

/// Without a folder, a known contact stays where it is.
pub async fn import(owner: &Owner, text: String, folder: Option<&str>) -> Result<Imported> {
    folder.iter().try_for_each(|folder| check_name("folder", folder))?;
    let limits = owner.app.settings.limits.clone();
    let (cards, errors) =
        blocking::run_if(text.len() > blocking::LARGE / 4, move || read(&text, &limits)).await??;
    let mut imported = Imported { errors, ..Imported::default() };

    let (mut tx, _) = owner.begin().await?;
    for batch in cards.chunks(BATCH) {
        let known = Entity::find()
            .filter(Column::UserId.eq(owner.id()))
            .filter(Column::Kind.eq(Kind::Contact));
        let known = known
            .filter(rows::among(&tx.db, Column::Uid, batch.iter().map(|(uid, _)| uid.clone())))
            .all(&tx.db)
            .await?;
        let stored: HashMap<String, Object> =
            known.into_iter().map(|object| (object.uid.clone(), object)).collect();
        let (mut changed, mut revisions) = (HashMap::<&String, Object>::new(), Vec::new());
        for (uid, content) in batch {
            // A file can hold one UID twice.
            let before = changed.get(uid).or(stored.get(uid));
            *if before.is_some_and(|before| !before.is_deleted()) {
                &mut imported.updated
            } else {
                &mut imported.created
            } += 1;
            let mut object =
                content.clone().in_object(before, (owner.id(), Kind::Contact, uid), folder, tx.now);
            if before != Some(&object) {
                revisions.extend(history::revision_for(&mut tx, before, &mut object).await?);
                changed.insert(uid, object);
            }
        }
        tx.enforce_quota(owner.id())?;
        let changed: Vec<Object> = changed.into_values().collect();
        let updates =
            changed.iter().filter_map(|object| rows::difference(stored.get(&object.uid)?, object));
        let new = changed.iter().filter(|object| !stored.contains_key(&object.uid)).cloned();
        let writes: Vec<Write> =
            updates.chain(Write::inserts(new)).chain(Write::inserts(revisions)).collect();
        tx.db.defer(writes).await?;
        contacts::index(&tx, owner.id(), &changed).await?;
    }
    tx.commit().await.map(|()| imported)
}
