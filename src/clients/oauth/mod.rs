//! The client of mail providers' OAuth servers: the authorization-code flow with PKCE, and refresh.

use std::time::Duration;

use aws_lc_rs::digest::{SHA256, digest};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;
use serde_json::Value;
use url::Url;

mod cache;
mod provider;

pub(crate) use cache::TokenCache;
pub(crate) use provider::{Provider, Providers};

use crate::platform::validation;

/// Microsoft's code for too many requests, which it sends with `invalid_grant`.
const REQUEST_LOOP: u64 = 50196;

pub(crate) struct Tokens {
    pub access: SecretString,
    pub lifetime: Duration,
    /// Google gives none on a refresh; the old one then stays good.
    pub refresh: Option<SecretString>,
    /// None means all that were asked for.
    scopes: Option<String>,
    /// Of the ID token. It came straight from the provider over TLS, so its signature adds nothing.
    claims: Value,
}

/// Why no token was had, by who can fix it.
pub(crate) enum TokenError {
    /// The code or the grant is dead. Only the user can make a new one.
    Grant,
    /// The provider does not accept this site's client. Only the operator can fix that.
    Client(String),
    Outage(String),
    /// It asks us to slow down, and says nothing against the grant.
    Throttled,
}

impl TokenError {
    /// Whether it is the person's own organisation that forbids the access, which our operator cannot fix.
    pub(crate) fn is_policy(&self) -> bool {
        let policies =
            ["admin_policy_enforced", "org_internal", "access_denied", "policy_enforced"];
        matches!(self, Self::Client(said) if policies.iter().any(|policy| said.starts_with(policy)))
    }
}

impl Provider {
    pub(crate) async fn authorization_url(
        &self,
        state: &str,
        verifier: &str,
        login_hint: Option<&str>,
    ) -> Result<Url, TokenError> {
        let mut url = self.endpoints().await?.authorization_endpoint.clone();
        let challenge = BASE64_URL_SAFE_NO_PAD.encode(digest(&SHA256, verifier.as_bytes()));
        url.query_pairs_mut()
            .extend_pairs([
                ("response_type", "code"),
                ("client_id", &self.client_id),
                ("redirect_uri", &self.redirect_uri),
                ("state", state),
            ])
            .extend_pairs([
                ("scope", &*self.scopes.join(" ")),
                ("code_challenge", &challenge),
                ("code_challenge_method", "S256"),
            ])
            .extend_pairs(self.extra_parameters())
            .extend_pairs(login_hint.map(|hint| ("login_hint", hint)));
        Ok(url)
    }

    pub(crate) async fn exchange(&self, code: &str, verifier: &str) -> Result<Tokens, TokenError> {
        self.grant(&[
            ("grant_type", "authorization_code"),
            ("code", code),
            ("code_verifier", verifier),
            ("redirect_uri", &self.redirect_uri),
        ])
        .await
    }

    pub(crate) async fn refresh(&self, token: &SecretString) -> Result<Tokens, TokenError> {
        self.grant(&[("grant_type", "refresh_token"), ("refresh_token", token.expose_secret())])
            .await
    }

    /// Does nothing at a provider that cannot, as Microsoft. Fails only where trying again can help.
    #[tracing::instrument(target = "trace", name = "oauth.revoke", skip_all)]
    pub(crate) async fn revoke(&self, token: &SecretString) -> Result<(), TokenError> {
        let Some(url) = &self.endpoints().await?.revocation_endpoint else { return Ok(()) };
        let fields = [("token", token.expose_secret()), ("token_type_hint", "refresh_token")];
        match self.post(url, &fields).await?.status() {
            reqwest::StatusCode::TOO_MANY_REQUESTS => Err(TokenError::Throttled),
            status if status.is_server_error() => {
                Err(TokenError::Outage(format!("it answers {status}")))
            }
            _ => Ok(()),
        }
    }

    async fn post(
        &self,
        url: &Url,
        fields: &[(&str, &str)],
    ) -> Result<reqwest::Response, TokenError> {
        let mut form = [fields, &[("client_id", &self.client_id)]].concat();
        form.extend(
            self.client_secret.as_ref().map(|secret| ("client_secret", secret.expose_secret())),
        );
        let response = self.http.post(url.clone()).form(&form).send().await;
        response.map_err(|_| TokenError::Outage("it cannot be reached".to_owned()))
    }

    #[tracing::instrument(target = "trace", name = "oauth.token", skip_all)]
    async fn grant(&self, fields: &[(&str, &str)]) -> Result<Tokens, TokenError> {
        #[derive(Deserialize)]
        struct Answer {
            access_token: Option<SecretString>,
            refresh_token: Option<SecretString>,
            id_token: Option<SecretString>,
            #[serde(default)]
            expires_in: Value,
            scope: Option<String>,
            error: Option<String>,
            error_description: Option<String>,
            #[serde(default)]
            error_codes: Value,
        }

        let response = self.post(&self.endpoints().await?.token_endpoint, fields).await?;
        let status = response.status();
        if status == reqwest::StatusCode::TOO_MANY_REQUESTS {
            return Err(TokenError::Throttled);
        }
        let outage = || TokenError::Outage(format!("it answers {status}"));
        let answer: Answer = response.json().await.map_err(|_| outage())?;
        // It can name the person's address, which no log may hold.
        let words = answer.error_description.as_deref().unwrap_or_default().split_whitespace();
        let reason = words
            .map(|word| if word.contains('@') { "…" } else { word })
            .collect::<Vec<_>>()
            .join(" ");
        let said = |error: &str| {
            validation::tidy(format!("{error}: {reason}").trim_end_matches([':', ' ']))
        };
        let access = match (answer.error.as_deref(), answer.access_token) {
            (None, Some(access)) => access,
            _ if status.is_server_error() => return Err(outage()),
            _ if answer
                .error_codes
                .as_array()
                .is_some_and(|codes| codes.contains(&REQUEST_LOOP.into())) =>
            {
                return Err(TokenError::Throttled);
            }
            (Some(error @ ("invalid_grant" | "interaction_required" | "consent_required")), _) => {
                tracing::info!("an OAuth provider refuses a code or grant ({})", said(error));
                return Err(TokenError::Grant);
            }
            (None | Some("temporarily_unavailable"), _) => return Err(outage()),
            (Some(error), _) => return Err(TokenError::Client(said(error))),
        };
        let seconds =
            answer.expires_in.as_u64().or_else(|| answer.expires_in.as_str()?.parse().ok());
        let claims = answer.id_token.and_then(|token| {
            jsonwebtoken::dangerous::insecure_decode_claims(token.expose_secret()).ok()
        });
        Ok(Tokens {
            access,
            lifetime: Duration::from_secs(seconds.unwrap_or(300).min(86_400)),
            refresh: answer.refresh_token,
            scopes: answer.scope,
            claims: claims.unwrap_or_default(),
        })
    }
}
