//! The ways to an account that need no form: discovery and OAuth.

use async_graphql::{Context, Object, Result, SimpleObject};

use super::types::{IdentityPayload, MailServer};
use crate::{
    api::graphql::schema::{
        caller,
        errors::{UserError, settle},
        features,
        marks::Cost,
        owner,
    },
    domain::identities::{self, Suggestion},
};

#[derive(Default)]
pub(crate) struct ConnectingQuery;

#[Object]
impl ConnectingQuery {
    /// Likely server settings for an address, best first. It answers within 5 seconds.
    #[graphql(directive = Cost::apply(200))]
    async fn mail_settings(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A whole mail address.")] address: String,
    ) -> Result<Vec<MailSettings>> {
        let shown = |Suggestion { found, oauth_provider }| MailSettings {
            imap: found.imap.map(Into::into),
            smtp: found.smtp.map(Into::into),
            oauth_provider,
            source: found.source,
        };
        Ok(identities::suggest(&features(ctx).identities, &owner(ctx)?, &address)
            .await?
            .into_iter()
            .map(shown)
            .collect())
    }

    /// Names of the configured OAuth providers.
    async fn oauth_providers(&self, ctx: &Context<'_>) -> Result<Vec<String>> {
        let caller = caller(ctx)?;
        caller.viewer()?;
        Ok(caller.settings().oauth.keys().cloned().collect())
    }
}

#[derive(Default)]
pub(crate) struct ConnectingMutation;

#[Object]
impl ConnectingMutation {
    /// Starts connecting an account. The provider sends the browser back to the app's `/oauth`.
    async fn oauth_begin(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "One of `oauthProviders`.")] provider: String,
        #[graphql(desc = "The address to offer on the provider's page.")] login_hint: Option<
            String,
        >,
    ) -> Result<OauthBeginPayload> {
        let (authorization_url, user_errors) = settle(
            identities::begin(
                &features(ctx).identities,
                &owner(ctx)?,
                &provider,
                login_hint.as_deref(),
            )
            .await,
        )?;
        Ok(OauthBeginPayload { authorization_url, user_errors })
    }

    /// Takes what the provider's redirect brought to the app. Creates or renews the identity.
    async fn oauth_complete(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            secret,
            desc = "From the redirect's query. It works once, for the caller who began."
        )]
        state: String,
        #[graphql(secret, desc = "From the redirect's query.")] code: String,
    ) -> Result<IdentityPayload> {
        IdentityPayload::tried(
            identities::complete(&features(ctx).identities, &owner(ctx)?, &state, &code).await,
        )
    }
}

/// Servers that an address may have.
#[derive(SimpleObject)]
struct MailSettings {
    /// The server that holds the mailbox.
    imap: Option<MailServer>,
    /// The server to send through.
    smtp: Option<MailServer>,
    /// If set, use `oauthBegin` with it and ask for no password.
    oauth_provider: Option<String>,
    /// Where this was found. DNS can be forged, so show the hosts before a password goes to them.
    source: String,
}

/// The start of an OAuth flow.
#[derive(SimpleObject)]
struct OauthBeginPayload {
    /// Where to send the browser. Good for 15 minutes.
    authorization_url: Option<String>,
    /// Empty on success.
    user_errors: Vec<UserError>,
}
