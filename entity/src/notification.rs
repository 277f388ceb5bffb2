use sea_orm::entity::prelude::*;

use crate::Texts;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "notifications")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub user_id: Option<String>,
    pub kind: NotificationKind,
    pub template: Option<String>,
    pub data: Json,
    pub languages: Texts,
    /// Encrypted, and wiped once it is sent or has expired.
    pub link: Option<Vec<u8>>,
    pub expires_at: Option<DateTimeUtc>,
    /// A hash of the caller and their key.
    pub idempotency_key: Option<String>,
    pub content_digest: Option<String>,
    /// The change-feed number at which it entered the inbox. Null while it is not in one.
    pub inbox_seq: Option<i64>,
    pub send_after: DateTimeUtc,
    pub read_at: Option<DateTimeUtc>,
    pub created_at: DateTimeUtc,
}

plain_table!();

text_enum!(NotificationKind {
    Welcome = "WELCOME",
    SignupConfirmation = "SIGNUP_CONFIRMATION",
    SignupAddressInUse = "SIGNUP_ADDRESS_IN_USE",
    CredentialReset = "CREDENTIAL_RESET",
    CredentialResetRequested = "CREDENTIAL_RESET_REQUESTED",
    CredentialChanged = "CREDENTIAL_CHANGED",
    EmailChanged = "EMAIL_CHANGED",
    NameChanged = "NAME_CHANGED",
    RolesChanged = "ROLES_CHANGED",
    IdentityAdded = "IDENTITY_ADDED",
    IdentityRemoved = "IDENTITY_REMOVED",
    IdentityCredentialsChanged = "IDENTITY_CREDENTIALS_CHANGED",
    IdentityNeedsAttention = "IDENTITY_NEEDS_ATTENTION",
    ForwardingAdded = "FORWARDING_ADDED",
    SendFailed = "SEND_FAILED",
    Test = "TEST",
    Custom = "CUSTOM",
});
