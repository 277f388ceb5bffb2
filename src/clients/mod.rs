//! The clients of outside systems.

pub mod keycloak;
pub mod mail;
pub mod oauth;
pub mod provisioning;
pub(crate) mod vcard;
