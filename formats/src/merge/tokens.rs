//! A body as the words, tags and line breaks by which it is merged. Spaces lie between them.

use std::{
    collections::{HashMap, HashSet},
    ops::Range,
};

use unicode_normalization::char::is_combining_mark;

use crate::diff::Numbering;

const BLOCKS: [&str; 23] = [
    "p",
    "div",
    "li",
    "ul",
    "ol",
    "dl",
    "dt",
    "dd",
    "blockquote",
    "pre",
    "table",
    "thead",
    "tbody",
    "tr",
    "td",
    "th",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "section",
];
/// Elements that have no end tag.
const VOID: [&str; 11] =
    ["br", "hr", "img", "area", "base", "col", "input", "link", "meta", "source", "wbr"];
/// Editors write a space so while it is the last of its block.
const HARD_SPACE: &str = "&nbsp;";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Also a picture or a comment.
    Word,
    /// White space with a line break in it, or in HTML `<br>` or `<hr>`.
    Break,
    Open {
        is_block: bool,
    },
    Close {
        is_block: bool,
    },
}

impl Kind {
    pub(super) fn ends_block(self) -> bool {
        matches!(self, Self::Break | Self::Close { is_block: true })
    }

    pub(super) fn is_boundary(self) -> bool {
        self.ends_block() || self == Self::Open { is_block: true }
    }
}

/// Plain text ends with a break of no width, so that its last line is like any other.
pub(super) struct Tokens<'a> {
    text: &'a str,
    pub is_html: bool,
    pub kinds: Vec<Kind>,
    /// Equal for equal tokens, and for all of plain text's breaks.
    pub numbers: Vec<u32>,
    places: Vec<Range<usize>>,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str, is_html: bool, numbering: &mut Numbering<&'a str>) -> Self {
        let mut tokens =
            Self { text, is_html, kinds: Vec::new(), numbers: Vec::new(), places: Vec::new() };
        let mut push = |kind, place: Range<usize>| {
            tokens.numbers.push(numbering.of(if kind == Kind::Break && !is_html {
                "\n"
            } else {
                &text[place.clone()]
            }));
            tokens.kinds.push(kind);
            tokens.places.push(place);
        };
        let mut at = 0;
        while at < text.len() {
            let (kind, length) = next(&text[at..], is_html);
            if let Some(kind) = kind {
                push(kind, at..at + length);
            }
            at += length;
        }
        if !is_html {
            push(Kind::Break, at..at);
        }
        tokens
    }

    pub(super) fn len(&self) -> usize {
        self.kinds.len()
    }

    pub(super) fn whole(&self) -> &'a str {
        self.text
    }

    /// The words that each of the two has once. Where an edit between them takes one away, it has moved.
    pub(super) fn words_found_once_with(&self, other: &Self) -> HashSet<u32> {
        let mut counts: HashMap<u32, [usize; 2]> = HashMap::new();
        for (version, text) in [self, other].into_iter().enumerate() {
            let words =
                text.numbers.iter().zip(&text.kinds).filter(|(_, kind)| **kind == Kind::Word);
            words.for_each(|(number, _)| counts.entry(*number).or_default()[version] += 1);
        }
        counts
            .into_iter()
            .filter_map(|(number, counts)| (counts == [1, 1]).then_some(number))
            .collect()
    }

    pub(super) fn text(&self, index: usize) -> &'a str {
        &self.text[self.places[index].clone()]
    }

    /// The spaces before that token, or after the last.
    pub(super) fn gap(&self, index: usize) -> &'a str {
        let start = index.checked_sub(1).map_or(0, |before| self.places[before].end);
        &self.text[start..self.places.get(index).map_or(self.text.len(), |place| place.start)]
    }

    pub(super) fn starts_block(&self, index: usize) -> bool {
        index == 0
            || self.kinds[index - 1].ends_block()
            || self.kinds.get(index) == Some(&Kind::Open { is_block: true })
    }

    pub(super) fn blocks(&self) -> Vec<Range<usize>> {
        let ends = (1..=self.len()).filter(|&end| end == self.len() || self.starts_block(end));
        ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end)).collect()
    }

    /// Such as `3.` or `b)`, which changes when the item above is added or removed.
    pub(super) fn is_item_number(&self, index: usize) -> bool {
        self.text(index).strip_suffix(['.', ')']).is_some_and(|number| {
            number.len() == 1 || number.bytes().all(|byte| byte.is_ascii_digit())
        })
    }

    pub(super) fn nesting_faults(&self, run: Range<usize>) -> usize {
        nesting_faults(run.map(|index| (self.kinds[index], self.text(index))))
    }
}

