//! The database schema of Postern, for SQLite and PostgreSQL alike.
//!
//! Migrations only go forward, and one that has been released is never edited.

#![expect(unreachable_pub, reason = "the released migrations are never edited")]

use sea_orm_migration::prelude::*;

mod m0001_users;
mod m0002_drafts;
mod m0003_queues;
mod m0004_accounts;
mod m0005_composing;
mod m0006_blocked_users;
mod m0007_reading;
mod m0008_groupware;
mod m0009_file_store;
mod m0010_search_index;
mod m0011_safe_defaults;
mod m0012_webmail;
mod m0013_placements;
mod m0014_bulk_actions;
mod m0015_mail_contents;
mod m0016_own_store;
mod m0017_shared_mailboxes;
mod m0018_webhooks_and_push;
mod table;

pub use sea_orm_migration::MigratorTrait;

pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(m0001_users::Migration),
            Box::new(m0002_drafts::Migration),
            Box::new(m0003_queues::Migration),
            Box::new(m0004_accounts::Migration),
            Box::new(m0005_composing::Migration),
            Box::new(m0006_blocked_users::Migration),
            Box::new(m0007_reading::Migration),
            Box::new(m0008_groupware::Migration),
            Box::new(m0009_file_store::Migration),
            Box::new(m0010_search_index::Migration),
            Box::new(m0011_safe_defaults::Migration),
            Box::new(m0012_webmail::Migration),
            Box::new(m0013_placements::Migration),
            Box::new(m0014_bulk_actions::Migration),
            Box::new(m0015_mail_contents::Migration),
            Box::new(m0016_own_store::Migration),
            Box::new(m0017_shared_mailboxes::Migration),
            Box::new(m0018_webhooks_and_push::Migration),
        ]
    }
}
