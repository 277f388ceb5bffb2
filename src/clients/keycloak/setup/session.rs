//! The Admin API, as the person who administers Keycloak.

use anyhow::{Context, bail, ensure};
use reqwest::{Method, RequestBuilder, StatusCode};
use secrecy::{ExposeSecret, SecretString};
use serde_json::Value;

use crate::{clients::keycloak::Realm, platform::validation};

pub(crate) struct AdminSession {
    http: reqwest::Client,
    base: String,
    token: SecretString,
}

impl AdminSession {
    /// As a user of the master realm, or else of the realm itself.
    pub(crate) async fn sign_in(
        realm: &Realm,
        username: &str,
        password: &SecretString,
    ) -> anyhow::Result<Self> {
        let (server, name) =
            realm.base.rsplit_once("/realms/").context("the realm's address is malformed")?;
        let form = [
            ("grant_type", "password"),
            ("client_id", "admin-cli"),
            ("username", username),
            ("password", password.expose_secret()),
        ];
        let mut said = None;
        for home in ["master", name] {
            let request = realm
                .http
                .post(format!("{server}/realms/{home}/protocol/openid-connect/token"))
                .form(&form);
            let response = request
                .send()
                .await
                .with_context(|| format!("cannot reach Keycloak at {server}"))?;
            let answer: Value = response.json().await.unwrap_or_default();
            if let Some(token) = answer["access_token"].as_str() {
                return Ok(Self {
                    http: realm.http.clone(),
                    base: format!("{server}/admin/realms/{name}"),
                    token: token.into(),
                });
            }
            said = said.or(answer["error_description"].as_str().map(validation::tidy));
        }
        match said {
            Some(said) => {
                bail!("Keycloak refuses KEYCLOAK_ADMIN and KEYCLOAK_ADMIN_PASSWORD: {said}")
            }
            None => bail!(
                "{server} does not answer as Keycloak does; check --keycloak, which on old servers ends in /auth"
            ),
        }
    }

    /// Null if there is no such thing.
    pub(super) async fn get(&self, path: &str, query: &[(&str, &str)]) -> anyhow::Result<Value> {
        let (status, body) =
            self.send(self.http.get(format!("{}{path}", self.base)).query(query)).await?;
        ensure!(status.is_success() || status == StatusCode::NOT_FOUND, refusal(status, &body));
        Ok(if status.is_success() { body } else { Value::Null })
    }

    pub(super) async fn write(
        &self,
        method: Method,
        path: &str,
        body: &Value,
    ) -> anyhow::Result<()> {
        let (status, body) =
            self.send(self.http.request(method, format!("{}{path}", self.base)).json(body)).await?;
        ensure!(status.is_success(), refusal(status, &body));
        Ok(())
    }

    async fn send(&self, request: RequestBuilder) -> anyhow::Result<(StatusCode, Value)> {
        let response = request
            .bearer_auth(self.token.expose_secret())
            .send()
            .await
            .context("Keycloak does not answer")?;
        Ok((response.status(), response.json().await.unwrap_or_default()))
    }
}

fn refusal(status: StatusCode, body: &Value) -> String {
    let said =
        ["error_description", "errorMessage", "error"].iter().find_map(|name| body[name].as_str());
    match status {
        StatusCode::FORBIDDEN => "KEYCLOAK_ADMIN may not manage this realm".to_owned(),
        _ => format!("Keycloak answers {status}: {}", validation::tidy(said.unwrap_or_default())),
    }
}
