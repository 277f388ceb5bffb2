//! The parts of a draft that its author writes, and what is derived from them.

use entity::{
    draft::{Model as Draft, Participant, ParticipantType, Participants},
    identity::Model as Identity,
};

use crate::{
    clients::mail::{address, html},
    platform::{
        error::{Code, UserError},
        settings::Limits,
        validation,
    },
};

const SUBJECT_BYTES: usize = 4096;
const CONTACT_IDS: usize = 20;
const EXCERPT_CHARS: usize = 200;

/// What is None stays as it is.
#[derive(Clone, Default)]
pub struct Edit {
    pub identity_id: Option<String>,
    pub subject: Option<String>,
    pub body: Option<String>,
    pub body_is_plain: Option<bool>,
    pub participants: Option<Vec<Participant>>,
    pub importance_level: Option<i32>,
}

impl Edit {
    /// Refuses only what cannot be stored. An unfinished address is fine until the draft is sent.
    pub(super) fn checked(mut self, limits: &Limits) -> Result<Self, UserError> {
        validation::text(
            "input.subject",
            self.subject.as_deref().unwrap_or_default(),
            SUBJECT_BYTES,
        )?;
        validation::text(
            "input.body",
            self.body.as_deref().unwrap_or_default(),
            limits.body_bytes,
        )?;
        if self.importance_level.is_some_and(|level| !(-10..=10).contains(&level)) {
            return Err(
                Code::Invalid.at("input.importanceLevel", "Expected a level from -10 to 10.")
            );
        }
        self.participants =
            self.participants.map(|given| checked_participants(given, limits)).transpose()?;
        Ok(self)
    }

    /// Sets all but the identity, which takes a look-up.
    pub(super) fn apply(self, draft: &mut Draft) {
        if let Some(subject) = self.subject {
            draft.subject = subject;
        }
        if let Some(body) = self.body {
            draft.body = body;
        }
        if let Some(participants) = self.participants {
            let words = participants
                .iter()
                .flat_map(|person| person.label.as_deref().into_iter().chain([&*person.address]));
            draft.participant_text = words.collect::<Vec<_>>().join("\n");
            draft.participants = Participants(participants);
        }
        draft.body_is_plain = self.body_is_plain.unwrap_or(draft.body_is_plain);
        draft.importance_level = self.importance_level.unwrap_or(draft.importance_level);
        draft.excerpt = excerpt(&draft.body, draft.body_is_plain);
    }
}

/// Whether the draft has, in each field that `seen` gives, the value that was seen.
pub fn stands_as(owner: &crate::domain::auth::Owner, draft: &Draft, seen: Edit) -> bool {
    let same_identity = seen
        .identity_id
        .as_deref()
        .is_none_or(|id| validation::uuid(id) == Some(draft.identity_id));
    let mut then = draft.clone();
    same_identity
        && seen.checked(&owner.app.settings.limits).is_ok_and(|seen| {
            seen.apply(&mut then);
            then == *draft
        })
}

fn checked_participants(
    given: Vec<Participant>,
    limits: &Limits,
) -> Result<Vec<Participant>, UserError> {
    let mut participants = Vec::new();
    for (index, person) in
        given.into_iter().enumerate().filter(|(_, person)| person.kind != ParticipantType::From)
    {
        let field = |name: &str| format!("input.participants.{index}.{name}");
        validation::text(&field("address"), &person.address, 2 * validation::SHORT)?;
        validation::text(
            &field("label"),
            person.label.as_deref().unwrap_or_default(),
            2 * validation::SHORT,
        )?;
        validation::count(&field("contactIds"), person.contact_ids.len(), CONTACT_IDS)?;
        person.contact_ids.iter().try_for_each(|id| validation::line(&field("contactIds"), id))?;
        let (name, address) = address::split_name(&person.address);
        participants.push(Participant {
            address: address.to_owned(),
            label: person.label.filter(|label| !label.is_empty()).or(name),
            ..person
        });
    }
    validation::count("input.participants", participants.len(), limits.participants)?;
    Ok(participants)
}

fn excerpt(body: &str, is_plain: bool) -> String {
    let converted = (!is_plain).then(|| html::opening_text(body, EXCERPT_CHARS * 8));
    let words = converted.as_deref().unwrap_or(body).split_whitespace();
    words
        .flat_map(|word| std::iter::once(' ').chain(word.chars()))
        .skip(1)
        .take(EXCERPT_CHARS)
        .collect()
}

/// The sender is never stored with the draft: it follows the identity.
pub fn from_participant(identity: &Identity) -> Participant {
    Participant {
        kind: ParticipantType::From,
        address: identity.identifier.clone(),
        label: identity.display_name.clone(),
        contact_ids: Vec::new(),
    }
}
