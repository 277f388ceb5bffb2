//! What a Keycloak token says.

use std::collections::{BTreeSet, HashMap};

use serde::Deserialize;

use crate::{clock::Time, users::Profile};

#[derive(Deserialize)]
pub struct Claims {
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
    /// Present when the token is bound to a key, as with DPoP.
    pub cnf: Option<serde::de::IgnoredAny>,
    client_id: Option<String>,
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
pub enum Audience {
    #[default]
    Absent,
    One(String),
    Many(Vec<String>),
}

impl Audience {
    pub fn includes(&self, name: &str) -> bool {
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
    /// The realm's roles and those of our own client. None if the token lists neither kind.
    pub fn roles(&self, audience: Option<&str>) -> Option<Vec<String>> {
        let lists = [
            self.realm_access.as_ref(),
            audience.and_then(|client| self.resource_access.get(client)),
        ];
        let roles: BTreeSet<&String> =
            lists.iter().flatten().flat_map(|access| &access.roles).collect();
        lists.iter().any(Option::is_some).then(|| roles.into_iter().cloned().collect())
    }

    /// A client imported from a realm file lacks `client_id`. Its account is then known by its
    /// name, which a person could have too, together with having no session.
    fn is_service_account(&self) -> bool {
        let name =
            self.azp.as_ref().map(|client| format!("service-account-{}", client.to_lowercase()));
        self.client_id.is_some()
            || (self.sid.is_none() && name.is_some() && name == self.preferred_username)
    }

    /// None for a service account.
    pub fn into_profile(
        self,
        id: String,
        roles: Option<Vec<String>>,
        issued_at: Time,
    ) -> Option<Profile> {
        (!self.is_service_account()).then_some(Profile {
            id,
            username: self.preferred_username,
            email: self.email,
            email_verified: self.email_verified,
            first_name: self.given_name,
            last_name: self.family_name,
            locale: self.locale,
            roles,
            as_of: issued_at,
        })
    }
}
