//! Going on with another program's draft, or editing any mail as a new one.

use entity::draft::{Model as Draft, ParticipantType};
use formats::folders::Role;

use super::{
    as_recipient, copies_of, created, has_html, html_with_pictures, original, references_of,
    sender, shortened,
};
use crate::{
    domain::{
        drafts::{Drafts, Edit, NewDraft},
        mail::{MailResult, Origin, Wanted},
    },
    kernel::access::Owner,
    platform::error::{Code, reason},
};

pub(crate) async fn from_message(
    feature: &Drafts,
    owner: &Owner,
    message_id: &str,
    id: Option<String>,
) -> MailResult<Draft> {
    let message = original(feature, owner, message_id, Wanted::EVERYTHING).await?;
    let body_is_plain = !has_html(&message);
    let body = if body_is_plain {
        message.text().await?
    } else {
        html_with_pictures(owner, &message).await?
    };
    if message.is_truncated()
        || message.layout.is_encrypted
        || body.len() > owner.kernel.settings.limits.body_bytes
    {
        let why = reason!(
            NOT_EDITABLE_HERE,
            "It is encrypted, or has more text or files than a draft can hold."
        );
        return Err(Code::TooLarge.at("messageId", why).into());
    }
    let drafts = message.account.with_role(Role::Drafts).await?;
    let is_draft = drafts.is_some_and(|drafts| drafts.folder.name == message.id.mailbox.name);
    // Someone else's Reply-To would take the answers to the new mail.
    let is_kept =
        |kind| kind != ParticipantType::From && (is_draft || kind != ParticipantType::ReplyTo);
    let people = message.participants();
    let people = people
        .iter()
        .filter(|person| is_kept(person.kind))
        .map(|person| as_recipient(person.kind, person));
    let participants = Some(people.collect());
    let importance = message.headers.texts("Importance").next().unwrap_or_default().to_lowercase();
    let new = NewDraft {
        id,
        files: copies_of(owner, &message, message.layout.files.iter().map(Some).collect(), &body)
            .await?,
        content: Edit {
            subject: Some(shortened(&message.subject())),
            body: Some(body),
            body_is_plain: Some(body_is_plain),
            participants,
            importance_level: Some(
                i32::from(importance == "high") - i32::from(importance == "low"),
            ),
            ..sender(&message)
        },
        in_reply_to: message.headers.ids("In-Reply-To").into_iter().next(),
        references: references_of(&message),
        origin: message.as_origin(Origin::Continuation).filter(|_| is_draft),
        ..NewDraft::default()
    };
    created(feature, owner, new).await
}
