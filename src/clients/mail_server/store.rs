//! What Postern needs of a place that holds mail: an IMAP server, or in `dev` a Maildir.

use std::{collections::BTreeMap, time::Duration};

use async_trait::async_trait;
use entity::identity::CheckOutcome;
use formats::{
    folders::{FolderName, Folders, Role},
    search::Criteria,
};

use super::{
    Failure,
    exchange::{
        Fetch, Fetched, Items, Request, Response, Search, Terms, Visit, Visited, What, Within,
    },
};
use crate::platform::{
    clock::Time,
    error::{Reason, reason},
};

pub(crate) type Outcome<T> = Result<T, Failure>;

#[async_trait]
pub(crate) trait Store: Send {
    /// The last folder that it visits stays selected.
    async fn exchange(&mut self, request: &Request, terms: Terms) -> Response;

    async fn create(&mut self, name: &FolderName) -> Outcome<()>;
    async fn rename(&mut self, name: &FolderName, new: &FolderName) -> Outcome<()>;
    async fn delete(&mut self, name: &FolderName) -> Outcome<()>;
    /// Returns the new UID, if the server tells it.
    async fn append(&mut self, name: &FolderName, mail: NewMail<'_>) -> Outcome<Option<u32>>;
    /// None where the server tells of none.
    async fn quota(&mut self) -> Outcome<Option<Quota>>;

    // These change the selected folder.

    /// Returns the marks that each then has.
    async fn mark(
        &mut self,
        uids: &[u32],
        add: &[String],
        remove: &[String],
    ) -> Outcome<BTreeMap<u32, Vec<String>>>;
    /// Moves them, or without that ability copies them. Returns each old UID with the new one, as far as the server tells.
    async fn transfer(&mut self, uids: &[u32], target: &FolderName) -> Outcome<Vec<(u32, u32)>>;
    /// Takes them out of the selected folder, and no others.
    async fn remove(&mut self, uids: &[u32]) -> Outcome<()>;
    /// Where folders are labels: gives them another, or with None takes that of the inbox off.
    async fn relabel(
        &mut self,
        uids: &[u32],
        label: Option<&FolderName>,
    ) -> Outcome<Vec<(u32, u32)>>;

    /// Has [`Self::changed`] report the other folders too. False if the server cannot.
    async fn watch_others(&mut self) -> Outcome<bool>;
    /// Returns when something has changed since the last call, or since the folder was selected.
    /// True if messages or marks of the selected folder have.
    async fn changed(&mut self, poll_interval: Duration) -> Outcome<bool>;

    fn abilities(&self) -> Abilities;
    /// With its UIDVALIDITY.
    fn selected(&self) -> Option<(&FolderName, u32)>;
    /// False once it has broken, or was left in the middle of a command.
    fn is_usable(&self) -> bool;
    async fn log_out(&mut self);
}

#[derive(Clone, Copy)]
#[expect(clippy::struct_excessive_bools, reason = "a server can have any of them")]
pub(crate) struct Abilities {
    pub moves: bool,
    /// From the selected folder.
    pub removes: bool,
    /// Otherwise our own removals can leave messages behind, flagged `\Deleted`.
    pub removes_singly: bool,
    /// As at Gmail. Outside Trash, removing a message only takes a label off, and none stays flagged `\Deleted`.
    pub has_labels: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct NewMail<'a> {
    pub bytes: &'a [u8],
    pub flags: &'a [String],
    /// None is now.
    pub received_at: Option<Time>,
}

#[derive(Clone, Copy)]
pub(crate) struct Quota {
    pub used_bytes: u64,
    pub limit_bytes: u64,
}

/// Single questions, for work in which each step depends on the last.
impl dyn Store + '_ {
    pub(crate) async fn folders(&mut self) -> Outcome<Folders> {
        let request = Request { lists_folders: true, ..Request::default() };
        let response = self.exchange(&request, Terms::AS_IT_IS).await;
        response.folders.unwrap_or_else(|| Err(refusal("The server lists no folders.")))
    }

    pub(crate) async fn visit(&mut self, visit: Visit) -> Outcome<Option<Visited>> {
        self.exchange(&Request::of([visit]), Terms::AS_IT_IS).await.visits.pop().unwrap_or(Ok(None))
    }

    /// Returns its UIDVALIDITY. None if there is no such folder.
    pub(crate) async fn select(&mut self, name: &FolderName) -> Outcome<Option<u32>> {
        Ok(self.visit(Visit::to(name)).await?.map(|visited| visited.validity))
    }

    /// The folder's UIDVALIDITY, and the lowest UID that a message put into it from now on can get.
    /// Where the server's status lacks those, the folder is then the selected one.
    pub(crate) async fn next_uid(&mut self, name: &FolderName) -> Outcome<(u32, u32)> {
        let request = Request { statuses: vec![name.clone()], ..Request::default() };
        let status =
            self.exchange(&request, Terms::AS_IT_IS).await.statuses.remove(name).transpose()?;
        if let Some(told) = status.and_then(|status| status.validity.zip(status.next_uid)) {
            return Ok(told);
        }
        let last = Visit {
            searches: vec![Search::new(Within::Last, Criteria::EVERYTHING)],
            ..Visit::to(name)
        };
        let mut visited = self.visit(last).await?.ok_or_else(folder_is_gone)?;
        let last = visited.matches.pop().transpose()?.and_then(|last| last.uids.last().copied());
        Ok((visited.validity, last.unwrap_or(0).saturating_add(1)))
    }

    async fn in_selected(
        &mut self,
        searches: Vec<Search>,
        fetches: Vec<Fetch>,
    ) -> Outcome<Visited> {
        let (folder, validity) = self
            .selected()
            .map(|(name, validity)| (name.clone(), validity))
            .ok_or_else(folder_is_gone)?;
        let visited = self.visit(Visit { folder, searches, fetches }).await?;
        visited.filter(|visited| visited.validity == validity).ok_or_else(folder_is_gone)
    }

    /// Those that exist, the ones flagged `\Deleted` too.
    pub(crate) async fn fetch(&mut self, uids: &[u32], items: Items) -> Outcome<Vec<Fetched>> {
        let fetch = Fetch { uids: uids.to_vec(), what: What::Items(items) };
        let visited = self.in_selected(Vec::new(), vec![fetch]).await?;
        visited.fetch_failure.map_or_else(|| Ok(visited.fetched.into_values().collect()), Err)
    }

    pub(crate) async fn search(&mut self, within: Within, criteria: Criteria) -> Outcome<Vec<u32>> {
        let mut visited = self.in_selected(vec![Search::new(within, criteria)], Vec::new()).await?;
        Ok(visited.matches.pop().transpose()?.unwrap_or_default().uids)
    }
}

pub(crate) fn folder_is_gone() -> Failure {
    refusal("Another program has removed or replaced the folder.")
}

pub(crate) fn keyword_form() -> Reason {
    reason!(
        KEYWORD_INVALID,
        "A keyword has up to 100 ASCII characters, without spaces or any of {signs}.",
        signs = "( ) { % * \" \\ ]"
    )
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
