//! Importing a vCard file, in one write.

use std::collections::HashMap;

use entity::groupware_object::{Column, Entity, Imported, Kind, Model as Object};
use formats::vcard;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{
    card_merge, card_owners, contacts,
    save::{Content, check_name},
};
use crate::{
    kernel::{
        access::Owner,
        history::{self, Key, Versioned},
        transaction::Tx,
    },
    platform::{
        blocking,
        error::{Code, Reason, Result, UserError, reason},
        settings::Limits,
        storage::{Write, rows},
        validation,
    },
};

const MOST_CARDS: usize = 20_000;
const BATCH: usize = 500;

/// Of a contact that has no record of its last import, so many revisions are compared with its card.
const REVISIONS_COMPARED: usize = 32;

#[derive(Default)]
pub(crate) struct Report {
    pub created: u32,
    pub updated: u32,
    /// Of `updated`.
    pub unchanged: u32,
    /// One for each card that could not be read, or was taken only in part.
    pub errors: Vec<UserError>,
}

pub(super) struct Card {
    /// Its own. Without one: its contact's, or else its digest.
    pub uid: String,
    pub has_uid: bool,
    pub name: Option<String>,
    /// For an error.
    place: Place,
    content: Content,
    /// As it would be for a new contact.
    pub record: Imported,
}

/// Where a card stands in its file.
#[derive(Clone)]
struct Place {
    number: usize,
    name: Option<String>,
    line: usize,
}

impl Place {
    fn of(&self, mut reason: Reason) -> Reason {
        let Self { number, name, line } = self;
        let values = [
            ("card", (*number).into()),
            ("contact", name.clone().into()),
            ("line", (*line).into()),
        ];
        reason.values.extend(values.map(|(key, value)| (key.to_owned(), value)));
        let name = name.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
        Reason {
            message: format!("Card {number}{name}, at line {line}: {}", reason.message),
            ..reason
        }
    }
}

/// The good cards, and an error for each other.
fn read(text: &str, limits: &Limits) -> Result<(Vec<Card>, Vec<UserError>), UserError> {
    let (mut good, mut errors) = (Vec::new(), Vec::new());
    for (index, card) in vcard::read(text).enumerate() {
        if index == MOST_CARDS {
            return Err(Code::TooLarge.at(
                "vcards",
                reason!(
                    TOO_MANY_CARDS,
                    "The file has more than {limit} cards. Split it.",
                    limit = MOST_CARDS
                ),
            ));
        }
        let name = vcard::name_of(&card.data).map(|name| validation::tidy(&name));
        let place = Place { number: index + 1, name, line: card.line };
        let is_garbled = vcard::name_of(&card.data).is_some_and(|name| name.contains('\u{fffd}'));
        if is_garbled && card.fault.is_none() {
            let advice = reason!(
                CARD_GARBLED,
                "It was imported, but its name has lost letters. Decode the file in its own character set, such as Windows-1252."
            );
            errors.push(Code::Invalid.at("vcards", place.of(advice)));
        }
        let checked = card
            .fault
            .map_or(Ok(()), |fault| {
                Err(Code::Invalid.because(reason!(CARD_MALFORMED, "{detail}", detail = fault)))
            })
            .and_then(|()| {
                let has_uid = card.uid.is_some();
                let uid = card.uid.unwrap_or_else(|| card_merge::digest_of(&card.data));
                check_name("", &uid).map_err(|error| {
                    error.code.because(reason!(
                        CARD_UID_INVALID,
                        "Its UID will not do. {detail}",
                        detail = error.reason.message
                    ))
                })?;
                Ok(Card {
                    uid,
                    has_uid,
                    name: vcard::name_of(&card.data).map(|name| validation::tidy(&name)),
                    place: place.clone(),
                    content: Content::new(&card.data, limits)?,
                    record: card_merge::remember(None, &card.data),
                })
            });
        match checked {
            Ok(card) => good.push(card),
            Err(error) => {
                errors.push(error.code.at("vcards", place.of(error.reason)));
            }
        }
    }
    if good.is_empty() && errors.is_empty() {
        return Err(Code::Invalid.at(
            "vcards",
            reason!(
                NO_CARDS,
                "There is no card in this text. A card starts with the line BEGIN:VCARD."
            ),
        ));
    }
    Ok((good, errors))
}

