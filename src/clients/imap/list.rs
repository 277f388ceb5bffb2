//! Folders, and how many messages each holds.

use std::time::{Duration, Instant};

use formats::folders::{FolderName, Folders, Listed, Namespaces};

use super::{
    Session,
    command::Command,
    connection::{Answer, failure_of},
    response::{Value, Verdict},
};
use crate::clients::mail_server::store::{Counts, Filter, Outcome, Store, refusal};

const SPECIAL_USES: [&str; 6] = ["\\sent", "\\drafts", "\\trash", "\\junk", "\\archive", "\\all"];
/// Without CONDSTORE, nothing tells when another program has flagged a message.
const TRUSTED_FOR: Duration = Duration::from_mins(1);

/// The messages flagged `\Deleted`, which STATUS counts and we do not.
pub(super) struct Hidden {
    counts: Counts,
    status: Vec<String>,
    found_at: Instant,
}

impl Session {
    pub(super) async fn list(&mut self) -> Outcome<Folders> {
        let mut namespaces = None;
        if self.has("NAMESPACE") {
            namespaces = namespaces_in(&self.connection.run(Command::new("NAMESPACE")).await?);
        }
        let returns = if self.has("SPECIAL-USE") && self.has("LIST-EXTENDED") {
            " RETURN (SPECIAL-USE)"
        } else {
            ""
        };
        let mut listed =
            listed_in(&self.connection.ok(Command::new(format!(r#"LIST "" "*"{returns}"#))).await?);
        if self.disabled.iter().any(|name| name == "SPECIAL-USE") {
            for one in &mut listed {
                one.attributes.retain(|attribute| !SPECIAL_USES.contains(&attribute.as_str()));
            }
        }
        let mut folders = Folders::new(listed, namespaces.as_ref());
        folders.are_labels = self.is_gmail();
        Ok(folders)
    }

    pub(super) async fn holds_messages(&mut self, name: &FolderName) -> Outcome<bool> {
        let listed =
            listed_in(&self.connection.ok(Command::new(r#"LIST """#).text(&name.0)).await?);
        Ok(Folders::new(listed, None).named(name).is_some_and(|folder| folder.holds_messages))
    }

    /// STATUS need not be current for the selected folder, so that one is searched.
    pub(super) async fn counts_of(
        &mut self,
        names: &[FolderName],
    ) -> Outcome<Vec<Outcome<Counts>>> {
        let selected = self.selected().cloned();
        let items = if self.has("CONDSTORE") {
            "(MESSAGES UNSEEN UIDNEXT UIDVALIDITY HIGHESTMODSEQ)"
        } else {
            "(MESSAGES UNSEEN UIDNEXT UIDVALIDITY)"
        };
        let command = |name: &FolderName| Command::new("STATUS").text(&name.0).words(items);
        let mut all = Vec::new();
        for batch in names.chunks(25) {
            let asked: Vec<&FolderName> = batch
                .iter()
                .filter(|name| Some(*name) != selected.as_ref() && command(name).runs.is_empty())
                .collect();
            let (lines, verdicts) = self
                .connection
                .run_together(&asked.iter().map(|name| command(name)).collect::<Vec<_>>())
                .await?;
            for name in batch {
                let verdict =
                    asked.iter().position(|one| *one == name).and_then(|index| verdicts.get(index));
                all.push(
                    match (
                        verdict.filter(|status| status.verdict != Verdict::Ok),
                        status_of(&lines, name),
                    ) {
                        (Some(refused), _) => Err(failure_of(refused)),
                        (None, Some(status)) => self.counts_by_status(name, status).await,
                        (None, None) => self.counts_by_search(name).await,
                    },
                );
            }
        }
        Ok(all)
    }

    async fn counts_by_status(
        &mut self,
        name: &FolderName,
        status: Vec<String>,
    ) -> Outcome<Counts> {
        let told = Counts {
            total: item(&status, "MESSAGES").unwrap_or(0),
            unread: item(&status, "UNSEEN").unwrap_or(0),
        };
        // Gmail hides such messages itself.
        if told.total == 0 || self.is_gmail() {
            return Ok(told);
        }
        // Without UIDPLUS, our own moves leave flagged messages behind.
        let is_current = |known: &&Hidden| {
            known.status == status
                && (self.has("CONDSTORE")
                    || (self.has("UIDPLUS") && known.found_at.elapsed() < TRUSTED_FOR))
        };
        if let Some(known) = self.hidden.get(name).filter(is_current) {
            return Ok(known.counts);
        }
        let counts = self.counts_by_search(name).await?;
        self.hidden.insert(name.clone(), Hidden { counts, status, found_at: Instant::now() });
        Ok(counts)
    }

    async fn counts_by_search(&mut self, name: &FolderName) -> Outcome<Counts> {
        self.select(name).await?.ok_or_else(|| refusal("The folder is gone."))?;
        Ok(Counts {
            total: self.count(&Filter::default()).await?,
            unread: self.count(&Filter::unread()).await?,
        })
    }

    /// No message that comes later has a lower UID.
    pub(super) async fn uid_next_of(&mut self, name: &FolderName) -> Outcome<u32> {
        let answer =
            self.connection.ok(Command::new("STATUS").text(&name.0).words("(UIDNEXT)")).await?;
        let next = status_of(&answer.data, name).and_then(|status| item(&status, "UIDNEXT"));
        next.ok_or_else(|| refusal("The server does not say where the copies would go."))
    }
}

fn status_of(lines: &[Vec<Value>], name: &FolderName) -> Option<Vec<String>> {
    lines.iter().find_map(|line| match &line[..] {
        [kind, words @ .., Value::List(items)] if kind.is("STATUS") && name_in(words) == *name => {
            Some(items.iter().map(Value::text).collect())
        }
        _ => None,
    })
}

fn item<N: std::str::FromStr>(status: &[String], name: &str) -> Option<N> {
    status.chunks(2).find(|pair| pair[0].eq_ignore_ascii_case(name))?.get(1)?.parse().ok()
}

/// Some servers leave a name with spaces unquoted.
fn name_in(words: &[Value]) -> FolderName {
    let words = words.iter().map_while(|word| match word {
        Value::Atom(bytes) | Value::Text(bytes) => Some(&bytes[..]),
        Value::List(_) => None,
    });
    FolderName::new(&words.collect::<Vec<_>>().join(&b' '))
}

pub(super) fn listed_in(answer: &Answer) -> Vec<Listed> {
    let listed = answer.lines("LIST").filter_map(|line| {
        let [attributes, delimiter, name @ ..] = line else { return None };
        Some(Listed {
            name: Some(name_in(name)).filter(|name| (1..=1000).contains(&name.0.len()))?,
            delimiter: delimiter.bytes().and_then(|bytes| bytes.first().copied()),
            attributes: attributes
                .list()
                .iter()
                .map(|attribute| attribute.text().to_ascii_lowercase())
                .collect(),
        })
    });
    listed.collect()
}

fn namespaces_in(answer: &Answer) -> Option<Namespaces> {
    let (own, others) = answer.lines("NAMESPACE").next()?.split_first()?;
    let prefix = |entry: &Value| Some(entry.list().first()?.bytes()?.to_vec());
    let shared = others.iter().flat_map(Value::list).filter_map(prefix).take(100).collect();
    Some(Namespaces { own: prefix(own.list().first()?)?, shared })
}
