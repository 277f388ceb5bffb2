//! A draft as a mail.

use entity::{
    draft::{Model as Draft, ParticipantType},
    identity::Model as Identity,
};

use super::{attachments, find, identity_of, restore::at_revision};
use crate::{
    clients::mail::{
        File, Message,
        address::{Address, Mailbox},
        html,
    },
    domain::auth::Owner,
    platform::{
        clock::Time,
        error::{Error, Result},
    },
};

/// One revision as MIME, Bcc included. None if it is unknown or pruned.
pub async fn revision_as_mail(
    owner: &Owner,
    id: &str,
    number: i32,
    date: Time,
) -> Result<Option<Vec<u8>>> {
    let db = owner.app.db.reader();
    let Some(stored) = find(db, owner.id(), id).await? else { return Ok(None) };
    let Some(draft) = at_revision(db, &stored, number).await? else { return Ok(None) };
    let (identity, files) =
        (identity_of(db, &draft).await?, attachments::contents(db, &draft).await?);
    Ok(Some(message(&draft, &identity, &files, date)?.to_bytes()))
}

/// Leaves out participants whose address is unfinished.
pub(super) fn message<'a>(
    draft: &'a Draft,
    identity: &Identity,
    contents: &'a [Vec<u8>],
    date: Time,
) -> Result<Message<'a>> {
    let named = |kind| {
        let people = draft.participants.0.iter().filter(|person| person.kind == kind);
        people
            .filter_map(|person| {
                Some(Mailbox {
                    name: person.label.clone(),
                    address: Address::parse(&person.address)?,
                })
            })
            .collect()
    };
    let address = Address::parse(&identity.identifier)
        .ok_or_else(|| Error::internal(anyhow::anyhow!("an identifier is no address")))?;
    let importance = match draft.importance_level {
        0 => None,
        1.. => Some(("high", "1")),
        _ => Some(("low", "5")),
    };
    Ok(Message {
        to: named(ParticipantType::To),
        cc: named(ParticipantType::Cc),
        bcc: named(ParticipantType::Bcc),
        reply_to: named(ParticipantType::ReplyTo),
        in_reply_to: draft.in_reply_to.as_deref(),
        references: &draft.reference_ids.0,
        extra_headers: importance
            .into_iter()
            .flat_map(|(word, number)| [("Importance", word), ("X-Priority", number)])
            .collect(),
        text: if draft.body_is_plain {
            draft.body.as_str().into()
        } else {
            html::to_text(&draft.body).into()
        },
        html: (!draft.body_is_plain).then_some(&draft.body),
        files: (draft.attachments.0.iter().zip(contents))
            .map(|(file, content)| File {
                name: &file.file_name,
                content_type: &file.content_type,
                content,
            })
            .collect(),
        ..Message::new(
            Mailbox { name: identity.display_name.clone(), address },
            &draft.subject,
            date,
            &draft.message_id,
        )
    })
}
