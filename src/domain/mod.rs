//! The rules: who may do what, and what each write changes.

pub mod app;
pub mod auth;
pub mod changes;
pub(crate) mod dev_mail;
pub mod drafts;
pub(crate) mod files;
pub(crate) mod groupware;
pub mod history;
pub mod hourly_limit;
pub mod identities;
pub mod jobs;
pub(crate) mod mailboxes;
pub mod notifications;
pub mod one_time_tokens;
pub mod sign_in;
pub mod transaction;
pub mod users;
