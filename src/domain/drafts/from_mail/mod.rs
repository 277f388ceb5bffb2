//! Starting a draft from a mail on a server.

use entity::draft::{Attachment, Model as Draft, Participant, ParticipantType};
use formats::{
    address::{self, Address, typed_list},
    mime::{File, Part, safe_html::Options},
};
use uuid::Uuid;

mod answer;
mod continuation;
mod invitation;
mod unsubscribe;

pub(crate) use answer::{forward, reply};
pub(crate) use continuation::from_message;
pub(crate) use invitation::answer_invitation;
pub(crate) use unsubscribe::{Unsubscribe, unsubscribe};

use super::{Drafts, Edit, NewDraft, attachments, create};
use crate::{
    domain::mail::{self, MailError, MailResult, Message, Wanted},
    kernel::access::Owner,
    platform::{
        encryption::fingerprint,
        error::{Code, Error, UserError, reason},
        validation,
    },
};

const SUBJECT_CHARS: usize = 900;

async fn original(
    feature: &Drafts,
    owner: &Owner,
    id: &str,
    wanted: Wanted,
) -> MailResult<Message> {
    let message =
        Box::pin(mail::message(&feature.mail, owner, id, wanted)).await?.ok_or_else(|| {
            Code::NotFound.at("messageId", reason!(MESSAGE_NOT_FOUND, "You have no such message."))
        })?;
    message.audit_opening().await?;
    Ok(message)
}

/// For a mail that the person does not write. One that cannot be sent leaves no draft behind.
async fn sent_at_once(feature: &Drafts, owner: &Owner, new: NewDraft) -> MailResult<Draft> {
    let draft = created(feature, owner, new).await?;
    let id = draft.id.to_string();
    let sent = super::send(feature, owner, &id, draft.revision, None, 0).await;
    if let Err(Error::Refused(_) | Error::RateLimited { .. }) = sent {
        super::delete(owner, &id).await?;
    }
    Ok(sent?)
}

/// With each refusal at one of the mutation's own arguments.
async fn created(feature: &Drafts, owner: &Owner, new: NewDraft) -> MailResult<Draft> {
    let renamed = |error: UserError| {
        let field = error
            .field
            .as_deref()
            .map(|field| if field == "input.id" { "id" } else { "messageId" }.to_owned());
        UserError { field, ..error }
    };
    create(feature, owner, new).await.map_err(|error| match error {
        Error::Refused(errors) => {
            MailError::Ours(Error::Refused(errors.into_iter().map(renamed).collect()))
        }
        other => other.into(),
    })
}

fn has_html(message: &Message) -> bool {
    message.layout.html.iter().any(Part::is_html)
}

/// The account that has the mail, as the address that was written to.
fn sender(message: &Message) -> Edit {
    let identity = &message.account.identity;
    let named = ["From", "To", "Cc", "X-Original-To", "Delivered-To"]
        .into_iter()
        .flat_map(|name| message.headers.people(name));
    let mut own = named.filter_map(|(_, text)| {
        identity.addresses().find(|own| address::key_of(own) == address::key_of(&text))
    });
    Edit {
        identity_id: Some(identity.id.to_string()),
        alias: Some(own.next().map(str::to_owned)),
        ..Edit::default()
    }
}

fn shortened(subject: &str) -> String {
    subject.trim_end().chars().take(SUBJECT_CHARS).collect()
}

/// The Message-IDs of the thread before it.
fn references_of(message: &Message) -> Vec<String> {
    Some(message.headers.ids("References"))
        .filter(|ids| !ids.is_empty())
        .unwrap_or_else(|| message.headers.ids("In-Reply-To"))
}

fn as_recipient(kind: ParticipantType, person: &Participant) -> Participant {
    Participant {
        kind,
        address: Address::parse(&person.address)
            .map_or_else(|| validation::tidy(&person.address), |_| person.address.clone()),
        label: person
            .label
            .as_deref()
            .map(|label| label.chars().take(200).collect::<String>())
            .filter(|label| !typed_list::hides_recipient(label, &person.address)),
        contact_ids: Vec::new(),
    }
}

/// The same at each try, so that a repeated call makes the same draft.
fn content_id(owner: &Owner, message: &Message, file: &File) -> String {
    let unique =
        hex::encode(fingerprint(&message.file_id(Some(file))).get(..12).unwrap_or_default());
    format!("{unique}@{}", owner.kernel.domain)
}

/// With its own pictures named as [`copies_of`] names them, and its remote ones kept.
async fn html_with_pictures(owner: &Owner, message: &Message) -> MailResult<String> {
    let pictures = message.layout.files.iter().flat_map(|file| {
        file.part.names().map(|name| (name, format!("cid:{}", content_id(owner, message, file))))
    });
    let options =
        Options { pictures: pictures.collect(), loads_remote: true, ..Options::default() };
    Ok(message.html(options).await?.html)
}

/// For a draft with this body. None stands for the message's source.
async fn copies_of(
    owner: &Owner,
    message: &Message,
    files: Vec<Option<&File>>,
    body: &str,
) -> MailResult<Vec<(Attachment, Vec<u8>)>> {
    validation::count("messageId", files.len(), attachments::MAX_ATTACHMENTS)?;
    let (mut attached, mut room) = (Vec::new(), owner.kernel.settings.limits.attachment_bytes);
    for file in files {
        let (mut download, mut content) = (message.download(file), Vec::new());
        while let Some(bytes) = download.next().await? {
            message.account.count_read(bytes.len() / 2)?;
            room -= i64::try_from(bytes.len()).unwrap_or(i64::MAX);
            if room < 0 {
                let limit = owner.kernel.settings.limits.attachment_bytes;
                return Err(Code::TooLarge
                    .at(
                        "messageId",
                        reason!(
                            ATTACHMENTS_TOO_LARGE,
                            "A draft's attachments can total {bytes} bytes.",
                            bytes = limit
                        ),
                    )
                    .into());
            }
            content.extend(bytes);
        }
        let listed = Attachment {
            id: Uuid::now_v7(),
            file_name: download.name,
            content_type: download.content_type,
            size: i64::try_from(content.len()).unwrap_or(i64::MAX),
            content_id: file
                .map(|file| content_id(owner, message, file))
                .filter(|id| body.contains(id)),
        };
        attached.push((listed, content));
    }
    Ok(attached)
}
