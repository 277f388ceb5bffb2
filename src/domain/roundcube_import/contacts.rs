//! Roundcube's contacts as a vCard file, with their groups as categories.

use std::{
    collections::BTreeSet,
    io::{Seek, Write},
};

use formats::vcard::{self, Data};
use serde_json::json;

use crate::{
    clients::roundcube::Contact,
    platform::{
        blocking,
        error::{Error, Result},
        validation,
    },
};

fn escaped(text: &str) -> String {
    validation::tidy(text).replace('\\', r"\\").replace(',', r"\,").replace(';', r"\;")
}

fn card_of(lines: impl IntoIterator<Item = String>) -> Data {
    let text = format!(
        "BEGIN:VCARD\r\nVERSION:3.0\r\n{}\r\nEND:VCARD\r\n",
        Vec::from_iter(lines).join("\r\n")
    );
    vcard::read(&text).next().map(|card| card.data).unwrap_or_default()
}

/// Also says what of it is left behind. Roundcube shows a contact whose card is broken, so none is dropped for that.
fn written(contact: &Contact, most_bytes: usize) -> (String, Option<String>) {
    let Contact { uid, name, email, vcard, groups } = contact;
    let card = vcard::read(vcard).next();
    let is_broken = card.as_ref().map_or(!vcard.trim().is_empty(), |card| card.fault.is_some());
    let mut left = is_broken.then(|| format!("what cannot be read of the contact “{name}”."));
    let (own_uid, mut data) = card.map(|card| (card.uid, card.data)).unwrap_or_default();

    let addresses = email.split(',').map(str::trim).filter(|address| !address.is_empty());
    let lines = addresses.map(|address| format!("EMAIL:{}", escaped(address)));
    for (key, value) in
        card_of(lines.chain((!name.is_empty()).then(|| format!("FN:{}", escaped(name)))))
    {
        data.entry(key).or_insert(value);
    }
    if !groups.is_empty() {
        let all: BTreeSet<String> =
            vcard::categories(&data).iter().chain(groups).map(|group| escaped(group)).collect();
        data.extend(
            card_of([format!("CATEGORIES:{}", Vec::from_iter(all).join(","))])
                .remove("categories")
                .map(|all| ("categories".to_owned(), all)),
        );
    }
    if vcard.len() > most_bytes / 2
        && json!(data).to_string().len() > most_bytes
        && data.remove("photo").is_some()
    {
        left = Some(format!("the photo of “{name}”, as it is too large."));
    }
    (vcard::write(own_uid.as_ref().unwrap_or(uid), &data), left)
}

/// Also returns what is left behind.
pub(super) async fn as_file(
    contacts: Vec<Contact>,
    most_bytes: usize,
) -> Result<(std::fs::File, Vec<String>)> {
    let write = move || {
        let (cards, left): (String, Vec<Option<String>>) =
            contacts.iter().map(|contact| written(contact, most_bytes)).unzip();
        let mut file = tempfile::tempfile()?;
        file.write_all(cards.as_bytes())?;
        file.rewind().map(|()| (file, left.into_iter().flatten().collect()))
    };
    blocking::run_if(true, write).await?.map_err(Error::internal)
}
