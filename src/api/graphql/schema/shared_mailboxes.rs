//! Mailboxes that belong to the site.

use async_graphql::{Context, ID, InputObject, Object, Result, SimpleObject};
use entity::shared_grant;

use super::{
    caller,
    errors::{DeletePayload, UserError, settle},
    features,
    identities::{Identity, MailRight, MailServer, MailServerInput},
    loaders::{UserById, load},
    marks::{Cost, Length},
    users::User,
};
use crate::domain::shared_mailboxes::{self, Input, NewGrant};

#[derive(Default)]
pub(super) struct SharedMailboxQuery;

#[Object]
impl SharedMailboxQuery {
    /// Those that the caller, a person or a service account, has a grant for. All of them for an admin.
    #[graphql(directive = Length::apply(10))]
    async fn shared_mailboxes(&self, ctx: &Context<'_>) -> Result<Vec<SharedMailbox>> {
        Ok(shared_mailboxes::list(caller(ctx)?, None).await?.into_iter().map(Into::into).collect())
    }
}

#[derive(Default)]
pub(super) struct SharedMailboxMutation;

#[Object]
impl SharedMailboxMutation {
    /// For an admin: creates the shared mailbox with this address, or replaces its settings and grants.
    #[graphql(directive = Cost::apply(200))]
    async fn shared_mailbox_save(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "All of its settings.")] input: SharedMailboxInput,
    ) -> Result<SharedMailboxPayload> {
        let (caller, feature) = (caller(ctx)?, &features(ctx).shared_mailboxes);
        let (id, user_errors) = settle(
            Box::pin(shared_mailboxes::save(feature, &caller.admin()?, input.into())).await,
        )?;
        let saved =
            if id.is_some() { shared_mailboxes::list(caller, id).await?.pop() } else { None };
        Ok(SharedMailboxPayload { shared_mailbox: saved.map(Into::into), user_errors })
    }

    /// For an admin: ends all grants and forgets the shared mailbox. No mail is erased.
    async fn shared_mailbox_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The shared mailbox's id.")] id: ID,
    ) -> Result<DeletePayload> {
        DeletePayload::new(Box::pin(shared_mailboxes::delete(&caller(ctx)?.admin()?, &id)).await)
    }
}

/// A mailbox that several people and programs work in, each under their own name.
#[derive(SimpleObject)]
struct SharedMailbox {
    /// A UUID. Each identity through which it is used has the same.
    id: ID,
    /// Its mail address.
    address: String,
    /// The name that recipients see.
    display_name: Option<String>,
    /// For the app to put in new drafts.
    signature: Option<String>,
    /// For an admin: its own server. Null for the site's store.
    imap: Option<MailServer>,
    /// For an admin: its own server to send through. Null for the site's relay.
    smtp: Option<MailServer>,
    /// Empty but for an admin.
    #[graphql(directive = Length::apply(10))]
    grants: Vec<Grant>,
    /// Through which the caller uses it. Null without a grant, also for an admin.
    identity: Option<Identity>,
}

impl From<shared_mailboxes::SharedMailbox> for SharedMailbox {
    fn from(
        shared_mailboxes::SharedMailbox { row, grants, identity }: shared_mailboxes::SharedMailbox,
    ) -> Self {
        let [imap, smtp] =
            [row.imap, row.smtp].map(|server| server.filter(|_| grants.is_some()).map(Into::into));
        Self {
            id: row.id.into(),
            address: row.address,
            display_name: row.display_name,
            signature: row.signature,
            imap,
            smtp,
            grants: grants.into_iter().flatten().map(Grant).collect(),
            identity: identity.map(Into::into),
        }
    }
}

struct Grant(shared_grant::Model);

/// Rights in a shared mailbox. A caller has those of all grants that name them.
#[Object]
impl Grant {
    /// The one person who has it.
    async fn user(&self, ctx: &Context<'_>) -> Result<Option<User>> {
        let Some(id) = self.0.user_id.clone() else { return Ok(None) };
        Ok(load(ctx, UserById(id)).await?.map(User))
    }

    /// All who have this realm role have it.
    async fn role(&self) -> Option<&str> {
        self.0.role.as_deref()
    }

    /// This client's service account has it. People who sign in through the client do not.
    async fn client_id(&self) -> Option<&str> {
        self.0.client_id.as_deref()
    }

    /// What it allows.
    async fn rights(&self) -> Vec<MailRight> {
        self.0.rights.0.iter().copied().map(Into::into).collect()
    }
}

/// Give exactly one of `userId`, `role` and `clientId`.
#[derive(InputObject)]
struct GrantInput {
    /// A person.
    user_id: Option<ID>,
    /// A role of the realm.
    role: Option<String>,
    /// A Keycloak client, for its service account.
    client_id: Option<String>,
    /// At least one.
    rights: Vec<MailRight>,
}

/// A shared mailbox to save. What is left out is cleared, but for the password of a server that stays the same.
#[derive(InputObject)]
struct SharedMailboxInput {
    /// No active user's. It must be in one of the site's domains, unless both servers are given.
    address: String,
    /// The name that recipients see.
    display_name: Option<String>,
    /// Plain text.
    signature: Option<String>,
    /// Default: the mailbox of that address in the site's store.
    imap: Option<MailServerInput>,
    /// Default: the site's relay.
    smtp: Option<MailServerInput>,
    /// The whole list, at most 500.
    grants: Vec<GrantInput>,
}

impl From<SharedMailboxInput> for Input {
    fn from(
        SharedMailboxInput { address, display_name, signature, imap, smtp, grants }: SharedMailboxInput,
    ) -> Self {
        let grant = |GrantInput { user_id, role, client_id, rights }| NewGrant {
            user_id: user_id.map(Into::into),
            role,
            client_id,
            rights: rights.into_iter().map(Into::into).collect(),
        };
        Self {
            address,
            display_name,
            signature,
            imap: imap.map(Into::into),
            smtp: smtp.map(Into::into),
            grants: grants.into_iter().map(grant).collect(),
        }
    }
}

/// The outcome of saving a shared mailbox.
#[derive(SimpleObject)]
struct SharedMailboxPayload {
    /// Null if it was refused.
    shared_mailbox: Option<SharedMailbox>,
    /// Empty on success.
    user_errors: Vec<UserError>,
}
