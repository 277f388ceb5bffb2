//! An IMAP client. Every extension is optional, and a refusal is never taken for an empty result.

use std::{
    collections::{BTreeMap, HashSet},
    sync::Arc,
    time::{Duration, Instant},
};

use async_trait::async_trait;
use formats::folders::{FolderName, Namespaces};

mod change;
mod command;
mod connection;
mod fetch;
mod list;
mod reader;
mod refusal;
mod response;
mod search;
mod sign_in;
mod structure;
#[cfg(test)]
mod tests;
mod visits;

use command::Command;
use connection::Connection;

use crate::clients::mail_server::{
    Failure,
    exchange::{Request, Response, Terms},
    store::{Abilities, NewMail, Outcome, Quota, Store},
};

/// Routers forget a silent connection, and only a command shows that one is lost.
const LONGEST_IDLE: Duration = Duration::from_mins(4);
const NOTIFY: &str = "NOTIFY SET (SELECTED (MessageNew MessageExpunge FlagChange)) \
                      (PERSONAL (MessageNew MessageExpunge FlagChange MailboxName))";

pub(crate) struct Session {
    connection: Connection,
    /// The server's capabilities, in upper case, without those that are switched off or have failed.
    offered: HashSet<String>,
    disabled: Arc<[String]>,
    is_exchange: bool,
    namespaces: Option<Namespaces>,
    selected: Option<Selected>,
    /// The reader's counts as of the last call of `changed`.
    told_changes: u32,
    told_other_changes: u32,
}

struct Selected {
    name: FolderName,
    validity: u32,
    /// The server has told of all that happened in it before this.
    current_at: Instant,
    may_remove: bool,
}

impl Session {
    /// Exchange accepts a sign-in to a mailbox that it then cannot serve.
    pub(crate) async fn try_and_close(mut self) -> Outcome<()> {
        let tried = self.connection.all_ok([Command::new(r#"LIST "" "INBOX""#)]).await;
        tokio::spawn(async move { self.log_out().await });
        tried.map(drop).map_err(|failure| Failure { is_permanent: false, ..failure })
    }

    fn has(&self, extension: &str) -> bool {
        self.offered.contains(extension)
    }

    fn is_gmail(&self) -> bool {
        self.has("X-GM-EXT-1")
    }
}

#[async_trait]
impl Store for Session {
    async fn exchange(&mut self, request: &Request, terms: Terms) -> Response {
        self.answer(request, terms).await
    }

    async fn create(&mut self, name: &FolderName) -> Outcome<()> {
        self.connection.all_ok([Command::new("CREATE").text(&name.0)]).await?;
        self.subscriptions(vec![("SUBSCRIBE", name.clone())]).await;
        Ok(())
    }

    async fn rename(&mut self, name: &FolderName, new: &FolderName) -> Outcome<()> {
        self.rename_with_subscriptions(name, new).await
    }

    async fn delete(&mut self, name: &FolderName) -> Outcome<()> {
        self.leave_folder().await?;
        self.connection.all_ok([Command::new("DELETE").text(&name.0)]).await?;
        self.subscriptions(vec![("UNSUBSCRIBE", name.clone())]).await;
        Ok(())
    }

    async fn append(&mut self, name: &FolderName, mail: NewMail<'_>) -> Outcome<Option<u32>> {
        self.add(name, mail).await
    }

    async fn quota(&mut self) -> Outcome<Option<Quota>> {
        self.storage_quota().await
    }

    async fn mark(
        &mut self,
        uids: &[u32],
        add: &[String],
        remove: &[String],
    ) -> Outcome<BTreeMap<u32, Vec<String>>> {
        self.set_marks(uids, add, remove).await
    }

    async fn transfer(&mut self, uids: &[u32], target: &FolderName) -> Outcome<Vec<(u32, u32)>> {
        self.send_to(if self.has("MOVE") { "MOVE" } else { "COPY" }, uids, target).await
    }

    async fn remove(&mut self, uids: &[u32]) -> Outcome<()> {
        self.expunge(uids).await
    }

    async fn relabel(
        &mut self,
        uids: &[u32],
        label: Option<&FolderName>,
    ) -> Outcome<Vec<(u32, u32)>> {
        match label {
            Some(label) => self.send_to("COPY", uids, label).await,
            None => self.take_out_of_inbox(uids).await.map(|()| Vec::new()),
        }
    }

    async fn watch_others(&mut self) -> Outcome<bool> {
        Ok(self.has("NOTIFY")
            && self.has("IDLE")
            && self.connection.run(Command::new(NOTIFY)).await?.is_ok())
    }

    async fn changed(&mut self, poll_interval: Duration) -> Outcome<bool> {
        loop {
            let reader = &self.connection.reader;
            let is_selected =
                std::mem::replace(&mut self.told_changes, reader.changes) != reader.changes;
            if std::mem::replace(&mut self.told_other_changes, reader.other_changes)
                != reader.other_changes
                || is_selected
            {
                return Ok(is_selected);
            }
            if !(self.has("IDLE") && self.connection.idle(LONGEST_IDLE).await?) {
                tokio::time::sleep(poll_interval).await;
                self.connection.all_ok([Command::new("NOOP")]).await?;
            }
        }
    }

    fn abilities(&self) -> Abilities {
        Abilities {
            moves: self.has("MOVE"),
            removes: self.selected.as_ref().is_some_and(|selected| selected.may_remove),
            removes_singly: self.has("UIDPLUS"),
            has_labels: self.is_gmail(),
        }
    }

    fn selected(&self) -> Option<(&FolderName, u32)> {
        self.selected.as_ref().map(|selected| (&selected.name, selected.validity))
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
