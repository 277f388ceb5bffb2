//! Searches as commands, and their answers.

use formats::search::{Criteria, Header};

use super::{
    command::{Command, uid_sets, uids_in},
    connection::Said,
    response::Value,
};
use crate::clients::mail_server::exchange::{Matches, Search, Within};

const MOST_MATCHES: usize = 5_000_000;

/// How the server of a selected folder takes searches.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// Each answer then names its command.
    pub is_extended: bool,
    /// How many messages it looks at in one command, where that is fewer than the folder holds, and how many that holds.
    pub window: Option<(u32, u32)>,
}

/// Their matches together are those of the search.
pub(super) fn commands(search: &Search, dialect: Dialect) -> Vec<Command> {
    let scopes = match &search.within {
        Within::List(uids) => {
            let most = dialect.window.map_or(usize::MAX, |(most, _)| most as usize);
            uid_sets(uids, most).into_iter().map(|set| format!(" UID {set}")).collect()
        }
        Within::Last => vec![" UID *".to_owned()],
        Within::Range(range) if range.is_empty() => Vec::new(),
        Within::Range(range) => {
            // With `*` as its end, a range would always hold the last message.
            let uids = if *range == (1..=u32::MAX) {
                String::new()
            } else {
                format!(" UID {}:{}", range.start(), range.end())
            };
            match dialect.window {
                None => vec![uids],
                // From the top down. Messages that go meanwhile only move the others down, so none is skipped.
                Some((most, exists)) => {
                    let tops = (1..=exists).rev().step_by(most as usize);
                    tops.map(|top| format!(" {}:{top}{uids}", top.saturating_sub(most) + 1))
                        .collect()
                }
            }
        }
    };
    let returns = match (dialect.is_extended, search.only_counts) {
        (false, _) => "",
        (true, true) => " RETURN (COUNT)",
        (true, false) => " RETURN (ALL)",
    };
    let is_ascii = !search.criteria.has(&|one| one.text().is_some_and(|text| !text.is_ascii()));
    let charset = if is_ascii { "" } else { " CHARSET UTF-8" };
    let each = scopes
        .into_iter()
        .map(|scope| Command::new(format!("UID SEARCH{returns}{charset}{scope}")));
    let parts = match &search.criteria {
        Criteria::All(parts) if !parts.is_empty() => &parts[..],
        one => std::slice::from_ref(one),
    };
    each.map(|command| parts.iter().fold(command, with_key)).collect()
}

/// Adds one search key.
fn with_key(command: Command, criteria: &Criteria) -> Command {
    let flag = |prefix: &str, flag: &str| match flag.strip_prefix('\\') {
        Some(system) => format!("{prefix}{}", system.to_ascii_uppercase()),
        None => format!("{prefix}KEYWORD {flag}"),
    };
    match criteria {
        Criteria::All(parts) if !parts.is_empty() => {
            let mut command = parts.iter().fold(command.words("(ALL"), with_key);
            command.end.push(b')');
            command
        }
        Criteria::Any(parts) => match parts.split_last() {
            Some((last, others)) => with_key(
                others.iter().fold(command, |command, part| with_key(command.words("OR"), part)),
                last,
            ),
            None => command.words("NOT ALL"),
        },
        Criteria::Not(inner) => match &**inner {
            Criteria::Flag(name) => command.words(&flag("UN", name)),
            Criteria::SinceDay(day) => command.words(&format!("BEFORE {}", day.format("%d-%b-%Y"))),
            other => with_key(command.words("NOT"), other),
        },
        Criteria::Header(Header::MessageId, text) => {
            command.words("HEADER Message-ID").text(text.as_bytes())
        }
        Criteria::Header(header, text) => {
            // Dovecot searches addresses as it would write them itself, with a backslash before each of these.
            let command = if *header != Header::Subject && text.contains(['\'', '"', '\\']) {
                command.words(&format!("OR HEADER {}", header.name())).text(text.as_bytes())
            } else {
                command
            };
            command.words(&header.name().to_ascii_uppercase()).text(text.as_bytes())
        }
        Criteria::Body(text) => command.words("BODY").text(text.as_bytes()),
        Criteria::Text(text) | Criteria::Word(text) => command.words("TEXT").text(text.as_bytes()),
        Criteria::Flag(name) => command.words(&flag("", name)),
        Criteria::Larger(bytes) => command.words(&format!("LARGER {bytes}")),
        Criteria::SinceDay(day) => command.words(&format!("SINCE {}", day.format("%d-%b-%Y"))),
        Criteria::All(_)
        | Criteria::Since(_)
        | Criteria::Before(_)
        | Criteria::HasAttachment
        | Criteria::In(_) => command.words("ALL"),
    }
}

/// The matches in the answers with these tags, or with None in all, and how many answers that were.
pub(super) fn matches_in(said: &Said, tags: Option<&[String]>) -> (Matches, usize) {
    let (mut found, mut counted, mut answers) = (Vec::new(), 0, 0);
    for line in said.lines("SEARCH").filter(|_| tags.is_none()) {
        found.extend(line.iter().filter_map(Value::number::<u32>));
        answers += 1;
    }
    let is_meant = |line: &&[Value]| {
        let tag = line.first().and_then(|first| first.list().get(1));
        tags.is_none_or(|tags| tag.is_some_and(|tag| tags.contains(&tag.text())))
    };
    for line in said.lines("ESEARCH").filter(is_meant) {
        let value = |name: &str| line.windows(2).find(|pair| pair[0].is(name)).map(|pair| &pair[1]);
        match value("ALL") {
            Some(set) => {
                found.extend(uids_in(&set.text(), MOST_MATCHES.saturating_sub(found.len())));
            }
            None => counted += value("COUNT").and_then(Value::number::<u32>).unwrap_or(0) as usize,
        }
        answers += 1;
    }
    found.sort_unstable();
    found.dedup();
    (Matches { count: found.len() + counted, uids: found }, answers)
}
