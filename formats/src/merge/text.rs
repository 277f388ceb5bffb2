//! Merging two changed versions of a body, word by word.
//!
//! First the tokens are merged. Then each gap between them takes its spaces from the versions that
//! have those neighbours, so white space alone never conflicts.

use std::{
    borrow::Cow,
    cmp::Ordering,
    collections::{HashMap, HashSet},
    ops::Range,
};

use super::{
    edits, one_change, shared,
    tokens::{Kind, Tokens, is_unspaced, nesting_faults},
    yielding::{self, Clash},
};
use crate::diff::{Hunk, Numbering};

const BASE: usize = 0;
const SIDES: [usize; 2] = [1, 2];

/// The side that gives way in a clash.
const LOSER: usize = 2;
/// Giving way can uncover another clash. After so many, the winner's text stands whole.
const ROUNDS: usize = 5;

/// Of the base and the two sides. None where they changed the same words, or would break each other's tags.
///
/// `may_be_one_window` says that one side can be an earlier state of the other.
pub fn merge(versions: [&str; 3], is_html: bool, may_be_one_window: bool) -> Option<String> {
    attempt(versions, is_html, may_be_one_window).ok()
}

/// As [`merge`], but the last side gives up those of its changes that clash.
pub fn resolve([base, winner, loser]: [&str; 3], is_html: bool, may_be_one_window: bool) -> String {
    let faults = |text: &str| {
        let tokens = Tokens::new(text, is_html, &mut Numbering::default());
        tokens.nesting_faults(0..tokens.len())
    };
    let (allowed, mut loser) = (faults(winner).max(faults(loser)), loser.to_owned());
    for _ in 0..ROUNDS {
        match attempt([base, winner, &loser], is_html, may_be_one_window) {
            Ok(merged) if faults(&merged) <= allowed => return merged,
            // Giving way has cut an element in two.
            Ok(_) => break,
            Err(yielded) => loser = yielded,
        }
    }
    winner.to_owned()
}

/// On a clash, gives the last side without its part in it.
fn attempt(versions: [&str; 3], is_html: bool, may_be_one_window: bool) -> Result<String, String> {
    let has_crlf = one_change(versions.map(|text| text.contains("\r\n"))).unwrap_or_default();
    let with_endings =
        |text: String, has_crlf| if has_crlf { text.replace('\n', "\r\n") } else { text };
    let losers_crlf = versions[LOSER].contains("\r\n");
    let versions = versions.map(|text| {
        if text.contains('\r') {
            Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"))
        } else {
            Cow::Borrowed(text)
        }
    });
    let versions = versions.each_ref().map(|text| &**text);
    if let Some(text) = one_change(versions) {
        return Ok(with_endings(text.to_owned(), has_crlf));
    }
    let (words, ends) =
        (versions.map(str::trim_end), versions.map(|text| &text[text.trim_end().len()..]));
    let fuller_base;
    let mut texts = Texts::new(words, is_html);
    if let Some(base) = texts.base_with_shared_additions() {
        fuller_base = base;
        texts = Texts::new([&fuller_base, words[1], words[2]], is_html);
    }
    match texts.merged(may_be_one_window) {
        Ok(tokens) => Ok(with_endings(texts.write(&tokens) + spaces(ends), has_crlf)),
        Err(lost) => {
            let (base, loser) = (&texts.0[BASE], &texts.0[LOSER]);
            let yielded = yielding::without(base, loser, &texts.1[LOSER - 1], &lost);
            Err(with_endings(yielded + ends[LOSER], losers_crlf))
        }
    }
}

fn spaces(versions: [&str; 3]) -> &str {
    one_change(versions).unwrap_or_else(|| longer(versions[1], versions[2]))
}

fn longer<'a>(a: &'a str, b: &'a str) -> &'a str {
    if (a.len(), a) > (b.len(), b) { a } else { b }
}

/// The three versions, and each side's edits.
struct Texts<'a>([Tokens<'a>; 3], [Vec<Hunk>; 2]);

struct Edit {
    side: usize,
    old: Range<usize>,
    new: Range<usize>,
}

/// Where in the base the loser's among these edits are.
fn losers<'e>(edits: impl IntoIterator<Item = &'e Edit>) -> impl Iterator<Item = Range<usize>> {
    edits.into_iter().filter(|edit| edit.side == LOSER).map(|edit| edit.old.clone())
}

/// A token of the result, by its position in each version that has it.
type Token = [Option<usize>; 3];

