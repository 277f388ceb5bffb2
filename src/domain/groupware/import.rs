//! Importing vCards.

use std::collections::HashMap;

use entity::groupware_object::{Column, Entity, Imported, Kind, Model as Object};
use formats::vcard;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{
    card_merge, card_owners,
    cards::{self, Card, Cards, Contents},
    contacts,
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
        error::{Code, Error, Reason, Result, UserError, reason},
        storage::{Write, rows},
        validation,
    },
};

/// In a text, and in a file.
const MOST_CARDS: [usize; 2] = [20_000, 50_000];
const BATCH: usize = 500;
const BATCH_BYTES: usize = 1 << 20;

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

/// In one write. Without a folder, a known contact stays where it is.
pub(crate) async fn import(owner: &Owner, text: String, folder: Option<&str>) -> Result<Report> {
    folder.iter().try_for_each(|folder| check_name("folder", folder))?;
    let (limits, is_large) =
        (owner.kernel.settings.limits.clone(), text.len() > blocking::LARGE / 4);
    let read = move || {
        cards::collect(MOST_CARDS[0], &limits, |take| {
            vcard::read(&text).all(take);
            Ok(())
        })
    };
    let Cards { mut good, contents, errors } = blocking::run_if(is_large, read).await??;
    let mut report = Report { errors, ..Report::default() };
    let (mut tx, _) = owner.begin().await?;
    card_owners::assign(&tx.db, owner.id(), &mut good).await?;
    let last = last_cards(&good);
    for batch in batches(&good) {
        let batch = with_contents(batch, &contents).await?;
        write_batch(&mut tx, owner, (batch, &last), folder, &mut report).await?;
    }
    tx.commit().await.map(|()| report)
}

/// In many writes, between which others have their turn. If the user's storage fills up, the report says so.
pub(crate) async fn import_file(owner: &Owner, file: std::fs::File) -> Result<Report> {
    let limits = owner.kernel.settings.limits.clone();
    let read = move || cards::collect(MOST_CARDS[1], &limits, |take| vcard::read_file(file, take));
    let Cards { mut good, contents, errors } = blocking::run_if(true, read).await??;
    let mut report = Report { errors, ..Report::default() };
    card_owners::assign(owner.kernel.db.reader(), owner.id(), &mut good).await?;
    let last = last_cards(&good);
    for batch in batches(&good) {
        let (batch, counts) = (
            with_contents(batch, &contents).await?,
            (report.created, report.updated, report.unchanged),
        );
        let (mut tx, _) = owner.begin().await?;
        match write_batch(&mut tx, owner, (batch, &last), None, &mut report).await {
            Err(Error::Refused(errors)) => {
                (report.created, report.updated, report.unchanged) = counts;
                report.errors.extend(errors);
                break;
            }
            written => written?,
        }
        tx.commit().await?;
    }
    Ok(report)
}

/// A file can hold one UID twice. Once its last card is in, the earlier ones are no news.
fn last_cards(cards: &[Card]) -> HashMap<&String, &Card> {
    cards.iter().map(|card| (&card.uid, card)).collect()
}

fn batches(mut cards: &[Card]) -> Vec<&[Card]> {
    let next = || {
        let mut bytes = 0;
        let fits = |card: &&Card| {
            bytes += card.bytes;
            bytes <= BATCH_BYTES
        };
        let fitting = cards.iter().take(BATCH).take_while(fits).count();
        cards.split_off(..fitting.max(1))
    };
    std::iter::from_fn(next).collect()
}

async fn with_contents<'a>(
    cards: &'a [Card],
    contents: &Contents,
) -> Result<Vec<(&'a Card, Content)>> {
    let (contents, sizes): (_, Vec<usize>) =
        (contents.clone(), cards.iter().map(|card| card.bytes).collect());
    let is_large = sizes.iter().sum::<usize>() > blocking::LARGE;
    Ok(cards
        .iter()
        .zip(blocking::run_if(is_large, move || contents.take(&sizes)).await??)
        .collect())
}

async fn write_batch(
    tx: &mut Tx,
    owner: &Owner,
    (batch, last): (Vec<(&Card, Content)>, &HashMap<&String, &Card>),
    folder: Option<&str>,
    report: &mut Report,
) -> Result<()> {
    let known = Entity::find()
        .filter(Column::UserId.eq(owner.id()))
        .filter(Column::Kind.eq(Kind::Contact))
        .filter(rows::among(&tx.db, Column::Uid, batch.iter().map(|(card, _)| card.uid.clone())));
    let known = known.all(&tx.db).await?.into_iter();
    let stored: HashMap<String, Object> =
        known.map(|object| (object.uid.clone(), object)).collect();
    let (mut changed, mut revisions) = (HashMap::<&String, Object>::new(), Vec::new());
    for (card, content) in batch {
        let before = changed.get(&card.uid).or(stored.get(&card.uid));
        let is_outdone =
            stored.get(&card.uid).and_then(|stored| stored.imported.as_ref()).is_some_and(|was| {
                let last = last[&card.uid];
                !std::ptr::eq(last, card) && was.cards.last() == last.record.cards.last()
            });
        if is_outdone {
            report.count(before, false);
            continue;
        }
        let mut object = match before {
            Some(before) => {
                updated(tx, before, (card, &content), folder, &mut report.errors).await?
            }
            None => Object {
                imported: Some(card.record.clone()),
                ..content.in_object(None, (owner.id(), Kind::Contact, &card.uid), folder, tx.now)
            },
        };
        let is_changed = before.is_none_or(|before| {
            (&before.data, &before.folder, before.deleted_at)
                != (&object.data, &object.folder, object.deleted_at)
        });
        report.count(before, is_changed);
        if is_changed {
            revisions.extend(history::revision_for(tx, before, &mut object).await?);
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
    contacts::index(tx, owner.id(), &changed).await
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
    (card, content): (&Card, &Content),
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
    // An export of the contact as it stands says nothing new, however a vCard has to spell it.
    let is_export = || {
        vcard::read(&vcard::write(&before.uid, &before.snapshot()))
            .any(|own| own.data == content.data())
    };
    if is_known || is_export() {
        let folder = folder.filter(|_| !before.is_deleted()).unwrap_or(&before.folder).to_owned();
        return Ok(Object { folder, imported: Some(last), ..before.clone() });
    }
    let data = content.data();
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
