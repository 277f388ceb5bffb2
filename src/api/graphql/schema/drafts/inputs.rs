use async_graphql::{ID, InputObject, MaybeUndefined};
use entity::draft::Participant;

use super::types::ParticipantType;
use crate::{
    api::graphql::schema::scalars::given,
    domain::drafts::{Edit, Editor, NewDraft, Save, Winner},
};

/// Someone named in a draft.
#[derive(InputObject)]
struct ParticipantInput {
    /// FROM is ignored.
    #[graphql(name = "type")]
    kind: ParticipantType,
    /// As typed or pasted: a name is split off, and a list becomes several participants. An unfinished one is kept and listed in `problems`.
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
pub(crate) struct DraftCreateInput {
    /// A UUID chosen by the client makes a repeated call harmless.
    id: Option<ID>,
    /// The identity on whose behalf it will be sent.
    identity_id: ID,
    /// One of the identity's aliases to send as. Default: its own address.
    alias: Option<String>,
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
    /// The Message-IDs of the thread so far, oldest first. Malformed ones are dropped, and a long list is trimmed.
    references: Option<Vec<String>>,
}

impl From<DraftCreateInput> for NewDraft {
    fn from(input: DraftCreateInput) -> Self {
        Self {
            id: input.id.map(Into::into),
            content: Edit {
                identity_id: Some(input.identity_id.0),
                alias: Some(input.alias),
                subject: input.subject,
                body: input.body,
                body_is_plain: input.body_is_plain,
                participants: input.participants.map(participants),
                importance_level: input.importance_level,
            },
            parent_id: input.parent_id.map(Into::into),
            in_reply_to: input.in_reply_to,
            references: input.references.unwrap_or_default(),
            ..Self::default()
        }
    }
}

/// An omitted field stays.
#[derive(InputObject)]
pub(super) struct DraftUpdateInput {
    /// Another of the caller's identities.
    identity_id: Option<ID>,
    /// One of the identity's aliases. Null, or another identity, goes back to the identity's own address.
    alias: MaybeUndefined<String>,
    /// The window that the save comes from.
    editor: Option<EditorInput>,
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

/// Says which window a save comes from. The window can then send what it shows at any time, under the
/// revision that it last loaded: its own saves never conflict, and a repeated or late one changes nothing.
#[derive(InputObject)]
struct EditorInput {
    /// Chosen at random when the window opens the draft.
    id: ID,
    /// Higher with each new save.
    sequence: i32,
}

impl DraftUpdateInput {
    pub(super) fn into_save(self, base_revision: i32, on_conflict: Option<ConflictSide>) -> Save {
        let edit = Edit {
            identity_id: self.identity_id.map(Into::into),
            alias: given(self.alias),
            subject: self.subject,
            body: self.body,
            body_is_plain: self.body_is_plain,
            participants: self.participants.map(participants),
            importance_level: self.importance_level,
        };
        let editor =
            self.editor.map(|editor| Editor { id: editor.id.0, sequence: editor.sequence });
        let on_conflict = on_conflict.map(|side| match side {
            ConflictSide::Mine => Winner::Incoming,
            ConflictSide::Theirs => Winner::Stored,
        });
        Save { base_revision, edit, editor, on_conflict }
    }
}

/// The version that wins a clash.
#[derive(Clone, Copy, PartialEq, Eq, async_graphql::Enum)]
pub enum ConflictSide {
    /// The one being saved.
    Mine,
    /// The stored one.
    Theirs,
}
