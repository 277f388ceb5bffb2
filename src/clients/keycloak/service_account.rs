//! Signing in as a client, and staying signed in.

use std::time::{Duration, Instant};

use anyhow::{anyhow, bail};
use reqwest::{RequestBuilder, Response, StatusCode};
use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;
use tokio::sync::Mutex;

use super::Realm;
use crate::platform::{
    error::{Error, Result},
    settings,
};

pub(crate) struct ServiceAccount {
    pub(super) realm: Realm,
    client_id: String,
    secret: SecretString,
    /// The token, and when to renew it.
    token: Mutex<Option<(SecretString, Instant)>>,
}

impl ServiceAccount {
    /// None where no client is set up.
    pub(crate) fn new(settings: &settings::Keycloak) -> anyhow::Result<Option<Self>> {
        match (settings.client_id.clone(), settings.client_secret.clone()) {
            (Some(client_id), Some(secret)) => Ok(Some(Self {
                realm: Realm::new(settings)?,
                client_id,
                secret,
                token: Mutex::default(),
            })),
            (None, None) => Ok(None),
            _ => bail!("set both `keycloak.client_id` and `keycloak.client_secret`, or neither"),
        }
    }

    pub(crate) fn http(&self) -> &reqwest::Client {
        &self.realm.http
    }

    /// Sends the request with our token. If that is refused, as after a restart of Keycloak or a
    /// change of its keys, it is sent once more with a new one.
    #[tracing::instrument(target = "trace", name = "keycloak.request", skip_all)]
    pub(crate) async fn send(&self, request: RequestBuilder) -> Result<Response> {
        let send = async |request: RequestBuilder| {
            request
                .bearer_auth(self.token().await?.expose_secret())
                .send()
                .await
                .map_err(unreachable)
        };
        let again = request.try_clone();
        let response = send(request).await?;
        let Some(again) = again.filter(|_| response.status() == StatusCode::UNAUTHORIZED) else {
            return Ok(response);
        };
        self.token.lock().await.take();
        send(again).await
    }

    pub(super) async fn token(&self) -> Result<SecretString> {
        #[derive(Deserialize)]
        struct Grant {
            access_token: SecretString,
            expires_in: u32,
        }

        let mut held = self.token.lock().await;
        if let Some((token, _)) = held.as_ref().filter(|(_, renew_at)| Instant::now() < *renew_at) {
            return Ok(token.clone());
        }
        let request =
            self.http().post(format!("{}/protocol/openid-connect/token", self.realm.base));
        let form = [
            ("grant_type", "client_credentials"),
            ("client_id", &self.client_id),
            ("client_secret", self.secret.expose_secret()),
        ];
        let response = request.form(&form).send().await.map_err(unreachable)?;
        if [StatusCode::BAD_REQUEST, StatusCode::UNAUTHORIZED].contains(&response.status()) {
            let advice = "check `keycloak.client_secret`, and that the client has service accounts switched on";
            return Err(Error::internal(anyhow!(
                "Keycloak refuses the client {}; {advice}",
                self.client_id
            )));
        }
        let grant: Grant =
            response.error_for_status().map_err(unreachable)?.json().await.map_err(unreachable)?;
        *held = Some((
            grant.access_token.clone(),
            Instant::now() + Duration::from_secs(grant.expires_in.into()) * 3 / 4,
        ));
        Ok(grant.access_token)
    }
}

/// Without the address, whose query may hold someone's e-mail.
pub(super) fn unreachable(error: reqwest::Error) -> Error {
    let host = error.url().and_then(url::Url::host_str).unwrap_or("the server").to_owned();
    Error::Unavailable(anyhow!(error.without_url()).context(format!("no good answer from {host}")))
}
