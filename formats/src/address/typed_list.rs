//! Recipients as people type and paste them.
//!
//! Header parsers take what they do not understand for a name, and so lose addresses. Here, text that
//! is in any doubt stays whole in the place of an address, where it is reported.

use std::ops::Range;

use percent_encoding::percent_decode_str;

use super::{Address, is_invisible, key_of, visible};

/// A name, and an address or else the text that was not understood.
pub type Entry = (Option<String>, String);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Word,
    Quoted,
    /// In round or square brackets.
    Comment,
    Angled,
    /// It may also stand within a name.
    Comma,
    /// Between a spreadsheet's cells.
    Tab,
    Separator,
}

struct Piece {
    kind: Kind,
    place: Range<usize>,
    /// Without its brackets, quotes and escapes.
    text: String,
}

/// Never empty. A text that holds just one entry and no address comes back as it is.
pub fn split(text: &str) -> Vec<Entry> {
    let usual = super::pasted::in_usual_form(text);
    let entries = split_usual(&usual);
    let is_understood = || entries.iter().all(|(_, address)| Address::parse(address).is_some());
    if usual == text || is_understood() { entries } else { split_usual(text) }
}

fn split_usual(text: &str) -> Vec<Entry> {
    let pieces = pieces(text);
    let (mut entries, mut start, mut index) = (Vec::new(), 0, 0);
    // Only commas and tabs lie between `start` and `index`.
    let mut stands_first = true;
    let unknown = |pieces: &[Piece]| {
        let runs = pieces.split(|piece| matches!(piece.kind, Kind::Comma | Kind::Tab));
        runs.filter(|run| !run.is_empty())
            .map(|run| (None, source(text, run).to_owned()))
            .collect::<Vec<_>>()
    };
    while let Some(piece) = pieces.get(index) {
        let next = pieces.get(index + 1);
        let mut end = index + 1;
        if piece.kind == Kind::Separator {
            entries.extend(unknown(&pieces[start..index]));
        } else if is_address(piece, next, stands_first) {
            // Only before brackets can a name hold a comma, as in `Roe, Max <max@b.example>`.
            let comma = pieces[start..index].iter().rposition(|piece| piece.kind == Kind::Comma);
            let from =
                comma.filter(|_| piece.kind == Kind::Word).map_or(start, |comma| start + comma + 1);
            entries.extend(unknown(&pieces[start..from]));
            end += usize::from(
                next.is_some_and(|next| next.kind == Kind::Comment && !next.text.contains('@')),
            );
            entries.push(entry(text, &pieces[from..end], index - from));
        } else {
            stands_first &= matches!(piece.kind, Kind::Comma | Kind::Tab);
            index += 1;
            continue;
        }
        (start, index, stands_first) = (end, end, true);
    }
    entries.extend(unknown(&pieces[start..]));
    match entries.as_slice() {
        [] => vec![(None, text.to_owned())],
        [(None, only)] if !text.contains('<') && Address::parse(only).is_none() => {
            vec![(None, text.to_owned())]
        }
        _ => entries,
    }
}

/// Whether a label looks like the start of a list that an app has taken for a name.
pub fn hides_recipient(label: &str, address: &str) -> bool {
    let first =
        label.split(|c: char| c.is_whitespace() || ",;<".contains(c)).find(|word| !word.is_empty());
    let mut suspects =
        first.into_iter().chain(label.split('<').skip(1).filter_map(|rest| rest.split('>').next()));
    label.contains('@') && suspects.any(|word| is_another(word, address))
}

fn is_another(word: &str, address: &str) -> bool {
    Address::parse(&bare(word)).is_some_and(|other| other.key() != key_of(address))
}

fn is_address(piece: &Piece, next: Option<&Piece>, stands_first: bool) -> bool {
    let angled = next.filter(|next| next.kind == Kind::Angled);
    let is_whole = || Address::parse(&bare(&piece.text)).is_some();
    match piece.kind {
        Kind::Angled => true,
        // Outlook writes an address twice, the first time as its name.
        Kind::Word if angled.is_some() => {
            angled.is_some_and(|next| is_another(&piece.text, &bare(&next.text)))
        }
        Kind::Word => {
            piece.text.contains('@')
                && (is_whole() || next.is_none_or(|next| next.kind != Kind::Word))
        }
        Kind::Comment => angled.is_none() && is_whole(),
        Kind::Quoted => angled.is_none() && stands_first && is_whole(),
        Kind::Comma | Kind::Tab | Kind::Separator => false,
    }
}

