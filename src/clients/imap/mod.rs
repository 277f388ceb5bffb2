//! An IMAP client. Every extension is optional, and a refusal is never taken for an empty result.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
    time::{Duration, Instant},
};

use async_trait::async_trait;

mod change;
mod command;
mod connection;
mod fetch;
mod list;
mod response;
mod search;
mod sign_in;
mod structure;
#[cfg(test)]
mod tests;

use command::Command;
use connection::Connection;
use response::Verdict;

use formats::folders::{FolderName, Folders};

use crate::clients::mail_server::store::{
    self, Abilities, Counts, Fetched, Filter, Items, Outcome, Piece, Store,
};

/// Routers forget a silent connection, and only a command shows that one is lost.
const LONGEST_IDLE: Duration = Duration::from_mins(4);

/// A server need not tell that another program has renamed the selected folder.
const TRUSTED_FOR: Duration = Duration::from_secs(30);

pub(crate) struct Session {
    connection: Connection,
    /// The server's capabilities, in upper case, without those that the operator has switched off.
    offered: HashSet<String>,
    disabled: Arc<[String]>,
    /// With its UIDVALIDITY.
    selected: Option<(FolderName, u32)>,
    selected_at: Instant,
    /// Whether messages can be removed from the selected folder.
    may_remove: bool,
    /// `connection.changes` as of the last call of `changed`.
    told_changes: u32,
    hidden: HashMap<FolderName, list::Hidden>,
}

impl Session {
    pub(crate) async fn close(mut self) {
        self.log_out().await;
    }

    fn has(&self, extension: &str) -> bool {
        self.offered.contains(extension)
    }

    fn is_gmail(&self) -> bool {
        self.has("X-GM-EXT-1")
    }

    /// Some servers will not rename or delete a selected folder. CLOSE would expunge it.
    async fn leave_folder(&mut self) -> Outcome<()> {
        self.select(&FolderName::inbox()).await.map(drop)
    }

    /// Other programs show only the folders that are subscribed to. They can do without, so a refusal is no failure.
    async fn subscription(&mut self, verb: &str, name: &FolderName) -> Outcome<()> {
        self.connection.run(Command::new(verb).text(&name.0)).await.map(drop)
    }
}

#[async_trait]
impl Store for Session {
    async fn folders(&mut self) -> Outcome<Folders> {
        self.list().await
    }

    async fn counts(&mut self, names: &[FolderName]) -> Outcome<Vec<Outcome<Counts>>> {
        self.counts_of(names).await
    }

    async fn create(&mut self, name: &FolderName) -> Outcome<()> {
        self.connection.ok(Command::new("CREATE").text(&name.0)).await?;
        self.subscription("SUBSCRIBE", name).await
    }

    async fn rename(&mut self, name: &FolderName, new: &FolderName) -> Outcome<()> {
        self.leave_folder().await?;
        self.connection.ok(Command::new("RENAME").text(&name.0).text(&new.0)).await?;
        self.subscription("UNSUBSCRIBE", name).await?;
        self.subscription("SUBSCRIBE", new).await
    }

    async fn delete(&mut self, name: &FolderName) -> Outcome<()> {
        self.leave_folder().await?;
        self.connection.ok(Command::new("DELETE").text(&name.0)).await?;
        self.subscription("UNSUBSCRIBE", name).await
    }

    #[tracing::instrument(target = "trace", name = "imap.append", skip_all)]
    async fn append(&mut self, name: &FolderName, mail: &[u8]) -> Outcome<()> {
        let command = Command::new("APPEND").text(&name.0).words("(\\Seen)").literal(mail);
        self.connection.ok(command).await.map(drop)
    }

