use std::sync::Arc;

use async_graphql::{Context, ID, Object, Result, SimpleObject};
use entity::identity;
use serde_json::{Value, json};

use super::enums::{
    AuthMethod, CheckOutcome, IdentityStatus, IdentityType, MailRight, Protocol, Security, SentCopy,
};
use crate::{
    api::graphql::schema::{
        Nullable, caller,
        errors::{UserError, missing, settle},
        features,
        history::History,
        loaders::{UserById, load},
        mail::{self, Mailbox, MailboxRole},
        marks::{Cached, Cost, Length},
        rules::{self, MailRules},
        scalars::DateTime,
        sequential::SequentialList,
        users::User,
    },
    domain::identities::Attempt,
    platform::error,
};

#[derive(Clone)]
pub(crate) struct Identity(pub Arc<identity::Model>);

impl From<identity::Model> for Identity {
    fn from(identity: identity::Model) -> Self {
        Self(Arc::new(identity))
    }
}

impl Identity {
    async fn why_unreadable(&self, ctx: &Context<'_>) -> Result<Option<error::Reason>> {
        let user =
            load(ctx, UserById(self.0.user_id.clone())).await?.ok_or_else(|| missing("user"))?;
        Ok(features(ctx).mail.why_unreadable(&caller(ctx)?.viewer()?, &user, &self.0))
    }
}

/// An account of a user at a mail provider. Passwords and tokens can be written, never read.
#[Object]
impl Identity {
    /// A UUID.
    #[graphql(directive = Cached::apply())]
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// Whose it is.
    #[graphql(directive = Cached::apply())]
    async fn user(&self, ctx: &Context<'_>) -> Result<User> {
        load(ctx, UserById(self.0.user_id.clone())).await?.map(User).ok_or_else(|| missing("user"))
    }

    /// The mail address, unique per user together with `protocol`. Only the local one's can change: by an admin, or to follow the user's mailbox.
    #[graphql(directive = Cached::apply())]
    async fn identifier(&self) -> &str {
        &self.0.identifier
    }

    /// Immutable.
    #[graphql(directive = Cached::apply())]
    async fn protocol(&self) -> Protocol {
        self.0.protocol.into()
    }

    /// Who hosts it.
    #[graphql(name = "type", directive = Cached::apply())]
    async fn kind(&self) -> IdentityType {
        self.0.kind.into()
    }

    /// Whether it is in use.
    #[graphql(directive = Cached::apply())]
    async fn status(&self) -> IdentityStatus {
        self.0.status.into()
    }

    /// The name that recipients see.
    #[graphql(directive = Cached::apply())]
    async fn display_name(&self) -> Option<&str> {
        self.0.display_name.as_deref()
    }

    /// Such as `#0082c9`.
    #[graphql(directive = Cached::apply())]
    async fn color(&self) -> &str {
        &self.0.color
    }

    /// For the app to put in new drafts. The server adds it to nothing.
    #[graphql(directive = Cached::apply())]
    async fn signature(&self) -> Option<&str> {
        self.0.signature.as_deref()
    }

    /// The same for drafts in HTML, sanitised.
    #[graphql(directive = Cached::apply())]
    async fn signature_html(&self) -> Option<&str> {
        self.0.signature_html.as_deref()
    }

    /// The other addresses that it sends as.
    #[graphql(directive = Cached::apply())]
    async fn aliases(&self) -> Vec<Alias> {
        let shown = |identity::Alias { address, display_name, signature, signature_html }| Alias {
            address,
            display_name,
            signature,
            signature_html,
        };
        self.0.aliases().iter().cloned().map(shown).collect()
    }

    /// True for exactly one of a user's identities.
    #[graphql(directive = Cached::apply())]
    async fn is_default(&self) -> bool {
        self.0.is_default
    }

    /// An object of strings, for the app's own use.
    #[graphql(directive = Cached::apply())]
    async fn infos(&self) -> Value {
        json!(self.0.infos)
    }

    /// The server that holds the mailbox.
    #[graphql(directive = Cached::apply())]
    async fn imap(&self) -> Option<MailServer> {
        self.0.imap.clone().map(Into::into)
    }

    /// The server to send through. Null for the local identity, which uses the operator's.
    #[graphql(directive = Cached::apply())]
    async fn smtp(&self) -> Option<MailServer> {
        self.0.smtp.clone().map(Into::into)
    }

    /// How it signs in.
    #[graphql(directive = Cached::apply())]
    async fn auth_method(&self) -> AuthMethod {
        self.0.auth_method.into()
    }

    /// For OAUTH: the name to pass to `oauthBegin` when it needs a new sign-in.
    #[graphql(directive = Cached::apply())]
    async fn oauth_provider(&self) -> Option<&str> {
        self.0.oauth_provider.as_deref()
    }

    /// Whether sent mail is filed over IMAP.
    #[graphql(directive = Cached::apply())]
    async fn sent_copy(&self) -> SentCopy {
        self.0.sent_copy.into()
    }

    /// The path of the folder for sent mail. Null finds it by itself.
    #[graphql(directive = Cached::apply())]
    async fn sent_mailbox(&self) -> Option<&[String]> {
        self.0.sent_mailbox.as_ref().map(|path| &path.0[..])
    }

    /// It is active, and has an IMAP server, a mailbox at the site's store, or a grant to read.
    #[graphql(directive = Cached::apply())]
    async fn can_read(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(self.why_unreadable(ctx).await?.is_none())
    }

    /// Why `canRead` is false, in English.
    #[graphql(directive = Cached::apply())]
    async fn cannot_read_reason(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        Ok(self.why_unreadable(ctx).await?.map(|why| why.message))
    }

