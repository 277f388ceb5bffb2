//! Leaving a mailing list.

use entity::{
    draft::{Participant, ParticipantType},
    identity::MailRight,
};
use formats::mime::unsubscribe::{self, Mail};
use serde_json::json;
use url::Url;

use super::{original, sender, sent_at_once};
use crate::{
    clients::mail_server::exchange::HeaderFields,
    domain::{
        drafts::{Drafts, Edit, NewDraft},
        identities,
        mail::{MailResult, Message, Wanted},
    },
    kernel::access::Owner,
    platform::{
        error::{Code, Error, reason},
        settings::Settings,
    },
};

/// What [`unsubscribe`] does: a POST, or else a mail, or else nothing.
pub(crate) struct Unsubscribe {
    pub url: Option<Url>,
    pub posts: bool,
    pub mail: Option<Mail>,
}

impl Unsubscribe {
    /// It needs the whole header.
    pub(crate) fn of(message: &Message, settings: &Settings) -> Option<Self> {
        let unsubscribe::Ways { url, is_one_click, mail } = unsubscribe::ways(&message.headers)?;
        let is_allowed = |url: &Url| url.scheme() == "https" || settings.mail.allow_plaintext;
        let posts = is_one_click && url.as_ref().is_some_and(is_allowed);
        Some(Self { url, posts, mail: mail.filter(|_| !posts) })
    }
}

pub(crate) async fn unsubscribe(
    feature: &Drafts,
    owner: &Owner,
    message_id: &str,
) -> MailResult<()> {
    let wanted = Wanted { header: HeaderFields::All, ..Wanted::default() };
    let message = original(feature, owner, message_id, wanted).await?;
    match Unsubscribe::of(&message, &owner.kernel.settings) {
        Some(Unsubscribe { url: Some(url), posts: true, .. }) => {
            if !message.account.identity.allows(MailRight::Send) {
                return Err(Error::Forbidden(
                    "Your grant for this shared mailbox allows no sending.".into(),
                )
                .into());
            }
            message
                .account
                .audit("messageUnsubscribe", json!({ "id": message.public_id() }))
                .await?;
            identities::post_one_click(&feature.identities, owner, &url).await?.map_err(|detail| {
                let why = reason!(
                    UNSUBSCRIBE_FAILED,
                    "The list did not confirm it: {detail}",
                    detail = detail
                );
                Code::ConnectionFailed.at("messageId", why).into()
            })
        }
        Some(Unsubscribe { mail: Some(Mail { address, subject, body }), .. }) => {
            let to = Participant {
                kind: ParticipantType::To,
                address: address.to_string(),
                label: None,
                contact_ids: Vec::new(),
            };
            let content = Edit {
                subject: Some(subject),
                body: Some(body),
                participants: Some(vec![to]),
                ..sender(&message)
            };
            sent_at_once(feature, owner, NewDraft { content, ..NewDraft::default() })
                .await
                .map(drop)
        }
        _ => {
            let why = reason!(
                CANNOT_UNSUBSCRIBE,
                "This mail names no way to leave its list without visiting a page."
            );
            Err(Code::Invalid.at("messageId", why).into())
        }
    }
}
