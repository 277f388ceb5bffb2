//! A search as people type it. Any text is one: what is no operator is a word.

use chrono::{NaiveDate, TimeZone};
use unicode_normalization::UnicodeNormalization;

use super::{Criteria, FLAGGED, Header, SEEN, comparable, is_keyword, tidied};
use crate::{Time, address::is_invisible};

const QUOTES: [char; 7] = ['"', '“', '”', '„', '«', '»', '＂'];
const COMMAS: [char; 4] = [',', '،', '，', '、'];
/// Their value may follow after a space, as it does in a mail's header.
const SPACED_OPERATORS: [&str; 5] = ["from", "to", "cc", "subject", "label"];
const APOSTROPHES: [char; 2] = ['\'', '’'];

pub struct Context<'a> {
    pub zone: chrono_tz::Tz,
    /// Each label's keyword, with the name that the person sees.
    pub labels: &'a [(String, String)],
    /// False in a list that names its folders itself. `in:` is then left out.
    pub takes_folders: bool,
}

pub fn parse(text: &str, context: &Context<'_>) -> Criteria {
    let text: String = text.nfc().map(|c| if c.is_control() { ' ' } else { c }).collect();
    // All of these must hold, and one alternative of each.
    let mut groups: Vec<Vec<Criteria>> = Vec::new();
    let (mut rest, mut is_alternative) = (text.trim_matches(is_blank), false);
    while !rest.is_empty() {
        let (term, after) = Term::first_of(rest);
        rest = after.trim_start_matches(is_blank);
        let whole = term.whole.trim_end_matches(is_invisible);
        if whole == "OR" && !is_alternative && !groups.is_empty() && !rest.is_empty() {
            is_alternative = true;
        } else if whole == "AND" && !groups.is_empty() && !rest.is_empty() {
            is_alternative = false;
        } else if let Some(criteria) = term.meaning(context) {
            match groups.last_mut().filter(|_| is_alternative) {
                Some(group) => group.push(criteria),
                None => groups.push(vec![criteria]),
            }
            is_alternative = false;
        }
    }
    Criteria::all(groups.into_iter().map(Criteria::any))
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || is_invisible(c)
}

/// The phrase at the start, and what follows it and any comma.
fn quoted(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix(QUOTES)?;
    let (phrase, rest) = inner.split_once(QUOTES).unwrap_or((inner, ""));
    Some((phrase, rest.strip_prefix(|c| COMMAS.contains(&c) || c == ';').unwrap_or(rest)))
}

/// As it stands in a pasted list or quotation. Outlook's lists have semicolons between addresses.
fn without_punctuation(word: &str) -> &str {
    let is_after = |c| {
        COMMAS.contains(&c)
            || "’」』".contains(c)
            || (c == ';' && word.contains('@'))
            || is_invisible(c)
    };
    let bare = word.trim_start_matches(['‘', '「', '『']).trim_end_matches(is_after);
    if bare.is_empty() { word } else { bare }
}

struct Term<'a> {
    whole: &'a str,
    is_negated: bool,
    /// Empty without one.
    operator: &'a str,
    value: &'a str,
}

impl<'a> Term<'a> {
    fn first_of(text: &'a str) -> (Self, &'a str) {
        let negated =
            text.strip_prefix('-').filter(|rest| rest.starts_with(|c: char| !c.is_whitespace()));
        let start = negated.unwrap_or(text);
        let after_name = start.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        let (operator, value) = match after_name.strip_prefix(':') {
            Some(value) if after_name.len() < start.len() => {
                (&start[..start.len() - after_name.len()], value)
            }
            _ => ("", start),
        };
        let is_spaced = SPACED_OPERATORS.iter().any(|name| name.eq_ignore_ascii_case(operator));
        let value = if is_spaced { value.trim_start_matches(is_blank) } else { value };
        let word = || {
            let (word, rest) =
                value.split_at(value.find(char::is_whitespace).unwrap_or(value.len()));
            (without_punctuation(word), rest)
        };
        let (value, rest) = quoted(value).unwrap_or_else(word);
        (
            Self {
                whole: &text[..text.len() - rest.len()],
                is_negated: negated.is_some(),
                operator,
                value,
            },
            rest,
        )
    }

