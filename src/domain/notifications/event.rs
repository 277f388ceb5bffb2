//! What the gateway itself notifies of, and the fields that each kind's text can use.

use entity::{
    identity::{Model as Identity, ServerCheck},
    notification::NotificationKind as Kind,
};
use serde_json::{Value, json};

use crate::platform::clock::{self, Time};

pub(crate) enum Event<'a> {
    Welcome {
        address: String,
    },
    SignupConfirmation {
        expires_at: Time,
    },
    SignupAddressInUse,
    CredentialReset {
        username: &'a str,
        expires_at: Time,
        invitation: bool,
    },
    CredentialResetRequested,
    CredentialChanged,
    EmailChanged {
        old: Option<&'a str>,
        new: Option<&'a str>,
    },
    NameChanged {
        old: Option<String>,
        new: Option<String>,
    },
    RolesChanged {
        added: Vec<&'a String>,
        removed: Vec<&'a String>,
    },
    IdentityAdded(&'a Identity),
    IdentityRemoved(&'a Identity),
    IdentityCredentialsChanged(&'a Identity),
    IdentityNeedsAttention(&'a Identity, &'a ServerCheck),
    /// With the addresses that are new. With none, it is another program's script that has changed.
    ForwardingAdded(&'a Identity, Vec<String>),
    /// Admins and senders see a notification's fields, so this has neither subject nor recipients.
    SendFailed {
        draft: &'a entity::draft::Model,
        identity: &'a Identity,
        failed: usize,
    },
}

impl Event<'_> {
    /// The fields are always a JSON object.
    pub(super) fn into_record(self) -> (Kind, Value) {
        let about = |identity: &Identity| json!({ "identityId": identity.id, "identifier": identity.identifier });
        match self {
            Self::Welcome { address } => (Kind::Welcome, json!({ "address": address })),
            Self::SendFailed { draft, identity, failed } => (
                Kind::SendFailed,
                json!({ "draftId": draft.id, "identifier": identity.identifier, "status": draft.status, "failed": failed }),
            ),
            Self::SignupConfirmation { expires_at } => {
                (Kind::SignupConfirmation, json!({ "expiresAt": clock::format(expires_at) }))
            }
            Self::SignupAddressInUse => (Kind::SignupAddressInUse, json!({})),
            Self::CredentialReset { username, expires_at, invitation } => (
                Kind::CredentialReset,
                json!({ "username": username, "expiresAt": clock::format(expires_at), "invitation": invitation }),
            ),
            Self::CredentialResetRequested => (Kind::CredentialResetRequested, json!({})),
            Self::CredentialChanged => (Kind::CredentialChanged, json!({})),
            Self::EmailChanged { old, new } => {
                (Kind::EmailChanged, json!({ "oldEmail": old, "newEmail": new }))
            }
            Self::NameChanged { old, new } => {
                (Kind::NameChanged, json!({ "oldName": old, "newName": new }))
            }
            Self::RolesChanged { added, removed } => {
                (Kind::RolesChanged, json!({ "added": added, "removed": removed }))
            }
            Self::ForwardingAdded(identity, addresses) => {
                let mut fields = about(identity);
                fields["addresses"] = addresses.into();
                (Kind::ForwardingAdded, fields)
            }
            Self::IdentityAdded(identity) => (Kind::IdentityAdded, about(identity)),
            Self::IdentityRemoved(identity) => (Kind::IdentityRemoved, about(identity)),
            Self::IdentityCredentialsChanged(identity) => {
                (Kind::IdentityCredentialsChanged, about(identity))
            }
            Self::IdentityNeedsAttention(identity, check) => {
                let mut fields = about(identity);
                fields["protocol"] = check.protocol.name().into();
                fields["outcome"] = check.outcome.name().into();
                (Kind::IdentityNeedsAttention, fields)
            }
        }
    }
}
