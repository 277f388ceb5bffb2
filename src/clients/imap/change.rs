//! Changing folders and messages. Nothing is erased but what was asked for.

use std::collections::{BTreeMap, BTreeSet};

use formats::{
    folders::FolderName,
    search::{Criteria, DELETED},
};

use super::{
    Session,
    command::{Command, uid_sets, uids_in},
    connection::Batch,
    list::listed_in,
    response::Value,
    search::matches_in,
};
use crate::clients::mail_server::{
    exchange::Within,
    store::{NewMail, Outcome, Quota, Store},
};

/// Dovecot reads a Maildir anew after each command that changes it, which for many short sets takes most of the time.
const FEW_SETS: usize = 3;

/// `start` and `end` stand around each set.
fn for_sets(start: &str, sets: &[String], end: &str) -> Vec<Command> {
    sets.iter().map(|set| Command::new(format!("UID {start} {set}{end}"))).collect()
}

impl Session {
    /// The sets by which the next commands name these messages.
    async fn sets_of(&mut self, uids: &[u32]) -> Outcome<Vec<String>> {
        let limit = self.message_limit();
        let sets = uid_sets(uids, limit.map_or(usize::MAX, |most| most as usize));
        let may_save = sets.len() > FEW_SETS && limit.is_none() && self.has("SEARCHRES");
        Ok(if may_save && self.save_as_one(&sets, uids).await? {
            vec!["$".to_owned()]
        } else {
            sets
        })
    }

    /// Joins them at the server (RFC 5182). True if `$` then stands for exactly these UIDs.
    async fn save_as_one(&mut self, sets: &[String], uids: &[u32]) -> Outcome<bool> {
        let steps = sets.iter().enumerate().map(|(number, set)| {
            let earlier = if number == 0 { "" } else { " OR UID $" };
            Command::new(format!("UID SEARCH RETURN (SAVE){earlier} UID {set}"))
        });
        let batch = Batch::of(steps.chain([Command::new("UID SEARCH RETURN (ALL) UID $")]));
        let answers = self.connection.run_together(&batch).await;
        answers.verdict(sets.len())?;
        let (saved, _) = matches_in(&answers.stages[0], Some(&answers.tags[sets.len()..]));
        Ok(answers.all_ok().is_ok() && saved.uids.iter().eq(uids.iter().collect::<BTreeSet<_>>()))
    }

    /// The flags have been checked to be atoms.
    pub(super) async fn set_marks(
        &mut self,
        uids: &[u32],
        add: &[String],
        remove: &[String],
    ) -> Outcome<BTreeMap<u32, Vec<String>>> {
        let (sets, mut commands) = (self.sets_of(uids).await?, Vec::new());
        for (sign, flags) in [('+', add), ('-', remove)] {
            // A few at a time keep the line short.
            for some in flags.chunks(3) {
                commands.extend(for_sets(
                    "STORE",
                    &sets,
                    &format!(" {sign}FLAGS ({})", some.join(" ")),
                ));
            }
        }
        commands.extend(for_sets("FETCH", &sets, " (UID FLAGS)"));
        let said = self.connection.all_ok(commands).await?.stages.swap_remove(0);
        let told = said.fetched.by_uid.into_iter().filter(|(_, one)| one.has_flags);
        Ok(told.map(|(uid, one)| (uid, one.message.flags)).collect())
    }

    pub(super) async fn send_to(
        &mut self,
        verb: &str,
        uids: &[u32],
        target: &FolderName,
    ) -> Outcome<Vec<(u32, u32)>> {
        let sets = self.sets_of(uids).await?;
        let commands = for_sets(verb, &sets, "").into_iter().map(|command| command.text(&target.0));
        let answers = self.connection.all_ok(commands).await?;
        let mut pairs = Vec::new();
        for told in answers.codes("COPYUID").filter(|_| self.has("UIDPLUS")) {
            if let [_validity, old, new] = told.split(' ').collect::<Vec<_>>()[..] {
                pairs.extend(uids_in(old, uids.len()).into_iter().zip(uids_in(new, uids.len())));
            }
        }
        let asked: std::collections::HashSet<&u32> = uids.iter().collect();
        pairs.retain(|(old, _)| asked.contains(old));
        Ok(pairs)
    }

    pub(super) async fn take_out_of_inbox(&mut self, uids: &[u32]) -> Outcome<()> {
        let sets = self.sets_of(uids).await?;
        self.connection.all_ok(for_sets("STORE", &sets, " -X-GM-LABELS (\\Inbox)")).await.map(drop)
    }

