//! Starting a draft from another.

use entity::draft::{Attachment, DraftStatus, Model as Draft};
use uuid::Uuid;

use super::{Drafts, Edit, NewDraft, create, find, identity_of, mime, no_such_draft, sender};
use crate::{
    domain::identities,
    kernel::{access::Owner, files, history::Versioned},
    platform::{
        clock::span,
        error::{Code, Error, Result, UserError, reason},
        validation,
    },
};

/// The copy is a mail of its own, with a new Message-ID, that answers what the original answers.
pub(crate) async fn copy(
    feature: &Drafts,
    owner: &Owner,
    id: &str,
    new_id: Option<String>,
) -> Result<Draft> {
    let kernel = owner.kernel.without_budget();
    let db = kernel.db.reader();
    let cutoff = kernel.clock.now() - span(kernel.settings.retention.deleted_drafts);
    let original = find(db, owner.id(), id).await?;
    let original =
        original.filter(|draft| draft.deleted_at.is_none_or(|deleted| deleted >= cutoff));
    let original = original.ok_or_else(no_such_draft)?;
    if new_id.as_deref().and_then(validation::uuid) == Some(original.id) {
        return Err(Code::Duplicate
            .at("newId", reason!(COPY_ID_TAKEN, "This is the id of the draft to copy."))
            .into());
    }

    // Words must not be stranded because their identity or alias has gone.
    let (mut identity, mut alias) = (identity_of(db, &original).await?, original.alias.clone());
    if identity.is_deleted() {
        let default = identities::of_owner(owner).await?.into_iter().find(|one| one.is_default);
        identity = default.unwrap_or(identity);
    }
    alias.take_if(|alias| sender::alias_of(&identity, alias).is_none());

    // A link names its draft, so a picture that is shown by one is shown by its Content-ID from now on.
    let body = if original.body_is_plain {
        original.body.clone()
    } else {
        mime::with_links_as_content_ids(&original)
    };
    let mut copies = Vec::new();
    for file in &original.attachments.0 {
        let content = files::read(&kernel, owner.id(), file).await?;
        owner
            .kernel
            .db
            .reader()
            .budget()
            .map_or(Ok(()), |budget| budget.add_read(content.len() / 2))?;
        let shown_as = Some(mime::content_id(&original, file)).filter(|id| body.contains(id));
        let content_id = file.content_id.clone().or(shown_as);
        copies.push((Attachment { id: Uuid::now_v7(), content_id, ..file.clone() }, content));
    }
    let new = NewDraft {
        id: new_id,
        content: Edit {
            identity_id: Some(identity.id.to_string()),
            alias: Some(alias),
            subject: Some(original.subject),
            body: Some(body),
            body_is_plain: Some(original.body_is_plain),
            participants: Some(original.participants.0),
            importance_level: Some(original.importance_level),
        },
        parent_id: None,
        in_reply_to: original.in_reply_to,
        references: original.reference_ids.0,
        origin: original.origin.filter(|_| original.status != DraftStatus::Sent),
        files: copies,
    };
    let at_argument = |error: UserError| {
        let field =
            error.field.as_deref().map(|field| if field == "input.id" { "newId" } else { "id" });
        UserError { field: field.map(str::to_owned), ..error }
    };
    create(feature, owner, new).await.map_err(|error| match error {
        Error::Refused(errors) => Error::Refused(errors.into_iter().map(at_argument).collect()),
        other => other,
    })
}
