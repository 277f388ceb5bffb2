use async_graphql::{InputObject, MaybeUndefined};
use entity::identity::Alias;
use serde_json::Value;
use uuid::Uuid;

use super::enums::{Protocol, Security, SentCopy};
use crate::{
    api::graphql::schema::scalars::given,
    domain::identities::{Changes, Details, NewIdentity, ServerInput},
};

/// A mail server and how to sign in to it.
#[derive(InputObject)]
pub(crate) struct MailServerInput {
    /// A name or an IP address, with no port.
    host: String,
    /// Usually 993 for IMAP, and 465 or 587 for SMTP.
    port: i32,
    /// Default: as stored if host and port stay; else TLS on ports 993 and 465, and STARTTLS on others.
    security: Option<Security>,
    /// Default: as stored if host and port stay; else the identifier.
    username: Option<String>,
    /// Default for SMTP: the IMAP password, or else none, for a server with no sign-in. In an update: the stored one, if host, port and security stay.
    #[graphql(secret)]
    password: Option<String>,
}

impl From<MailServerInput> for ServerInput {
    fn from(input: MailServerInput) -> Self {
        let MailServerInput { host, port, security, username, password } = input;
        Self {
            host,
            port,
            security: security.map(Into::into),
            username,
            password: password.map(Into::into),
        }
    }
}

/// A mail account at another provider.
#[derive(InputObject)]
pub(crate) struct IdentityCreateInput {
    /// The account's mail address.
    identifier: String,
    /// IMAP needs `imap`; SMTP needs `smtp`.
    protocol: Protocol,
    /// The name that recipients see.
    display_name: Option<String>,
    /// Such as `#0082c9`.
    color: Option<String>,
    /// For the app to put in new drafts.
    signature: Option<String>,
    /// An object of strings, for the app's own use.
    infos: Option<Value>,
    /// The server that holds the mailbox.
    imap: Option<MailServerInput>,
    /// The server to send through.
    smtp: Option<MailServerInput>,
    /// Default: AUTO.
    sent_copy: Option<SentCopy>,
}

impl From<IdentityCreateInput> for NewIdentity {
    fn from(input: IdentityCreateInput) -> Self {
        Self {
            id: Uuid::now_v7(),
            identifier: input.identifier,
            protocol: input.protocol.into(),
            details: Details {
                display_name: input.display_name.map(Some),
                color: input.color.map(Some),
                signature: input.signature.map(Some),
                signature_html: None,
                infos: input.infos.map(Some),
                sent_copy: input.sent_copy.map(|choice| Some(choice.into())),
            },
            imap: input.imap.map(Into::into),
            smtp: input.smtp.map(Into::into),
        }
    }
}

/// An omitted field stays; null clears it.
#[derive(InputObject)]
pub(crate) struct IdentityUpdateInput {
    /// The name that recipients see.
    display_name: MaybeUndefined<String>,
    /// Such as `#0082c9`.
    color: MaybeUndefined<String>,
    /// For the app to put in new drafts.
    signature: MaybeUndefined<String>,
    /// The same for drafts in HTML. It is sanitised.
    signature_html: MaybeUndefined<String>,
    /// An object of strings. It replaces the stored one whole. An empty string is no entry.
    infos: MaybeUndefined<Value>,
    /// The server that holds the mailbox.
    imap: MaybeUndefined<MailServerInput>,
    /// The server to send through.
    smtp: MaybeUndefined<MailServerInput>,
    /// Whether to file sent mail.
    sent_copy: MaybeUndefined<SentCopy>,
    /// The path of the folder for sent mail, which is made if it is missing. Null finds it by itself.
    sent_mailbox: MaybeUndefined<Vec<String>>,
    /// False switches the identity off.
    active: Option<bool>,
    /// Replaces the list. Remote identities only; an admin sets a local one's with `userSetAliases`.
    aliases: MaybeUndefined<Vec<AliasInput>>,
}

/// Another address that an identity sends as.
#[derive(InputObject)]
struct AliasInput {
    /// The identity's server must allow it as a sender.
    address: String,
    /// Default: the identity's.
    display_name: Option<String>,
    /// For the app to put in new drafts.
    signature: Option<String>,
    /// The same for drafts in HTML. It is sanitised. If it is omitted, the alias keeps the one that it has.
    signature_html: MaybeUndefined<String>,
}

impl From<IdentityUpdateInput> for Changes {
    fn from(input: IdentityUpdateInput) -> Self {
        Self {
            details: Details {
                display_name: given(input.display_name),
                color: given(input.color),
                signature: given(input.signature),
                signature_html: given(input.signature_html),
                infos: given(input.infos),
                sent_copy: given(input.sent_copy),
            },
            imap: given(input.imap),
            smtp: given(input.smtp),
            active: input.active,
            sent_mailbox: given::<_, Vec<_>>(input.sent_mailbox).map(Option::unwrap_or_default),
            aliases: given::<_, Vec<_>>(input.aliases).map(|aliases| {
                let alias =
                    |AliasInput { address, display_name, signature, signature_html }| Alias {
                        address,
                        display_name,
                        signature,
                        signature_html: given::<_, String>(signature_html)
                            .map(Option::unwrap_or_default),
                    };
                aliases.into_iter().flatten().map(alias).collect()
            }),
        }
    }
}
