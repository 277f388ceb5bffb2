use std::collections::BTreeMap;

use sea_orm::{FromJsonQueryResult, entity::prelude::*};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "identities")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub identifier: String,
    /// The identifier in the form that must be unique. Null once deleted, which frees it.
    pub identifier_key: Option<String>,
    pub protocol: Protocol,
    pub kind: IdentityType,
    pub status: IdentityStatus,
    pub display_name: Option<String>,
    pub color: String,
    pub signature: Option<String>,
    /// Sanitised.
    pub signature_html: Option<String>,
    /// Null where there are none.
    pub aliases: Option<Aliases>,
    /// Of a shared one: what its grants give the user.
    pub rights: Option<Rights>,
    pub is_default: bool,
    pub infos: Infos,
    pub imap: Option<Server>,
    pub smtp: Option<Server>,
    /// Encrypted.
    pub imap_password: Option<Vec<u8>>,
    /// Encrypted.
    pub smtp_password: Option<Vec<u8>>,
    /// Rises whenever a secret is replaced. It is all that history shows of secrets.
    pub credentials_version: i32,
    pub auth_method: AuthMethod,
    pub oauth_provider: Option<String>,
    pub sent_copy: SentCopy,
    /// The path of the folder for sent mail. Null finds it by its role.
    pub sent_mailbox: Option<crate::Texts>,
    pub last_check: Option<DateTimeUtc>,
    pub checks: Checks,
    pub revision: i32,
    pub created_at: DateTimeUtc,
    pub updated_at: DateTimeUtc,
}

impl Model {
    /// Its own first.
    pub fn addresses(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&*self.identifier).chain(self.aliases().iter().map(|alias| &*alias.address))
    }

    pub fn rights(&self) -> &[MailRight] {
        match (self.kind, &self.rights) {
            (IdentityType::Shared, Some(rights)) => &rights.0,
            (IdentityType::Shared, None) => &[],
            _ => &[MailRight::Read, MailRight::Change, MailRight::Send],
        }
    }

    pub fn allows(&self, right: MailRight) -> bool {
        self.rights().contains(&right)
    }

    pub fn is_shared(&self) -> bool {
        self.kind == IdentityType::Shared
    }

    pub fn aliases(&self) -> &[Alias] {
        self.aliases.as_ref().map_or(&[], |aliases| &aliases.0)
    }
}

plain_table!();
json_list!(Aliases, Alias);
json_list!(Checks, ServerCheck);
json_list!(Rights, MailRight);

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, FromJsonQueryResult)]
pub struct Infos(pub BTreeMap<String, String>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, FromJsonQueryResult)]
pub struct Server {
    pub host: String,
    pub port: u16,
    pub security: Security,
    pub username: String,
}

/// Another address that the identity sends as.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Alias {
    pub address: String,
    pub display_name: Option<String>,
    pub signature: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signature_html: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ServerCheck {
    pub protocol: Protocol,
    pub outcome: CheckOutcome,
    pub message: Option<String>,
    /// The fault is the operator's, so the user is not alarmed.
    pub is_ours: bool,
    /// The server refused the sign-in, and did not say that the password is wrong.
    #[serde(default)]
    pub may_pass: bool,
}

text_enum!(Protocol { Imap = "IMAP", Smtp = "SMTP", });
text_enum!(IdentityType { Local = "LOCAL", Remote = "REMOTE",
    Shared = "SHARED",
});
text_enum!(MailRight {
    Read = "READ",
    Change = "CHANGE",
    Send = "SEND",
});
text_enum!(IdentityStatus { Active = "ACTIVE", Inactive = "INACTIVE", Deleted = "DELETED", });
text_enum!(AuthMethod { None = "NONE", Password = "PASSWORD", Oauth = "OAUTH", });
text_enum!(Security { Tls = "TLS", Starttls = "STARTTLS", None = "NONE", });
text_enum!(SentCopy { Auto = "AUTO", Always = "ALWAYS", Never = "NEVER", });
text_enum!(CheckOutcome {
    Ok = "OK",
    HostNotAllowed = "HOST_NOT_ALLOWED",
    HostNotFound = "HOST_NOT_FOUND",
    Unreachable = "UNREACHABLE",
    TimedOut = "TIMED_OUT",
    WrongSecurity = "WRONG_SECURITY",
    BadCertificate = "BAD_CERTIFICATE",
    LoginRefused = "LOGIN_REFUSED",
    NeedsSignIn = "NEEDS_SIGN_IN",
    ProtocolError = "PROTOCOL_ERROR",
});
