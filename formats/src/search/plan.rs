//! Sharing a search out between a server and us.
//!
//! IMAP cannot ask for a file's name, an attachment or an exact time. So the server finds the
//! candidates and answers some further questions about them, and only those that are still in doubt
//! are read.

use chrono::{Datelike, TimeDelta};

use super::{Criteria, Header, Mail, spellings};
use crate::Time;

/// Further or longer texts would make a command too long for some servers.
const MOST_TEXTS: usize = 12;
const TEXT_BYTES: usize = 200;

pub struct Plan {
    /// It holds for every match, and a server can search for it.
    pub candidates: Criteria,
    /// To ask the server about the candidates.
    pub questions: Vec<Criteria>,
    /// A doubt may take the mail's text to settle, and not only its header and structure.
    pub needs_text: bool,
    test: Test,
}

enum Test {
    All(Vec<Self>),
    Any(Vec<Self>),
    Not(Box<Self>),
    /// One of the questions.
    Answer(usize),
    Since(Time),
    Read(Criteria),
}

/// What is known of one candidate.
pub struct Known<'a> {
    /// The answer to each question.
    pub answers: &'a dyn Fn(usize) -> bool,
    pub received_at: Time,
    pub mail: Option<&'a Mail<'a>>,
}

struct Planner {
    is_ascii_only: bool,
    texts: usize,
    questions: Vec<Criteria>,
    needs_text: bool,
}

/// One condition as a server can search for it: what holds for all of its matches, and what holds only for matches.
struct Bounds {
    wide: Criteria,
    narrow: Criteria,
    /// None where the two are the same.
    test: Option<Test>,
}

impl Plan {
    pub fn new(criteria: &Criteria, is_ascii_only: bool) -> Self {
        let mut planner =
            Planner { is_ascii_only, texts: 0, questions: Vec::new(), needs_text: false };
        let parts = if let Criteria::All(parts) = criteria {
            &parts[..]
        } else {
            std::slice::from_ref(criteria)
        };
        let (wide, tests): (Vec<_>, Vec<_>) = parts
            .iter()
            .map(|part| planner.bounds(part, false))
            .map(|bounds| (bounds.wide, bounds.test))
            .unzip();
        // Every candidate fits the parts that the server can search for exactly.
        let test = Test::All(tests.into_iter().flatten().collect());
        Self {
            candidates: Criteria::all(wide),
            questions: planner.questions,
            needs_text: planner.needs_text,
            test,
        }
    }

    /// None if only reading the mail can tell.
    pub fn matches(&self, known: &Known<'_>) -> Option<bool> {
        self.test.verdict(known)
    }
}

impl Test {
    fn verdict(&self, known: &Known<'_>) -> Option<bool> {
        let unless = |parts: &[Self], deciding: bool| {
            let mut verdict = Some(!deciding);
            for part in parts {
                match part.verdict(known) {
                    Some(found) if found == deciding => return Some(deciding),
                    Some(_) => {}
                    None => verdict = None,
                }
            }
            verdict
        };
        match self {
            Self::All(parts) => unless(parts, false),
            Self::Any(parts) => unless(parts, true),
            Self::Not(inner) => inner.verdict(known).map(|holds| !holds),
            Self::Answer(question) => Some((known.answers)(*question)),
            Self::Since(time) => Some(known.received_at >= *time),
            Self::Read(criteria) => known.mail.map(|mail| criteria.holds_for(mail)),
        }
    }
}

