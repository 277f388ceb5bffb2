//! Reading mail. Most of it is one suite, which runs on every kind of store.

mod access;
mod answering;
mod bulk;
mod changing;
mod contents;
mod dev;
mod dev_site;
mod faults;
mod inbox;
mod interruptions;
mod invitations;
mod large;
mod listening;
mod lists;
mod mailing_lists;
mod providers;
mod proxy;
mod reading;
mod rules;
mod searching;
#[cfg(unix)]
mod unreadable;
mod whole_files;

/// Makes a module of four tests from a function of an [`inbox::Inbox`].
macro_rules! on_every_store {
    ($($behaviour:ident),+ $(,)?) => {$(
        mod $behaviour {
            use crate::mail::inbox::Inbox;

            #[tokio::test]
            async fn maildir() {
                super::$behaviour(Inbox::in_maildir().await).await;
            }

            #[tokio::test]
            #[ignore = "needs scripts/services"]
            async fn dovecot() {
                super::$behaviour(Inbox::on_dovecot("reader").await).await;
            }

            #[tokio::test]
            #[ignore = "needs scripts/services"]
            async fn dovecot_without_extensions() {
                super::$behaviour(Inbox::on_dovecot("bare").await).await;
            }

            #[tokio::test]
            #[ignore = "needs scripts/services"]
            async fn cyrus() {
                super::$behaviour(Inbox::on_cyrus().await).await;
            }
        }
    )+};
}

use on_every_store;