    /// None if it asks for nothing.
    fn meaning(&self, context: &Context<'_>) -> Option<Criteria> {
        let value = tidied(self.value);
        let lower = comparable(&value);
        let header =
            |header| Some(either_apostrophe(&value, |text| Criteria::Header(header, text)));
        let known = match (self.operator.to_ascii_lowercase().as_str(), lower.as_str()) {
            ("", "") => return None,
            (_, "") => None,
            ("", _) => Some(either_apostrophe(&value, Criteria::Word)),
            ("from", _) => header(Header::From),
            ("to", _) => header(Header::To),
            ("cc", _) => header(Header::Cc),
            ("subject", _) => header(Header::Subject),
            ("label", _) => Some(label(&value, context)),
            ("has", "attachment" | "attachments") => Some(Criteria::HasAttachment),
            ("is", "read" | "unread") => Some(Criteria::flag(SEEN, lower == "read")),
            ("is", "flagged" | "starred") => Some(Criteria::flag(FLAGGED, true)),
            ("larger", size) => bytes(size).map(Criteria::Larger),
            ("after", day) => start_of(day, context).map(Criteria::Since),
            ("before", day) => start_of(day, context).map(Criteria::Before),
            ("in", _) if !context.takes_folders => return None,
            ("in", _) => Some(Criteria::In(lower.clone())),
            _ => None,
        };
        let criteria =
            known.unwrap_or_else(|| Criteria::Word(format!("{}:{value}", self.operator)));
        Some(if self.is_negated { criteria.negated() } else { criteria })
    }
}

/// Phones type one, and most other keyboards the other.
fn either_apostrophe(text: &str, condition: impl Fn(String) -> Criteria) -> Criteria {
    let mut forms = Vec::from(APOSTROPHES.map(|one| text.replace(APOSTROPHES, &one.to_string())));
    forms.dedup();
    Criteria::any(forms.into_iter().map(condition))
}

fn label(name: &str, context: &Context<'_>) -> Criteria {
    // A quote cannot be typed within quotes.
    let key = |name: &str| comparable(&name.replace(QUOTES, " "));
    let wanted = key(name);
    let named = context.labels.iter().filter(|(_, shown)| key(shown) == wanted);
    let keywords = named.map(|(keyword, _)| keyword.as_str()).chain([name]);
    Criteria::any(
        keywords.filter(|keyword| is_keyword(keyword)).map(|keyword| Criteria::flag(keyword, true)),
    )
}

fn bytes(size: &str) -> Option<u32> {
    let size = size.strip_suffix('b').unwrap_or(size);
    let units = [('k', 10), ('m', 20), ('g', 30)];
    let (number, shift) = units
        .into_iter()
        .find_map(|(unit, shift)| Some((size.strip_suffix(unit)?, shift)))
        .unwrap_or((size, 0));
    let (whole, fraction) = number.split_once(['.', ',']).unwrap_or((number, ""));
    let scale = 10_u64.checked_pow(fraction.len().try_into().ok()?)?;
    let scaled: u64 = format!("{whole}{fraction}").parse().ok()?;
    // The largest that every server takes.
    (scaled.saturating_mul(1 << shift) / scale).min(i32::MAX.unsigned_abs().into()).try_into().ok()
}

fn start_of(day: &str, context: &Context<'_>) -> Option<Time> {
    let read = |form| NaiveDate::parse_from_str(&day.replace('/', "-"), form).ok();
    let day = ["%Y-%m-%d", "%d.%m.%Y"].into_iter().find_map(read);
    let day = day.filter(|day| (1000..=9999).contains(&chrono::Datelike::year(day)))?;
    // Where clocks go forward at midnight, a day begins at one.
    let first = (0..3).find_map(|hour| {
        context.zone.from_local_datetime(&day.and_hms_opt(hour, 0, 0)?).earliest()
    });
    first.map(|time| time.to_utc())
}
