//! The features. Each owns its state, declares itself in its `feature.rs`, and is given the others that it needs.

pub mod drafts;
pub mod groupware;
pub mod identities;
pub mod mail;
pub mod notifications;
pub mod provisioning;
pub mod self_service;
pub mod sign_in;
pub mod users;
