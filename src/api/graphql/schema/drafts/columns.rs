//! Which columns a list of drafts must read for the fields that are selected in it.

use async_graphql::Context;
use entity::draft::Column;

use crate::api::graphql::schema::{connection::node_fields, identities::Detail};

pub(super) struct Asked {
    /// None is all of them.
    pub columns: Option<Vec<Column>>,
    /// None if no field needs the draft's identity.
    pub identity: Option<Detail>,
}

/// For the connection that is being resolved.
pub(super) fn asked(ctx: &Context<'_>) -> Asked {
    let mut asked = Asked { columns: Some(Vec::new()), identity: None };
    for field in node_fields(ctx) {
        asked.identity = asked.identity.max(match field.name() {
            "identity" => Some(Detail::selected_in(field)),
            "participants" => Some(Detail::Summary),
            "problems" => Some(Detail::Whole),
            _ => None,
        });
        match (&mut asked.columns, columns_of(field.name())) {
            (Some(columns), Some(more)) => columns.extend(more),
            _ => asked.columns = None,
        }
    }
    asked
}

/// Besides the draft's id and its identity's. None for a field that is not listed here, which reads all.
fn columns_of(field: &str) -> Option<&'static [Column]> {
    Some(match field {
        "__typename" | "id" | "identity" | "uploadUrl" => &[],
        "status" => &[Column::Status],
        "subject" => &[Column::Subject],
        "body" => &[Column::Body],
        "bodyIsPlain" => &[Column::BodyIsPlain],
        "messageId" => &[Column::MessageId],
        "inReplyTo" => &[Column::InReplyTo],
        "references" => &[Column::ReferenceIds],
        "sentCopyError" => &[Column::SentCopyError],
        "excerpt" => &[Column::Excerpt],
        "alias" => &[Column::Alias],
        "participants" => &[Column::Participants, Column::Alias],
        "problems" => &[
            Column::Status,
            Column::Participants,
            Column::Alias,
            Column::Body,
            Column::BodyIsPlain,
            Column::Attachments,
            Column::MessageId,
        ],
        "attachments" => &[Column::Attachments],
        "deliveries" => &[Column::Deliveries],
        "importanceLevel" => &[Column::ImportanceLevel],
        "discussionId" => &[Column::DiscussionId],
        "sendAt" => &[Column::SendAt],
        "sentAt" => &[Column::SentAt],
        "revision" | "history" => &[Column::Revision],
        "createdAt" => &[Column::CreatedAt],
        "updatedAt" => &[Column::UpdatedAt],
        _ => return None,
    })
}
