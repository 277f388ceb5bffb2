//! Text that both sides have added at one place.
//!
//! Each side's edits are found apart, so such text can hide in two edits that look nothing alike, as
//! when one side also changed the word before it. Comparing the sides with each other shows it. It
//! is then put into the base, where it is no edit at all, and so comes out once.

use std::{collections::HashSet, ops::Range};

use super::tokens::{Kind, Tokens, spliced};
use crate::diff::{Comparison, Hunk, unique_matches};

/// Edits that are so few tokens apart may be at one place.
const NEAR: usize = 8;
/// So many words in a row are not the same by chance.
const PASSAGE: usize = 3;
/// With more words of its own around it, a shared word is just one that two sentences have.
const FEW_EXTRAS: usize = 4;

struct Side<'a> {
    tokens: &'a Tokens<'a>,
    /// For each token, its position in the base.
    origins: Vec<Option<usize>>,
    /// For each place between tokens, the base's tokens that lie between the kept ones around it.
    around: Vec<Range<usize>>,
}

/// What a side did right beside a shared run.
#[derive(Default)]
struct Flank {
    /// Words that it added there, and that replace none.
    extras: usize,
    has_replaced: bool,
}

/// Each side comes with the edits that lead to it. None if they share no addition.
pub(super) fn base_with_additions(
    base: &Tokens<'_>,
    sides: [(&Tokens<'_>, &[Hunk]); 2],
) -> Option<String> {
    let edits = sides.map(|(_, edits)| edits);
    let sides = sides.map(|(tokens, edits)| Side::new(base, tokens, edits));
    let windows = windows(&sides, edits);
    windows.first()?;
    let known: HashSet<u32> = base.numbers.iter().copied().collect();
    let found: Vec<_> = equal_runs(&sides, &windows, &known)
        .into_iter()
        .filter_map(|run| Some((place_of(base, &sides, &run)?, run)))
        .collect();
    let is_addition: Vec<bool> = found
        .iter()
        .map(|(place, run)| is_one_addition(base, &known, &sides, run, place))
        .collect();
    let (mut runs, mut done) = (Vec::new(), 0);
    for (index, (place, run)) in found.iter().enumerate() {
        // Such as the break after a line that one side has made longer.
        let belongs_to = |other: usize| {
            is_addition.get(other) == Some(&true)
                && place.is_empty()
                && found[other].0 == *place
                && !sides[0].tokens.kinds[run.old.clone()].contains(&Kind::Word)
        };
        if done <= place.start
            && (is_addition[index] || belongs_to(index + 1) || belongs_to(index.wrapping_sub(1)))
        {
            // Where each side has words of its own beside it, those replace what is lost there, and clash.
            let [before, after] = [sides[0].adds_beside(&run.old), sides[1].adds_beside(&run.new)]
                .into_iter()
                .fold([true; 2], |both, one| [both[0] && one[0], both[1] && one[1]]);
            let (start, end) = match (place.is_empty(), before, after) {
                (false, true, _) => (place.end, place.end),
                (false, _, true) => (place.start, place.start),
                _ => (place.start, place.end),
            };
            runs.extend([(base, done..start), (sides[0].tokens, run.old.clone())]);
            done = end;
        }
    }
    runs.first()?;
    Some(spliced(runs.into_iter().chain([(base, done..base.len())])))
}

/// The tokens of the base that both sides have lost around a shared run. None if they have it at two places.
fn place_of(base: &Tokens<'_>, sides: &[Side<'_>; 2], run: &Hunk) -> Option<Range<usize>> {
    let [ours, theirs] = [(0, &run.old), (1, &run.new)]
        .map(|(side, run)| sides[side].around[run.start].start..sides[side].around[run.end].end);
    let place = ours.start.max(theirs.start)..ours.end.min(theirs.end);
    // Each side has removed the block on another side of it, so it seems to replace either.
    // The range is then reversed, and the breaks between those blocks stand before it and after it.
    let is_between_blocks = || {
        !base.kinds[place.end..place.start].contains(&Kind::Word)
            && base.numbers[ours.clone()] != base.numbers[theirs.clone()]
    };
    (place.start <= place.end || is_between_blocks()).then_some(place)
}

impl<'a> Side<'a> {
    fn new(base: &Tokens<'_>, tokens: &'a Tokens<'a>, edits: &[Hunk]) -> Self {
        let (mut origins, mut at) = (Vec::with_capacity(tokens.len()), 0);
        for edit in edits {
            origins.extend((at..edit.old.start).map(Some).chain(edit.new.clone().map(|_| None)));
            at = edit.old.end;
        }
        origins.extend((at..base.len()).map(Some));
        let mut around = vec![0..base.len(); origins.len() + 1];
        for (index, origin) in origins.iter().enumerate() {
            around[index + 1].start = origin.map_or(around[index].start, |origin| origin + 1);
        }
        for (index, origin) in origins.iter().enumerate().rev() {
            around[index].end = origin.unwrap_or(around[index + 1].end);
        }
        Self { tokens, origins, around }
    }

    fn is_new_word(&self, index: usize) -> bool {
        self.origins[index].is_none() && self.tokens.kinds[index] == Kind::Word
    }

    /// Whether it has a new word among the new tokens right before the run, and right after it.
    fn adds_beside(&self, run: &Range<usize>) -> [bool; 2] {
        let is_new = |index: &usize| self.origins[*index].is_none();
        [
            (0..run.start).rev().take_while(is_new).take(NEAR).any(|index| self.is_new_word(index)),
            (run.end..self.origins.len())
                .take_while(is_new)
                .take(NEAR)
                .any(|index| self.is_new_word(index)),
        ]
    }

    /// `outward` goes from the run's outermost new word to the end of the text. `lost` is what the side lacks of the base there.
    fn flank(
        &self,
        run: &Range<usize>,
        outward: impl Iterator<Item = usize>,
        lost: &[Kind],
    ) -> Flank {
        let has_replaced = lost.contains(&Kind::Word);
        let in_block = outward.take_while(|index| !self.tokens.kinds[*index].is_boundary());
        let added = in_block
            .skip_while(|index| run.contains(index))
            .take_while(|index| self.origins[*index].is_none());
        let extras = added.take(2 * NEAR).filter(|index| self.is_new_word(*index)).count();
        Flank { extras: if has_replaced { 0 } else { extras }, has_replaced }
    }
}

/// The places, in the first side and in the second, where both have edits and add some same word.
fn windows(sides: &[Side<'_>; 2], edits: [&[Hunk]; 2]) -> Vec<Hunk> {
    let mut all: Vec<(usize, &Hunk)> = [0, 1]
        .into_iter()
        .flat_map(|side| edits[side].iter().map(move |edit| (side, edit)))
        .collect();
    all.sort_by_key(|(_, edit)| (edit.old.start, edit.old.end));
    let (mut windows, mut all) = (Vec::new(), all.into_iter().peekable());
    // For each side, where its last edit so far ended in the base, and in the side itself.
    let mut ends = [(0, 0); 2];
    while let Some((_, first)) = all.peek() {
        let mut old = first.old.clone();
        let starts = ends.map(|(in_base, own)| own + old.start - in_base);
        while let Some((side, edit)) = all.next_if(|(_, edit)| edit.old.start <= old.end + NEAR) {
            (old.end, ends[side]) = (old.end.max(edit.old.end), (edit.old.end, edit.new.end));
        }
        let [ours, theirs] = [0, 1].map(|side| starts[side]..ends[side].1 + old.end - ends[side].0);
        let added = |side: &Side<'_>, run: Range<usize>| -> HashSet<u32> {
            run.filter(|index| side.is_new_word(*index))
                .map(|index| side.tokens.numbers[index])
                .collect()
        };
        if !added(&sides[0], ours.clone()).is_disjoint(&added(&sides[1], theirs.clone())) {
            windows.push(Hunk { old: ours, new: theirs });
        }
    }
    windows
}

/// Within the windows: the runs that both sides have, and that they do not both have from one place in the base.
fn equal_runs(sides: &[Side<'_>; 2], windows: &[Hunk], known: &HashSet<u32>) -> Vec<Hunk> {
    let [ours, theirs] = sides.each_ref().map(|side| &side.tokens.numbers);
    let (mut outside, mut at) = (Vec::new(), (0, 0));
    for window in windows {
        outside.push(Hunk { old: at.0..window.old.start, new: at.1..window.new.start });
        at = (window.old.end, window.new.end);
    }
    outside.push(Hunk { old: at.0..ours.len(), new: at.1..theirs.len() });
    let mut fixed = outside.clone();
    fixed.extend(windows.iter().flat_map(|window| new_in_both(sides, window, known)));
    fixed.sort_by_key(|hunk| (hunk.old.start, hunk.old.end));
    let mut others = Comparison::new(ours, theirs).around(fixed);
    others.extend(outside);
    others.sort_by_key(|hunk| (hunk.old.start, hunk.new.start, hunk.old.end, hunk.new.end));

    let mut runs: Vec<Hunk> = Vec::new();
    for pair in others.windows(2) {
        let equal = (pair[0].old.end..pair[1].old.start).zip(pair[0].new.end..pair[1].new.start);
        let is_kept = |(a, b): &(usize, usize)| {
            sides[0].origins[*a].is_some_and(|origin| sides[1].origins[*b] == Some(origin))
        };
        for (a, b) in equal.filter(|pair| !is_kept(pair)) {
            match runs.last_mut().filter(|run| (run.old.end, run.new.end) == (a, b)) {
                Some(run) => (run.old.end, run.new.end) = (a + 1, b + 1),
                None => runs.push(Hunk { old: a..a + 1, new: b..b + 1 }),
            }
        }
    }
    runs
}

/// The words that the base lacks and each side has added just once. They say more than any tags or breaks that match.
fn new_in_both(sides: &[Side<'_>; 2], window: &Hunk, known: &HashSet<u32>) -> Vec<Hunk> {
    let [(ours, our_words), (theirs, their_words)] =
        [(&sides[0], &window.old), (&sides[1], &window.new)].map(|(side, run)| {
            let added = run.clone().filter(|index| {
                side.is_new_word(*index) && !known.contains(&side.tokens.numbers[*index])
            });
            added.map(|index| (index, side.tokens.numbers[index])).collect::<(Vec<_>, Vec<_>)>()
        });
    let matches = unique_matches(&our_words, &their_words).into_iter();
    matches
        .map(|(a, b)| Hunk { old: ours[a]..ours[a] + 1, new: theirs[b]..theirs[b] + 1 })
        .collect()
}

/// Two different sentences can have a word in common, and that does not make them one.
fn is_one_addition(
    base: &Tokens<'_>,
    known: &HashSet<u32>,
    sides: &[Side<'_>; 2],
    run: &Hunk,
    place: &Range<usize>,
) -> bool {
    let is_new = |at: &usize| {
        sides[0].is_new_word(run.old.start + at) && sides[1].is_new_word(run.new.start + at)
    };
    let words: Vec<usize> = (0..run.old.len()).filter(is_new).collect();
    let (Some(first), Some(last)) = (words.first(), words.last()) else { return false };
    if words.len() >= PASSAGE {
        return true;
    }
    let flanks = [(&sides[0], &run.old), (&sides[1], &run.new)].map(|(side, run)| {
        let gone = side.around[run.start].start..side.around[run.end].end;
        [
            side.flank(run, (0..run.start + first).rev(), &base.kinds[gone.start..place.start]),
            side.flank(run, run.start + last..side.tokens.len(), &base.kinds[place.end..gone.end]),
        ]
    });
    let extras = flanks.each_ref().map(|side| side.iter().map(|flank| flank.extras).sum::<usize>());
    let is_novel =
        words.iter().any(|at| !known.contains(&sides[0].tokens.numbers[run.old.start + at]));
    // Where nothing was replaced, the two are rival insertions, which the merge itself finds.
    let may_be_hidden = flanks.iter().flatten().any(|flank| flank.has_replaced);
    extras == [0, 0]
        || (is_novel
            && may_be_hidden
            && (extras.contains(&0) || extras[0] + extras[1] <= FEW_EXTRAS))
}
