//! What a search for mail asks, and whether one mail fits it.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

mod plan;
mod spellings;
mod syntax;
#[cfg(test)]
mod tests;

pub use plan::{Known, Plan};
pub use syntax::{Context, parse};

use crate::{Time, address::is_invisible};

pub const SEEN: &str = "\\Seen";
pub const FLAGGED: &str = "\\Flagged";
pub const ANSWERED: &str = "\\Answered";
pub const DELETED: &str = "\\Deleted";

/// Texts match any part of a word, in any letter case.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Criteria {
    All(Vec<Self>),
    Any(Vec<Self>),
    Not(Box<Self>),
    /// In the people, the subject, the text or a file's name.
    Word(String),
    Header(Header, String),
    Body(String),
    /// Anywhere, technical headers too.
    Text(String),
    /// A flag or a keyword.
    Flag(String),
    Larger(u32),
    Since(Time),
    Before(Time),
    /// A server goes by whole days, in a zone of its own.
    SinceDay(NaiveDate),
    HasAttachment,
    /// `anywhere`, a role or a folder's name, in lower case.
    In(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Header {
    From,
    To,
    Cc,
    Bcc,
    Subject,
    MessageId,
}

impl Header {
    /// Those in which a word is looked for.
    pub const SHOWN: [Self; 5] = [Self::Subject, Self::From, Self::To, Self::Cc, Self::Bcc];

    pub fn name(self) -> &'static str {
        match self {
            Self::From => "From",
            Self::To => "To",
            Self::Cc => "Cc",
            Self::Bcc => "Bcc",
            Self::Subject => "Subject",
            Self::MessageId => "Message-ID",
        }
    }
}

/// One mail, as far as it has been read.
pub struct Mail<'a> {
    pub flags: &'a [String],
    pub received_at: Time,
    pub size: usize,
    pub headers: &'a crate::mime::Headers,
    pub layout: &'a crate::mime::Layout,
    /// As [`comparable`] gives it.
    pub text: &'a str,
}

/// In lower case, with accents joined to their letters, and with one space between words.
pub fn comparable(text: &str) -> String {
    tidied(&text.to_lowercase().nfc().collect::<String>())
}

/// Pasted words bring invisible characters along. Those within a word, as in Persian, are part of its spelling.
fn tidied(text: &str) -> String {
    let words = text.split_whitespace().map(|word| word.trim_matches(is_invisible));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

pub fn has_flag(flags: &[String], flag: &str) -> bool {
    flags.iter().any(|other| other.eq_ignore_ascii_case(flag))
}

/// Only such a one is safe in a command.
pub fn is_keyword(text: &str) -> bool {
    (1..=100).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_graphic() && !b"(){%*\"\\]".contains(&byte))
}

impl Criteria {
    pub const EVERYTHING: Self = Self::All(Vec::new());
    pub const NOTHING: Self = Self::Any(Vec::new());

    pub fn constant(holds: bool) -> Self {
        if holds { Self::EVERYTHING } else { Self::NOTHING }
    }

    pub fn flag(flag: &str, is_set: bool) -> Self {
        let set = Self::Flag(flag.to_owned());
        if is_set { set } else { set.negated() }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Vec::new();
        for part in parts {
            match part {
                Self::All(inner) => all.extend(inner),
                _ if part == Self::NOTHING => return Self::NOTHING,
                _ => all.push(part),
            }
        }
        if all.len() == 1 { all.remove(0) } else { Self::All(all) }
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut any = Vec::new();
        for part in parts {
            match part {
                Self::Any(inner) => any.extend(inner),
                _ if part == Self::EVERYTHING => return Self::EVERYTHING,
                _ => any.push(part),
            }
        }
        if any.len() == 1 { any.remove(0) } else { Self::Any(any) }
    }

    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            _ if self == Self::EVERYTHING || self == Self::NOTHING => {
                Self::constant(self == Self::NOTHING)
            }
            _ => Self::Not(Box::new(self)),
        }
    }

    /// With another condition for each simple one. `replace` is also told whether that one is negated.
    #[must_use]
    pub fn with_each(&self, replace: &mut impl FnMut(&Self, bool) -> Self) -> Self {
        self.replaced(false, replace)
    }

    fn replaced(&self, is_negated: bool, replace: &mut impl FnMut(&Self, bool) -> Self) -> Self {
        match self {
            Self::All(parts) => Self::all(
                parts.iter().map(|part| part.replaced(is_negated, replace)).collect::<Vec<_>>(),
            ),
            Self::Any(parts) => Self::any(
                parts.iter().map(|part| part.replaced(is_negated, replace)).collect::<Vec<_>>(),
            ),
            Self::Not(inner) => inner.replaced(!is_negated, replace).negated(),
            simple => replace(simple, is_negated),
        }
    }

    /// Whether one of its simple conditions fits.
    pub fn has(&self, fits: &impl Fn(&Self) -> bool) -> bool {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.has(fits)),
            Self::Not(inner) => inner.has(fits),
            simple => fits(simple),
        }
    }

    /// Then a server may have to read every mail.
    pub fn has_text(&self) -> bool {
        self.has(&|one| one.text().is_some())
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Word(text) | Self::Header(_, text) | Self::Body(text) | Self::Text(text) => {
                Some(text)
            }
            _ => None,
        }
    }

    pub fn holds_for(&self, mail: &Mail<'_>) -> bool {
        let holds = |text: &str, wanted: &str| comparable(text).contains(&comparable(wanted));
        let in_header = |header: Header, wanted: &str| {
            mail.headers.texts(header.name()).any(|text| holds(&text, wanted))
        };
        match self {
            Self::All(parts) => parts.iter().all(|part| part.holds_for(mail)),
            Self::Any(parts) => parts.iter().any(|part| part.holds_for(mail)),
            Self::Not(inner) => !inner.holds_for(mail),
            Self::Word(word) | Self::Text(word) => {
                let mut names = mail.layout.files.iter().filter_map(|file| file.part.given_name());
                Header::SHOWN.into_iter().any(|header| in_header(header, word))
                    || mail.text.contains(&comparable(word))
                    || names.any(|name| holds(&name, word))
            }
            Self::Header(header, text) => in_header(*header, text),
            Self::Body(text) => mail.text.contains(&comparable(text)),
            Self::Flag(flag) => has_flag(mail.flags, flag),
            Self::Larger(bytes) => mail.size > *bytes as usize,
            Self::Since(time) => mail.received_at >= *time,
            Self::Before(time) => mail.received_at < *time,
            Self::SinceDay(day) => mail.received_at.date_naive() >= *day,
            Self::HasAttachment => mail.layout.has_attachments(),
            Self::In(_) => true,
        }
    }
}