    /// Without UIDPLUS they stay, flagged and hidden, while the folder holds other flagged messages.
    pub(super) async fn expunge(&mut self, uids: &[u32]) -> Outcome<()> {
        let sets = self.sets_of(uids).await?;
        self.connection.all_ok(for_sets("STORE", &sets, " +FLAGS.SILENT (\\Deleted)")).await?;
        if self.has("UIDPLUS") {
            self.connection.all_ok(for_sets("EXPUNGE", &sets, "")).await?;
        } else if !uids.is_empty() {
            // A plain EXPUNGE takes every flagged message with it.
            let flagged =
                (self as &mut dyn Store).search(Within::ALL, Criteria::flag(DELETED, true)).await?;
            let asked: std::collections::HashSet<&u32> = uids.iter().collect();
            if flagged.iter().all(|uid| asked.contains(uid)) {
                self.connection.all_ok([Command::new("EXPUNGE")]).await?;
            }
        }
        Ok(())
    }

    #[tracing::instrument(target = "trace", name = "imap.append", skip_all)]
    pub(super) async fn add(
        &mut self,
        name: &FolderName,
        mail: NewMail<'_>,
    ) -> Outcome<Option<u32>> {
        let time =
            mail.received_at.map(|time| time.format(" \"%d-%b-%Y %H:%M:%S +0000\"").to_string());
        let marks = format!("({}){}", mail.flags.join(" "), time.unwrap_or_default());
        let answers = self
            .connection
            .all_ok([Command::new("APPEND").text(&name.0).words(&marks).literal(mail.bytes)])
            .await?;
        let told = answers.codes("APPENDUID").next().filter(|_| self.has("UIDPLUS"));
        Ok(told.and_then(|told| told.split_once(' ')?.1.parse().ok()))
    }

    /// Some servers will not rename or delete a selected folder. CLOSE would expunge it.
    pub(super) async fn leave_folder(&mut self) -> Outcome<()> {
        (self as &mut dyn Store).select(&FolderName::inbox()).await.map(drop)
    }

    pub(super) async fn rename_with_subscriptions(
        &mut self,
        name: &FolderName,
        new: &FolderName,
    ) -> Outcome<()> {
        self.leave_folder().await?;
        let list = self.connection.run(Command::new(r#"LSUB "" "*""#)).await?;
        self.connection.all_ok([Command::new("RENAME").text(&name.0).text(&new.0)]).await?;
        let below = listed_in(&list.said, "LSUB").into_iter().filter_map(|one| {
            let rest = one
                .name
                .0
                .strip_prefix(&name.0[..])
                .filter(|rest| rest.first().copied() == one.delimiter && !rest.is_empty())?;
            Some((one.name.clone(), FolderName([&new.0[..], rest].concat())))
        });
        let pairs = [(name.clone(), new.clone())].into_iter().chain(below);
        self.subscriptions(
            pairs.flat_map(|(old, new)| [("UNSUBSCRIBE", old), ("SUBSCRIBE", new)]).collect(),
        )
        .await;
        Ok(())
    }

    /// Other programs show only the folders that are subscribed to. They can do without, so a refusal is no failure.
    pub(super) async fn subscriptions(&mut self, changes: Vec<(&str, FolderName)>) {
        let commands = changes.iter().map(|(verb, name)| Command::new(*verb).text(&name.0));
        self.connection.run_together(&Batch::of(commands)).await;
    }

    /// Of the inbox's quotas, the one with the least room.
    pub(super) async fn storage_quota(&mut self) -> Outcome<Option<Quota>> {
        if !self.has("QUOTA") {
            return Ok(None);
        }
        let answers = self.connection.all_ok([Command::new("GETQUOTAROOT INBOX")]).await?;
        let limits = answers.stages[0]
            .lines("QUOTA")
            .filter_map(<[Value]>::last)
            .flat_map(|list| list.list().chunks_exact(3));
        let bytes =
            |kibibytes: &Value| kibibytes.number::<u64>().map(|count| count.saturating_mul(1024));
        let quotas = limits.filter(|limit| limit[0].is("STORAGE")).filter_map(|limit| {
            Some(Quota {
                used_bytes: bytes(&limit[1])?,
                limit_bytes: bytes(&limit[2]).filter(|limit| *limit > 0)?,
            })
        });
        Ok(quotas.min_by_key(|quota| quota.limit_bytes.saturating_sub(quota.used_bytes)))
    }
}