/// Without a folder, a known contact stays where it is.
pub(crate) async fn import(owner: &Owner, text: String, folder: Option<&str>) -> Result<Report> {
    folder.iter().try_for_each(|folder| check_name("folder", folder))?;
    let limits = owner.kernel.settings.limits.clone();
    let (mut cards, errors) =
        blocking::run_if(text.len() > blocking::LARGE / 4, move || read(&text, &limits)).await??;
    let mut report = Report { errors, ..Report::default() };

    let (mut tx, _) = owner.begin().await?;
    card_owners::assign(&tx, owner.id(), &mut cards).await?;
    // A file can hold one UID twice. Once its last card is in, the earlier ones are no news.
    let last: HashMap<&String, &Card> = cards.iter().map(|card| (&card.uid, card)).collect();
    for batch in cards.chunks(BATCH) {
        let known = Entity::find()
            .filter(Column::UserId.eq(owner.id()))
            .filter(Column::Kind.eq(Kind::Contact))
            .filter(rows::among(&tx.db, Column::Uid, batch.iter().map(|card| card.uid.clone())));
        let known = known.all(&tx.db).await?.into_iter();
        let stored: HashMap<String, Object> =
            known.map(|object| (object.uid.clone(), object)).collect();
        let (mut changed, mut revisions) = (HashMap::<&String, Object>::new(), Vec::new());
        for card in batch {
            let before = changed.get(&card.uid).or(stored.get(&card.uid));
            let is_outdone = stored
                .get(&card.uid)
                .and_then(|stored| stored.imported.as_ref())
                .is_some_and(|was| {
                    let last = last[&card.uid];
                    !std::ptr::eq(last, card) && was.cards.last() == last.record.cards.last()
                });
            if is_outdone {
                report.count(before, false);
                continue;
            }
            let mut object = match before {
                Some(before) => updated(&tx, before, card, folder, &mut report.errors).await?,
                None => Object {
                    imported: Some(card.record.clone()),
                    ..card.content.clone().in_object(
                        None,
                        (owner.id(), Kind::Contact, &card.uid),
                        folder,
                        tx.now,
                    )
                },
            };
            let is_changed = before.is_none_or(|before| {
                (&before.data, &before.folder, before.deleted_at)
                    != (&object.data, &object.folder, object.deleted_at)
            });
            report.count(before, is_changed);
            if is_changed {
                revisions.extend(history::revision_for(&mut tx, before, &mut object).await?);
            }
            if before != Some(&object) {
                changed.insert(&card.uid, object);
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
    tx.commit().await.map(|()| report)
}

impl Report {
    fn count(&mut self, before: Option<&Object>, is_changed: bool) {
        if is_changed && before.is_none_or(Versioned::is_deleted) {
            self.created += 1;
        } else {
            self.updated += 1;
            self.unchanged += u32::from(!is_changed);
        }
    }
}

/// The contact with what its card has changed. A deleted one comes back only for a changed card.
async fn updated(
    tx: &Tx,
    before: &Object,
    card: &Card,
    folder: Option<&str>,
    errors: &mut Vec<UserError>,
) -> Result<Object> {
    let last = match &before.imported {
        Some(last) => last.clone(),
        None => presumed_import(tx, before, card).await?,
    };
    let digest = card.record.cards.last();
    let is_known = card_merge::say_the_same(&last, &card.record)
        || (!card.has_uid && last.cards.iter().any(|old| Some(old) == digest));
    if is_known {
        let folder = folder.filter(|_| !before.is_deleted()).unwrap_or(&before.folder).to_owned();
        return Ok(Object { folder, imported: Some(last), ..before.clone() });
    }
    let data = card.content.data();
    let (merged, clashes) = card_merge::merge(&last, &before.snapshot(), &data, card.has_uid);
    let mut refuse = |code: Code, why: Reason| errors.push(code.at("vcards", card.place.of(why)));
    let content = match Content::new(&merged, &tx.kernel.settings.limits) {
        Ok(content) => content,
        Err(error) => {
            refuse(error.code, error.reason);
            return Ok(before.clone());
        }
    };
    if !clashes.is_empty() {
        let names = validation::tidy(&clashes.join(", ").to_uppercase());
        refuse(
            Code::Conflict,
            reason!(
                CARD_PARTLY_KEPT,
                "The contact keeps its own {names}, which you have set differently. The rest was imported.",
                names = names
            ),
        );
    }
    let object = content.in_object(
        Some(before),
        (&before.user_id, before.kind, &before.uid),
        folder,
        tx.now,
    );
    Ok(Object { imported: Some(card_merge::remember(Some(&last), &data)), ..object })
}

/// For a contact with no record of an import. If it ever was what the card says, the card is no news.
/// Otherwise its first revision stands for the last card, unless it was made by hand for another uid.
async fn presumed_import(tx: &Tx, contact: &Object, card: &Card) -> Result<Imported> {
    let mut first = Imported::default();
    let newest = (2..=contact.revision).rev().take(REVISIONS_COMPARED);
    for number in newest.chain([1]) {
        let data = if number == contact.revision {
            Some(contact.snapshot())
        } else {
            history::snapshot(&tx.db, Key::of(contact).earlier(number)).await?
        };
        let Some(record) = data.map(|data| card_merge::remember(None, &data)) else { continue };
        if card_merge::say_the_same(&record, &card.record) {
            return Ok(record);
        }
        if number == 1 && (card.has_uid || record.cards.contains(&contact.uid)) {
            first = record;
        }
    }
    Ok(first)
}
