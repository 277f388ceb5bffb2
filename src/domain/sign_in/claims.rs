//! What a Keycloak token says.

use std::collections::HashMap;

use serde::Deserialize;

use crate::{
    kernel::access::{Profile, Session},
    platform::clock::Time,
};

#[derive(Deserialize)]
pub(super) struct Claims {
    pub iss: Option<String>,
    pub sub: Option<String>,
    pub typ: Option<String>,
    pub exp: Option<i64>,
    pub nbf: Option<i64>,
    pub iat: Option<i64>,
    #[serde(default)]
    pub aud: Audience,
    pub azp: Option<String>,
    pub sid: Option<String>,
    auth_time: Option<i64>,
    /// Present when the token is bound to a key, as with DPoP.
    pub cnf: Option<serde::de::IgnoredAny>,
    client_id: Option<String>,
    #[serde(rename = "clientHost")]
    client_host: Option<serde::de::IgnoredAny>,
    preferred_username: Option<String>,
    email: Option<String>,
    email_verified: Option<bool>,
    given_name: Option<String>,
    family_name: Option<String>,
    locale: Option<String>,
    realm_access: Option<Access>,
    #[serde(default)]
    resource_access: HashMap<String, Access>,
}

#[derive(Default, Deserialize)]
#[serde(untagged)]
pub(super) enum Audience {
    #[default]
    Absent,
    One(String),
    Many(Vec<String>),
}

impl Audience {
    pub(super) fn includes(&self, name: &str) -> bool {
        match self {
            Self::Absent => false,
            Self::One(one) => one == name,
            Self::Many(many) => many.iter().any(|one| one == name),
        }
    }
}

#[derive(Deserialize)]
struct Access {
    #[serde(default)]
    roles: Vec<String>,
}

impl Claims {
    /// The realm's roles, and those of our own client. Each is None if the token does not tell.
    fn role_lists(&self, audience: Option<&str>) -> (Option<Vec<String>>, Option<Vec<String>>) {
        let of_realm = self.realm_access.as_ref().map(|access| access.roles.clone());
        let of_client = audience
            .and_then(|client| self.resource_access.get(client))
            .map(|access| access.roles.clone());
        // A client in which the user has no role is left out of a token that does list roles.
        let of_client = of_client.or_else(|| of_realm.is_some().then(Vec::new));
        (of_realm, of_client)
    }

    pub(super) fn roles(&self, audience: Option<&str>) -> Vec<String> {
        let (of_realm, of_client) = self.role_lists(audience);
        of_realm.into_iter().chain(of_client).flatten().collect()
    }

    /// No one sign is proof. A person can have such a name, and a mapper can give them `client_id`.
    /// An account from a realm file lacks that claim, and one with refresh tokens has a session.
    fn is_service_account(&self) -> bool {
        let name =
            self.azp.as_ref().map(|client| format!("service-account-{}", client.to_lowercase()));
        let signs = [
            self.client_id.is_some(),
            self.client_host.is_some(),
            self.sid.is_none(),
            name.is_some() && name == self.preferred_username,
        ];
        signs.into_iter().filter(|sign| *sign).count() >= 2
    }

    pub(super) fn into_session(
        self,
        id: String,
        audience: Option<&str>,
        life: std::ops::Range<Time>,
    ) -> Session {
        let client_id = self.is_service_account().then(|| self.azp.clone().unwrap_or_default());
        let named =
            client_id.as_ref().map(|client| format!("service-account-{}", client.to_lowercase()));
        let (roles, client_roles) = self.role_lists(audience);
        let profile = Profile {
            id,
            client_id,
            username: self.preferred_username.or(named),
            email: self.email,
            email_verified: self.email_verified,
            first_name: self.given_name,
            last_name: self.family_name,
            enabled: None,
            roles,
            client_roles,
            languages: self.locale.into_iter().collect(),
            as_of: life.start,
            expires_at: Some(life.end),
        };
        Session::new(profile, self.sid, self.auth_time)
    }
}
