//! Deciding whether a bearer token is good.

use std::sync::Arc;

use anyhow::ensure;
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use jsonwebtoken::Validation;
use quick_cache::sync::Cache;

use super::claims::Claims;
use crate::{
    clients::keycloak::{KeyCache, KeySet, Realm, is_same_issuer},
    kernel::access::{CLOCK_SKEW, LIGHTWEIGHT, Token},
    platform::{
        clock::{Clock, Time},
        error::{Error, Result},
        settings, validation,
    },
};

const CACHED_TOKENS: usize = 10_000;

pub(crate) struct Logout {
    pub user_id: String,
    /// None ends all of the user's sessions.
    pub session_id: Option<String>,
    pub time: Time,
}

pub(crate) struct Verifier {
    issuer: String,
    audience: Option<String>,
    allowed_clients: Vec<String>,
    keys: KeyCache,
    /// Saves the signature check on all but a token's first request.
    verified: Cache<String, Arc<Token>>,
}

impl Verifier {
    pub(crate) fn for_keycloak(settings: &settings::Keycloak) -> anyhow::Result<Self> {
        let realm = Realm::new(settings)?;
        ensure!(
            settings.audience.is_some() || !settings.allowed_clients.is_empty(),
            "set `keycloak.audience` (a name that an audience mapper puts in your app's tokens) or \
             `keycloak.allowed_clients` (your app's client id). Without either, a token issued to any other app \
             of the realm would open its user's mail."
        );
        Ok(Self::new(realm.issuer.clone(), settings, KeyCache::of(realm)))
    }

    /// For an issuer that is no realm, and whose keys never change.
    pub(crate) fn with_keys(issuer: &str, audience: &str, keys: KeySet) -> Self {
        let settings =
            settings::Keycloak { audience: Some(audience.to_owned()), ..Default::default() };
        Self::new(issuer.to_owned(), &settings, KeyCache::fixed(keys))
    }

    fn new(issuer: String, settings: &settings::Keycloak, keys: KeyCache) -> Self {
        Self {
            issuer,
            audience: settings.audience.clone(),
            allowed_clients: settings.allowed_clients.clone(),
            keys,
            verified: Cache::new(CACHED_TOKENS),
        }
    }

    pub(crate) fn is_ready(&self) -> bool {
        self.keys.is_ready()
    }

    pub(crate) async fn keep_fresh(&self, clock: &Clock) {
        self.keys.keep_fresh(clock).await;
    }

    pub(crate) async fn verify(&self, bearer: &str, now: Time) -> Result<Arc<Token>> {
        let token = match self.verified.get(bearer) {
            Some(token) if self.keys.has(&token.key_id) => token,
            _ => {
                let (claims, key_id) = self.signed_claims(bearer).await?;
                let token = Arc::new(self.access_token(bearer, claims, key_id, now)?);
                self.verified.insert(bearer.to_owned(), token.clone());
                token
            }
        };
        self.still_good(&token, now)?;
        Ok(token)
    }

    pub(crate) fn still_good(&self, token: &Token, now: Time) -> Result<()> {
        if token.expires_at <= now {
            return Err(refuse("it has expired"));
        }
        self.keys
            .has(&token.key_id)
            .then_some(())
            .ok_or_else(|| refuse("its signing key was removed"))
    }

    /// Its audience is the app that the user left, never us, so that is not checked.
    pub(crate) async fn verify_logout(&self, jwt: &str, now: Time) -> Result<Logout> {
        let (claims, _) = self.signed_claims(jwt).await?;
        if !claims.typ.is_some_and(|typ| typ.eq_ignore_ascii_case("Logout"))
            || !(claims.sid.is_some() || claims.sub.as_deref().is_some_and(validation::is_user_id))
        {
            return Err(refuse("it is not a logout token"));
        }
        if claims.exp.is_some_and(|expiry| expiry < (now - CLOCK_SKEW).timestamp()) {
            return Err(refuse("it has expired"));
        }
        let time = claims
            .iat
            .and_then(|seconds| Time::from_timestamp(seconds, 0))
            .ok_or_else(|| refuse("it has no time of issue"))?;
        Ok(Logout {
            user_id: claims.sub.filter(|sub| validation::is_user_id(sub)).unwrap_or_default(),
            session_id: claims.sid,
            time,
        })
    }

