//! The realm's signing keys: found by discovery, and followed through rotation.

use std::{collections::HashMap, sync::Arc, time::Duration};

use anyhow::{Context, anyhow, ensure};
use jsonwebtoken::{AlgorithmFamily, DecodingKey, jwk::Jwk};
use serde::{Deserialize, de::DeserializeOwned};
use tokio::{
    sync::{Mutex, watch},
    time::Instant,
};

use super::Realm;
use crate::platform::error::{Error, Result};

/// The least time between fetches, so that made-up key ids cannot flood Keycloak.
const COOL_DOWN: Duration = Duration::from_secs(1);
/// How long a key that Keycloak has dropped may still be accepted.
const REFRESH: Duration = Duration::from_mins(1);

/// Keys by their `kid`.
pub(crate) type KeySet = HashMap<String, Arc<DecodingKey>>;

pub(crate) struct KeyCache {
    /// None when the keys are fixed.
    realm: Option<Realm>,
    /// The last good set.
    keys: watch::Sender<KeySet>,
    last_fetch: Mutex<Option<Fetch>>,
}

#[derive(Clone)]
struct Fetch {
    started: Instant,
    ended: Instant,
    failure: Option<String>,
}

impl KeyCache {
    pub(crate) fn of(realm: Realm) -> Self {
        Self { realm: Some(realm), keys: watch::Sender::default(), last_fetch: Mutex::default() }
    }

    pub(crate) fn fixed(keys: KeySet) -> Self {
        Self { realm: None, keys: watch::Sender::new(keys), last_fetch: Mutex::default() }
    }

    pub(crate) fn is_ready(&self) -> bool {
        !self.keys.borrow().is_empty()
    }

    pub(crate) fn has(&self, id: &str) -> bool {
        self.keys.borrow().contains_key(id)
    }

    /// None means that Keycloak, asked just now, does not have the key.
    pub(crate) async fn get(&self, id: &str) -> Result<Option<Arc<DecodingKey>>> {
        if !self.has(id) {
            self.refresh().await.map_err(Error::Unavailable)?;
        }
        Ok(self.keys.borrow().get(id).cloned())
    }

    pub(crate) async fn keep_fresh(&self, clock: &crate::platform::clock::Clock) {
        let mut failing = false;
        loop {
            let next = clock.now() + crate::platform::clock::span(REFRESH);
            let result = self.refresh().await;
            match &result {
                Err(error) if !failing => tracing::warn!("{error:#}"),
                Ok(()) if failing => tracing::info!("Keycloak answers again"),
                _ => {}
            }
            failing = result.is_err();
            if failing {
                tokio::time::sleep(COOL_DOWN).await;
            } else {
                clock.sleep_until(next).await;
            }
        }
    }

    /// Callers who arrive together share one fetch, begun after they arrived.
    async fn refresh(&self) -> anyhow::Result<()> {
        let Some(realm) = &self.realm else { return Ok(()) };
        let arrived = Instant::now();
        let mut last = self.last_fetch.lock().await;
        let fetch = match last.clone() {
            Some(fetch) if fetch.started >= arrived => fetch,
            Some(fetch) if fetch.failure.is_some() && arrived < fetch.ended + COOL_DOWN => fetch,
            earlier => {
                // Wait rather than refuse: the key may have been added a moment ago.
                tokio::time::sleep_until(earlier.map_or(arrived, |fetch| fetch.ended + COOL_DOWN))
                    .await;
                let started = Instant::now();
                let result = realm.signing_keys().await.map(|keys| self.keys.send_replace(keys));
                let failure =
                    result.err().map(|error| format!("cannot read Keycloak's keys: {error:#}"));
                last.insert(Fetch { started, ended: Instant::now(), failure }).clone()
            }
        };
        fetch.failure.map_or(Ok(()), |failure| Err(anyhow!(failure)))
    }
}

#[derive(Deserialize)]
pub(crate) struct Discovery {
    pub issuer: String,
    jwks_uri: String,
}

impl Realm {
    pub(crate) async fn discovery(&self) -> anyhow::Result<Discovery> {
        self.document(&format!("{}/.well-known/openid-configuration", self.base)).await
    }

    #[tracing::instrument(target = "trace", name = "keycloak.keys", skip_all)]
    pub(crate) async fn signing_keys(&self) -> anyhow::Result<KeySet> {
        #[derive(Deserialize)]
        struct Keys {
            keys: Vec<serde_json::Value>,
        }

        let found = self.discovery().await?;
        // Reached by an inner name, a realm without a fixed hostname calls itself by that name.
        ensure!(
            [&self.issuer, &self.base]
                .iter()
                .any(|ours| super::is_same_issuer(&found.issuer, ours)),
            "the realm calls itself {}, but `keycloak.issuer` is {}; make them the same",
            found.issuer,
            self.issuer
        );
        let url = match found.jwks_uri.strip_prefix(&found.issuer) {
            Some(path) => format!("{}{path}", self.base),
            None => found.jwks_uri,
        };
        let keys: KeySet =
            self.document::<Keys>(&url).await?.keys.into_iter().filter_map(signing_key).collect();
        ensure!(!keys.is_empty(), "{url} lists no signing key");
        Ok(keys)
    }

    async fn document<T: DeserializeOwned>(&self, url: &str) -> anyhow::Result<T> {
        let response =
            self.http.get(url).timeout(Duration::from_secs(5)).send().await?.error_for_status()?;
        response.json().await.with_context(|| format!("{url} is not what a Keycloak realm serves"))
    }
}

/// Keys are read one by one, as the set also holds encryption keys and kinds we do not know.
fn signing_key(json: serde_json::Value) -> Option<(String, Arc<DecodingKey>)> {
    if json.get("use").is_some_and(|purpose| purpose != "sig") {
        return None;
    }
    let jwk: Jwk = serde_json::from_value(json).ok()?;
    let key =
        DecodingKey::from_jwk(&jwk).ok().filter(|key| key.family() != AlgorithmFamily::Hmac)?;
    Some((jwk.common.key_id?, Arc::new(key)))
}
