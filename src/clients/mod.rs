//! The clients of outside systems.

pub(crate) mod discovery;
pub(crate) mod guarded_http;
pub(crate) mod imap;
pub(crate) mod keycloak;
pub(crate) mod mail_server;
pub(crate) mod maildir;
pub(crate) mod oauth;
pub(crate) mod provisioning;
pub(crate) mod roundcube;
pub(crate) mod s3;
pub(crate) mod sieve;
pub(crate) mod smtp;
