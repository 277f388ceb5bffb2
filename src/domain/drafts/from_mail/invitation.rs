//! Answering an invitation.

use entity::draft::{Attachment, Model as Draft, Participant, ParticipantType};
use formats::{
    address::{self, Address},
    calendar::{self, Answer, Invitation, Method, Person},
};
use uuid::Uuid;

use super::{as_recipient, original, references_of, sender, sent_at_once, shortened};
use crate::{
    domain::{
        drafts::{Drafts, Edit, NewDraft},
        groupware, identities,
        mail::{MailResult, Message, Origin, Wanted},
    },
    kernel::access::Owner,
    platform::{
        error::{Code, Result, reason},
        validation,
    },
};

const COMMENT_BYTES: usize = 16 << 10;

pub(crate) async fn answer_invitation(
    feature: &Drafts,
    owner: &Owner,
    message_id: &str,
    answer: Answer,
    comment: &str,
) -> MailResult<Draft> {
    validation::text("comment", comment, COMMENT_BYTES)?;
    let wanted = Wanted { invitation: true, text: false, html: false, ..Wanted::EVERYTHING };
    let message = original(feature, owner, message_id, wanted).await?;
    let invitation = message.invitation().await?.filter(|one| one.method == Method::Request);
    let organizer = invitation.as_ref().and_then(|one| one.organizer.clone());
    let Some((invitation, organizer)) =
        invitation.zip(organizer.filter(|one| Address::parse(&one.address).is_some()))
    else {
        let why = reason!(NO_INVITATION, "This mail holds no invitation that can be answered.");
        return Err(Code::Invalid.at("messageId", why).into());
    };
    if groupware::standing_of(owner, &invitation).await?.is_outdated {
        let why =
            reason!(INVITATION_OUTDATED, "You have answered a later version of this invitation.");
        return Err(Code::WrongState.at("messageId", why).into());
    }

    let (from, attendee) = invited(owner, &message, &invitation).await?;
    let reply = invitation.reply(&attendee, answer, comment, owner.kernel.clock.now());
    let file = Attachment {
        id: Uuid::now_v7(),
        file_name: "reply.ics".to_owned(),
        content_type: calendar::REPLY_TYPE.to_owned(),
        size: reply.len().try_into().unwrap_or(i64::MAX),
        content_id: None,
    };
    let word = match answer {
        Answer::Accepted => "Accepted",
        Answer::Tentative => "Tentative",
        Answer::Declined => "Declined",
    };
    let subject =
        shortened(&format!("{word}: {}", invitation.summary.replace(char::is_control, " ")));
    let to = Participant {
        kind: ParticipantType::To,
        address: organizer.address,
        label: organizer.name,
        contact_ids: Vec::new(),
    };
    let new = NewDraft {
        content: Edit {
            body: Some(if comment.trim().is_empty() {
                subject.clone()
            } else {
                comment.to_owned()
            }),
            subject: Some(subject),
            participants: Some(vec![as_recipient(to.kind, &to)]),
            ..from
        },
        in_reply_to: message.message_id(),
        references: references_of(&message),
        origin: message.as_origin(Origin::Reply),
        files: vec![(file, reply.into_bytes())],
        ..NewDraft::default()
    };
    let draft = sent_at_once(feature, owner, new).await?;
    groupware::keep_answered(owner, &invitation, answer).await?;
    Ok(draft)
}

/// Whom to send as, and that attendee. Someone who was invited through a list answers with their own address.
async fn invited(
    owner: &Owner,
    message: &Message,
    invitation: &Invitation,
) -> Result<(Edit, Person)> {
    let (own, usual) = (&*message.account.identity, sender(message));
    let written_to = usual.alias.clone().flatten().unwrap_or_else(|| own.identifier.clone());
    let others = identities::of_owner(owner).await?;
    let senders = std::iter::once(own)
        .chain(others.iter().filter(|one| identities::unusable_because(one).is_none()));
    let addresses =
        senders.flat_map(|identity| identity.addresses().map(move |address| (identity, address)));
    let attendees: Vec<_> =
        invitation.attendees.iter().map(|one| (address::key_of(&one.address), one)).collect();
    let found =
        std::iter::once((own, &*written_to)).chain(addresses).find_map(|(identity, address)| {
            let key = address::key_of(address);
            let (_, attendee) = attendees.iter().find(|(other, _)| *other == key)?;
            let from = Edit {
                identity_id: Some(identity.id.to_string()),
                alias: Some(Some(address.to_owned())),
                ..Edit::default()
            };
            Some((from, (*attendee).clone()))
        });
    Ok(found.unwrap_or_else(|| {
        (
            usual,
            Person { address: written_to.clone(), name: own.display_name.clone(), answer: None },
        )
    }))
}