    async fn select(&mut self, name: &FolderName) -> Outcome<Option<u32>> {
        if let Some((_, validity)) = self.selected.as_ref().filter(|(selected, _)| selected == name)
        {
            return Ok(Some(*validity));
        }
        (self.selected, self.connection.exists) = (None, 0);
        let answer = self.connection.run(Command::new("SELECT").text(&name.0)).await?;
        if !answer.is_ok()
            && (answer.code("NONEXISTENT").is_some() || !self.holds_messages(name).await?)
        {
            return Ok(None);
        }
        let answer = answer.ok()?;
        if !answer.data.iter().any(|line| line.get(1).is_some_and(|word| word.is("EXISTS"))) {
            return Err(store::refusal(
                "The server does not say how many messages the folder holds.",
            ));
        }
        let validity = answer.code("UIDVALIDITY").and_then(|number| number.parse::<u64>().ok());
        // Some servers write more than the 32 bits that it should have.
        let validity = u32::try_from(validity.unwrap_or(0) & u64::from(u32::MAX)).unwrap_or(0);
        (self.selected, self.told_changes) =
            (Some((name.clone(), validity)), self.connection.changes);
        self.selected_at = Instant::now();
        let keeps_deleted = |flags: &str| flags.to_ascii_lowercase().contains("\\deleted");
        self.may_remove = answer.code("READ-ONLY").is_none()
            && answer.code("PERMANENTFLAGS").is_none_or(keeps_deleted);
        Ok(Some(validity))
    }

    async fn newest(
        &mut self,
        filter: &Filter,
        up_to: Option<u32>,
        most: usize,
    ) -> Outcome<Vec<u32>> {
        self.search_downward(filter, up_to, most).await
    }

    async fn count(&mut self, filter: &Filter) -> Outcome<usize> {
        self.count_matches(filter).await
    }

    async fn fetch(&mut self, uids: &[u32], items: Items) -> Outcome<Vec<Fetched>> {
        self.fetch_items(uids, items).await
    }

    async fn read(
        &mut self,
        uids: &[u32],
        pieces: &[Piece],
    ) -> Outcome<HashMap<u32, Vec<Vec<u8>>>> {
        self.fetch_pieces(uids, pieces).await
    }

    async fn mark(&mut self, uids: &[u32], add: &[String], remove: &[String]) -> Outcome<()> {
        self.store(uids, '+', add).await?;
        self.store(uids, '-', remove).await
    }

    fn abilities(&self) -> Abilities {
        Abilities {
            moves: self.has("MOVE"),
            removes: self.may_remove,
            erases_only_in_trash: self.is_gmail(),
        }
    }

    async fn next_uid(&mut self, name: &FolderName) -> Outcome<u32> {
        self.uid_next_of(name).await
    }

    async fn uids_from(&mut self, first: u32) -> Outcome<Vec<u32>> {
        self.connection.ok(Command::new("NOOP")).await?;
        // With `*` as its end, the range would always hold the last message.
        let mut uids =
            self.search(&format!("UID {first}:{}", u32::MAX), &Filter::default()).await?;
        uids.retain(|uid| *uid >= first);
        Ok(uids)
    }

    async fn transfer(&mut self, uids: &[u32], target: &FolderName) -> Outcome<Vec<(u32, u32)>> {
        self.move_or_copy(uids, target).await
    }

    async fn remove(&mut self, uids: &[u32]) -> Outcome<()> {
        self.expunge(uids).await
    }

    async fn changed(&mut self, poll_interval: Duration) -> Outcome<()> {
        while self.connection.changes == self.told_changes {
            if !(self.has("IDLE") && self.connection.idle(LONGEST_IDLE).await?) {
                tokio::time::sleep(poll_interval).await;
                self.refresh().await?;
            }
        }
        self.told_changes = self.connection.changes;
        Ok(())
    }

    async fn refresh(&mut self) -> Outcome<()> {
        let answer = self.connection.ok(Command::new("NOOP")).await?;
        // When another program deletes the selected folder, Dovecot only warns and Cyrus only empties it.
        if let Some(warning) = answer
            .notes
            .iter()
            .find(|note| note.verdict != Verdict::Ok && note.code("ALERT").is_none())
        {
            return Err(connection::failure_of(warning));
        }
        let is_old = self.selected_at.elapsed() > TRUSTED_FOR
            && self.selected() != Some(&FolderName::inbox());
        if is_old
            || self.connection.exists == 0
            || answer.code("UIDVALIDITY").or(answer.code("CLOSED")).is_some()
        {
            self.selected = None;
        }
        Ok(())
    }

    fn selected(&self) -> Option<&FolderName> {
        self.selected.as_ref().map(|(name, _)| name)
    }

    fn is_usable(&self) -> bool {
        !self.connection.is_busy
    }

    async fn log_out(&mut self) {
        let _ = tokio::time::timeout(
            Duration::from_secs(1),
            self.connection.run(Command::new("LOGOUT")),
        )
        .await;
    }
}
