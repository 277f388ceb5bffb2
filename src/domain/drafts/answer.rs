//! Starting a draft from a received mail: a reply, or a forward.

use std::collections::HashSet;

use entity::{
    draft::{Attachment, Model as Draft, Participant, ParticipantType},
    identity::Model as Identity,
};
use formats::{
    address::{self, Address, typed_list},
    mime::{
        File, Part,
        safe_html::{Options, escape},
    },
};
use uuid::Uuid;

use super::{Drafts, Edit, NewDraft, attachments, create};
use crate::{
    clients::mail_server::exchange::HeaderFields,
    domain::{
        identities,
        mail::{self, MailError, MailResult, Message, Wanted},
    },
    kernel::access::Owner,
    platform::{
        encryption::fingerprint,
        error::{Code, Error, UserError, reason},
        validation,
    },
};

const SUBJECT_CHARS: usize = 900;
const REPLY_MARKS: [&str; 4] = ["re:", "aw:", "sv:", "antw:"];
const FORWARD_MARKS: [&str; 3] = ["fwd:", "fw:", "wg:"];

pub(crate) async fn reply(
    feature: &Drafts,
    owner: &Owner,
    message_id: &str,
    all: bool,
    id: Option<String>,
) -> MailResult<Draft> {
    let message = original(feature, owner, message_id).await?;
    let identities = identities::of_owner(owner).await?;
    let email = owner.user().email.iter().filter(|_| owner.user().email_verified);
    let own = identities
        .iter()
        .flat_map(addresses_of)
        .chain(email.map(String::as_str))
        .map(address::key_of)
        .collect();
    let people = message.participants();
    let author = people
        .iter()
        .find(|person| person.kind == ParticipantType::From)
        .map_or_else(|| "Someone".to_owned(), shown);
    let opening = format!("On {}, {author} wrote:", date_of(&message));

    let most = owner.kernel.settings.limits.body_bytes;
    let mut html = None;
    if has_html(&message) {
        let quote = message.html(Options { drops_styles: true, ..Options::default() }).await?.html;
        html = Some(format!(
            "<p><br></p><p>{}</p><blockquote type=\"cite\">{quote}</blockquote>",
            escape(&opening)
        ));
    }
    let (body_is_plain, body) = match html.filter(|html| html.len() <= most) {
        Some(html) => (false, html),
        None => (true, quoted(&opening, &message.text().await?, most)),
    };
    let parent = message.headers.ids("In-Reply-To");
    let references =
        Some(message.headers.ids("References")).filter(|ids| !ids.is_empty()).unwrap_or(parent);
    let new = NewDraft {
        id,
        content: Edit {
            subject: Some(marked(&message.subject(), "Re:", &REPLY_MARKS)),
            body: Some(body),
            body_is_plain: Some(body_is_plain),
            participants: Some(recipients(&people, &own, all)),
            ..sender(&message)
        },
        in_reply_to: message.message_id(),
        references,
        origin: Some(message.as_origin(false)),
        ..NewDraft::default()
    };
    created(feature, owner, new).await
}

pub(crate) async fn forward(
    feature: &Drafts,
    owner: &Owner,
    message_id: &str,
    as_attachment: bool,
    id: Option<String>,
) -> MailResult<Draft> {
    let message = original(feature, owner, message_id).await?;
    if message.is_truncated() && !as_attachment {
        let advice = reason!(
            FORWARD_TRUNCATED,
            "It has more text or files than can be read here. Forward it as an attachment."
        );
        return Err(Code::TooLarge.at("messageId", advice).into());
    }
    let content_id = |file: &File| {
        let unique = hex::encode(
            fingerprint(&message.id.file_text(&file.part.section)).get(..12).unwrap_or_default(),
        );
        format!("{unique}@{}", owner.kernel.domain)
    };
    let files: Vec<Option<&File>> =
        if as_attachment { vec![None] } else { message.layout.files.iter().map(Some).collect() };
    validation::count("messageId", files.len(), attachments::MAX_ATTACHMENTS)?;

    let body_is_plain = as_attachment || !has_html(&message);
    let body = if as_attachment {
        String::new()
    } else if body_is_plain {
        format!("\n\n{}\n\n{}", summary(&message).join("\n"), message.text().await?)
    } else {
        let pictures =
            message.layout.files.iter().filter(|file| file.content_type.starts_with("image/"));
        let pictures = pictures.filter_map(|file| {
            Some((
                file.part.content_id.as_ref()?.to_lowercase(),
                format!("cid:{}", content_id(file)),
            ))
        });
        let html = message
            .html(Options {
                pictures: pictures.collect(),
                loads_remote: true,
                ..Options::default()
            })
            .await?
            .html;
        format!(
            "<p><br></p><p>{}</p>{html}",
            summary(&message).iter().map(|line| escape(line)).collect::<Vec<_>>().join("<br>")
        )
    };
    if body.len() > owner.kernel.settings.limits.body_bytes {
        return Err(Code::TooLarge
            .at(
                "messageId",
                reason!(
                    FORWARD_TEXT_TOO_LONG,
                    "Its text is too long for a draft. Forward it as an attachment."
                ),
            )
            .into());
    }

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
            content_id: file.map(content_id).filter(|id| body.contains(id)),
        };
        attached.push((listed, content));
    }
    let subject = Some(marked(&message.subject(), "Fwd:", &FORWARD_MARKS));
    let content =
        Edit { subject, body: Some(body), body_is_plain: Some(body_is_plain), ..sender(&message) };
    created(
        feature,
        owner,
        NewDraft {
            id,
            content,
            files: attached,
            origin: Some(message.as_origin(true)),
            ..NewDraft::default()
        },
    )
    .await
}

