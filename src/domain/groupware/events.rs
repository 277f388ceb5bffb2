//! The events that a person has answered an invitation to. Only their own answer changes one.

use entity::groupware_object::{Kind, Model as Object};
use formats::{
    address,
    calendar::{Answer, Invitation, Moment, Person},
};
use sea_orm::ConnectionTrait;
use serde_json::{Value, json};

use super::{
    find_by_uid,
    save::{Content, check_name, write},
};
use crate::{
    kernel::{
        access::Owner,
        history::{self, Versioned},
    },
    platform::{clock, encryption::fingerprint, error::Result},
};

/// Of one text, and of the attendees, so much is kept. The mail has the rest.
const MOST_CHARS: usize = 20_000;
const MOST_ATTENDEES: usize = 500;

#[derive(Clone, Copy, Default)]
pub(crate) struct Standing {
    /// To this very version.
    pub answer: Option<Answer>,
    pub is_outdated: bool,
}

fn written(moment: Option<Moment>) -> Option<String> {
    moment.map(
        |Moment { time, is_day }| {
            if is_day { time.date_naive().to_string() } else { clock::format(time) }
        },
    )
}

/// Its `uid`, and what is stored there. Anyone can name any UID, so another organizer's event gets another.
async fn place(
    db: &impl ConnectionTrait,
    owner: &Owner,
    invitation: &Invitation,
) -> Result<(String, Option<Object>)> {
    let organizer = invitation.organizer.as_ref().map(|one| address::key_of(&one.address));
    let occurrence = written(invitation.occurrence);
    let usual = occurrence.iter().fold(invitation.uid.clone(), |uid, time| format!("{uid} {time}"));
    let apart = fingerprint(&json!([invitation.uid, occurrence, organizer]).to_string());
    let stored_apart = find_by_uid(db, owner.id(), Kind::Event, &apart).await?;
    if stored_apart.is_none() && check_name("", &usual).is_ok() {
        let stored = find_by_uid(db, owner.id(), Kind::Event, &usual).await?;
        let is_same = |stored: &Object| {
            let data = Value::from(stored.snapshot());
            data["organizer"]["address"].as_str().map(address::key_of) == organizer
                && data["recurrence-id"] == json!(occurrence)
        };
        if stored.as_ref().is_none_or(is_same) {
            return Ok((usual, stored));
        }
    }
    Ok((apart, stored_apart))
}

fn standing(stored: Option<&Object>, invitation: &Invitation) -> Standing {
    let data = Value::from(stored.filter(|stored| !stored.is_deleted()).map(Versioned::snapshot));
    let (answered, own) = (data["sequence"].as_i64(), Some(invitation.sequence.into()));
    let answer = data["answer"].as_str().and_then(Answer::named);
    Standing { answer: answer.filter(|_| answered == own), is_outdated: answered > own }
}

pub(crate) async fn standing_of(owner: &Owner, invitation: &Invitation) -> Result<Standing> {
    Ok(standing(place(owner.kernel.db.reader(), owner, invitation).await?.1.as_ref(), invitation))
}

/// What an app has added to the event stays.
pub(crate) async fn keep_answered(
    owner: &Owner,
    invitation: &Invitation,
    answer: Answer,
) -> Result<()> {
    let (mut tx, _) = owner.begin().await?;
    let (uid, stored) = place(&tx.db, owner, invitation).await?;
    if standing(stored.as_ref(), invitation).is_outdated {
        return Ok(());
    }
    let cut = |text: &String, most| text.chars().take(most).collect::<String>();
    let person = |one: &Person| json!({ "address": cut(&one.address, 254), "label": one.name.as_ref().map(|name| cut(name, 100)) });
    let text = |text: Option<&String>| text.map(|text| cut(text, MOST_CHARS));
    let mut data = stored.as_ref().map(Versioned::snapshot).unwrap_or_default();
    for (name, value) in history::snapshot_of(json!({
        "uid": cut(&invitation.uid, MOST_CHARS),
        "recurrence-id": written(invitation.occurrence),
        "sequence": invitation.sequence,
        "summary": text(Some(&invitation.summary)),
        "description": text(invitation.description.as_ref()),
        "location": text(invitation.location.as_ref()),
        "dtstart": written(invitation.start),
        "dtend": written(invitation.end),
        "tzid": invitation.zone,
        "rrule": text(invitation.recurrence.as_ref()),
        "organizer": invitation.organizer.as_ref().map(person),
        "attendee": invitation.attendees.iter().take(MOST_ATTENDEES).map(person).collect::<Vec<_>>(),
        "answer": answer.name(),
    })) {
        if value.is_null() {
            data.remove(&name)
        } else {
            data.insert(name, value)
        };
    }
    let content = Content::new(&data, &owner.kernel.settings.limits)?;
    let object = content.in_object(stored.as_ref(), (owner.id(), Kind::Event, &uid), None, tx.now);
    write(&mut tx, stored.as_ref(), object).await?;
    tx.commit().await
}
