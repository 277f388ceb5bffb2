//! What a token says of a person and their session.

use std::sync::atomic::AtomicBool;

use chrono::TimeDelta;
use secrecy::SecretString;

use crate::platform::{clock::Time, encryption::fingerprint};

/// How far the issuer's clock may be ahead of ours. Expiry gets no such margin.
pub(crate) const CLOCK_SKEW: TimeDelta = TimeDelta::seconds(60);
pub(crate) const LIGHTWEIGHT: &str =
    ". For lightweight tokens, also switch on the mapper's \"Add to lightweight access token\"";

/// A token that has passed every check.
pub(crate) struct Token {
    pub subject: String,
    pub roles: Vec<String>,
    pub expires_at: Time,
    /// A service account has one too, which no logout ends.
    pub session: Session,
    /// As it was sent.
    pub bearer: SecretString,
    /// This node has compared its roles with the stored ones.
    pub is_compared: AtomicBool,
    /// Encrypted once, so that a link which carries it stays the same.
    pub for_links: std::sync::OnceLock<Vec<u8>>,
    pub key_id: String,
}

impl Token {
    /// Of a service account.
    pub(crate) fn client_id(&self) -> Option<&str> {
        self.session.profile.client_id.as_deref()
    }
}

/// What one source said about a person at one time. What it left out is None, and clears nothing.
#[derive(Clone, Default)]
pub(crate) struct Profile {
    pub id: String,
    /// Set for that client's service account.
    pub client_id: Option<String>,
    pub username: Option<String>,
    pub email: Option<String>,
    pub email_verified: Option<bool>,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub enabled: Option<bool>,
    pub roles: Option<Vec<String>>,
    pub client_roles: Option<Vec<String>>,
    /// For a new user only. After that, languages are the user's own choice.
    pub languages: Vec<String>,
    pub as_of: Time,
    /// Of a token.
    pub expires_at: Option<Time>,
}

/// What a token says of its holder, as of its issue, and the session that it belongs to.
#[derive(Clone)]
pub(crate) struct Session {
    pub profile: Profile,
    /// Keycloak's, where the token has one.
    pub id: Option<String>,
    /// The entries that could end it: its own, its sign-in's, its user's and the realm's.
    pub digests: [String; 4],
}

impl Session {
    /// Keycloak keeps a session's id when its user enters their password again. So `signed_in_at`,
    /// which a refresh leaves as it is, tells the tokens of one sign-in from those of the next.
    pub(crate) fn new(profile: Profile, id: Option<String>, signed_in_at: Option<i64>) -> Self {
        let own = session_digest(&profile.id, id.as_deref());
        let began = signed_in_at.or(id.is_none().then(|| profile.as_of.timestamp()));
        let sign_in = fingerprint(&format!("sign-in:{own}:{}", began.unwrap_or_default()));
        Self { id, ..Self::with_digests([own, sign_in], profile) }
    }

    pub(crate) fn with_digests([own, sign_in]: [String; 2], profile: Profile) -> Self {
        let digests = [own, sign_in, session_digest(&profile.id, None), session_digest("", None)];
        Self { profile, id: None, digests }
    }
}

/// Under which a logout is stored: of one session, or without its id of all the user's.
/// Without the user's id too, it is of everybody's.
pub(crate) fn session_digest(user_id: &str, session_id: Option<&str>) -> String {
    fingerprint(&session_id.map_or_else(|| format!("user:{user_id}"), |id| format!("session:{id}")))
}
