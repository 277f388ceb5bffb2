//! What stands between a draft and its sending.

use entity::{
    draft::{Model as Draft, ParticipantType},
    identity::{IdentityType, Model as Identity},
};

use super::is_editable;
use crate::{
    clients::mail::address::Address,
    domain::{auth::Viewer, identities},
    platform::error::{Code, UserError},
};

pub fn problems(viewer: &Viewer, draft: &Draft, identity: &Identity) -> Vec<UserError> {
    if !is_editable(draft) {
        return vec![
            Code::WrongState
                .at("status", format!("This draft is {} already.", draft.status.name())),
        ];
    }
    let mut problems = Vec::from_iter(
        identities::unusable_because(identity)
            .map(|why| Code::IdentityUnusable.at("identity", why)),
    );
    if identity.kind == IdentityType::Local && viewer.app.mailer().relay.is_none() {
        problems.push(
            Code::NotConfigured
                .at("identity", "This site has no relay for local identities to send through."),
        );
    }
    let people = &draft.participants.0;
    if people.iter().all(|person| person.kind == ParticipantType::ReplyTo) {
        problems.push(Code::NoRecipients.at("participants", "Add a recipient."));
    }
    for (index, person) in
        people.iter().enumerate().filter(|(_, person)| Address::parse(&person.address).is_none())
    {
        let message = format!("“{}” is not a mail address.", person.address);
        problems.push(Code::InvalidRecipient.at(&format!("participants.{index}.address"), message));
    }
    problems
}
