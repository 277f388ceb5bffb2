//! Postern: the GraphQL back end of a mail app whose people sign in with Keycloak.
//!
//! Calls go one way: faces, then features, then outside clients and storage.
//! `docs/architecture.md` is the map.

// Faces
pub mod cli;
pub mod graphql;
pub mod http;
pub mod rest;
pub mod rpc;

// Features
pub mod auth;
pub mod changes;
pub mod doctor;
pub mod drafts;
pub mod history;
pub mod identities;
pub mod metrics;
pub mod notifications;
pub mod rekey;
pub mod users;

// Outside systems
pub mod keycloak;
pub mod mail;
pub mod oauth;
pub mod provisioning;

// What they all stand on
pub mod allowance;
pub mod app;
pub mod background;
pub mod clock;
pub mod error;
pub mod input;
pub mod jobs;
pub mod logging;
pub mod page;
pub mod secrets;
pub mod settings;
pub mod storage;
pub mod sync;
pub mod tickets;
pub mod tls;
pub mod traces;
