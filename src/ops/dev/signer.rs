//! The stand-in for Keycloak in `postern dev`.

use std::{sync::Arc, time::Duration};

use anyhow::anyhow;
use aws_lc_rs::{
    digest::{SHA256, digest},
    signature::{Ed25519KeyPair, KeyPair},
};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header};
use secrecy::{ExposeSecret, SecretString};
use serde_json::json;

use crate::{
    clients::keycloak::KeySet,
    domain::sign_in::Verifier,
    platform::clock::{Time, span},
};

/// Whom the sample data belongs to, and GraphiQL signs in as.
pub(crate) const DEV_USER: &str = "alice";

/// Not a URL, so no realm can be set up to match it.
const ISSUER: &str = "postern-dev";
const AUDIENCE: &str = "postern";
const KEY_ID: &str = "dev";
const LIFETIME: Duration = Duration::from_hours(30 * 24);

pub(crate) struct DevSigner {
    private: EncodingKey,
    public: Arc<DecodingKey>,
}

impl DevSigner {
    /// The same secret key gives the same signer, so tokens outlive a restart.
    pub(crate) fn new(secret_key: &SecretString) -> anyhow::Result<Self> {
        let seed = digest(
            &SHA256,
            format!("postern dev signer:{}", secret_key.expose_secret()).as_bytes(),
        );
        let pair = Ed25519KeyPair::from_seed_unchecked(seed.as_ref())
            .map_err(|error| anyhow!("{error}"))?;
        Ok(Self {
            private: EncodingKey::from_ed_der(pair.to_pkcs8v1()?.as_ref()),
            public: Arc::new(DecodingKey::from_ed_der(pair.public_key().as_ref())),
        })
    }

    /// A token shaped as Keycloak's are. The user's id is their name.
    pub(crate) fn sign(&self, user: &str, roles: &[String], now: Time) -> anyhow::Result<String> {
        let mut letters = user.chars();
        let given_name: String =
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
        let claims = json!({
            "iss": ISSUER,
            "aud": [AUDIENCE, "account"],
            "azp": "webmail",
            "typ": "Bearer",
            "sub": user,
            "sid": uuid::Uuid::new_v4().simple().to_string(),
            "iat": now.timestamp(),
            "exp": (now + span(LIFETIME)).timestamp(),
            "preferred_username": user,
            "given_name": given_name,
            "family_name": "Example",
            "email": if user.contains('@') { user.to_owned() } else { format!("{user}@example.org") },
            "email_verified": true,
            "realm_access": { "roles": roles },
        });
        let header = Header { kid: Some(KEY_ID.to_owned()), ..Header::new(Algorithm::EdDSA) };
        Ok(jsonwebtoken::encode(&header, &claims, &self.private)?)
    }

    pub(super) fn verifier(&self) -> Verifier {
        Verifier::with_keys(
            ISSUER,
            AUDIENCE,
            KeySet::from([(KEY_ID.to_owned(), self.public.clone())]),
        )
    }
}
