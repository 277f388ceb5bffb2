//! What stands between a draft and its sending.

use entity::{
    draft::{Model as Draft, ParticipantType},
    identity::{IdentityType, Model as Identity},
};

use formats::address::{Address, typed_list};

use super::{Drafts, is_editable, mime, sender};
use crate::{
    kernel::access::Owner,
    platform::error::{Code, Reason, UserError, reason},
};

pub(crate) fn problems(
    feature: &Drafts,
    owner: &Owner,
    draft: &Draft,
    identity: &Identity,
) -> Vec<UserError> {
    if !is_editable(draft) {
        return vec![Code::WrongState.at(
            "status",
            reason!(
                DRAFT_ALREADY_GONE_OUT,
                "This draft is {status} already.",
                status = draft.status.name()
            ),
        )];
    }
    let mut problems = Vec::from_iter(
        sender::obstacle(&owner.kernel, owner.user(), draft, identity)
            .map(|(field, why)| Code::IdentityUnusable.at(field, why)),
    );
    if identity.kind == IdentityType::Local && feature.relay.is_none() {
        problems.push(Code::NotConfigured.at(
            "identity",
            reason!(NO_RELAY, "This site has no relay for local identities to send through."),
        ));
    }
    if mime::has_expiring_link(&owner.kernel.settings, draft) {
        let advice = reason!(
            EXPIRING_LINK,
            "The text links to a file by an address that expires in minutes. Attach the file, or remove the link."
        );
        problems.push(Code::Invalid.at("body", advice));
    }
    for name in mime::missing_pictures(&owner.kernel.settings, draft) {
        let advice = reason!(
            PICTURE_MISSING,
            "The picture “{name}” is not among the draft's files, and would arrive broken. Insert it again, or remove it.",
            name = name
        );
        problems.push(Code::Invalid.at("body", advice));
    }
    let people = &draft.participants.0;
    if people.iter().all(|person| person.kind == ParticipantType::ReplyTo) {
        problems.push(
            Code::NoRecipients.at("participants", reason!(NO_RECIPIENTS, "Add a recipient.")),
        );
    }
    for (index, person) in people.iter().enumerate() {
        let mut refuse = |part: &str, message: Reason| {
            problems
                .push(Code::InvalidRecipient.at(&format!("participants.{index}.{part}"), message));
        };
        let label = person.label.as_deref().unwrap_or_default();
        if Address::parse(&person.address).is_none() {
            refuse(
                "address",
                reason!(
                    RECIPIENT_INVALID,
                    "“{address}” is not a mail address.",
                    address = person.address
                ),
            );
        }
        if typed_list::hides_recipient(label, &person.address) {
            refuse(
                "label",
                reason!(
                    RECIPIENT_IN_NAME,
                    "The name “{label}” holds another address. Make that a recipient of its own, or remove it.",
                    label = label
                ),
            );
        }
    }
    problems
}
