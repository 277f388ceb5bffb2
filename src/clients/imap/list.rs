//! Folders, and their statuses.

use std::collections::HashMap;

use formats::folders::{FolderName, Folders, Listed, Namespaces};

use super::{
    Session,
    command::Command,
    connection::{Answers, Batch, Said},
    response::{Value, Verdict},
};
use crate::clients::mail_server::{
    exchange::{Request, Response, Status},
    store::Outcome,
};

const SPECIAL_USES: [&str; 6] = ["\\sent", "\\drafts", "\\trash", "\\junk", "\\archive", "\\all"];
const PLAIN_LIST: &str = r#"LIST "" "*""#;

/// The commands of a batch that ask about folders.
pub(super) struct Survey {
    /// With whether it has options.
    list: Option<(usize, bool)>,
    statuses: Vec<(FolderName, usize)>,
}

impl Session {
    pub(super) fn plan_survey(&self, batch: &mut Batch, request: &Request) -> Survey {
        let version = if self.has("CONDSTORE") { " HIGHESTMODSEQ" } else { "" };
        let items = format!("(MESSAGES UNSEEN UIDNEXT UIDVALIDITY{version})");
        let gives_all =
            request.lists_folders && request.prefers_all_statuses && self.has("LIST-STATUS");
        let list = request.lists_folders.then(|| {
            if self.has("NAMESPACE") && self.namespaces.is_none() {
                batch.add(Command::new("NAMESPACE"));
            }
            let uses = (self.has("SPECIAL-USE") && self.has("LIST-EXTENDED"))
                .then(|| "SPECIAL-USE".to_owned());
            let options: Vec<String> =
                uses.into_iter().chain(gives_all.then(|| format!("STATUS {items}"))).collect();
            let returns = if options.is_empty() {
                String::new()
            } else {
                format!(" RETURN ({})", options.join(" "))
            };
            (batch.add(Command::new(format!("{PLAIN_LIST}{returns}"))), !options.is_empty())
        });
        let names = request.statuses.iter().filter(|_| !gives_all);
        let statuses = names.map(|name| {
            (name.clone(), batch.add(Command::new("STATUS").text(&name.0).words(&items)))
        });
        Survey { list, statuses: statuses.collect() }
    }

    pub(super) async fn read_survey(
        &mut self,
        survey: &Survey,
        answers: &Answers,
        response: &mut Response,
    ) {
        let said = &answers.of_folders;
        response.statuses = said.lines("STATUS").filter_map(status_in).collect::<HashMap<_, _>>();
        for (name, command) in &survey.statuses {
            response
                .statuses
                .extend(answers.ok(*command).err().map(|failure| (name.clone(), Err(failure))));
        }
        self.selected.as_ref().map(|selected| response.statuses.remove(&selected.name));
        let Some((command, has_options)) = survey.list else { return };
        self.namespaces = self.namespaces.take().or_else(|| namespaces_in(said));
        response.folders = Some(match answers.ok(command) {
            // Some servers offer the options, and then do not understand them.
            Err(_)
                if has_options
                    && answers
                        .verdict(command)
                        .is_ok_and(|status| status.verdict == Verdict::Bad) =>
            {
                self.offered.retain(|name| !name.starts_with("LIST-"));
                self.plain_list().await
            }
            verdict => verdict.map(|_| self.folders_in(said)),
        });
    }

    pub(super) async fn plain_list(&mut self) -> Outcome<Folders> {
        let answers = self.connection.all_ok([Command::new(PLAIN_LIST)]).await?;
        Ok(self.folders_in(&answers.of_folders))
    }

    fn folders_in(&self, said: &Said) -> Folders {
        let mut listed = listed_in(said, "LIST");
        if self.disabled.iter().any(|name| name == "SPECIAL-USE") {
            for one in &mut listed {
                one.attributes.retain(|attribute| !SPECIAL_USES.contains(&attribute.as_str()));
            }
        }
        let mut folders = Folders::new(listed, self.namespaces.as_ref());
        (folders.are_labels, folders.is_exchange) = (self.is_gmail(), self.is_exchange);
        folders
    }
}

/// Some servers write more than the 32 bits that it should have.
pub(super) fn validity_in(number: &str) -> u32 {
    u32::try_from(number.parse::<u64>().unwrap_or(0) & u64::from(u32::MAX)).unwrap_or(0)
}

fn status_in(line: &[Value]) -> Option<(FolderName, Outcome<Status>)> {
    let (items, words) = line.split_last()?;
    let item = |name: &str| {
        items.list().chunks_exact(2).find(|pair| pair[0].is(name)).map(|pair| &pair[1])
    };
    let status = Status {
        total: item("MESSAGES")?.number()?,
        unread: item("UNSEEN")?.number()?,
        validity: item("UIDVALIDITY").map(|number| validity_in(&number.text())),
        next_uid: item("UIDNEXT").and_then(Value::number).filter(|uid| *uid > 0),
        version: item("HIGHESTMODSEQ").and_then(Value::number).filter(|version| *version > 0),
    };
    Some((name_in(words), Ok(status)))
}

/// Some servers leave a name with spaces unquoted.
fn name_in(words: &[Value]) -> FolderName {
    let words = words.iter().map_while(|word| match word {
        Value::Atom(bytes) | Value::Text(bytes) => Some(&bytes[..]),
        Value::List(_) => None,
    });
    FolderName::new(&words.collect::<Vec<_>>().join(&b' '))
}

pub(super) fn listed_in(said: &Said, kind: &str) -> Vec<Listed> {
    let listed = said.lines(kind).filter_map(|line| {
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

fn namespaces_in(said: &Said) -> Option<Namespaces> {
    let (own, others) = said.lines("NAMESPACE").next()?.split_first()?;
    let prefix = |entry: &Value| Some(entry.list().first()?.bytes()?.to_vec());
    let shared = others.iter().flat_map(Value::list).filter_map(prefix).take(100).collect();
    Some(Namespaces { own: prefix(own.list().first()?)?, shared })
}
