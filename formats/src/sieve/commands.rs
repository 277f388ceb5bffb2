//! What the server runs. All of a person's text stands in quoted strings, and neither `variables`
//! nor `encoded-character` is required, so nothing in them has a meaning.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use super::{Condition, Field, Rule, Script, Vacation};
use crate::Time;

/// A sender is answered once in so many days.
const DAYS: u32 = 7;

#[derive(Default)]
struct Writer {
    required: BTreeSet<&'static str>,
    lines: Vec<String>,
}

pub(super) fn of(script: &Script, makes_folders: bool) -> String {
    let mut writer = Writer::default();
    if let Some(vacation) = script.vacation.as_ref().filter(|vacation| vacation.enabled) {
        writer.vacation(vacation);
    }
    for rule in script.rules.iter().filter(|rule| rule.enabled) {
        writer.rule(rule, makes_folders);
    }
    if let Some(other) = script.other.as_ref().filter(|other| other.enabled) {
        writer.required.insert("include");
        writer.lines.push(format!("include :personal :optional {};", quoted(&other.name)));
    }
    let Writer { required, lines } = writer;
    let require = (!required.is_empty()).then(|| format!("require {};", list(required)));
    require.into_iter().chain(lines).map(|line| line + "\r\n").collect()
}

impl Writer {
    fn block(&mut self, joined_by: &str, tests: &[String], actions: &[String]) {
        let test = if tests.is_empty() {
            "true".to_owned()
        } else {
            format!("{joined_by} ({})", tests.join(", "))
        };
        self.lines.push(format!("if {test} {{"));
        self.lines.extend(actions.iter().map(|action| format!("  {action};")));
        self.lines.push("}".to_owned());
    }

    fn vacation(&mut self, Vacation { from, until, subject, text, addresses, .. }: &Vacation) {
        let bound = |(relation, time): (&str, &Option<Time>)| {
            let time = (*time)?.format("%Y-%m-%dT%H:%M:%S");
            Some(format!(r#"currentdate :zone "+0000" :value "{relation}" "iso8601" "{time}""#))
        };
        let tests: Vec<String> =
            [("ge", from), ("lt", until)].into_iter().filter_map(bound).collect();
        self.required.insert("vacation");
        self.required.extend(["date", "relational"].into_iter().filter(|_| !tests.is_empty()));
        let subject = subject.replace(char::is_control, " ");
        let words = [
            Some(format!("vacation :days {DAYS}")),
            (!subject.trim().is_empty()).then(|| format!(":subject {}", quoted(&subject))),
            (!addresses.is_empty()).then(|| format!(":addresses {}", list(addresses))),
            Some(quoted(text)),
        ];
        self.block("allof", &tests, &[words.into_iter().flatten().collect::<Vec<_>>().join(" ")]);
    }

    fn rule(&mut self, rule: &Rule, makes_folders: bool) {
        let tests: Vec<String> = rule.conditions.iter().map(|one| self.test(one)).collect();
        let marks = [(rule.seen, r"\Seen"), (rule.flagged, r"\Flagged")];
        let marks = marks.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag));
        let marks: Vec<&str> = marks.chain(rule.add_keywords.iter().map(String::as_str)).collect();
        let mut actions = Vec::new();
        // First, since filing takes the marks as they then are.
        if !marks.is_empty() {
            self.required.insert("imap4flags");
            actions.push(format!("addflag {}", list(marks)));
        }
        if let Some(folder) = &rule.move_to {
            self.required
                .extend(["fileinto"].into_iter().chain(makes_folders.then_some("mailbox")));
            let create = if makes_folders { ":create " } else { "" };
            actions.push(format!("fileinto {create}{}", quoted(&folder.name)));
        }
        for address in &rule.forward_to {
            self.required.insert("copy");
            actions.push(format!("redirect :copy {}", quoted(address)));
        }
        actions.extend(rule.stop.then(|| "stop".to_owned()));
        self.block(if rule.match_all { "allof" } else { "anyof" }, &tests, &actions);
    }

    fn test(&mut self, Condition { field, contains, negated }: &Condition) -> String {
        let place = match field {
            Field::From => r#"header :contains "from""#,
            Field::Recipient => r#"header :contains ["to", "cc"]"#,
            Field::Subject => r#"header :contains "subject""#,
            Field::ListId => r#"header :contains "list-id""#,
            Field::Body => {
                self.required.insert("body");
                "body :text :contains"
            }
        };
        format!("{}{place} {}", if *negated { "not " } else { "" }, list(spellings(contains)))
    }
}

/// Servers ignore the case of ASCII letters only, so the usual cases of the others are spelled out.
fn spellings(text: &str) -> Vec<String> {
    let lower = text.nfc().collect::<String>().to_lowercase();
    let capitalised = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    let as_a_title = lower.split_inclusive([' ', '-']).map(capitalised).collect();
    let mut seen = BTreeSet::new();
    let all = [
        text.to_owned(),
        capitalised(&lower),
        as_a_title,
        lower.to_uppercase(),
        text.nfd().collect(),
        lower,
    ];
    all.into_iter().filter(|one| seen.insert(one.to_ascii_lowercase())).collect()
}

fn list(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!(
        "[{}]",
        texts.into_iter().map(|text| quoted(text.as_ref())).collect::<Vec<_>>().join(", ")
    )
}

/// A string holds no NUL, and no line break but CRLF.
fn quoted(text: &str) -> String {
    let lines = text.replace("\r\n", "\n").replace('\r', "\n").replace('\n', "\r\n");
    format!("\"{}\"", lines.replace('\0', "").replace('\\', r"\\").replace('"', r#"\""#))
}
