//! The parts of a draft that its author writes, and what is derived from them.

use entity::draft::{Model as Draft, Participant, ParticipantType, Participants};
use formats::{
    address::{self, typed_list},
    html,
};
use serde::{Deserialize, Serialize};

use crate::platform::{
    error::{Code, UserError, reason},
    settings::Limits,
    validation,
};

const SUBJECT_BYTES: usize = 4096;
/// Of a list that is pasted as one participant.
const PASTED_BYTES: usize = 128 << 10;
const CONTACT_IDS: usize = 20;
const EXCERPT_CHARS: usize = 200;

/// What is None stays as it is.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Edit {
    pub identity_id: Option<String>,
    /// `Some(None)` is the identity's own address. A new identity without an alias is that too.
    #[expect(clippy::option_option, reason = "the three states of a nullable input field")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alias: Option<Option<String>>,
    pub subject: Option<String>,
    pub body: Option<String>,
    pub body_is_plain: Option<bool>,
    pub participants: Option<Vec<Participant>>,
    pub importance_level: Option<i32>,
}

/// All that an [`Edit`] can set, as one window or one revision has it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Content {
    pub identity_id: String,
    /// In the form in which two spellings are equal.
    pub alias: Option<String>,
    pub subject: String,
    pub body: String,
    pub body_is_plain: bool,
    pub participants: Vec<Participant>,
    pub importance_level: i32,
}

impl Content {
    pub(super) fn of(draft: &Draft) -> Self {
        Self {
            identity_id: draft.identity_id.to_string(),
            alias: draft.alias.as_deref().map(address::key_of),
            subject: draft.subject.clone(),
            body: draft.body.clone(),
            body_is_plain: draft.body_is_plain,
            participants: draft.participants.0.clone(),
            importance_level: draft.importance_level,
        }
    }

    pub(super) fn with(self, edit: Edit) -> Self {
        let keeps_identity = edit.identity_id.as_ref().is_none_or(|id| *id == self.identity_id);
        Self {
            identity_id: edit.identity_id.unwrap_or(self.identity_id),
            alias: edit.alias.unwrap_or(self.alias.filter(|_| keeps_identity)),
            subject: edit.subject.unwrap_or(self.subject),
            body: edit.body.unwrap_or(self.body),
            body_is_plain: edit.body_is_plain.unwrap_or(self.body_is_plain),
            participants: edit.participants.unwrap_or(self.participants),
            importance_level: edit.importance_level.unwrap_or(self.importance_level),
        }
    }

    /// Whether the draft is sent as this says already.
    pub(super) fn has_sender_of(&self, draft: &Draft) -> bool {
        validation::uuid(&self.identity_id) == Some(draft.identity_id)
            && self.alias == draft.alias.as_deref().map(address::key_of)
    }

    /// Sets all but the sender, which takes a look-up.
    pub(super) fn write_to(self, draft: &mut Draft) {
        let words = (self.participants.iter())
            .flat_map(|person| person.label.as_deref().into_iter().chain([&*person.address]));
        draft.participant_text = words.collect::<Vec<_>>().join("\n");
        draft.participants = Participants(self.participants);
        draft.excerpt = excerpt(&self.body, self.body_is_plain);
        (draft.subject, draft.body) = (self.subject, self.body);
        (draft.body_is_plain, draft.importance_level) = (self.body_is_plain, self.importance_level);
    }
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
            return Err(Code::Invalid.at(
                "input.importanceLevel",
                reason!(IMPORTANCE_INVALID, "Expected a level from -10 to 10."),
            ));
        }
        self.participants =
            self.participants.map(|given| checked_participants(given, limits)).transpose()?;
        self.identity_id =
            self.identity_id.map(|id| validation::uuid(&id).map_or(id, |id| id.to_string()));
        self.alias = self.alias.map(|alias| alias.as_deref().map(address::key_of));
        Ok(self)
    }
}

/// Whether the draft has, in each field that `seen` gives, the value that was seen.
pub(crate) fn stands_as(owner: &crate::kernel::access::Owner, draft: &Draft, seen: Edit) -> bool {
    let now = Content::of(draft);
    seen.checked(&owner.kernel.settings.limits).is_ok_and(|seen| now.clone().with(seen) == now)
}

/// A pasted list becomes one participant for each person in it.
fn checked_participants(
    given: Vec<Participant>,
    limits: &Limits,
) -> Result<Vec<Participant>, UserError> {
    let mut participants = Vec::new();
    for (index, mut person) in
        given.into_iter().enumerate().filter(|(_, person)| person.kind != ParticipantType::From)
    {
        let field = |name: &str| format!("input.participants.{index}.{name}");
        validation::text(&field("address"), &person.address, PASTED_BYTES)?;
        validation::count(&field("contactIds"), person.contact_ids.len(), CONTACT_IDS)?;
        person.contact_ids.iter().try_for_each(|id| validation::line(&field("contactIds"), id))?;
        for (name, address) in typed_list::split(&person.address) {
            let label = person.label.take().filter(|label| !label.is_empty()).or(name);
            validation::text(&field("address"), &address, 2 * validation::SHORT)?;
            validation::text(
                &field("label"),
                label.as_deref().unwrap_or_default(),
                2 * validation::SHORT,
            )?;
            let contact_ids = std::mem::take(&mut person.contact_ids);
            participants.push(Participant { kind: person.kind, address, label, contact_ids });
        }
        validation::count("input.participants", participants.len(), limits.participants)?;
    }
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