impl<'a> Texts<'a> {
    fn new(versions: [&'a str; 3], is_html: bool) -> Self {
        let mut numbering = Numbering::default();
        let texts = versions.map(|text| Tokens::new(text, is_html, &mut numbering));
        let edits = SIDES.map(|side| edits::between(&texts[BASE], &texts[side]));
        Self(texts, edits)
    }

    fn base_with_shared_additions(&self) -> Option<String> {
        // In an order of their own, so that it does not matter which side was saved first.
        let [first, second] = if self.0[1].whole() <= self.0[2].whole() { SIDES } else { [2, 1] };
        let sides = [first, second].map(|side| (&self.0[side], &self.1[side - 1][..]));
        shared::base_with_additions(&self.0[BASE], sides)
    }

    fn merged(&self, may_be_one_window: bool) -> Result<Vec<Token>, Clash> {
        let edits = self.edits()?;
        let alike: Vec<_> = self.beginning_alike(&edits).filter(|_| !may_be_one_window).collect();
        if !alike.is_empty() {
            return Err(Clash::Edits(alike));
        }
        let tokens = self.tokens(&edits);
        if !self.keeps_nesting(&tokens) {
            return Err(Clash::Tags);
        }
        let mut doubled = self.doubled_words(&tokens);
        doubled.extend(self.echoes(&tokens));
        if doubled.is_empty() { Ok(tokens) } else { Err(Clash::Words(doubled)) }
    }

    /// Both sides' edits, in order. Each comes with the other side's edit that it includes, if any.
    fn edits(&self) -> Result<Vec<(Edit, Option<Edit>)>, Clash> {
        let of = |side: usize| {
            self.1[side - 1].iter().cloned().map(move |Hunk { old, new }| Edit { side, old, new })
        };
        let mut all: Vec<Edit> = SIDES.into_iter().flat_map(of).collect();
        all.sort_by_key(|edit| (edit.old.start, edit.old.end));
        let moved = SIDES.map(|side| self.0[BASE].words_found_once_with(&self.0[side]));
        // Once a word has moved, what the other side wrote beside it has no certain place.
        let is_beside_moved = |mover: &Edit, at: usize, other: &Edit| {
            mover.side != other.side
                && mover.old.contains(&at)
                && !self.0[BASE].is_item_number(at)
                && moved[mover.side - 1].contains(&self.0[BASE].numbers[at])
        };
        let beside_moved = all.iter().zip(all.iter().skip(1)).filter(|(a, b)| {
            a.old.end == b.old.start
                && (is_beside_moved(a, a.old.end.wrapping_sub(1), b)
                    || is_beside_moved(b, b.old.start, a))
        });
        let mut lost: Vec<Range<usize>> = beside_moved.flat_map(|(a, b)| losers([a, b])).collect();
        let (mut kept, mut has_clash) = (Vec::<(Edit, Option<Edit>)>::new(), !lost.is_empty());
        for edit in all {
            let Some(edit) = self.place(&mut kept, edit) else { continue };
            has_clash = true;
            if edit.side == LOSER {
                lost.push(edit.old);
            } else if let Some((last, included)) = kept.pop() {
                lost.extend(losers([&last].into_iter().chain(&included)));
                kept.push((edit, None));
            }
        }
        if has_clash { Err(Clash::Edits(lost)) } else { Ok(kept) }
    }

    /// Adds the edit after those before it. Gives it back if it clashes with the last of them.
    fn place(&self, kept: &mut Vec<(Edit, Option<Edit>)>, edit: Edit) -> Option<Edit> {
        let Some((last, included)) = kept.last_mut() else {
            kept.push((edit, None));
            return None;
        };
        if edit.old.start < last.old.end && !(last.old == edit.old && included.is_none()) {
            return Some(edit);
        }
        let may_pair = last.side != edit.side && included.is_none();
        if may_pair && self.includes(last, &edit) {
            *included = Some(edit);
        } else if may_pair && self.includes(&edit, last) {
            *included = Some(std::mem::replace(last, edit));
        } else if last.old == edit.old {
            let Some(order) = self.order(last, &edit).filter(|_| edit.old.is_empty()) else {
                return Some(edit);
            };
            kept.insert(kept.len() - usize::from(order == Ordering::Greater), (edit, None));
        } else if may_pair && self.writes_in_deleted_line(last, &edit) {
            return Some(edit);
        } else {
            kept.push((edit, None));
        }
        None
    }

    /// Whether `whole` does all that `part` does, as when a window has typed on since its last save.
    fn includes(&self, whole: &Edit, part: &Edit) -> bool {
        let [all, some] = [whole, part].map(|edit| &self.0[edit.side].numbers[edit.new.clone()]);
        let has_words = || self.0[part.side].kinds[part.new.clone()].contains(&Kind::Word);
        (whole.old == part.old && all == some)
            || (part.old.is_empty()
                && has_words()
                && ((part.old.start == whole.old.start && all.starts_with(some))
                    || (part.old.end == whole.old.end && all.ends_with(some))))
    }

    /// Two windows that begin a sentence alike have still written two, and each will go on with its own.
    fn beginning_alike(
        &self,
        edits: &[(Edit, Option<Edit>)],
    ) -> impl Iterator<Item = Range<usize>> {
        let pairs = edits.iter().filter_map(|(whole, part)| Some([whole, part.as_ref()?]));
        let is_unfinished = |[whole, part]: &[&Edit; 2]| {
            part.new.len() < whole.new.len()
                && !self.0[part.side].kinds[part.new.end - 1].ends_block()
        };
        pairs.filter(is_unfinished).flat_map(losers)
    }

    /// As when each side moves one passage to a place of its own.
    fn doubled_words(&self, tokens: &[Token]) -> HashSet<u32> {
        let mut counts: HashMap<u32, [usize; 4]> = HashMap::new();
        let added =
            tokens.iter().filter(|token| token[BASE].is_none() && self.read(token).0 == Kind::Word);
        for number in added.filter_map(|token| {
            SIDES.into_iter().find_map(|side| Some(self.0[side].numbers[token[side]?]))
        }) {
            counts.entry(number).or_default()[3] += 1;
        }
        for (version, text) in self.0.iter().enumerate() {
            for number in &text.numbers {
                counts.entry(*number).and_modify(|counts| counts[version] += 1);
            }
        }
        counts
            .into_iter()
            .filter_map(|(number, counts)| (counts == [1, 1, 1, 2]).then_some(number))
            .collect()
    }

    /// A word that follows itself, but for punctuation, and does so on neither side.
    fn echoes(&self, tokens: &[Token]) -> Vec<u32> {
        let are_neighbours = |pair: &[Token]| {
            SIDES
                .into_iter()
                .any(|side| pair[0][side].is_some_and(|at| pair[1][side] == Some(at + 1)))
        };
        let stem = |token: &Token| {
            let (kind, text) = self.read(token);
            let stem =
                Some(text.trim_matches(|c: char| !c.is_alphanumeric())).filter(|it| !it.is_empty());
            (kind == Kind::Word).then(|| stem.unwrap_or(text).to_lowercase())
        };
        let is_echo = |pair: &&[Token]| {
            !are_neighbours(pair)
                && pair.iter().any(|token| token[BASE].is_none())
                && stem(&pair[0]).is_some_and(|first| stem(&pair[1]) == Some(first))
        };
        let number = |token: &Token| {
            SIDES.into_iter().find_map(|side| Some(self.0[side].numbers[token[side]?]))
        };
        tokens.windows(2).filter(is_echo).flatten().filter_map(number).collect()
    }

    /// Of two insertions at one place, one that only ends a line or an element goes first, and one
    /// that only starts one goes last. Otherwise no order is the right one.
    fn order(&self, a: &Edit, b: &Edit) -> Option<Ordering> {
        let [a, b] = [a, b].map(|edit| {
            let kinds = &self.0[edit.side].kinds[edit.new.clone()];
            let starts = matches!(kinds.first(), Some(Kind::Break | Kind::Open { .. }));
            let ends = matches!(kinds.last(), Some(Kind::Break | Kind::Close { .. }));
            let is_element = starts && ends && kinds.len() > 1;
            (!is_element).then_some(i8::from(starts) - i8::from(ends))
        });
        Some(a?.cmp(&b?)).filter(|order| order.is_ne())
    }

    /// Its words would join the next line.
    fn writes_in_deleted_line(&self, insertion: &Edit, deletion: &Edit) -> bool {
        let (base, start) = (&self.0[BASE], deletion.old.start);
        insertion.old == (start..start)
            && deletion.new.is_empty()
            && base.starts_block(start)
            && base.kinds[deletion.old.end - 1] == Kind::Break
            && self.0[insertion.side].kinds[insertion.new.end - 1] != Kind::Break
    }

    fn tokens(&self, edits: &[(Edit, Option<Edit>)]) -> Vec<Token> {
        let (mut tokens, mut at) = (Vec::new(), [0; 3]);
        let keep = |tokens: &mut Vec<Token>, at: &mut [usize; 3], until: usize| {
            while at[BASE] < until {
                tokens.push(at.map(Some));
                *at = at.map(|position| position + 1);
            }
        };
        for (edit, included) in edits {
            keep(&mut tokens, &mut at, edit.old.start);
            let twin = included.as_ref().filter(|other| other.new.len() == edit.new.len());
            for offset in 0..edit.new.len() {
                let mut token = [None; 3];
                for from in twin.into_iter().chain([edit]) {
                    token[from.side] = Some(from.new.start + offset);
                }
                tokens.push(token);
            }
            at = at.map(|position| position + edit.old.len());
            for from in included.iter().chain([edit]) {
                at[from.side] = at[from.side] + from.new.len() - from.old.len();
            }
        }
        keep(&mut tokens, &mut at, self.0[BASE].len());
        tokens
    }

    fn read(&self, token: &Token) -> (Kind, &'a str) {
        let texts = [0, 1, 2].map(|version| {
            token[version].map(|at| self.0[version].text(at)).filter(|text| !text.is_empty())
        });
        let kind = SIDES.into_iter().find_map(|side| Some(self.0[side].kinds[token[side]?]));
        // Only the breaks of plain text differ, and the one that ends a text is empty.
        let text = match texts {
            [Some(base), Some(ours), Some(theirs)] => spaces([base, ours, theirs]),
            [base, None, None] => base.unwrap_or("\n"),
            [_, ours, theirs] => longer(ours.unwrap_or_default(), theirs.unwrap_or_default()),
        };
        (kind.unwrap_or(Kind::Word), text)
    }

    /// Real HTML leaves some tags open. The result may have the faults that the sides brought, and no others.
    fn keeps_nesting(&self, tokens: &[Token]) -> bool {
        let [base, ours, theirs] = self.0.each_ref().map(|text| text.nesting_faults(0..text.len()));
        let allowed = (ours + theirs).saturating_sub(base).max(ours).max(theirs);
        !self.0[BASE].is_html
            || nesting_faults(tokens.iter().map(|token| self.read(token))) <= allowed
    }

    fn write(&self, tokens: &[Token]) -> String {
        let (mut text, mut last) = (String::new(), None);
        let ending = tokens
            .last()
            .filter(|token| !self.0[BASE].is_html && self.read(token).0 == Kind::Break);
        for token in &tokens[..tokens.len() - usize::from(ending.is_some())] {
            if let Some(indent) = self
                .own_indent(token)
                .filter(|_| last.is_some_and(|last| self.read(last).0 == Kind::Break))
            {
                text.truncate(text.rfind('\n').map_or(text.len(), |end| end + 1));
                text.push_str(indent);
            }
            text.push_str(self.gap(last, token));
            text.push_str(self.read(token).1);
            last = Some(token);
        }
        text
    }

    /// Of a line of plain text that one side added.
    fn own_indent(&self, token: &Token) -> Option<&'a str> {
        let (side, at) = match *token {
            [None, Some(at), None] => (&self.0[1], at),
            [None, None, Some(at)] => (&self.0[2], at),
            _ => return None,
        };
        let before = side.text(at.checked_sub(1).filter(|_| !side.is_html)?);
        Some(before.rsplit_once('\n')?.1)
    }

