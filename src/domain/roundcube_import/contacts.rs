//! Roundcube's contacts as a vCard file, with their groups as categories.

use std::{
    collections::BTreeSet,
    io::{Seek, Write},
};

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

fn card(Contact { name, email, vcard, groups }: &Contact) -> String {
    let mut card = vcard.trim_end().strip_suffix("END:VCARD").map_or_else(
        // Plug-ins and old versions fill in only the columns.
        || {
            let addresses = email.split(',').map(str::trim).filter(|address| !address.is_empty());
            let lines: Vec<String> =
                addresses.map(|address| format!("EMAIL:{}\r\n", escaped(address))).collect();
            format!("BEGIN:VCARD\r\nVERSION:3.0\r\nFN:{}\r\n{}", escaped(name), lines.concat())
        },
        str::to_owned,
    );
    let groups: BTreeSet<String> = groups.iter().map(|group| escaped(group)).collect();
    if !groups.is_empty() {
        card.extend(["CATEGORIES:", &Vec::from_iter(groups).join(","), "\r\n"]);
    }
    card + "END:VCARD\r\n"
}

pub(super) async fn as_file(contacts: Vec<Contact>) -> Result<std::fs::File> {
    let write = move || {
        let mut file = tempfile::tempfile()?;
        file.write_all(contacts.iter().map(card).collect::<String>().as_bytes())?;
        file.rewind().map(|()| file)
    };
    blocking::run_if(true, write).await?.map_err(Error::internal)
}
