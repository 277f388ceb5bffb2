//! What the server runs. All of a person's text stands in quoted strings, and neither `variables`
//! nor `encoded-character` is required, so nothing in them has a meaning.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use super::{Condition, Field, Rule, Script, Vacation};
use crate::Time;

/// A sender is answered once in so many days.
const DAYS: u32 = 7;
const LINE_BYTES: usize = 900;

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
    let rules: Vec<&Rule> = script.rules.iter().filter(|rule| rule.enabled).collect();
    writer.later_marks(&rules);
    for rule in rules {
        writer.rule(rule, makes_folders);
    }
    if let Some(other) = script.other.as_ref().filter(|other| other.enabled) {
        writer.required.insert("include");
        // In a block, since Roundcube puts a `stop` before a bare command when it saves a script.
        writer.block(
            &joined(true, &[]),
            &[format!("include :personal :optional {}", quoted(&other.name))],
        );
    }
    let Writer { required, lines } = writer;
    let require = (!required.is_empty()).then(|| format!("require {};", list(required)));
    require.into_iter().chain(lines).map(|line| line + "\r\n").collect()
}

impl Writer {
    fn block(&mut self, test: &str, actions: &[String]) {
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
            Some(quoted(&wrapped(text))),
        ];
        self.block(
            &joined(true, &tests),
            &[words.into_iter().flatten().collect::<Vec<_>>().join(" ")],
        );
    }

    /// Filing takes the marks as they then are. So those of a rule that follows a filing are set beforehand.
    fn later_marks(&mut self, rules: &[&Rule]) {
        let (mut not_stopped, mut has_filed) = (Vec::new(), false);
        for rule in rules {
            let test = self.tests(rule);
            if let Some(action) = self.marks(rule).filter(|_| has_filed) {
                self.block(
                    &joined(true, &[&not_stopped, std::slice::from_ref(&test)].concat()),
                    &[action],
                );
            }
            has_filed |= rule.move_to.is_some() && !rule.stop;
            not_stopped.extend(rule.stop.then(|| format!("not {test}")));
        }
    }

    fn marks(&mut self, rule: &Rule) -> Option<String> {
        let marks = [(rule.seen, r"\Seen"), (rule.flagged, r"\Flagged")];
        let marks = marks.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag));
        let marks: Vec<&str> = marks.chain(rule.add_keywords.iter().map(String::as_str)).collect();
        marks.first()?;
        self.required.insert("imap4flags");
        Some(format!("addflag {}", list(marks)))
    }

    fn tests(&mut self, rule: &Rule) -> String {
        joined(
            rule.match_all,
            &rule.conditions.iter().map(|one| self.test(one)).collect::<Vec<_>>(),
        )
    }

    fn rule(&mut self, rule: &Rule, makes_folders: bool) {
        let (test, mut actions) = (self.tests(rule), Vec::from_iter(self.marks(rule)));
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
        self.block(&test, &actions);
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

fn joined(needs_all: bool, tests: &[String]) -> String {
    let word = if needs_all { "allof" } else { "anyof" };
    if tests.is_empty() { "true".to_owned() } else { format!("{word} ({})", tests.join(", ")) }
}

/// Servers send a reply's lines as they are, and relays refuse a long one.
fn wrapped(mut text: &str) -> String {
    let mut lines = String::new();
    while text.len() > LINE_BYTES {
        let start = &text[..text.floor_char_boundary(LINE_BYTES)];
        let end = start.rfind('\n').or(start.rfind(' ')).map_or(start.len(), |at| at + 1);
        lines.extend([text[..end].trim_end_matches(['\r', '\n']), "\n"]);
        text = &text[end..];
    }
    lines + text
}

/// Servers ignore the case of ASCII letters only, so the usual cases of the others are spelled out.
fn spellings(text: &str) -> Vec<String> {
    let lower = text.nfc().collect::<String>().to_lowercase();
    let capitalised = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    let as_a_title = lower.split_inclusive([' ', '-']).map(capitalised).collect();
    // In a header, a domain stands in ASCII.
    let (local, domain) = text.split_at(text.rfind('@').map_or(0, |at| at + 1));
    let in_ascii =
        crate::address::ascii_domain(domain).filter(|_| !domain.is_ascii() && domain.contains('.'));
    let mut seen = BTreeSet::new();
    let all = [
        text.to_owned(),
        capitalised(&lower),
        as_a_title,
        lower.to_uppercase(),
        text.nfd().collect(),
        lower,
    ];
    all.into_iter()
        .chain(in_ascii.map(|domain| format!("{local}{domain}")))
        .filter(|one| seen.insert(one.to_ascii_lowercase()))
        .collect()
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
