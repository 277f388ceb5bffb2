//! Reading a user's mail, live from its server. Nothing that is read here is stored or logged.

mod account;
mod change;
mod departure;
mod feature;
mod files;
mod folders;
mod ids;
mod journal;
mod list;
mod master_login;
mod message;
mod pool;
mod source;
mod threads;
mod watch;

pub(crate) use account::Account;
pub(crate) use change::{Action, change, mark_answered};
pub(crate) use feature::Mail;
pub(crate) use files::download;
pub(crate) use folders::{Mailbox, create, delete, file_as_sent, mailbox, rename};
pub(crate) use list::{Listing, MessagePage, across_accounts, in_mailbox};
pub(crate) use master_login::MasterLogin;
pub(crate) use message::{Message, Wanted, message};
pub(crate) use source::SiteStore;
pub(crate) use threads::{Thread, conversation, threads};
pub(crate) use watch::inbox_changes;

use crate::{
    clients::mail_server::Failure,
    platform::error::{Error, UserError},
};

pub(crate) type MailResult<T> = Result<T, MailError>;

pub enum MailError {
    Ours(Error),
    /// It concerns one account, and spoils nothing else.
    Account(Failure),
}

impl From<Error> for MailError {
    fn from(error: Error) -> Self {
        Self::Ours(error)
    }
}

impl From<UserError> for MailError {
    fn from(error: UserError) -> Self {
        Self::Ours(error.into())
    }
}

impl From<Failure> for MailError {
    fn from(failure: Failure) -> Self {
        Self::Account(failure)
    }
}

/// Puts the account's failure inside, for a caller that goes on without the account.
pub(crate) fn apart<T>(result: MailResult<T>) -> Result<Result<T, Failure>, Error> {
    match result {
        Ok(value) => Ok(Ok(value)),
        Err(MailError::Account(failure)) => Ok(Err(failure)),
        Err(MailError::Ours(error)) => Err(error),
    }
}
