use async_graphql::Enum;
use entity::identity;

/// What an identity's account is, and which server a check is about.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "identity::Protocol")]
pub enum Protocol {
    /// A mailbox, with or without an SMTP server to send through.
    Imap,
    /// Sends only.
    Smtp,
}

/// Who hosts an identity.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "identity::IdentityType")]
pub enum IdentityType {
    /// The operator. Every user has exactly one.
    Local,
    /// Another provider.
    Remote,
    /// A mailbox of the site's, which the user has through a grant. Its id is the `SharedMailbox`'s.
    Shared,
}

/// What may be done with an identity's mail.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "identity::MailRight")]
pub enum MailRight {
    /// List, search and open it.
    Read,
    /// Mark, move and erase it, and change folders. It needs READ beside it.
    Change,
    /// Send from its address.
    Send,
}

/// Whether an identity is in use.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "identity::IdentityStatus")]
pub enum IdentityStatus {
    /// In use.
    Active,
    /// Switched off by its user. It sends nothing.
    Inactive,
    /// Kept, without its secrets, for the drafts that name it.
    Deleted,
}

/// How an identity signs in to its servers.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "identity::AuthMethod")]
pub enum AuthMethod {
    /// It has no servers: the local identity.
    None,
    /// With a password.
    Password,
    /// With tokens from its `oauthProvider`.
    Oauth,
}

/// How a connection is encrypted.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "identity::Security")]
pub enum Security {
    /// From the first byte.
    Tls,
    /// After the greeting. It never falls back to plain text.
    Starttls,
    /// Not at all. Refused unless the operator allows it.
    None,
}

/// Whether sent mail is filed in the IMAP Sent folder.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "identity::SentCopy")]
pub enum SentCopy {
    /// Yes, unless the provider is known to file it itself.
    Auto,
    /// Yes.
    Always,
    /// No.
    Never,
}

/// How a sign-in to one server went.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "identity::CheckOutcome")]
pub enum CheckOutcome {
    /// Signed in.
    Ok,
    /// The operator has not allowed this private host, this port, or sending without a sign-in.
    HostNotAllowed,
    /// The host's name is unknown.
    HostNotFound,
    /// No connection, or the server cannot serve for the moment. Worth trying again.
    Unreachable,
    /// The server did not answer in time.
    TimedOut,
    /// The port expects another kind of `Security`.
    WrongSecurity,
    /// The certificate is expired, for another name, or from an unknown authority.
    BadCertificate,
    /// The username or password is wrong.
    LoginRefused,
    /// The OAuth grant has ended; the user must connect the account again.
    NeedsSignIn,
    /// The server does not speak this protocol.
    ProtocolError,
}
