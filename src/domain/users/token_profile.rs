//! What to make of a token that tells only part of a profile, as a client's scopes may have it.

use entity::user::Model as User;

use super::sync;
use crate::{
    kernel::{
        Kernel,
        access::{LIGHTWEIGHT, Profile},
    },
    platform::error::{Error, Result},
};

/// Keycloak gives each user this role, so a list without it is cut down to some client's scope.
pub(super) fn lists_all(roles: &[String]) -> bool {
    roles.iter().any(|role| role.starts_with("default-roles-"))
}

pub(super) async fn completed(
    kernel: &Kernel,
    told: &Profile,
    known: Option<&User>,
) -> Result<Profile> {
    // A local address is made from the name, once.
    if known.is_none() && told.username.is_none() && told.email.is_none() {
        let nameless = || {
            Error::Unauthenticated(format!(
                "The token is refused: it has no username and no e-mail. Give the client the scopes `profile` and `email`{LIGHTWEIGHT}."
            ))
        };
        kernel.keycloak.as_ref().ok_or_else(nameless)?;
        return match sync::read_person(kernel, &told.id).await {
            Ok(None) | Err(Error::Refused(_)) => Err(nameless()),
            read => Ok(Profile {
                client_roles: told.client_roles.clone(),
                ..read?.ok_or_else(nameless)?
            }),
        };
    }
    let Some(roles) = &told.roles else { return Ok(told.clone()) };
    let is_same = |other: &[String]| {
        other.len() == roles.len() && other.iter().all(|role| roles.contains(role))
    };
    let stored = known.map_or(&[][..], |user| &user.roles.0);
    let whole = match &kernel.keycloak {
        Some(keycloak) if !is_same(stored) => {
            keycloak.roles_of(&told.id).await.ok().or_else(|| known.map(|_| stored.to_vec()))
        }
        _ => (lists_all(stored) && !lists_all(roles)).then(|| joined(stored, roles)),
    };
    let Some(whole) = whole.filter(|whole| !is_same(whole)) else { return Ok(told.clone()) };
    // What it leaves out of the client's roles proves nothing either.
    let client_roles = joined(
        known.map_or(&[][..], |user| &user.client_roles.0),
        told.client_roles.as_deref().unwrap_or_default(),
    );
    Ok(Profile { roles: Some(whole), client_roles: Some(client_roles), ..told.clone() })
}

fn joined(stored: &[String], told: &[String]) -> Vec<String> {
    stored.iter().chain(told.iter().filter(|role| !stored.contains(role))).cloned().collect()
}