    /// Checks the signature and the issuer, which every kind of token shares.
    async fn signed_claims(&self, jwt: &str) -> Result<(Claims, String)> {
        let header = jsonwebtoken::decode_header(jwt).map_err(|_| unreadable(jwt))?;
        if header.alg.family() == jsonwebtoken::AlgorithmFamily::Hmac {
            return Err(refuse(
                "it is signed with a shared secret, as refresh tokens are; send the access token",
            ));
        }
        let key_id = header.kid.ok_or_else(|| refuse("it names no signing key"))?;
        let key = self
            .keys
            .get(&key_id)
            .await?
            .ok_or_else(|| refuse("its signing key is not one of this realm's"))?;

        // The library reads the system's clock and passes absent claims, so it checks the signature alone.
        let mut validation = Validation::new(header.alg);
        validation.required_spec_claims.clear();
        validation.validate_exp = false;
        validation.validate_aud = false;
        let claims: Claims = match jsonwebtoken::decode(jwt, &key, &validation) {
            Ok(data) => data.claims,
            Err(error) if matches!(error.kind(), jsonwebtoken::errors::ErrorKind::Json(_)) => {
                return Err(refuse("one of its claims has the wrong type"));
            }
            Err(_) => return Err(refuse("its signature is wrong")),
        };
        if !claims.iss.as_ref().is_some_and(|issuer| is_same_issuer(issuer, &self.issuer)) {
            return Err(refuse(&format!("its issuer is not {}", self.issuer)));
        }
        Ok((claims, key_id))
    }

    fn access_token(
        &self,
        bearer: &str,
        claims: Claims,
        key_id: String,
        now: Time,
    ) -> Result<Token> {
        if claims.cnf.is_some() {
            return Err(refuse("it is bound to a key (DPoP), which is not supported"));
        }
        if !claims.typ.as_ref().is_some_and(|typ| typ.eq_ignore_ascii_case("Bearer")) {
            return Err(refuse("it is not an access token (its `typ` is not Bearer)"));
        }
        if let Some(audience) =
            self.audience.as_ref().filter(|audience| !claims.aud.includes(audience))
        {
            return Err(refuse(&format!(
                "its `aud` lacks {audience}; add an audience mapper to the client{LIGHTWEIGHT}"
            )));
        }
        if !self.allowed_clients.is_empty()
            && !claims.azp.as_ref().is_some_and(|azp| self.allowed_clients.contains(azp))
        {
            return Err(refuse("its client (`azp`) is not in `keycloak.allowed_clients`"));
        }
        let time = |seconds: Option<i64>| Time::from_timestamp(seconds?, 0);
        let expires_at = time(claims.exp).ok_or_else(|| refuse("it has no expiry"))?;
        let issued_at = time(claims.iat).ok_or_else(|| refuse("it has no time of issue"))?;
        if issued_at.max(time(claims.nbf).unwrap_or(issued_at)) > now + CLOCK_SKEW {
            return Err(refuse("it is not valid yet; check the clocks"));
        }
        let subject = claims.sub.clone().filter(|sub| validation::is_user_id(sub));
        let subject = subject.ok_or_else(|| {
            refuse(&format!(
                "it has no usable `sub`; give the client the `basic` scope{LIGHTWEIGHT}"
            ))
        })?;
        let roles = claims.roles(self.audience.as_deref());
        let session =
            claims.into_session(subject.clone(), self.audience.as_deref(), issued_at..expires_at);
        Ok(Token {
            subject,
            roles,
            expires_at,
            session,
            bearer: bearer.into(),
            is_compared: false.into(),
            for_links: std::sync::OnceLock::new(),
            key_id,
        })
    }
}

fn unreadable(jwt: &str) -> Error {
    let header =
        jwt.split('.').next().and_then(|header| BASE64_URL_SAFE_NO_PAD.decode(header).ok());
    match header.and_then(|header| serde_json::from_slice::<serde_json::Value>(&header).ok()) {
        Some(header) if header["alg"] == "ES512" => refuse(
            "it is signed with ES512, which is not supported; have the realm use ES256, ES384, EdDSA or an RSA algorithm",
        ),
        _ => refuse("it is not a signed JWT"),
    }
}

fn refuse(reason: &str) -> Error {
    Error::Unauthenticated(format!("The token is refused: {reason}."))
}
