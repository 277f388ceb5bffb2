//! Marking, moving and erasing messages. Nothing is erased but what was asked for.

use super::{
    Session,
    command::{Command, uid_sets, uids_in},
};
use crate::clients::mail::{
    folders::{FolderName, Role},
    store::{DELETED, Fetched, Filter, HeaderFields, Items, Outcome, Store, folder_for, refusal},
};

impl Session {
    /// `flags` have been checked to be atoms.
    pub(super) async fn store(
        &mut self,
        uids: &[u32],
        sign: char,
        flags: &[String],
    ) -> Outcome<()> {
        for set in uid_sets(uids).into_iter().filter(|_| !flags.is_empty()) {
            self.connection
                .ok(Command::new(format!(
                    "UID STORE {set} {sign}FLAGS.SILENT ({})",
                    flags.join(" ")
                )))
                .await?;
        }
        Ok(())
    }

    pub(super) async fn move_messages(
        &mut self,
        uids: &[u32],
        target: &FolderName,
    ) -> Outcome<Vec<u32>> {
        let source = self.selected.clone();
        let telling = Items { header: HeaderFields::Envelope, ..Items::default() };
        let mut originals = self.fetch_items(uids, telling).await?;
        let first_new = self.next_uid(target).await?;
        let verb = if self.has("MOVE") { "MOVE" } else { "COPY" };
        let (mut safe_to_remove, mut copies) = (Vec::new(), Vec::new());
        for set in uid_sets(uids) {
            let answer = self
                .connection
                .ok(Command::new(format!("UID {verb} {set}")).text(&target.0))
                .await?;
            let told = answer.code("COPYUID").filter(|_| self.has("UIDPLUS")).unwrap_or_default();
            if let [_validity, old, new] = told.split(' ').collect::<Vec<_>>()[..] {
                safe_to_remove
                    .extend(uids_in(old, uids.len()).into_iter().filter(|uid| uids.contains(uid)));
                copies.extend(uids_in(new, uids.len()));
            }
        }
        // The server has not said where they went, so they are looked for.
        if safe_to_remove.is_empty() && self.select(target).await?.is_some() {
            self.refresh().await?;
            let arrived =
                self.search(&format!("UID {first_new}:{}", u32::MAX), &Filter::default()).await?;
            for copy in self
                .fetch_items(&arrived, telling)
                .await?
                .into_iter()
                .filter(|copy| copy.uid >= first_new)
            {
                let is_same = |original: &Fetched| {
                    (original.size, &original.header) == (copy.size, &copy.header)
                };
                if let Some(index) = originals.iter().position(is_same) {
                    safe_to_remove.push(originals.remove(index).uid);
                    copies.push(copy.uid);
                }
            }
        }
        if let Some((name, validity)) = source.filter(|_| verb == "COPY") {
            if self.select(&name).await? != Some(validity) {
                return Err(refusal("The folder was replaced during the move."));
            }
            self.remove(&safe_to_remove).await?;
        }
        Ok(copies)
    }

    pub(super) async fn erase_messages(&mut self, uids: &[u32]) -> Outcome<()> {
        let mut uids = uids.to_vec();
        // Anywhere else, expunging only takes a label off.
        if self.is_gmail() {
            let trash = folder_for(self, Role::Trash, None).await?;
            if self.selected() != Some(&trash) {
                uids = self.move_messages(&uids, &trash).await?;
                self.select(&trash).await?.ok_or_else(|| refusal("The Trash folder is gone."))?;
            }
        }
        self.remove(&uids).await?;
        // A plain EXPUNGE takes every flagged message with it, so it is for when there is no other.
        if !self.has("UIDPLUS")
            && self
                .search("DELETED", &Filter::default())
                .await?
                .iter()
                .all(|uid| uids.contains(uid))
        {
            self.connection.ok(Command::new("EXPUNGE")).await?;
        }
        Ok(())
    }

    /// Without UIDPLUS they stay, flagged and hidden.
    async fn remove(&mut self, uids: &[u32]) -> Outcome<()> {
        self.store(uids, '+', &[DELETED.to_owned()]).await?;
        let sets = if self.has("UIDPLUS") { uid_sets(uids) } else { Vec::new() };
        for set in sets {
            self.connection.ok(Command::new(format!("UID EXPUNGE {set}"))).await?;
        }
        Ok(())
    }
}