/// `pieces[at]` is the address, and the others its name.
fn entry(text: &str, pieces: &[Piece], at: usize) -> Entry {
    let is_text = |piece: &Piece| !matches!(piece.kind, Kind::Comma | Kind::Tab);
    let start = pieces.iter().position(is_text).unwrap_or(at);
    let end = pieces[..at].iter().rposition(is_text).map_or(start, |last| last + 1);
    let address = bare(&pieces[at].text);
    let name = match (&pieces[start..end], pieces.get(at + 1)) {
        ([], comment) => comment.map(|comment| comment.text.clone()).unwrap_or_default(),
        ([only], _) if only.kind == Kind::Quoted => only.text.clone(),
        (words, _) => unquoted(source(text, words)).replace('\t', " "),
    };
    // `john doe@a.example` is more likely a slip than a name, and `doe` someone else.
    let runs_on = pieces[at].kind == Kind::Word && at > start && pieces[at - 1].kind == Kind::Word;
    let mut words = name.split(|c: char| c.is_whitespace() || "\"()[]<>,;:/\\“”，；、".contains(c));
    // In `Bcc: Sam <s@c.example>` and `bob@gmail Jo <j@a.example>`, not all is a name.
    let is_no_name = |piece: &Piece| {
        let word = piece.text.to_lowercase();
        piece.kind == Kind::Word
            && (["cc:", "bcc:"].iter().any(|header| word.starts_with(header))
                || (word.find(['@', '＠']).is_some_and(|at| at > 0)
                    && key_of(&bare(&word)) != key_of(&address)))
    };
    if runs_on
        || pieces[start..end].iter().any(is_no_name)
        || words.any(|word| word.contains('@') && is_another(word.trim_end_matches('.'), &address))
    {
        return (None, source(text, &pieces[start..]).to_owned());
    }
    (Some(name).filter(|name| !name.trim().is_empty()), address)
}

fn source<'a>(text: &'a str, pieces: &[Piece]) -> &'a str {
    pieces
        .first()
        .zip(pieces.last())
        .map_or("", |(first, last)| &text[first.place.start..last.place.end])
}

/// Without Outlook's single quotes.
fn unquoted(text: &str) -> &str {
    text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(text)
}

/// Without `mailto:`, single quotes, and marks of no width.
fn bare(text: &str) -> String {
    let text = visible(text);
    let text = unquoted(&text);
    match text.split_at_checked(7) {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("mailto:") => {
            let decoded = percent_decode_str(rest).decode_utf8_lossy();
            if Address::parse(&decoded).is_some() { visible(&decoded) } else { text.to_owned() }
        }
        _ => text.to_owned(),
    }
}

fn separator(c: char) -> Option<Kind> {
    match c {
        ',' | '，' | '،' => Some(Kind::Comma),
        '\t' => Some(Kind::Tab),
        ';' | '；' | '、' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => Some(Kind::Separator),
        _ => None,
    }
}

fn pieces(text: &str) -> Vec<Piece> {
    let (mut pieces, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (kind, length, inner) = match (separator(first), enclosed(rest)) {
            (Some(kind), _) => (kind, first.len_utf8(), String::new()),
            _ if first.is_whitespace() || is_invisible(first) => {
                at += first.len_utf8();
                continue;
            }
            (_, Some(found)) => found,
            _ => {
                let ends = |&(at, c): &(usize, char)| {
                    at > 0 && (c.is_whitespace() || separator(c).is_some() || "<([".contains(c))
                };
                let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
                (Kind::Word, length, rest[..length].to_owned())
            }
        };
        pieces.push(Piece { kind, place: at..at + length, text: inner });
        at += length;
    }
    pieces
}

