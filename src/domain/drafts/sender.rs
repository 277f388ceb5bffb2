//! Whom a draft is from. Its name and address are never stored with it: they follow the identity.

use entity::{
    draft::{Model as Draft, Participant, ParticipantType},
    identity::{Alias, IdentityType, Model as Identity},
    user::Model as User,
};
use formats::address;

use super::content::Content;
use crate::{
    domain::{identities, users::mailbox},
    kernel::{Kernel, transaction::Tx},
    platform::{
        error::{Code, Reason, Result, reason},
        validation,
    },
};

pub(super) fn from_participant(identity: &Identity) -> Participant {
    Participant {
        kind: ParticipantType::From,
        address: identity.identifier.clone(),
        label: identity.display_name.clone(),
        contact_ids: Vec::new(),
    }
}

pub(crate) fn sender(draft: &Draft, identity: &Identity) -> Participant {
    let own = from_participant(identity);
    let Some(address) = draft.alias.clone() else { return own };
    let name = alias_of(identity, &address).and_then(|alias| alias.display_name.clone());
    Participant { address, label: name.or(own.label), ..own }
}

/// Why the draft cannot be sent as it says, with the field at fault.
pub(super) fn obstacle(
    kernel: &Kernel,
    user: &User,
    draft: &Draft,
    identity: &Identity,
) -> Option<(&'static str, Reason)> {
    let is_gone =
        draft.alias.as_deref().is_some_and(|address| alias_of(identity, address).is_none());
    let is_malformed = address::Address::parse(&identity.identifier).is_none();
    (identities::unusable_because(identity).map(|why| ("identity", why)))
        .or(is_malformed.then(|| {
            (
                "identity",
                reason!(SENDER_ADDRESS_INVALID, "The identity's address is not a mail address."),
            )
        }))
        .or(is_gone.then(|| {
            (
                "alias",
                reason!(
                    SENDER_ALIAS_GONE,
                    "The identity no longer has the draft's alias. Choose another."
                ),
            )
        }))
        .or_else(|| Some(("identity", why_no_reply_arrives(kernel, user, draft, identity)?)))
}

/// An address that Postern made up has no mailbox in the site's store. An admin answers for those that they give.
fn why_no_reply_arrives(
    kernel: &Kernel,
    user: &User,
    draft: &Draft,
    identity: &Identity,
) -> Option<Reason> {
    (identity.kind == IdentityType::Local && draft.alias.is_none() && !user.has_given_address)
        .then_some(())?;
    match mailbox::address_of(kernel, user)? {
        Ok(address) => (address.key() != address::key_of(&identity.identifier)).then(||
            reason!(SENDER_NOT_OWN_MAILBOX, "This address is not that of your mailbox, so no reply could reach you. Ask an administrator to change it."),
        ),
        Err(why) => Some(why),
    }
}

pub(super) fn alias_of<'a>(identity: &'a Identity, address: &str) -> Option<&'a Alias> {
    let key = address::key_of(address);
    identity.aliases().iter().find(|alias| address::key_of(&alias.address) == key)
}

/// Gives the draft the identity and the alias that `content` names, which must be its user's.
pub(super) async fn set(tx: &Tx, draft: &mut Draft, content: &Content) -> Result<Identity> {
    let field = "input.identityId";
    let identity = identities::find(&tx.db, &draft.user_id, &content.identity_id).await?;
    let identity = identity.ok_or_else(|| {
        Code::NotFound.at(field, reason!(IDENTITY_NOT_FOUND, "You have no such identity."))
    })?;
    if identity.identifier_key.is_none()
        && validation::uuid(&content.identity_id) != Some(draft.identity_id)
    {
        return Err(Code::IdentityUnusable
            .at(field, reason!(IDENTITY_DELETED, "This identity has been deleted."))
            .into());
    }
    let alias = content.alias.as_ref().filter(|key| **key != address::key_of(&identity.identifier));
    let unknown = || {
        Code::Invalid.at("input.alias", reason!(ALIAS_NOT_FOUND, "The identity has no such alias."))
    };
    let alias = alias.map(|key| alias_of(&identity, key).ok_or_else(unknown)).transpose()?;
    (draft.identity_id, draft.alias) = (identity.id, alias.map(|alias| alias.address.clone()));
    Ok(identity)
}
