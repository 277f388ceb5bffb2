//! What Postern needs of a place that holds mail: an IMAP server, or in `dev` a Maildir.
//!
//! Messages that are flagged `\Deleted` are never found or counted, and fetched only on request.

use std::{collections::HashMap, time::Duration};

use async_trait::async_trait;
use entity::identity::CheckOutcome;
use formats::{
    folders::{FolderName, Folders, Role},
    mime::Part,
};

use super::Failure;
use crate::platform::clock::Time;
use crate::platform::error::{Reason, reason};

pub(crate) type Outcome<T> = Result<T, Failure>;

pub(crate) const SEEN: &str = "\\Seen";
pub(crate) const FLAGGED: &str = "\\Flagged";
pub(crate) const ANSWERED: &str = "\\Answered";
pub(crate) const DELETED: &str = "\\Deleted";

#[async_trait]
pub(crate) trait Store: Send {
    async fn folders(&mut self) -> Outcome<Folders>;
    /// One result a name.
    async fn counts(&mut self, names: &[FolderName]) -> Outcome<Vec<Outcome<Counts>>>;
    async fn create(&mut self, name: &FolderName) -> Outcome<()>;
    async fn rename(&mut self, name: &FolderName, new: &FolderName) -> Outcome<()>;
    async fn delete(&mut self, name: &FolderName) -> Outcome<()>;
    /// As a message that has been read.
    async fn append(&mut self, name: &FolderName, mail: &[u8]) -> Outcome<()>;

    /// Chooses the folder for all that follows, and returns its UIDVALIDITY. None if there is no such folder.
    async fn select(&mut self, name: &FolderName) -> Outcome<Option<u32>>;
    /// At most so many UIDs, from `up_to` downward.
    async fn newest(
        &mut self,
        filter: &Filter,
        up_to: Option<u32>,
        most: usize,
    ) -> Outcome<Vec<u32>>;
    async fn count(&mut self, filter: &Filter) -> Outcome<usize>;
    /// Those that exist, in any order.
    async fn fetch(&mut self, uids: &[u32], items: Items) -> Outcome<Vec<Fetched>>;
    /// For each message that can be read, the bytes of each piece. A server that ignores ranges
    /// gives the start of the part instead, which shows in its being longer than was asked for.
    async fn read(&mut self, uids: &[u32], pieces: &[Piece])
    -> Outcome<HashMap<u32, Vec<Vec<u8>>>>;
    async fn mark(&mut self, uids: &[u32], add: &[String], remove: &[String]) -> Outcome<()>;
    /// How messages can leave the selected folder.
    fn abilities(&self) -> Abilities;
    /// The lowest UID that a message put into that folder from now on can get.
    async fn next_uid(&mut self, name: &FolderName) -> Outcome<u32>;
    /// All UIDs from `first` upward, those of hidden messages too.
    async fn uids_from(&mut self, first: u32) -> Outcome<Vec<u32>>;
    /// Moves them, or without that ability copies them. Returns each old UID with the new one, as far as the server tells.
    async fn transfer(&mut self, uids: &[u32], target: &FolderName) -> Outcome<Vec<(u32, u32)>>;
    /// Takes them out of the selected folder, and no others.
    async fn remove(&mut self, uids: &[u32]) -> Outcome<()>;
    /// Returns when messages or marks have changed since the last call, or since the folder was selected.
    async fn changed(&mut self, poll_interval: Duration) -> Outcome<()>;

    /// Catches up with what others have done since it was last used.
    async fn refresh(&mut self) -> Outcome<()>;
    fn selected(&self) -> Option<&FolderName>;
    /// False once it has broken, or was left in the middle of a command.
    fn is_usable(&self) -> bool;
    async fn log_out(&mut self);
}

#[derive(Clone, Copy)]
pub(crate) struct Abilities {
    pub moves: bool,
    pub removes: bool,
    /// As at Gmail. Anywhere else, removing a message only takes a label off.
    pub erases_only_in_trash: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub total: usize,
    pub unread: usize,
}

/// All that is given must hold.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Filter {
    pub anywhere: Option<String>,
    /// Each header's name, with the text to find in it.
    pub headers: Vec<(&'static str, String)>,
    /// Each flag or keyword, with whether it must be set.
    pub flags: Vec<(String, bool)>,
    pub since: Option<Time>,
    pub before: Option<Time>,
}

impl Filter {
    pub(crate) fn unread() -> Self {
        Self { flags: vec![(SEEN.to_owned(), false)], ..Self::default() }
    }

    pub(crate) fn has_dates(&self) -> bool {
        self.since.is_some() || self.before.is_some()
    }

    pub(crate) fn fits_date(&self, time: Time) -> bool {
        self.since.is_none_or(|since| time >= since)
            && self.before.is_none_or(|before| time < before)
    }
}

/// What to fetch besides marks, size and time of arrival.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Items {
    pub header: HeaderFields,
    pub structure: bool,
    /// Where the server makes one.
    pub preview: bool,
    /// Also of the messages that are flagged `\Deleted`.
    pub hidden: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum HeaderFields {
    #[default]
    None,
    Threading,
    Envelope,
    All,
}

#[derive(Default)]
pub(crate) struct Fetched {
    pub uid: u32,
    pub flags: Vec<String>,
    pub received_at: Time,
    pub size: usize,
    pub header: Vec<u8>,
    pub structure: Option<Part>,
    pub preview: Option<String>,
}

pub(crate) fn has_flag(flags: &[String], flag: &str) -> bool {
    flags.iter().any(|other| other.eq_ignore_ascii_case(flag))
}

pub(crate) fn keyword_form() -> Reason {
    reason!(
        KEYWORD_INVALID,
        "A keyword has up to 100 ASCII characters, without spaces or any of {signs}.",
        signs = "( ) { % * \" \\ ]"
    )
}

/// Only such a one is safe in a command.
pub(crate) fn is_keyword(text: &str) -> bool {
    (1..=100).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_graphic() && !b"(){%*\"\\]".contains(&byte))
}

/// Bytes of a [`Part::section`], or with an empty one of the whole message.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Piece {
    pub section: String,
    pub start: usize,
    pub length: usize,
}

/// The server has understood, and will not do it.
pub(crate) fn refusal(message: impl AsRef<str>) -> Failure {
    Failure::new(CheckOutcome::ProtocolError, message).permanent()
}

pub(crate) fn is_refusal(failure: &Failure) -> bool {
    failure.is_permanent && failure.outcome == CheckOutcome::ProtocolError
}

/// The folder at `path`, or without one that has the role. It is made if it is missing.
pub(crate) async fn folder_for(
    store: &mut dyn Store,
    role: Role,
    path: Option<&[String]>,
) -> Outcome<FolderName> {
    let folders = store.folders().await?;
    let find = |folders: &Folders| {
        let found = path.map_or_else(|| folders.with_role(role), |path| folders.at_path(path));
        found.map(|folder| folder.name.clone())
    };
    if let Some(name) = find(&folders) {
        return Ok(name);
    }
    let usual = [role.usual_name().to_owned()];
    let name = folders.name_at(path.unwrap_or(&usual)).map_err(refusal)?;
    match store.create(&name).await {
        Ok(()) => Ok(name),
        // Another connection may have been quicker.
        Err(failure) if store.is_usable() => find(&store.folders().await?).ok_or(failure),
        Err(failure) => Err(failure),
    }
}
