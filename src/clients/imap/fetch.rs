//! Fetches as commands, and their answers.

use std::collections::BTreeMap;

use super::{
    command::{Command, uid_sets},
    response::{Value, has_section},
    structure,
};
use crate::clients::mail_server::exchange::{Fetch, Fetched, HeaderFields, Piece, What};

const THREADING: &str = "DATE MESSAGE-ID IN-REPLY-TO REFERENCES";
/// Keeps a command's line short.
const PIECES_A_COMMAND: usize = 8;

/// All that one stage has said of a message.
#[derive(Default)]
#[expect(clippy::struct_excessive_bools, reason = "a server can leave out any of them")]
pub(super) struct Gathered {
    pub message: Fetched,
    pub has_flags: bool,
    has_date: bool,
    has_header: bool,
    has_structure: bool,
    has_size: bool,
}

impl Gathered {
    /// Otherwise the server has only told of its marks.
    pub(super) fn is_answer(&self) -> bool {
        self.has_date || self.has_size || !self.message.pieces.is_empty()
    }

    pub(super) fn has_all_of(&self, what: &What) -> bool {
        match what {
            What::Items(items) => {
                self.has_date
                    && (self.has_size || !items.size)
                    && (self.has_structure || !items.structure)
                    && (self.has_header || items.header == HeaderFields::None)
            }
            What::Pieces(pieces) => {
                pieces.iter().all(|piece| self.message.place_of(piece).is_some())
            }
        }
    }

    fn add(&mut self, name: &str, value: Value) {
        let message = &mut self.message;
        match name {
            "FLAGS" => {
                (message.flags, self.has_flags) =
                    (value.list().iter().map(Value::text).collect(), true);
            }
            "INTERNALDATE" => {
                let time =
                    chrono::DateTime::parse_from_str(value.text().trim(), "%d-%b-%Y %H:%M:%S %z");
                (message.received_at, self.has_date) =
                    (time.map(|time| time.to_utc()).unwrap_or_default(), true);
            }
            "RFC822.SIZE" => (message.size, self.has_size) = (value.number().unwrap_or(0), true),
            "BODYSTRUCTURE" => {
                (message.structure, self.has_structure) =
                    (structure::read(&value).map(Box::new), true);
            }
            "PREVIEW" => message.preview = Some(value.text()).filter(|text| !text.is_empty()),
            _ if name.starts_with("BODY[HEADER") => {
                let header = value.into_bytes().unwrap_or_default();
                if header.len() > message.header.len() {
                    message.header = header;
                }
                self.has_header = true;
            }
            _ => {
                let Some((section, range)) =
                    name.strip_prefix("BODY[").and_then(|rest| rest.split_once(']'))
                else {
                    return;
                };
                // Some servers repeat the length after the start.
                let start = range
                    .trim_start_matches('<')
                    .split(['.', '>'])
                    .next()
                    .and_then(|start| start.parse().ok());
                message.pieces.push((
                    section.to_owned(),
                    start,
                    value.into_bytes().unwrap_or_default(),
                ));
            }
        }
    }
}

pub(super) fn commands(fetch: &Fetch, has_preview: bool, most: usize) -> Vec<Command> {
    let lists: Vec<String> = match &fetch.what {
        What::Items(items) => {
            let header = match items.header {
                HeaderFields::None => String::new(),
                HeaderFields::Threading => format!(" BODY.PEEK[HEADER.FIELDS ({THREADING})]"),
                HeaderFields::Envelope => format!(
                    " BODY.PEEK[HEADER.FIELDS (SUBJECT FROM TO CC BCC REPLY-TO {THREADING})]"
                ),
                HeaderFields::All => " BODY.PEEK[HEADER]".to_owned(),
            };
            let size = if items.size { " RFC822.SIZE" } else { "" };
            let structure = if items.structure { " BODYSTRUCTURE" } else { "" };
            let preview = if items.preview && has_preview { " PREVIEW" } else { "" };
            vec![format!("FLAGS INTERNALDATE{size}{header}{structure}{preview}")]
        }
        What::Pieces(pieces) => {
            let item = |Piece { section, start, length }: &Piece| {
                format!("BODY.PEEK[{section}]<{start}.{length}>")
            };
            pieces
                .chunks(PIECES_A_COMMAND)
                .map(|some| some.iter().map(item).collect::<Vec<_>>().join(" "))
                .collect()
        }
    };
    let sets = uid_sets(&fetch.uids, most);
    let each = sets
        .iter()
        .flat_map(|set| lists.iter().map(move |items| format!("UID FETCH {set} (UID {items})")));
    each.map(Command::new).collect()
}

/// What FETCH responses have told. Each is taken in as it comes, since its values take several times the room.
#[derive(Default)]
pub(super) struct Told {
    pub by_uid: BTreeMap<u32, Gathered>,
    /// Marks came without the rest, as they do when another program has changed them.
    pub has_new_marks: bool,
}

impl Told {
    /// One message's items can come in several responses. Of its marks, the last word counts.
    pub(super) fn add(&mut self, items: Vec<Value>) {
        let has = |name| items.iter().any(|item| item.is(name));
        self.has_new_marks |= has("FLAGS") && !has("INTERNALDATE");
        let uid = items.windows(2).find(|pair| pair[0].is("UID")).and_then(|pair| pair[1].number());
        let Some(uid) = uid else { return };
        let (one, mut items) = (self.by_uid.entry(uid).or_default(), items.into_iter().peekable());
        one.message.uid = uid;
        while let Some(name) = items.next() {
            let mut name = name.into_bytes().unwrap_or_default();
            name.make_ascii_uppercase();
            // Yandex gives an empty part no value at all.
            let is_value = |value: &Value| {
                !has_section(&name) || !matches!(value, Value::Atom(_)) || value.is("NIL")
            };
            let value = items.next_if(is_value).unwrap_or(Value::Text(Vec::new()));
            one.add(&String::from_utf8_lossy(&name), value);
        }
    }
}
