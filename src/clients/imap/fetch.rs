//! Fetching what is known of messages, and pieces of their content. It never marks one as seen.

use std::collections::{BTreeMap, HashMap};

use super::{
    Session,
    command::{Command, uid_sets},
    connection::{Answer, failure_of},
    response::Value,
    structure,
};
use crate::clients::mail_server::{
    Failure,
    store::{DELETED, Fetched, HeaderFields, Items, Outcome, Piece, has_flag},
};

/// Each item's name in upper case, with its value.
type Attributes = Vec<(String, Value)>;

const BASICS: &str = "FLAGS INTERNALDATE RFC822.SIZE";
const THREADING: &str = "MESSAGE-ID IN-REPLY-TO REFERENCES";
/// When so many are refused one by one and none is given, the fault is not in the messages.
const MOST_REFUSED: usize = 3;
const MOST_REPEATS: usize = 5;

impl Session {
    pub(super) async fn fetch_items(
        &mut self,
        uids: &[u32],
        items: Items,
    ) -> Outcome<Vec<Fetched>> {
        let header = match items.header {
            HeaderFields::None => String::new(),
            HeaderFields::Threading => format!(" BODY.PEEK[HEADER.FIELDS ({THREADING})]"),
            HeaderFields::Envelope => format!(
                " BODY.PEEK[HEADER.FIELDS (DATE SUBJECT FROM TO CC BCC REPLY-TO {THREADING})]"
            ),
            HeaderFields::All => " BODY.PEEK[HEADER]".to_owned(),
        };
        let structure = if items.structure { " BODYSTRUCTURE" } else { "" };
        let preview = if items.preview && self.has("PREVIEW") { " PREVIEW" } else { "" };
        let (mut found, refused) = self
            .fetch_each(uids, &format!("{BASICS}{header}{structure}{preview}"), 256 << 10)
            .await?;
        // A message that the server cannot read is still listed.
        if !refused.is_empty() && items != Items::default() {
            found.extend(self.fetch_each(&refused, BASICS, 0).await.unwrap_or_default().0);
        }
        let all = found.into_iter().filter_map(|(uid, attributes)| fetched(uid, attributes));
        Ok(all.filter(|one| items.hidden || !has_flag(&one.flags, DELETED)).collect())
    }

    pub(super) async fn fetch_pieces(
        &mut self,
        uids: &[u32],
        pieces: &[Piece],
    ) -> Outcome<HashMap<u32, Vec<Vec<u8>>>> {
        let items: Vec<String> = pieces
            .iter()
            .map(|Piece { section, start, length }| {
                format!("BODY.PEEK[{section}]<{start}.{length}>")
            })
            .collect();
        let longest = pieces.iter().map(|piece| piece.length).max().unwrap_or(0);
        let (found, _) = self.fetch_each(uids, &items.join(" "), longest + 1).await?;
        let read = |mut attributes: Attributes| {
            let each = pieces.iter().map(|Piece { section, start, .. }| {
                let names = [format!("BODY[{section}]<{start}>"), format!("BODY[{section}]")];
                let place = attributes.iter().position(|(name, _)| names.contains(name))?;
                Some(attributes.swap_remove(place).1.into_bytes().unwrap_or_default())
            });
            each.collect::<Option<Vec<_>>>()
        };
        Ok(found
            .into_iter()
            .filter_map(|(uid, attributes)| Some((uid, read(attributes)?)))
            .collect())
    }

    /// One unreadable message makes a server refuse the whole command, so the rest are then asked
    /// for one by one. Also returns those that were refused.
    #[tracing::instrument(target = "trace", name = "imap.fetch", skip_all)]
    async fn fetch_each(
        &mut self,
        uids: &[u32],
        items: &str,
        literal_bytes: usize,
    ) -> Outcome<(BTreeMap<u32, Attributes>, Vec<u32>)> {
        let (mut found, mut failure, mut refused) = (BTreeMap::new(), None, Vec::new());
        for set in uid_sets(uids) {
            let answer = self.fetch_set(&set, items, literal_bytes).await?;
            failure = failure.or((!answer.is_ok()).then(|| failure_of(&answer.status)));
            gather(answer.data, &mut found);
        }
        if let Some(failure) = failure {
            found.clear();
            for uid in uids.iter().filter(|_| uids.len() > 1) {
                let answer = self.fetch_set(&uid.to_string(), items, literal_bytes).await?;
                if answer.is_ok() {
                    gather(answer.data, &mut found);
                } else {
                    refused.push(*uid);
                }
                if found.is_empty() && refused.len() >= MOST_REFUSED {
                    break;
                }
            }
            if found.is_empty() {
                return Err(failure);
            }
        }
        // The server may tell of other messages too.
        let mut asked = uids.to_vec();
        asked.sort_unstable();
        found.retain(|uid, _| asked.binary_search(uid).is_ok());
        Ok((found, refused))
    }

    /// For a message that has just gone, servers make up empty values. Once they have reported that
    /// it is gone, they leave it out. So such an answer is asked for again.
    async fn fetch_set(&mut self, set: &str, items: &str, literal_bytes: usize) -> Outcome<Answer> {
        for _ in 0..MOST_REPEATS {
            let words = format!("UID FETCH {set} (UID {items})");
            let answer =
                self.connection.run(Command { literal_bytes, ..Command::new(words) }).await?;
            if answer.code("EXPUNGEISSUED").is_none() {
                return Ok(answer);
            }
            self.connection.ok(Command::new("NOOP")).await?;
        }
        Err(Failure::temporary("Another program keeps removing these messages."))
    }
}

/// One message's items can come in several responses.
pub(super) fn gather(lines: Vec<Vec<Value>>, found: &mut BTreeMap<u32, Attributes>) {
    for line in lines {
        let Ok([_, kind, Value::List(items)]) = <[Value; 3]>::try_from(line) else { continue };
        let (mut items, mut attributes) = (items.into_iter(), Attributes::new());
        while let (Some(name), Some(value)) = (items.next(), items.next()) {
            attributes.push((name.text().to_ascii_uppercase(), value));
        }
        let uid =
            attributes.iter().find(|(name, _)| name == "UID").and_then(|(_, uid)| uid.number());
        if let Some(uid) = uid.filter(|_| kind.is("FETCH")) {
            found.entry(uid).or_default().extend(attributes);
        }
    }
}

/// None if it is gone.
pub(super) fn fetched(uid: u32, attributes: Attributes) -> Option<Fetched> {
    let (mut message, mut exists) = (Fetched { uid, ..Fetched::default() }, false);
    for (name, value) in attributes {
        exists |= ["INTERNALDATE", "RFC822.SIZE"].contains(&name.as_str());
        match name.as_str() {
            "FLAGS" => message.flags = value.list().iter().map(Value::text).collect(),
            "INTERNALDATE" => {
                let time =
                    chrono::DateTime::parse_from_str(value.text().trim(), "%d-%b-%Y %H:%M:%S %z");
                message.received_at = time.map(|time| time.to_utc()).unwrap_or_default();
            }
            "RFC822.SIZE" => message.size = value.number().unwrap_or(0),
            "BODYSTRUCTURE" => message.structure = structure::read(&value),
            "PREVIEW" => message.preview = Some(value.text()).filter(|text| !text.is_empty()),
            _ if name.starts_with("BODY[HEADER") => {
                message.header = value.into_bytes().unwrap_or_default();
            }
            _ => {}
        }
    }
    exists.then_some(message)
}
