use async_graphql::{ID, InputObject};
use entity::draft::Participant;

use super::types::ParticipantType;
use crate::domain::drafts::{Edit, NewDraft};

/// Someone named in a draft.
#[derive(InputObject)]
struct ParticipantInput {
    /// FROM is ignored.
    #[graphql(name = "type")]
    kind: ParticipantType,
    /// As typed; `Ann Lee <ann@example.org>` is split. An unfinished one is kept and listed in `problems`.
    address: String,
    /// The name to show. Default: the one in `address`.
    label: Option<String>,
    /// Ids from the app's own address book, stored as given.
    contact_ids: Option<Vec<ID>>,
}

fn participants(inputs: Vec<ParticipantInput>) -> Vec<Participant> {
    let participant = |input: ParticipantInput| Participant {
        kind: input.kind.into(),
        address: input.address,
        label: input.label,
        contact_ids: input.contact_ids.into_iter().flatten().map(Into::into).collect(),
    };
    inputs.into_iter().map(participant).collect()
}

/// The first content of a draft.
#[derive(InputObject)]
pub struct DraftCreateInput {
    /// A UUID chosen by the client makes a repeated call harmless.
    id: Option<ID>,
    /// The identity on whose behalf it will be sent.
    identity_id: ID,
    /// Default: empty.
    subject: Option<String>,
    /// Default: empty.
    body: Option<String>,
    /// Default: true. False: `body` is HTML.
    body_is_plain: Option<bool>,
    /// Default: none.
    participants: Option<Vec<ParticipantInput>>,
    /// From -10 to 10. Default: 0.
    importance_level: Option<i32>,
    /// One of the caller's own messages to follow up: sets the discussion and the reply headers.
    parent_id: Option<ID>,
    /// The Message-ID of a received mail to answer.
    in_reply_to: Option<String>,
    /// The Message-IDs of the thread so far, oldest first.
    references: Option<Vec<String>>,
}

impl From<DraftCreateInput> for NewDraft {
    fn from(input: DraftCreateInput) -> Self {
        Self {
            id: input.id.map(Into::into),
            content: Edit {
                identity_id: Some(input.identity_id.0),
                subject: input.subject,
                body: input.body,
                body_is_plain: input.body_is_plain,
                participants: input.participants.map(participants),
                importance_level: input.importance_level,
            },
            parent_id: input.parent_id.map(Into::into),
            in_reply_to: input.in_reply_to,
            references: input.references.unwrap_or_default(),
        }
    }
}

/// An omitted field stays.
#[derive(InputObject)]
pub struct DraftUpdateInput {
    /// Another of the caller's identities.
    identity_id: Option<ID>,
    /// The whole subject.
    subject: Option<String>,
    /// The whole body.
    body: Option<String>,
    /// False: `body` is HTML.
    body_is_plain: Option<bool>,
    /// The whole list.
    participants: Option<Vec<ParticipantInput>>,
    /// From -10 to 10.
    importance_level: Option<i32>,
}

impl From<DraftUpdateInput> for Edit {
    fn from(input: DraftUpdateInput) -> Self {
        Self {
            identity_id: input.identity_id.map(Into::into),
            subject: input.subject,
            body: input.body,
            body_is_plain: input.body_is_plain,
            participants: input.participants.map(participants),
            importance_level: input.importance_level,
        }
    }
}
