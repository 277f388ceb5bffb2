//! What the gateway itself notifies of, and the fields that each kind's text can use.

use entity::{
    identity::{Model as Identity, ServerCheck},
    notification::NotificationKind as Kind,
};
use serde_json::{Value, json};

pub enum Event<'a> {
    Welcome { address: String },
    IdentityAdded(&'a Identity),
    IdentityRemoved(&'a Identity),
    IdentityCredentialsChanged(&'a Identity),
    IdentityNeedsAttention(&'a Identity, &'a ServerCheck),
}

impl Event<'_> {
    /// The fields are always a JSON object.
    pub(super) fn into_record(self) -> (Kind, Value) {
        let about = |identity: &Identity| json!({ "identityId": identity.id, "identifier": identity.identifier });
        match self {
            Self::Welcome { address } => (Kind::Welcome, json!({ "address": address })),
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
