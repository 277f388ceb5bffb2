//! The clients of outside systems.

pub(crate) mod files;
pub mod keycloak;
pub mod mail;
pub mod oauth;
pub mod provisioning;
pub(crate) mod vcard;
