//! Completing a recipient from those whom the user has written to, their contacts and their colleagues.

use std::collections::HashSet;

use entity::{contact_address, correspondent};
use formats::words::folded;
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    sea_query::Expr,
};
use uuid::Uuid;

use super::correspondents;
use crate::{
    kernel::access::Owner,
    platform::{
        error::{Error, Result},
        paging,
        storage::rows,
    },
};

const SEARCH_CHARS: usize = 200;
const SEARCH_WORDS: usize = 12;
const NAME_CHARS: usize = 600;

pub(crate) struct Suggestion {
    pub address: String,
    pub label: Option<String>,
    pub contact_id: Option<Uuid>,
}

fn words(folded: &str) -> impl Iterator<Item = &str> {
    folded.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// `O'Neil` is found by `neil` and by `oneil`.
pub(super) fn indexed_words(names: &str, address: &str) -> String {
    let text = folded(&format!("{} {address}", names.chars().take(NAME_CHARS).collect::<String>()));
    let (joined, mut seen) = (text.replace(['\'', '’'], ""), HashSet::new());
    words(&text)
        .chain(words(&joined))
        .filter(|word| seen.insert(*word))
        .flat_map(|word| [" ", word])
        .collect()
}

/// Each word of `search` must begin a word of the name or the address.
pub(crate) async fn suggest(
    feature: &super::Groupware,
    owner: &Owner,
    search: &str,
    first: Option<i32>,
) -> Result<Vec<Suggestion>> {
    use contact_address::Column as Contact;
    use correspondent::Column as Written;

    if search.chars().count() > SEARCH_CHARS {
        return Err(Error::BadInput(format!("`search` takes at most {SEARCH_CHARS} characters.")));
    }
    let (size, typed) =
        (paging::size("first", first, &owner.kernel.settings.limits)?, folded(search));
    if words(&typed).next().is_none() && !search.trim().is_empty() {
        return Ok(Vec::new());
    }
    correspondents::begin_counting(owner).await?;
    // The words are letters and digits alone, so none means anything in a pattern.
    let patterns = || words(&typed).take(SEARCH_WORDS).map(|word| format!("% {word}%"));
    let all = |conditions: Vec<Expr>| conditions.into_iter().fold(Condition::all(), Condition::add);
    let (db, contacts) = (
        owner.kernel.db.reader(),
        contact_address::Entity::find().filter(Contact::UserId.eq(owner.id())),
    );
    let matching = contacts
        .clone()
        .filter(all(patterns().map(|pattern| Contact::Words.like(pattern)).collect()));

    let under_its_name = matching.clone().select_only().column(Contact::AddressKey);
    let under_its_name = under_its_name
        .filter(Expr::cust("contact_addresses.address_key = correspondents.address_key"));
    let is_found = Condition::any()
        .add(all(patterns().map(|pattern| Written::Words.like(pattern)).collect()))
        .add(Expr::exists(under_its_name.into_query()));
    let written = correspondent::Entity::find()
        .filter(Written::UserId.eq(owner.id()))
        .filter(Written::AddressKey.ne(""))
        .filter(is_found);
    let written = written
        .order_by_desc(Written::Score)
        .order_by_asc(Written::Words)
        .limit(u64::from(size))
        .all(db)
        .await?;
    // Several contacts can share an address.
    let mut known =
        matching.order_by_asc(Contact::Words).limit(3 * u64::from(size)).all(db).await?;
    let matched = known.len();
    if !written.is_empty() {
        known.extend(
            contacts
                .filter(rows::among(
                    db,
                    Contact::AddressKey,
                    written.iter().map(|row| row.address_key.clone()),
                ))
                .limit(1000)
                .all(db)
                .await?,
        );
    }

    let of_contact = |row: &contact_address::Model| Suggestion {
        address: row.address.clone(),
        label: row.label.clone(),
        contact_id: Some(row.contact_id),
    };
    let ranked = written.iter().map(|row| {
        let contact =
            known.iter().find(|contact| contact.address_key == row.address_key).map(of_contact);
        let mut suggestion = contact.unwrap_or_else(|| Suggestion {
            address: row.address.clone(),
            label: None,
            contact_id: None,
        });
        suggestion.label = suggestion.label.or_else(|| row.label.clone());
        (&row.address_key, suggestion)
    });
    let typed: Vec<&str> = words(&typed).take(SEARCH_WORDS).collect();
    let colleagues = feature.directory.matching(owner, &typed, size as usize).await?;
    let colleagues =
        colleagues.into_iter().map(|one| (formats::address::key_of(&one.address), one));
    let own = ranked.chain(known[..matched].iter().map(|row| (&row.address_key, of_contact(row))));
    let mut all: Vec<(String, Suggestion)> = Vec::new();
    for (key, next) in own.map(|(key, one)| (key.clone(), one)).chain(colleagues) {
        match all.iter_mut().find(|(other, _)| *other == key) {
            Some((_, first)) => first.label = first.label.take().or(next.label),
            None => all.push((key, next)),
        }
    }
    Ok(all.into_iter().map(|(_, suggestion)| suggestion).take(size as usize).collect())
}
