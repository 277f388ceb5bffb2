//! The clients of outside systems.

pub mod discovery;
pub mod imap;
pub mod keycloak;
pub mod mail_server;
pub mod maildir;
pub mod oauth;
pub mod provisioning;
pub mod s3;
pub mod smtp;
