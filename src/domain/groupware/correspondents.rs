//! Counting whom a user writes to.

use std::collections::{HashMap, HashSet};

use entity::{
    correspondent::{Column, Entity, Model as Row},
    delivery::DeliveryStatus,
    draft::{self, Model as Draft, Participants, Recipients},
};
use formats::{address, address::Address};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::suggest::indexed_words;
use crate::{
    kernel::{access::Owner, transaction::Tx},
    platform::{
        clock::{Time, span},
        error::Result,
        storage::rows,
        validation,
    },
};

/// A mail counts half as much after so long.
const HALF_LIFE_SECONDS: f64 = 60.0 * 86_400.0;
const EARLIER_MAILS: u64 = 5000;

async fn has_counted(db: &impl ConnectionTrait, user_id: &str) -> Result<bool> {
    Ok(Entity::find_by_id((user_id.to_owned(), String::new())).one(db).await?.is_some())
}

/// For a draft whose send has just ended.
pub(crate) async fn note_sent(tx: &Tx, draft: &Draft) -> Result<()> {
    let Some(time) = draft.sent_at else { return Ok(()) };
    if !has_counted(&tx.db, &draft.user_id).await? {
        return Ok(());
    }
    let keys = draft.deliveries.0.iter().map(|recipient| address::key_of(&recipient.address));
    let theirs = Column::UserId.eq(&draft.user_id);
    let theirs =
        sea_orm::Condition::all().add(theirs).add(rows::among(&tx.db, Column::AddressKey, keys));
    let known = Entity::find().filter(theirs.clone()).all(&tx.db).await?;
    let mut all = known.into_iter().map(|row| (row.address_key.clone(), row)).collect();
    add(&mut all, &draft.user_id, (&draft.participants, &draft.deliveries, time));
    Entity::delete_many().filter(theirs).exec(&tx.db).await?;
    rows::insert(&tx.db, all.into_values()).await
}

/// Counting begins with a user's first search, and with the mail that they have sent until then.
pub(super) async fn begin_counting(owner: &Owner) -> Result<()> {
    if has_counted(owner.kernel.db.reader(), owner.id()).await? {
        return Ok(());
    }
    let (tx, _) = owner.begin().await?;
    if has_counted(&tx.db, owner.id()).await? {
        return Ok(());
    }
    let sent = draft::Entity::find().select_only().columns([
        draft::Column::Participants,
        draft::Column::Deliveries,
        draft::Column::SentAt,
    ]);
    let sent = sent
        .filter(draft::Column::UserId.eq(owner.id()))
        .filter(draft::Column::SentAt.is_not_null());
    let sent: Vec<(Participants, Recipients, Time)> = sent
        .order_by_desc(draft::Column::SentAt)
        .limit(EARLIER_MAILS)
        .into_tuple()
        .all(&tx.db)
        .await?;
    let mut all = HashMap::new();
    for (participants, deliveries, time) in sent.iter().rev() {
        add(&mut all, owner.id(), (participants, deliveries, *time));
    }
    rows::insert(&tx.db, all.into_values().chain([blank(owner.id(), "", tx.now)])).await?;
    tx.commit().await
}

/// Names and addresses that another program has collected. They rank below all whom the user writes to here.
/// Returns how many were new.
pub(crate) async fn add_known_recipients(
    owner: &Owner,
    people: Vec<(String, Address)>,
) -> Result<usize> {
    begin_counting(owner).await?;
    let (tx, _) = owner.begin().await?;
    let known = Entity::find()
        .filter(Column::UserId.eq(owner.id()))
        .select_only()
        .column(Column::AddressKey);
    let mut known: HashSet<String> = known.into_tuple().all(&tx.db).await?.into_iter().collect();
    let row = |(name, address): (String, Address)| {
        let (name, text) = (validation::tidy(&name), address.to_string());
        Row {
            words: indexed_words(&name, &text),
            label: Some(name).filter(|name| !name.is_empty() && *name != text),
            address: text,
            ..blank(owner.id(), &address.key(), tx.now)
        }
    };
    let added: Vec<Row> =
        people.into_iter().filter(|(_, address)| known.insert(address.key())).map(row).collect();
    let count = added.len();
    rows::insert(&tx.db, added).await?;
    tx.commit().await.map(|()| count)
}

fn blank(user_id: &str, key: &str, time: Time) -> Row {
    let (user_id, address_key) = (user_id.to_owned(), key.to_owned());
    Row {
        user_id,
        address_key,
        address: String::new(),
        label: None,
        words: String::new(),
        score: 0.0,
        last_sent_at: time,
    }
}

/// The score is the logarithm of a sum in which each mail weighs twice as much as one that is a half-life
/// older. So it never has to be brought up to date.
fn add(
    all: &mut HashMap<String, Row>,
    user_id: &str,
    (participants, deliveries, time): (&Participants, &Recipients, Time),
) {
    let weight = (time - Time::UNIX_EPOCH).as_seconds_f64() / HALF_LIFE_SECONDS;
    let named: HashMap<String, _> = participants
        .0
        .iter()
        .rev()
        .map(|person| (address::key_of(&person.address), person))
        .collect();
    for recipient in
        deliveries.0.iter().filter(|recipient| recipient.status == DeliveryStatus::Sent)
    {
        let key = address::key_of(&recipient.address);
        let (person, row) =
            (named.get(&key), all.entry(key.clone()).or_insert_with(|| blank(user_id, &key, time)));
        row.address = address::visible(person.map_or(&recipient.address, |person| &person.address));
        row.label = person
            .and_then(|person| person.label.as_deref())
            .map(validation::tidy)
            .or(row.label.take());
        row.words = indexed_words(row.label.as_deref().unwrap_or_default(), &row.address);
        row.score = row.score.max(weight)
            + (-(row.score - weight).abs()).exp2().ln_1p() / std::f64::consts::LN_2;
        row.last_sent_at = time;
    }
}

pub(super) async fn forget_expired(tx: &Tx, user_id: &str) -> Result<()> {
    let expired = Column::LastSentAt.lt(tx.now - span(tx.kernel.settings.retention.revisions));
    Entity::delete_many()
        .filter(Column::UserId.eq(user_id))
        .filter(Column::AddressKey.ne(""))
        .filter(expired)
        .exec(&tx.db)
        .await?;
    Ok(())
}
