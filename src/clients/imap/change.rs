//! Marking, moving and erasing messages. Nothing is erased but what was asked for.

use formats::folders::FolderName;

use super::{
    Session,
    command::{Command, uid_sets, uids_in},
};
use crate::clients::mail_server::store::{DELETED, Filter, Outcome};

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

    pub(super) async fn move_or_copy(
        &mut self,
        uids: &[u32],
        target: &FolderName,
    ) -> Outcome<Vec<(u32, u32)>> {
        let verb = if self.has("MOVE") { "MOVE" } else { "COPY" };
        let mut pairs = Vec::new();
        for set in uid_sets(uids) {
            let command = Command::new(format!("UID {verb} {set}")).text(&target.0);
            let answer = self.connection.ok(command).await?;
            let told = answer.code("COPYUID").filter(|_| self.has("UIDPLUS")).unwrap_or_default();
            if let [_validity, old, new] = told.split(' ').collect::<Vec<_>>()[..] {
                pairs.extend(uids_in(old, uids.len()).into_iter().zip(uids_in(new, uids.len())));
            }
        }
        pairs.retain(|(old, _)| uids.contains(old));
        Ok(pairs)
    }

    /// Without UIDPLUS they stay, flagged and hidden, while the folder holds other flagged messages.
    pub(super) async fn expunge(&mut self, uids: &[u32]) -> Outcome<()> {
        self.store(uids, '+', &[DELETED.to_owned()]).await?;
        if self.has("UIDPLUS") {
            for set in uid_sets(uids) {
                self.connection.ok(Command::new(format!("UID EXPUNGE {set}"))).await?;
            }
        } else if !uids.is_empty() {
            // A plain EXPUNGE takes every flagged message with it.
            let flagged = self.search("DELETED", &Filter::default()).await?;
            if flagged.iter().all(|uid| uids.contains(uid)) {
                self.connection.ok(Command::new("EXPUNGE")).await?;
            }
        }
        Ok(())
    }
}
