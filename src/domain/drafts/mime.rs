//! A draft as a mail.

use entity::{
    draft::{Attachment, Model as Draft, ParticipantType},
    identity::Model as Identity,
};

use super::{attachments, find, identity_of, linked_file, restore::at_revision, sender};
use crate::{
    clients::mail::{
        File, Message, Transport,
        address::{Address, Mailbox},
        html,
        pictures::{self, Picture},
    },
    domain::{app::App, auth::Owner},
    platform::{
        blocking,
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
    let identity = identity_of(db, &draft).await?;
    as_mail(&owner.app, &draft, &identity, date, None).await.map(Some)
}

/// As its recipients get it over `transport`, or without one as its author keeps it, with Bcc.
pub(super) async fn as_mail(
    app: &App,
    draft: &Draft,
    identity: &Identity,
    date: Time,
    transport: Option<Transport>,
) -> Result<Vec<u8>> {
    let contents = attachments::contents(app.db.reader(), draft).await?;
    let is_large =
        draft.body.len() + contents.iter().map(Vec::len).sum::<usize>() > blocking::LARGE;
    let (draft, identity) = (draft.clone(), identity.clone());
    blocking::run_if(is_large, move || {
        let (html, embedded) =
            if draft.body_is_plain { Default::default() } else { with_content_ids(&draft) };
        let mut message = message(&draft, &identity, date)?;
        let mut shown: Vec<_> = embedded
            .iter()
            .map(|picture| (picture.content_id.as_str(), picture.as_file()))
            .collect();
        for (listed, content) in draft.attachments.0.iter().zip(&contents) {
            let file =
                File { name: &listed.file_name, content_type: &listed.content_type, content };
            // A picture that the text does not show is still on the draft's list, so it goes as a file.
            match listed.content_id.as_deref().filter(|id| pictures::is_shown(&html, id)) {
                Some(id) => shown.push((id, file)),
                None => message.files.push(file),
            }
        }
        message.html = (!draft.body_is_plain).then_some(&html);
        message.bcc.retain(|_| transport.is_none());
        Ok(message.write(&shown, transport.unwrap_or(Transport::ANY)))
    })
    .await?
}

/// The HTML with `cid:` in place of pictures' own bytes, and of links that would soon expire.
fn with_content_ids(draft: &Draft) -> (String, Vec<Picture>) {
    let mut embedded: Vec<Picture> = Vec::new();
    let html = pictures::replace_sources(&draft.body, |source| {
        let is_linked = |file: &&Attachment| source.contains(&linked_file(draft.id, file.id));
        if source.starts_with("http") {
            return Some(format!(
                "cid:{}",
                draft.attachments.0.iter().find(is_linked)?.content_id.as_ref()?
            ));
        }
        let picture = Picture::from_data_url(source, &draft.message_id)?;
        let source = format!("cid:{}", picture.content_id);
        if embedded.iter().all(|other| other.content_id != picture.content_id) {
            embedded.push(picture);
        }
        Some(source)
    });
    (html, embedded)
}

/// Without HTML and files. It leaves out participants whose address is unfinished.
fn message<'a>(draft: &'a Draft, identity: &Identity, date: Time) -> Result<Message<'a>> {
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
    let from = sender(draft, identity);
    let address = Address::parse(&from.address)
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
        ..Message::new(
            Mailbox { name: from.label, address },
            &draft.subject,
            date,
            &draft.message_id,
        )
    })
}
