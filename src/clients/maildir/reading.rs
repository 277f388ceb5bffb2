//! Searching and fetching in one folder of a Maildir.

use std::{collections::BTreeMap, fs, io, path::Path};

use formats::{
    mime::{
        Headers, Layout, Split,
        text::{self, Text},
    },
    search::{Criteria, Mail},
};

use super::index::Index;
use crate::{
    clients::mail_server::exchange::{
        Fetched, HeaderFields, Matches, Search, Visit, Visited, What, Within,
    },
    platform::clock::Time,
};

pub(super) fn visit(index: &Index, visit: &Visit) -> io::Result<Visited> {
    let mut fetched = BTreeMap::<u32, Fetched>::new();
    for fetch in &visit.fetches {
        for (uid, flags, file) in index.among(&fetch.uids) {
            let message = fetched.entry(uid).or_default();
            (message.uid, message.flags) = (uid, flags.to_vec());
            (message.received_at, message.size) = time_and_size(&file)?;
            add(message, &file, &fetch.what)?;
        }
    }
    Ok(Visited {
        validity: index.validity,
        exists: index.all().count(),
        hides_old_mail: false,
        matches: visit
            .searches
            .iter()
            .map(|one| search(index, one).map(Ok))
            .collect::<io::Result<_>>()?,
        fetched,
        fetch_failure: None,
    })
}

fn add(message: &mut Fetched, file: &Path, what: &What) -> io::Result<()> {
    if matches!(what, What::Items(items) if !items.structure && items.header == HeaderFields::None)
    {
        return Ok(());
    }
    let mail = fs::read(file)?;
    let split = Split::of(&mail);
    let bytes = |section: &str, start: usize, length: usize| {
        let place = split.places.get(section).cloned().unwrap_or_default();
        mail[place].iter().skip(start).take(length).copied().collect()
    };
    match what {
        What::Pieces(pieces) => message.pieces.extend(pieces.iter().map(|piece| {
            (
                piece.section.clone(),
                Some(piece.start),
                bytes(&piece.section, piece.start, piece.length),
            )
        })),
        What::Items(_) => {
            (message.header, message.structure) =
                (bytes("HEADER", 0, 256 << 10), Some(split.root.clone().into()));
        }
    }
    Ok(())
}

fn search(index: &Index, search: &Search) -> io::Result<Matches> {
    let within: Vec<_> = match &search.within {
        Within::Range(range) => index.all().filter(|(uid, ..)| range.contains(uid)).collect(),
        Within::List(uids) => index.among(uids).collect(),
        Within::Last => index.all().next_back().into_iter().collect(),
    };
    let mut uids = Vec::new();
    for (uid, flags, file) in within {
        uids.extend(matches(&search.criteria, flags, &file)?.then_some(uid));
    }
    Ok(Matches { count: uids.len(), uids })
}

fn matches(criteria: &Criteria, flags: &[String], file: &Path) -> io::Result<bool> {
    let mail = if criteria.has_text() { fs::read(file)? } else { Vec::new() };
    let split = Split::of(&mail);
    let headers = Headers::parse(&mail).in_charset_of(Some(&split.root));
    let layout = Layout::of(Some(&split.root), mail.len());
    let texts = layout.plain.iter().filter_map(|part| {
        Some(Text::of(part, mail[split.places.get(&part.section)?.clone()].to_vec()))
    });
    let text = formats::search::comparable(&text::plain(&texts.collect::<Vec<_>>()));
    let (received_at, size) = time_and_size(file)?;
    Ok(criteria.holds_for(&Mail {
        flags,
        received_at,
        size,
        headers: &headers,
        layout: &layout,
        text: &text,
    }))
}

fn time_and_size(file: &Path) -> io::Result<(Time, usize)> {
    let about = fs::metadata(file)?;
    Ok((
        chrono::SubsecRound::trunc_subsecs(Time::from(about.modified()?), 0),
        usize::try_from(about.len()).unwrap_or(usize::MAX),
    ))
}
