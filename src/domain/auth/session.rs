//! What a token says of a person and their session.

use crate::platform::{clock::Time, encryption::fingerprint};

/// What one source said about a person at one time. What it left out is None, and clears nothing.
#[derive(Clone, Default)]
pub struct Profile {
    pub id: String,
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
}

/// A person's token: what it says of them, as of its issue, and the session that it belongs to.
pub struct Session {
    pub(in crate::domain) profile: Profile,
    /// The entries that could end it: its own, its user's and the realm's.
    pub(in crate::domain) digests: [String; 3],
}

impl Session {
    pub fn new(profile: Profile, id: Option<&str>) -> Self {
        Self::with_digest(session_digest(&profile.id, id), profile)
    }

    pub(in crate::domain) fn with_digest(own: String, profile: Profile) -> Self {
        Self {
            digests: [own, session_digest(&profile.id, None), session_digest("", None)],
            profile,
        }
    }
}

/// Under which a logout is stored: of one session, or without its id of all the user's.
/// Without the user's id too, it is of everybody's.
pub(in crate::domain) fn session_digest(user_id: &str, session_id: Option<&str>) -> String {
    fingerprint(&session_id.map_or_else(|| format!("user:{user_id}"), |id| format!("session:{id}")))
}
