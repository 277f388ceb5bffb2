//! The integration tests, in one binary. They go through HTTP, as a client would.
//!
//! With `TEST_DATABASE_URL` set they run on PostgreSQL. Those under `real` need `scripts/services`
//! and run with `--ignored`.

#![expect(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "this is how a test fails"
)]
#![expect(unreachable_pub, reason = "a test binary has no outside")]

mod support;

mod access;
mod address_book;
mod aliases;
mod attachments;
mod batches;
mod caliopen;
mod changes;
mod cli;
mod contacts;
mod crowds;
mod database;
mod directory;
mod discovery;
mod doctor;
mod documents;
mod drafts;
mod execution;
mod fair_sending;
mod faults;
mod federation;
mod fuzz;
mod groupware;
mod history;
mod identities;
mod init;
mod instances;
mod keys;
mod layout;
mod limits;
mod local_addresses;
mod mail;
mod merging;
mod monitoring;
mod notifications;
mod oauth;
mod outbox;
mod oversized;
mod paging;
mod pictures;
mod provisioning;
mod real;
mod reasons;
mod recipients;
mod released;
mod replies;
mod rest;
mod restored;
mod rpc;
mod search;
mod selections;
mod senders;
mod sending;
mod servers;
mod sessions;
mod settings;
mod templates;
mod tokens;
mod transport;
mod unverified;
mod users;
mod validation;
mod webmail;
mod windows;