impl Planner {
    fn bounds(&mut self, criteria: &Criteria, is_negated: bool) -> Bounds {
        let read = |wide| Bounds {
            wide,
            narrow: Criteria::NOTHING,
            test: Some(Test::Read(criteria.clone())),
        };
        if let Some(text) = criteria.text() {
            self.texts += 1;
            if self.texts > MOST_TEXTS
                || text.len() > TEXT_BYTES
                || (self.is_ascii_only && !text.is_ascii())
            {
                self.needs_text |= !matches!(criteria, Criteria::Header(..));
                let runs = text
                    .split(|c: char| !c.is_ascii_alphanumeric())
                    .filter(|_| self.texts <= MOST_TEXTS);
                let run = runs
                    .filter(|run| (1..=TEXT_BYTES).contains(&run.len()))
                    .max_by_key(|run| run.len());
                return read(
                    run.map_or(Criteria::EVERYTHING, |run| Criteria::Text(run.to_owned())),
                );
            }
        }
        match criteria {
            Criteria::All(parts) => self.joined(parts, is_negated, Criteria::all, Test::All),
            Criteria::Any(parts) => self.joined(parts, is_negated, Criteria::any, Test::Any),
            Criteria::Not(inner) => self.bounds(inner, !is_negated).negated(),
            Criteria::Word(word) => self.word(word, is_negated),
            Criteria::Since(time) => since(*time),
            Criteria::Before(time) => since(*time).negated(),
            Criteria::HasAttachment => read(Criteria::EVERYTHING),
            exact => Bounds { wide: exact.clone(), narrow: exact.clone(), test: None },
        }
    }

    fn word(&mut self, word: &str, is_negated: bool) -> Bounds {
        let headers = Header::SHOWN.map(|header| Criteria::Header(header, word.to_owned()));
        let body = (!spellings::may_be_markup(word)).then(|| Criteria::Body(word.to_owned()));
        let disguised = spellings::disguises(word);
        self.needs_text |= body.is_none() || disguised.is_some();
        let narrow = Criteria::any(headers.into_iter().chain(body));
        // Servers do not decode a file's name in the form of RFC 2231.
        let encoded = (!word.is_ascii()).then(|| Criteria::Text("name*".to_owned()));
        let wide = Criteria::any(
            [Some(Criteria::Text(word.to_owned())), encoded, disguised].into_iter().flatten(),
        );
        // Most mail lacks a word. Where that makes a match, asking spares reading it all.
        let may_hold = is_negated.then(|| self.ask(wide.clone()));
        let on_reading = Test::All(
            may_hold.into_iter().chain([Test::Read(Criteria::Word(word.to_owned()))]).collect(),
        );
        Bounds { test: Some(Test::Any(vec![self.ask(narrow.clone()), on_reading])), wide, narrow }
    }

    fn joined(
        &mut self,
        parts: &[Criteria],
        is_negated: bool,
        join: fn(Vec<Criteria>) -> Criteria,
        join_tests: fn(Vec<Test>) -> Test,
    ) -> Bounds {
        let (mut wide, mut narrow, mut tests, mut exact) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            let bounds = self.bounds(part, is_negated);
            match bounds.test {
                Some(test) => tests.push(test),
                None => exact.push(bounds.wide.clone()),
            }
            wide.push(bounds.wide);
            narrow.push(bounds.narrow);
        }
        if !tests.is_empty() && !exact.is_empty() {
            tests.push(self.ask(join(exact)));
        }
        Bounds {
            wide: join(wide),
            narrow: join(narrow),
            test: (!tests.is_empty()).then(|| join_tests(tests)),
        }
    }

    fn ask(&mut self, question: Criteria) -> Test {
        self.questions.push(question);
        Test::Answer(self.questions.len() - 1)
    }
}

impl Bounds {
    fn negated(self) -> Self {
        let test = self.test.map(|test| Test::Not(Box::new(test)));
        Self { wide: self.narrow.negated(), narrow: self.wide.negated(), test }
    }
}

fn since(time: Time) -> Bounds {
    let (wide, narrow) = match time.year() {
        ..1971 => (
            Criteria::EVERYTHING,
            Criteria::SinceDay(Time::UNIX_EPOCH.date_naive() + TimeDelta::days(370)),
        ),
        2100.. => (Criteria::EVERYTHING, Criteria::NOTHING),
        _ => (
            Criteria::SinceDay((time - TimeDelta::days(1)).date_naive()),
            Criteria::SinceDay((time + TimeDelta::days(2)).date_naive()),
        ),
    };
    Bounds { wide, narrow, test: Some(Test::Since(time)) }
}

impl Criteria {
    /// What a server can search for, and holds for all that arrived at that time or later.
    pub fn roughly_since(time: Time) -> Self {
        since(time).wide
    }
}
