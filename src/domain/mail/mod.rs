//! Reading a user's mail, live from its server. Nothing that is read here is stored or logged.

mod account;
mod arrival_cursor;
mod arrivals;
mod auditing;
mod bulk;
mod change;
mod conversation;
mod counts;
mod cursor;
mod departure;
mod feature;
mod fetching;
mod files;
mod folders;
mod health;
mod ids;
mod index;
mod journal;
mod junk;
mod list;
mod listening;
mod loading;

mod memory;
mod message;
mod origin;
mod own_store;
mod placements;
mod pool;
mod scan;
mod scripts;
mod search;
mod share;
mod source;
mod texts;
mod thread_id;
mod threads;
mod unattended;
mod unwrapping;
mod view;
mod watcher;
mod whole_list;

pub(crate) use account::Account;
pub(crate) use bulk::{BulkAction, Destination, NewAction, apply, bulk_action, undo};
pub(crate) use change::{Action, Marks, change};
pub(crate) use conversation::conversation;
pub(crate) use feature::Mail;
pub(crate) use files::download;
pub(crate) use folders::{Mailbox, create, delete, file_as_sent, mailbox, rename};
pub(crate) use ids::MessageId;
pub(crate) use list::{Listing, MailPage, ThreadParts, across_accounts, in_mailbox};
pub(crate) use listening::{Watched, inbox_changes};
pub(crate) use loading::Wanted;
pub(crate) use message::{Message, message};
pub(crate) use origin::{Origin, settle_origin};
pub(crate) use own_store::{OwnStore, StoreSecret};
pub(crate) use share::Thread;
pub(crate) use source::{SiteStore, StoreUser};
pub(crate) use unattended::{Arrivals, News, Unattended, WatchKey};
pub(crate) use whole_list::WholeList;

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

impl MailError {
    /// For one more of those who waited for it.
    fn repeated(&self) -> Self {
        match self {
            Self::Ours(error) => Self::Ours(error.repeated()),
            Self::Account(failure) => Self::Account(failure.clone()),
        }
    }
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
