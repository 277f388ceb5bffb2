use sea_orm::entity::prelude::*;

use crate::{Texts, notification::NotificationKind};

#[expect(clippy::struct_excessive_bools, reason = "they are the table's columns")]
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "users")]
pub struct Model {
    /// Keycloak's `sub`.
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: String,
    pub username: String,
    /// Set for a client's service account, which has a row only to work in shared mailboxes.
    pub client_id: Option<String>,
    pub email: Option<String>,
    pub email_verified: bool,
    /// While `email` is not verified: the last one that was.
    pub former_verified_email: Option<String>,
    /// The verified e-mail, in the form that is unique, unless another user had it first and still has.
    pub held_email: Option<String>,
    /// The last e-mail that an admin gave them here.
    pub vouched_email: Option<String>,
    /// An admin chose their local address.
    pub has_given_address: bool,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub enabled: bool,
    /// Disabled here alone, so that neither a token nor a sync enables them.
    pub blocked: bool,
    /// Of the realm.
    pub roles: Texts,
    /// Of our own client. Kept apart because only tokens tell of them.
    pub client_roles: Texts,
    pub languages: Texts,
    pub muted_kinds: Kinds,
    /// The time of the newest source that the profile has been compared with.
    pub profile_at: DateTimeUtc,
    /// When the last of their tokens that we have seen expires.
    pub token_expires_at: Option<DateTimeUtc>,
    /// The number of the last entry in this user's change feed.
    pub change_seq: i64,
    /// What counts against the quota: history and attachments.
    pub stored_bytes: i64,
    pub revision: i32,
    pub created_at: DateTimeUtc,
    pub updated_at: DateTimeUtc,
}

plain_table!();
json_list!(Kinds, NotificationKind);

impl Model {
    /// First and last name, as far as they are known.
    pub fn full_name(&self) -> Option<String> {
        let names: Vec<&str> =
            [&self.first_name, &self.last_name].into_iter().filter_map(Option::as_deref).collect();
        (!names.is_empty()).then(|| names.join(" "))
    }

    pub fn all_roles(&self) -> std::collections::BTreeSet<&String> {
        self.roles.0.iter().chain(&self.client_roles.0).collect()
    }

    /// The username, or a service account's client id.
    pub fn actor(&self) -> &str {
        self.client_id.as_deref().unwrap_or(&self.username)
    }

    pub fn display_name(&self) -> String {
        self.full_name().unwrap_or_else(|| self.username.clone())
    }
}