/// One text from runs of tokens of several.
pub(super) fn spliced<'a>(
    runs: impl IntoIterator<Item = (&'a Tokens<'a>, Range<usize>)>,
) -> String {
    let (mut text, mut last) = (String::new(), None);
    for (tokens, run) in runs {
        for index in run.clone() {
            let (kind, own) = (tokens.kinds[index], tokens.text(index));
            let would_join = index == run.start
                && (last, kind) == (Some(Kind::Word), Kind::Word)
                && !(text.ends_with(is_unspaced) || own.starts_with(is_unspaced));
            text.push_str(match tokens.gap(index) {
                _ if last == Some(Kind::Break) && !tokens.is_html => "",
                "" if would_join => " ",
                gap => gap,
            });
            text.push_str(if own.is_empty() { "\n" } else { own });
            last = Some(kind);
        }
    }
    text.truncate(text.trim_end().len());
    text
}

/// How many tags are left open, closed out of turn, or put where a browser would close another.
pub(super) fn nesting_faults<'a>(tokens: impl Iterator<Item = (Kind, &'a str)>) -> usize {
    let (mut open, mut faults) = (Vec::<&str>::new(), 0);
    let is = |name: &str, other: &str| name.eq_ignore_ascii_case(other);
    for (kind, text) in tokens {
        match kind {
            Kind::Open { is_block } => {
                let (name, mut near) = (tag_name(text), open.iter().rev().take(8));
                faults += usize::from(near.any(|outer| {
                    (is_block && is(outer, "p")) || (is(name, "a") && is(outer, "a"))
                }));
                open.push(name);
            }
            Kind::Close { .. } if open.last().is_some_and(|last| is(last, tag_name(text))) => {
                open.pop();
            }
            Kind::Close { .. } => faults += 1,
            Kind::Word | Kind::Break => {}
        }
    }
    faults + open.len()
}

/// The kind and length of what `rest` starts with. Spaces have no kind.
fn next(rest: &str, is_html: bool) -> (Option<Kind>, usize) {
    let spaces = rest.len() - rest.trim_start().len();
    if spaces > 0 {
        return ((!is_html && rest[..spaces].contains('\n')).then_some(Kind::Break), spaces);
    }
    if is_html && rest.starts_with(HARD_SPACE) {
        return (None, HARD_SPACE.len());
    }
    if is_html && starts_tag(rest) {
        let length = tag_length(rest);
        return (Some(tag_kind(&rest[..length])), length);
    }
    let ends_word = |&(at, c): &(usize, char)| {
        c.is_whitespace()
            || is_unspaced(c)
            || (is_html && (starts_tag(&rest[at..]) || rest[at..].starts_with(HARD_SPACE)))
    };
    let length = rest
        .char_indices()
        .find(ends_word)
        .map_or(rest.len(), |(at, c)| if at == 0 { c.len_utf8() } else { at });
    // A voicing mark or a variation selector is part of the character before it.
    (Some(Kind::Word), rest.len() - rest[length..].trim_start_matches(is_combining_mark).len())
}

/// Chinese and Japanese have no spaces, so each character counts as a word. Their wide forms of
/// digits and Latin letters make words as the narrow ones do.
pub(super) fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{3001}'..='\u{3098}' | '\u{309b}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}')
        || (matches!(c, '\u{ff01}'..='\u{ff60}') && !c.is_alphanumeric())
}

fn starts_tag(rest: &str) -> bool {
    matches!(rest.as_bytes(), [b'<', next, ..] if next.is_ascii_alphabetic() || b"/!?".contains(next))
}

/// One that never ends takes the rest of the text, as in a browser.
fn tag_length(rest: &str) -> usize {
    if rest.starts_with("<!--") {
        return rest.find("-->").map_or(rest.len(), |end| end + 3);
    }
    let (mut quote, mut last) = (None, b' ');
    for (at, byte) in rest.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return at + 1,
            (None, b'"' | b'\'') if last == b'=' => quote = Some(byte),
            (Some(opening), _) if opening == byte => quote = None,
            _ => {}
        }
        last = if byte.is_ascii_whitespace() { last } else { byte };
    }
    rest.len()
}

fn tag_name(tag: &str) -> &str {
    let rest = tag.trim_start_matches(['<', '/']);
    rest.split(|c: char| c.is_whitespace() || c == '/' || c == '>').next().unwrap_or_default()
}

fn tag_kind(tag: &str) -> Kind {
    let name = tag_name(tag);
    let is_in = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
    match () {
        () if is_in(&VOID[..2]) => Kind::Break,
        () if is_in(&VOID) || name.starts_with(['!', '?']) || tag.ends_with("/>") => Kind::Word,
        () if tag.starts_with("</") => Kind::Close { is_block: is_in(&BLOCKS) },
        () => Kind::Open { is_block: is_in(&BLOCKS) },
    }
}
