//! The cards of a file that is being imported. Their contents wait in a temporary file, so that photos take no memory.

use std::{
    io::{self, Read, Seek, Write},
    sync::{Arc, Mutex},
};

use entity::groupware_object::Imported;
use formats::vcard;
use tempfile::SpooledTempFile;

use super::{
    card_merge,
    save::{Content, check_name},
};
use crate::platform::{
    error::{Code, Error, Reason, Result, UserError, reason},
    locks::lock,
    settings::Limits,
    validation,
};

const IN_MEMORY_BYTES: usize = 8 << 20;

pub(super) struct Card {
    /// Its own. Without one: its contact's, or else its digest.
    pub uid: String,
    pub has_uid: bool,
    pub name: Option<String>,
    /// For an error.
    pub place: Place,
    /// Of its content.
    pub bytes: usize,
    /// As it would be for a new contact.
    pub record: Imported,
}

/// Where a card stands in its file.
#[derive(Clone)]
pub(super) struct Place {
    number: usize,
    name: Option<String>,
    line: usize,
}

impl Place {
    pub(super) fn of(&self, mut reason: Reason) -> Reason {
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

/// In the order of their cards.
#[derive(Clone)]
pub(super) struct Contents(Arc<Mutex<SpooledTempFile>>);

impl Contents {
    /// The next ones, which have these sizes.
    pub(super) fn take(&self, sizes: &[usize]) -> Result<Vec<Content>> {
        let mut file = lock(&self.0);
        let each = sizes.iter().map(|size| {
            io::read_to_string(Read::take(&mut *file, *size as u64)).map(|data| Content { data })
        });
        each.collect::<io::Result<_>>().map_err(|error| Error::Unavailable(error.into()))
    }
}

pub(super) struct Cards {
    pub good: Vec<Card>,
    pub contents: Contents,
    /// One for each other.
    pub errors: Vec<UserError>,
}

/// `read` gives each card to its argument, until that says false.
pub(super) fn collect(
    most: usize,
    limits: &Limits,
    read: impl FnOnce(&mut dyn FnMut(vcard::Card) -> bool) -> io::Result<()>,
) -> Result<Cards> {
    let (mut good, mut errors, mut count) = (Vec::new(), Vec::new(), 0);
    let (mut file, mut written) = (SpooledTempFile::new(IN_MEMORY_BYTES), Ok(()));
    let outcome = read(&mut |card| {
        count += 1;
        if let Some((card, content)) = checked(card, count, limits, &mut errors) {
            written = file.write_all(content.data.as_bytes());
            good.push(card);
        }
        count <= most && written.is_ok()
    });
    outcome
        .and(written)
        .and_then(|()| file.rewind())
        .map_err(|error| Error::Unavailable(error.into()))?;
    if count > most {
        let why = reason!(
            TOO_MANY_CARDS,
            "The file has more than {limit} cards. Split it.",
            limit = most
        );
        return Err(Code::TooLarge.at("vcards", why).into());
    } else if count == 0 {
        let why = reason!(
            NO_CARDS,
            "There is no card in this text. A card starts with the line BEGIN:VCARD."
        );
        return Err(Code::Invalid.at("vcards", why).into());
    }
    Ok(Cards { good, contents: Contents(Arc::new(Mutex::new(file))), errors })
}

fn checked(
    card: vcard::Card,
    number: usize,
    limits: &Limits,
    errors: &mut Vec<UserError>,
) -> Option<(Card, Content)> {
    let name = vcard::name_of(&card.data).map(|name| validation::tidy(&name));
    let place = Place { number, name, line: card.line };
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
            let content = Content::new(&card.data, limits)?;
            Ok((
                Card {
                    uid,
                    has_uid,
                    name: vcard::name_of(&card.data).map(|name| validation::tidy(&name)),
                    place: place.clone(),
                    bytes: content.data.len(),
                    record: card_merge::remember(None, &card.data),
                },
                content,
            ))
        });
    checked.map_err(|error| errors.push(error.code.at("vcards", place.of(error.reason)))).ok()
}