    fn gap(&self, left: Option<&Token>, right: &Token) -> &'a str {
        let Some(left) = left else { return spaces(self.0.each_ref().map(|text| text.gap(0))) };
        let [(left_kind, left_text), (right_kind, right_text)] =
            [left, right].map(|token| self.read(token));
        if !self.0[BASE].is_html && [left_kind, right_kind].contains(&Kind::Break) {
            return "";
        }
        let after = |version: usize| left[version].map(|at| self.0[version].gap(at + 1));
        let before = |version: usize| right[version].map(|at| self.0[version].gap(at));
        let between = |version: usize| {
            after(version).filter(|_| left[version].map(|at| at + 1) == right[version])
        };
        match [0, 1, 2].map(between) {
            [Some(base), Some(ours), Some(theirs)] => spaces([base, ours, theirs]),
            [_, Some(ours), Some(theirs)] => longer(ours, theirs),
            [_, Some(only), _] | [_, _, Some(only)] => only,
            // Two edits meet here, so neither side has these neighbours.
            _ => {
                let [after, before] = [SIDES.map(after), SIDES.map(before)]
                    .map(|gaps| gaps.into_iter().flatten().fold("", longer));
                let is_spaced =
                    !left_text.ends_with(is_unspaced) && !right_text.starts_with(is_unspaced);
                match (left_kind, right_kind) {
                    (_, Kind::Break | Kind::Close { .. } | Kind::Open { is_block: true }) => before,
                    (Kind::Break | Kind::Open { .. }, _) => after,
                    (Kind::Word, Kind::Word)
                        if is_spaced && after.is_empty() && before.is_empty() =>
                    {
                        " "
                    }
                    _ => longer(after, before),
                }
            }
        }
    }
}
