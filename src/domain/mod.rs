//! The features. Each owns its state, declares itself in its `feature.rs`, and is given the others that it needs.

pub(crate) mod audit;
pub(crate) mod drafts;
pub(crate) mod groupware;
pub(crate) mod identities;
pub(crate) mod mail;
pub(crate) mod notifications;
pub(crate) mod provisioning;
pub(crate) mod push;
pub(crate) mod roundcube_import;
pub(crate) mod rules;
pub(crate) mod self_service;
pub(crate) mod shared_mailboxes;
pub(crate) mod sign_in;
pub(crate) mod users;
pub(crate) mod watches;
pub(crate) mod webhooks;
