use async_graphql::{ID, SimpleObject};

use crate::{
    api::graphql::schema::{connection::connection, scalars::DateTime},
    domain::drafts::deleted::Restorable,
};

/// A draft that can still be restored.
#[derive(Clone, SimpleObject)]
pub(super) struct DeletedDraft {
    /// Pass it to `draftRestore` as `id`.
    draft_id: ID,
    /// Exactly as given.
    subject: String,
    /// Plain text, at most 200 characters.
    excerpt: String,
    /// Pass it to `draftRestore`.
    revision: i32,
    /// When it was deleted.
    deleted_at: DateTime,
}

impl From<Restorable> for DeletedDraft {
    fn from(Restorable { id, subject, excerpt, revision, deleted_at, .. }: Restorable) -> Self {
        Self { draft_id: id.into(), subject, excerpt, revision, deleted_at: DateTime(deleted_at) }
    }
}

connection!(DeletedDraftConnection, DeletedDraftEdge, DeletedDraft);
