//! Replies and forwards.

use std::collections::HashSet;

use entity::draft::{Model as Draft, Participant, ParticipantType};
use formats::{
    address,
    mime::{
        safe_html::{Options, escape},
        subject,
    },
};

use super::{
    as_recipient, copies_of, created, has_html, html_with_pictures, original, references_of,
    sender, shortened,
};
use crate::{
    domain::{
        drafts::{Drafts, Edit, NewDraft},
        identities,
        mail::{MailResult, Message, Origin, Wanted},
    },
    kernel::access::Owner,
    platform::{
        error::{Code, reason},
        validation,
    },
};

pub(crate) async fn reply(
    feature: &Drafts,
    owner: &Owner,
    message_id: &str,
    all: bool,
    id: Option<String>,
) -> MailResult<Draft> {
    let message = original(feature, owner, message_id, Wanted::EVERYTHING).await?;
    let identities = identities::of_owner(owner).await?;
    let email = owner.user().email.iter().filter(|_| owner.user().email_verified);
    let own = identities
        .iter()
        .filter(|one| !one.is_shared() || one.id == message.account.identity.id)
        .flat_map(entity::identity::Model::addresses)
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
    let new = NewDraft {
        id,
        content: Edit {
            subject: Some(shortened(&subject::of_reply(&message.subject()))),
            body: Some(body),
            body_is_plain: Some(body_is_plain),
            participants: Some(recipients(&people, &own, all)),
            ..sender(&message)
        },
        in_reply_to: message.message_id(),
        references: references_of(&message),
        origin: message.as_origin(Origin::Reply),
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
    let message = original(feature, owner, message_id, Wanted::EVERYTHING).await?;
    if message.is_truncated() && !as_attachment {
        let advice = reason!(
            FORWARD_TRUNCATED,
            "It has more text or files than can be read here. Forward it as an attachment."
        );
        return Err(Code::TooLarge.at("messageId", advice).into());
    }
    let body_is_plain = as_attachment || !has_html(&message);
    let body = if as_attachment {
        String::new()
    } else if body_is_plain {
        format!("\n\n{}\n\n{}", summary(&message).join("\n"), message.text().await?)
    } else {
        let html = html_with_pictures(owner, &message).await?;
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

    let files =
        if as_attachment { vec![None] } else { message.layout.files.iter().map(Some).collect() };
    let files = copies_of(owner, &message, files, &body).await?;
    let subject = Some(shortened(&subject::of_forward(&message.subject())));
    let content =
        Edit { subject, body: Some(body), body_is_plain: Some(body_is_plain), ..sender(&message) };
    created(
        feature,
        owner,
        NewDraft {
            id,
            content,
            files,
            references: references_of(&message).into_iter().chain(message.message_id()).collect(),
            origin: message.as_origin(Origin::Forward),
            ..NewDraft::default()
        },
    )
    .await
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
    chosen.into_iter().map(|(kind, person)| as_recipient(kind, person)).collect()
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