async fn original(feature: &Drafts, owner: &Owner, id: &str) -> MailResult<Message> {
    let wanted = Wanted {
        header: HeaderFields::All,
        files: true,
        text: true,
        html: true,
        ..Wanted::default()
    };
    Ok(mail::message(&feature.mail, owner, id, wanted).await?.ok_or_else(|| {
        Code::NotFound.at("messageId", reason!(MESSAGE_NOT_FOUND, "You have no such message."))
    })?)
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

fn addresses_of(identity: &Identity) -> impl Iterator<Item = &str> {
    std::iter::once(&*identity.identifier)
        .chain(identity.aliases().iter().map(|alias| &*alias.address))
}

/// The account that has the mail, as the address that was written to.
fn sender(message: &Message) -> Edit {
    let identity = &message.account.identity;
    let named = ["From", "To", "Cc", "X-Original-To", "Delivered-To"]
        .into_iter()
        .flat_map(|name| message.headers.people(name));
    let mut own = named.filter_map(|(_, text)| {
        addresses_of(identity).find(|own| address::key_of(own) == address::key_of(&text))
    });
    Edit {
        identity_id: Some(identity.id.to_string()),
        alias: Some(own.next().map(str::to_owned)),
        ..Edit::default()
    }
}

fn recipients(people: &[Participant], own: &HashSet<String>, all: bool) -> Vec<Participant> {
    use ParticipantType::{Cc, From, ReplyTo, To};
    let named = |kind| {
        people.iter().filter(move |person| person.kind == kind && person.address.contains('@'))
    };
    let is_own = |person: &Participant| own.contains(&address::key_of(&person.address));
    let answers = if named(ReplyTo).next().is_some() { ReplyTo } else { From };
    // An answer to one's own mail goes to those whom it went to.
    let is_from_self = named(answers).all(is_own) && named(From).any(is_own);
    let chosen = named(answers)
        .map(|person| (To, person))
        .chain(named(To).filter(|_| all || is_from_self).map(|person| (To, person)));
    let mut chosen: Vec<_> =
        chosen.chain(named(Cc).filter(|_| all).map(|person| (Cc, person))).collect();
    let is_note_to_self = (is_from_self || named(answers).next().is_some())
        && chosen.iter().all(|(_, person)| is_own(person));
    let mut seen = HashSet::new();
    chosen.retain(|(_, person)| {
        (is_note_to_self || !is_own(person)) && seen.insert(address::key_of(&person.address))
    });
    let participant = |(kind, person): (ParticipantType, &Participant)| Participant {
        kind,
        address: Address::parse(&person.address)
            .map_or_else(|| validation::tidy(&person.address), |_| person.address.clone()),
        label: person
            .label
            .as_deref()
            .map(|label| label.chars().take(200).collect::<String>())
            .filter(|label| !typed_list::hides_recipient(label, &person.address)),
        contact_ids: Vec::new(),
    };
    chosen.into_iter().map(participant).collect()
}

fn marked(subject: &str, mark: &str, marks: &[&str]) -> String {
    let is_marked = marks.iter().any(|mark| {
        subject.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark))
    });
    let subject = if is_marked { subject.to_owned() } else { format!("{mark} {subject}") };
    subject.trim_end().chars().take(SUBJECT_CHARS).collect()
}

fn shown(person: &Participant) -> String {
    validation::tidy(
        &person.label.as_ref().map_or_else(
            || person.address.clone(),
            |label| format!("{label} <{}>", person.address),
        ),
    )
}

fn date_of(message: &Message) -> String {
    message.headers.date().unwrap_or(message.received_at).format("%Y-%m-%d %H:%M UTC").to_string()
}

/// The lines above a forwarded text.
fn summary(message: &Message) -> Vec<String> {
    let people = message.participants();
    let list = |kind| {
        people.iter().filter(|person| person.kind == kind).map(shown).collect::<Vec<_>>().join(", ")
    };
    let fields = [
        ("From", list(ParticipantType::From)),
        ("Date", date_of(message)),
        ("Subject", message.subject()),
        ("To", list(ParticipantType::To)),
        ("Cc", list(ParticipantType::Cc)),
    ];
    let lines = fields
        .into_iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| format!("{name}: {value}"));
    std::iter::once("-------- Forwarded message --------".to_owned()).chain(lines).collect()
}

/// A quote that is too long for a draft is cut, and leaves room for the answer.
fn quoted(opening: &str, text: &str, most: usize) -> String {
    let mut body = format!("\n\n{opening}\n");
    for line in text.trim_end().lines() {
        body.extend([
            if line.is_empty() || line.starts_with('>') { ">" } else { "> " },
            line,
            "\n",
        ]);
    }
    if body.len() > most {
        body.truncate(body.floor_char_boundary(most / 2));
        body += " […]\n";
    }
    body
}
