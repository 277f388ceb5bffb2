use sea_orm::entity::prelude::*;

use crate::identity::Server;

/// A mailbox of the site's. Each user with a grant has an identity with the same id.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "shared_mailboxes")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub address: String,
    /// The address in the form that is unique.
    pub address_key: String,
    pub display_name: Option<String>,
    pub signature: Option<String>,
    /// Its name at the site's store. Null where it has a server of its own.
    pub store_name: Option<String>,
    pub imap: Option<Server>,
    /// Null sends through the relay.
    pub smtp: Option<Server>,
    /// Encrypted.
    pub imap_password: Option<Vec<u8>>,
    /// Encrypted.
    pub smtp_password: Option<Vec<u8>>,
    /// Rises whenever a server or a password is replaced.
    pub credentials_version: i32,
    /// When its IMAP server last refused that password.
    pub refused_at: Option<DateTimeUtc>,
    pub created_at: DateTimeUtc,
}

plain_table!();
