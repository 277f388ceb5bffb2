//! A draft as a mail.

use std::collections::HashSet;

use entity::{
    draft::{Attachment, Model as Draft, ParticipantType},
    identity::{CheckOutcome, Model as Identity},
};
use formats::{
    address::{Address, Mailbox},
    html,
    mime::{
        compose::{File, Message, Transport},
        pictures::{self, Picture, Source},
    },
};
use sea_orm::EntityTrait;

use super::{attachment_path, find, identity_of, linked_file, restore::at_revision, sender};
use crate::{
    clients::mail_server::Failure,
    kernel::{Kernel, access::Owner, files},
    platform::{
        blocking,
        clock::Time,
        error::{Error, Result},
        settings::Settings,
        validation,
    },
};

const MOST_NAMED: usize = 20;

/// One revision as MIME, Bcc included. None if it is unknown or pruned.
pub(crate) async fn revision_as_mail(
    owner: &Owner,
    id: &str,
    number: i32,
    date: Time,
) -> Result<Option<Vec<u8>>> {
    let db = owner.kernel.db.reader();
    let Some(stored) = find(db, owner.id(), id).await? else { return Ok(None) };
    let Some(draft) = at_revision(db, &stored, number).await? else { return Ok(None) };
    let identity = identity_of(db, &draft).await?;
    as_mail(&owner.kernel, &draft, &identity, date, None).await.map(Some)
}

/// The draft that is being sent. It fails for good if one of its files is lost.
pub(super) async fn as_sent(
    kernel: &Kernel,
    draft: &Draft,
    identity: &Identity,
    transport: Option<Transport>,
) -> Result<Result<Vec<u8>, Failure>> {
    let date = draft.send_at.unwrap_or(draft.updated_at);
    match as_mail(kernel, draft, identity, date, transport).await {
        Err(lost @ Error::Refused(_)) => {
            Ok(Err(Failure::new(CheckOutcome::ProtocolError, lost.to_string()).permanent()))
        }
        other => other.map(Ok),
    }
}

/// As its recipients get it over `transport`, or without one as its author keeps it, with Bcc.
async fn as_mail(
    kernel: &Kernel,
    draft: &Draft,
    identity: &Identity,
    date: Time,
    transport: Option<Transport>,
) -> Result<Vec<u8>> {
    let mut is_automatic = false;
    if identity.is_shared() {
        let author =
            entity::user::Entity::find_by_id(&draft.user_id).one(kernel.db.reader()).await?;
        is_automatic = author.is_some_and(|author| author.client_id.is_some());
    }
    let is_large = draft.body.len() > blocking::LARGE;
    let (draft, identity) = (draft.clone(), identity.clone());
    let (draft, (html, embedded), shown_ids) = blocking::run_if(is_large, move || {
        let body = if draft.body_is_plain { Default::default() } else { with_content_ids(&draft) };
        let ids: HashSet<String> =
            pictures::references(&body.0).into_iter().map(|one| one.id).collect();
        (draft, body, ids)
    })
    .await?;
    // Each with its Content-ID, if the text shows it.
    let mut contents = Vec::new();
    for file in &draft.attachments.0 {
        let id = Some(content_id(&draft, file)).filter(|id| shown_ids.contains(&id.to_lowercase()));
        // An inline picture that the text no longer shows was deleted. It stays on the draft only for an undo.
        if id.is_some() || file.content_id.is_none() {
            contents.push((file.clone(), id, files::read(kernel, &draft.user_id, file).await?));
        }
    }
    let bytes: usize = contents.iter().map(|(.., content)| content.len()).sum();
    blocking::run_if(draft.body.len() + bytes > blocking::LARGE, move || {
        let mut message = message(&draft, &identity, date)?;
        // So that another program does not answer it in turn (RFC 3834).
        let kind = if draft.in_reply_to.is_some() { "auto-replied" } else { "auto-generated" };
        message.extra_headers.extend(is_automatic.then_some(("Auto-Submitted", kind)));
        let mut shown: Vec<_> = embedded
            .iter()
            .map(|picture| (picture.content_id.as_str(), picture.as_file()))
            .collect();
        for (listed, id, content) in &contents {
            let file =
                File { name: &listed.file_name, content_type: &listed.content_type, content };
            match id {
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
    let html = pictures::replace_sources(&with_links_as_content_ids(draft), |source| {
        let picture = Picture::from_data_url(source, &draft.message_id)?;
        let source = format!("cid:{}", picture.content_id);
        if embedded.iter().all(|other| other.content_id != picture.content_id) {
            embedded.push(picture);
        }
        Some(source)
    });
    (html, embedded)
}

/// The HTML with `cid:` in place of the links to the draft's own files.
pub(super) fn with_links_as_content_ids(draft: &Draft) -> String {
    pictures::replace_sources(&draft.body, |source| {
        let is_linked = |file: &&Attachment| {
            source.contains(&linked_file(draft.id, file.id))
                || source.ends_with(&attachment_path(draft.id, Some(file.id)))
        };
        (source.starts_with("http") || source.starts_with('/')).then_some(())?;
        Some(format!("cid:{}", content_id(draft, draft.attachments.0.iter().find(is_linked)?)))
    })
}

/// What to call each picture that the HTML shows and the draft lacks.
pub(super) fn missing_pictures(settings: &Settings, draft: &Draft) -> Vec<String> {
    if draft.body_is_plain {
        return Vec::new();
    }
    let html = with_links_as_content_ids(draft);
    let mut known: HashSet<String> =
        draft.attachments.0.iter().map(|file| content_id(draft, file).to_lowercase()).collect();
    let missing =
        pictures::references(&html).into_iter().filter(|one| known.insert(one.id.clone()));
    // Only the sender's browser, disk or token could load these.
    let private =
        ["blob:", "file:", "/api/v2/", &settings.public_link("/api/v2/")].map(str::to_lowercase);
    let is_private = |one: &Source| {
        let start = one.address[..one.address.floor_char_boundary(500)].to_lowercase();
        !one.is_link && private.iter().any(|prefix| start.starts_with(prefix))
    };
    let private = pictures::sources(&html).into_iter().filter(is_private).map(|one| one.name);
    missing
        .map(|one| one.name)
        .chain(private)
        .take(MOST_NAMED)
        .map(|name| validation::tidy(&name))
        .collect()
}

pub(super) fn content_id(draft: &Draft, file: &Attachment) -> String {
    file.content_id.clone().unwrap_or_else(|| format!("{}.{}", file.id.simple(), draft.message_id))
}

/// Whether the mail would hold a signed link, which is of no use to its recipients.
pub(super) fn has_expiring_link(settings: &Settings, draft: &Draft) -> bool {
    let starts = [settings.public_link("/files/"), format!("/files/{}.", draft.id)];
    let is_in = |html: &str| starts.iter().any(|start| start != "/files/" && html.contains(start));
    !draft.body_is_plain && is_in(&draft.body) && is_in(&with_content_ids(draft).0)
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