/// None if it does not start with a quote or bracket that closes within the length of any name.
fn enclosed(rest: &str) -> Option<(Kind, usize, String)> {
    let mut chars = rest.char_indices().take(1100);
    let (kind, closing) = match chars.next()?.1 {
        '"' => (Kind::Quoted, '"'),
        '“' => (Kind::Quoted, '”'),
        '(' => (Kind::Comment, ')'),
        '[' => (Kind::Comment, ']'),
        '<' => (Kind::Angled, '>'),
        _ => return None,
    };
    let mut inner = String::new();
    loop {
        match chars.next()? {
            // `"a b"@c.example` is one address, if one that we cannot send to.
            (at, c) if c == closing => {
                let end = at + c.len_utf8();
                return (!rest[end..].starts_with('@')).then_some((kind, end, inner));
            }
            (_, '\\') if kind == Kind::Quoted => inner.push(chars.next()?.1),
            // Outlook's quoted headers have `<a@b.example<mailto:a@b.example>>`.
            (at, '<') if kind == Kind::Angled => {
                let repeated = format!("<mailto:{inner}>>");
                return rest[at..]
                    .starts_with(&repeated)
                    .then(|| (kind, at + repeated.len(), inner));
            }
            (_, '<' | '(' | '[') if kind != Kind::Quoted => return None,
            (_, c) => inner.push(c),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};

    use super::*;

    fn shown(text: &str) -> String {
        let entries = split(text)
            .into_iter()
            .map(|(name, address)| format!("{}={address}", name.unwrap_or_default()));
        entries.collect::<Vec<_>>().join(" | ")
    }

    #[test]
    fn links_groups_and_wide_brackets_give_their_recipients_once() {
        for (pasted, read) in [
            ("mailto:a@b.example,c@d.example?subject=Hi%20there", "=a@b.example | =c@d.example"),
            ("Team: a@b.example, Cy <c@d.example>;", "=a@b.example | Cy=c@d.example"),
            ("山田＜a@b.example＞", "山田=a@b.example"),
            (
                "[a@b.example](mailto:a@b.example), [Cy](mailto:c@d.example)",
                "=a@b.example | Cy=c@d.example",
            ),
            ("mailto:a@b.example?bcc=c@d.example", "=mailto:a@b.example?bcc=c@d.example"),
        ] {
            assert_eq!(shown(pasted), read);
        }
    }

    #[test]
    fn lists_are_read_as_programs_write_them_and_people_paste_them() {
        for between in ["\n", "\r\n", "\t", " ", ", ", ";", "，"] {
            assert_eq!(
                shown(&format!("jo@a.example{between}Max Roe <max@b.example>")),
                "=jo@a.example | Max Roe=max@b.example"
            );
        }
        for (text, entries) in [
            ("Roe, Max (max@b.example) <max@b.example>", "Roe, Max (max@b.example)=max@b.example"),
            (
                "Roe, Max <m@b.example>; Lee, Jo <j@a.example>;",
                "Roe, Max=m@b.example | Lee, Jo=j@a.example",
            ),
            (
                r#""Lee, \"A\"" <a@a.example>, <b@b.example>,"#,
                r#"Lee, "A"=a@a.example | =b@b.example"#,
            ),
            ("MAILTO:max%2Bx@b.example", "=max+x@b.example"),
            ("Max Roe [mailto:max@b.example]", "Max Roe=max@b.example"),
            ("max@b.example<mailto:max@b.example>", "max@b.example=max@b.example"),
            ("'max@b.example'; \"jo@a.example\"", "=max@b.example | =jo@a.example"),
            ("max@b.example (Max Roe)", "Max Roe=max@b.example"),
            ("Max Roe\tmax@b.example\nJo\tjo@a.example", "Max Roe=max@b.example | Jo=jo@a.example"),
            ("Max @ Work <max@b.example>", "Max @ Work=max@b.example"),
            ("\u{200e}max\u{200b}@b.example\u{202c} ", "=max@b.example"),
            ("Max Roe <m@b.example<mailto:m@b.example>>", "Max Roe=m@b.example"),
            ("\"m@b.example\",\"j@a.example\"", "=m@b.example | =j@a.example"),
            ("'Roe, Max' <m@b.example>", "Roe, Max=m@b.example"),
            ("\u{fffc}m@b.example", "=m@b.example"),
            ("o'neil@a.example", "=o'neil@a.example"),
        ] {
            assert_eq!(shown(text), entries);
        }
    }

    #[test]
    fn a_run_of_commas_of_any_length_is_passed_over() {
        assert_eq!(shown(&(",".repeat(500_000) + "\"a@b.example\"")), "=a@b.example");
    }

    #[test]
    fn what_is_in_doubt_stays_as_typed() {
        for text in [
            "",
            " ann@ ",
            "Ann <ann@exa",
            "john doe@a.example",
            "bob@ b.example, Jo <j@a.example>",
            "bob＠b.example, Jo <j@a.example>",
            "bob@gmail Jo <j@a.example>",
            "Bcc: Sam <s@c.example>",
            "📧m@b.example",
            "m@b.example✓",
            "\"a b\"@c.example",
            "\"Jo <jo@a.example>\" <max@b.example>",
            "mailto:a@b.example?cc=c@d.example",
        ] {
            assert!(
                split(text).iter().all(|(_, address)| Address::parse(address).is_none()),
                "{text}"
            );
        }
        assert_eq!(shown(" ann@ "), "= ann@ ");
        assert_eq!(shown("bo, jo@a.example, max@"), "=bo | =jo@a.example | =max@");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 20_000, ..ProptestConfig::default() })]

        #[test]
        fn each_typed_address_is_a_recipient_or_stands_in_an_entry_that_is_reported(
            parts in vec(select(&["@", "@", "@", " ", ",", ";", "\n", "\t", "<", ">", "\"", "(", ")", "[", "]", " Max ", "mailto:", "\\ ", "\u{200b} ", "“", "”"][..]), 0..14),
        ) {
            let address = |index: usize| format!("p{index}@h{index}.example");
            let glued = |index: usize| parts.get(index + 1).is_some_and(|next| ["@", "mailto:"].contains(next));
            let typed: String = parts.iter().enumerate().map(|(index, part)| match *part {
                "@" if glued(index) => address(index) + " ",
                "@" => address(index),
                other => other.to_owned(),
            }).collect();
            let entries = split(&typed);
            for wanted in (0..parts.len()).filter(|index| parts[*index] == "@").map(address) {
                let holds = |(_, text): &Entry| *text == wanted || (Address::parse(text).is_none() && text.contains(&wanted));
                prop_assert!(entries.iter().any(holds), "{wanted} of {typed:?} is not in {entries:?}");
            }
        }
    }
}