    /// The same, for an app to translate.
    #[graphql(directive = Cached::apply())]
    async fn cannot_read_problem(&self, ctx: &Context<'_>) -> Result<Option<UserError>> {
        Ok(self
            .why_unreadable(ctx)
            .await?
            .map(|why| error::Code::IdentityUnusable.because(why).into()))
    }

    /// What its user may do: all three, unless it is SHARED.
    #[graphql(directive = Cached::apply())]
    async fn rights(&self) -> Vec<MailRight> {
        self.0.rights().iter().copied().map(Into::into).collect()
    }

    /// For its owner: its rules and out-of-office reply. Null where the account has no ManageSieve server.
    #[graphql(directive = Cost::apply(50))]
    async fn rules(&self, ctx: &Context<'_>) -> Nullable<MailRules> {
        Box::pin(rules::of(ctx, &self.0)).await.transpose()
    }

    /// Parents before children, the inbox first. Empty unless `canRead`. Null, with an error, when its server fails or it is not the caller's.
    #[graphql(directive = Cost::apply(50), directive = Length::apply(10))]
    async fn mailboxes(&self, ctx: &Context<'_>) -> Nullable<SequentialList<Mailbox>> {
        Some(Box::pin(mail::mailboxes_of(ctx, &self.0)).await)
    }

    /// Its mailbox with that role, if it has one.
    #[graphql(directive = Cost::apply(10))]
    async fn mailbox(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What the mailbox is for.")] role: MailboxRole,
    ) -> Nullable<Mailbox> {
        Box::pin(mail::with_role(ctx, &self.0, role)).await.transpose()
    }

    /// For its owner: how full it is. Null where the server tells of no limit.
    #[graphql(directive = Cost::apply(50))]
    async fn quota(&self, ctx: &Context<'_>) -> Nullable<mail::Quota> {
        Box::pin(mail::quota_of(ctx, &self.0)).await.transpose()
    }

    /// When its servers were last tried, as they are set now.
    #[graphql(directive = Cached::apply())]
    async fn last_check(&self) -> Option<DateTime> {
        self.0.last_check.map(DateTime)
    }

    /// The outcome of the last check, one entry a server.
    #[graphql(directive = Cached::apply())]
    async fn checks(&self) -> Vec<ServerCheck> {
        self.0.checks.0.iter().cloned().map(Into::into).collect()
    }

    /// Rises by one with each change. A check is not a change.
    #[graphql(directive = Cached::apply())]
    async fn revision(&self) -> i32 {
        self.0.revision
    }

    /// Every revision. Of its secrets, only `credentialsVersion` shows there.
    #[graphql(directive = Cached::apply())]
    async fn history(&self) -> History {
        History::of(&*self.0)
    }

    /// When it was added.
    #[graphql(directive = Cached::apply())]
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.created_at)
    }

    /// The time of the last revision.
    #[graphql(directive = Cached::apply())]
    async fn updated_at(&self) -> DateTime {
        DateTime(self.0.updated_at)
    }
}

/// Another address that an identity sends as.
#[derive(SimpleObject)]
#[graphql(directive = Cached::apply())]
pub(super) struct Alias {
    /// Pass it as a draft's `alias`.
    address: String,
    /// The name that recipients see. Null is the identity's.
    display_name: Option<String>,
    /// For the app to put in new drafts.
    signature: Option<String>,
    /// The same for drafts in HTML, sanitised.
    signature_html: Option<String>,
}

/// Where a mail server is and whom to sign in as.
#[derive(SimpleObject)]
#[graphql(directive = Cached::apply())]
pub(crate) struct MailServer {
    /// In ASCII.
    host: String,
    /// The TCP port.
    port: u16,
    /// How the connection is encrypted.
    security: Security,
    /// The name to sign in with. Empty for an SMTP server with no sign-in.
    username: String,
}

impl From<identity::Server> for MailServer {
    fn from(server: identity::Server) -> Self {
        Self {
            host: server.host,
            port: server.port,
            security: server.security.into(),
            username: server.username,
        }
    }
}

/// How a sign-in to one server went.
#[derive(SimpleObject)]
#[graphql(directive = Cached::apply())]
pub(crate) struct ServerCheck {
    /// Which server.
    protocol: Protocol,
    /// The result, for programs.
    outcome: CheckOutcome,
    /// What went wrong, in English, often with the server's own words.
    message: Option<String>,
}

impl From<identity::ServerCheck> for ServerCheck {
    fn from(check: identity::ServerCheck) -> Self {
        Self {
            protocol: check.protocol.into(),
            outcome: check.outcome.into(),
            message: check.message,
        }
    }
}

/// The outcome of a change to an identity.
#[derive(SimpleObject)]
pub(super) struct IdentityPayload {
    /// The identity after the change. Null if it was refused.
    identity: Option<Identity>,
    /// Filled whenever servers were tried, also when nothing was saved.
    checks: Vec<ServerCheck>,
    /// Empty on success.
    user_errors: Vec<UserError>,
}

impl IdentityPayload {
    pub(super) fn new(result: error::Result<identity::Model>) -> Result<Self> {
        Self::tried(Attempt { checks: Vec::new(), result })
    }

    pub(super) fn tried(attempt: Attempt) -> Result<Self> {
        let (identity, user_errors) = settle(attempt.result)?;
        Ok(Self {
            identity: identity.map(Into::into),
            checks: attempt.checks.into_iter().map(Into::into).collect(),
            user_errors,
        })
    }
}
