//! A person's rules and out-of-office reply as one Sieve script (RFC 5228).
//!
//! The script begins with what it was made from, as JSON in comments, and with a checksum. So no
//! Sieve is ever parsed, and a script that another program has changed is never taken for ours.

mod commands;
#[cfg(test)]
mod tests;
pub mod wire;

use aws_lc_rs::digest::{SHA256, digest};
use serde::{Deserialize, Serialize};

use crate::Time;

const HEADING: &str =
    "# Written by Postern. Once it is changed here, Postern no longer reads it.\r\n# SHA-256 ";
const DATA: &str = "#= ";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Script {
    pub vacation: Option<Vacation>,
    pub rules: Vec<Rule>,
    /// Another program's script, which runs after the rules.
    pub other: Option<Other>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is a choice of the person's")]
pub struct Rule {
    pub name: String,
    pub enabled: bool,
    pub match_all: bool,
    /// Without any, the rule takes every mail.
    pub conditions: Vec<Condition>,
    pub move_to: Option<Folder>,
    pub seen: bool,
    pub flagged: bool,
    pub add_keywords: Vec<String>,
    pub forward_to: Vec<String>,
    pub stop: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Folder {
    pub path: Vec<String>,
    /// With the server's prefix and delimiter.
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Condition {
    pub field: Field,
    pub contains: String,
    pub negated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Field {
    From,
    Recipient,
    Subject,
    ListId,
    Body,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Vacation {
    pub enabled: bool,
    pub from: Option<Time>,
    pub until: Option<Time>,
    pub subject: String,
    pub text: String,
    /// Only mail to one of these is answered.
    pub addresses: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Other {
    pub name: String,
    pub enabled: bool,
}

/// One line of the comments. Scripts on servers hold these, so their form stays.
#[derive(Serialize, Deserialize)]
enum Entry {
    Vacation(Vacation),
    Rule(Rule),
    Other(Other),
}

impl Script {
    /// `makes_folders` says that the server has the extension `mailbox`.
    pub fn write(&self, makes_folders: bool) -> String {
        let Self { vacation, rules, other } = self.clone();
        let entries = vacation
            .map(Entry::Vacation)
            .into_iter()
            .chain(rules.into_iter().map(Entry::Rule))
            .chain(other.map(Entry::Other));
        let lines = entries.flat_map(|entry| {
            [DATA.to_owned(), serde_json::json!(entry).to_string(), "\r\n".to_owned()]
        });
        let body = lines.collect::<String>() + &commands::of(self, makes_folders);
        format!("{HEADING}{}\r\n{body}", checksum(&body))
    }

    /// None unless it is just as [`Self::write`] gave it.
    pub fn read(text: &[u8]) -> Option<Self> {
        let (sum, body) = str::from_utf8(text).ok()?.strip_prefix(HEADING)?.split_once("\r\n")?;
        (sum == checksum(body)).then_some(())?;
        let mut script = Self::default();
        for line in body.lines().map_while(|line| line.strip_prefix(DATA)) {
            match serde_json::from_str(line).ok()? {
                Entry::Vacation(vacation) => script.vacation = Some(vacation),
                Entry::Rule(rule) => script.rules.push(rule),
                Entry::Other(other) => script.other = Some(other),
            }
        }
        Some(script)
    }

    /// The most that one mail can add up to, where each rule that it meets counts `weight`.
    pub fn most_for_one_mail(&self, weight: impl Fn(&Rule) -> usize) -> usize {
        let (mut passed, mut most) = (0, 0);
        for rule in self.rules.iter().filter(|rule| rule.enabled) {
            most = most.max(passed + weight(rule));
            passed += if rule.stop { 0 } else { weight(rule) };
        }
        most
    }
}

/// A second `vacation`, or one beside a `reject`, is an error at delivery that stops every rule.
pub fn clashes_with_a_vacation(other_script: &str) -> Option<&'static str> {
    let text = other_script.to_ascii_lowercase();
    ["vacation", "reject"].into_iter().find(|word| text.contains(word))
}

fn checksum(body: &str) -> String {
    hex::encode(digest(&SHA256, body.as_bytes()))
}
