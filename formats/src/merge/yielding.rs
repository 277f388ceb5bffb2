//! Taking back those of a side's edits that clash with the other side's.

use std::{collections::HashSet, ops::Range};

use super::tokens::{Tokens, spliced};
use crate::diff::Hunk;

pub(super) enum Clash {
    /// The side's edits to these parts of the base.
    Edits(Vec<Range<usize>>),
    /// Both sides have moved these.
    Words(HashSet<u32>),
    /// Their tags would cross.
    Tags,
}

/// The side's text without its part in the clash. An edit never goes without its other half: the
/// end of an element that it began, or the place from which it moved a passage.
pub(super) fn without(
    base: &Tokens<'_>,
    side: &Tokens<'_>,
    edits: &[Hunk],
    clash: &Clash,
) -> String {
    let numbers =
        |edit: &Hunk| base.numbers[edit.old.clone()].iter().chain(&side.numbers[edit.new.clone()]);
    let is_half_an_element = |edit: &Hunk| {
        base.is_html
            && base.nesting_faults(edit.old.clone()) + side.nesting_faults(edit.new.clone()) > 0
    };
    let mut is_lost: Vec<bool> = match clash {
        Clash::Edits(places) => {
            let places: HashSet<_> = places.iter().collect();
            edits.iter().map(|edit| places.contains(&edit.old)).collect()
        }
        Clash::Words(words) => {
            edits.iter().map(|edit| numbers(edit).any(|word| words.contains(word))).collect()
        }
        Clash::Tags => edits.iter().map(is_half_an_element).collect(),
    };
    let once = base.words_found_once_with(side);
    let lost = edits.iter().zip(&is_lost).filter_map(|(edit, is_lost)| is_lost.then_some(edit));
    let moved: HashSet<&u32> = lost.flat_map(numbers).filter(|word| once.contains(word)).collect();
    for (edit, is_lost) in edits.iter().zip(&mut is_lost) {
        *is_lost |= numbers(edit).any(|word| moved.contains(word));
    }

    let write = |is_lost: &dyn Fn(usize) -> bool| {
        let (mut runs, mut done) = (Vec::new(), 0);
        for (_, edit) in edits.iter().enumerate().filter(|(index, _)| is_lost(*index)) {
            runs.extend([(side, done..edit.new.start), (base, edit.old.clone())]);
            done = edit.new.end;
        }
        runs.push((side, done..side.len()));
        let tokens = runs
            .iter()
            .flat_map(|(text, run)| run.clone().map(|at| (text.kinds[at], text.text(at))));
        (super::tokens::nesting_faults(tokens), spliced(runs))
    };
    let allowed = [base, side].map(|text| text.nesting_faults(0..text.len())).into_iter().max();
    match write(&|index| is_lost[index]) {
        (faults, text) if Some(faults) <= allowed => text,
        _ => write(&|index| is_lost[index] || is_half_an_element(&edits[index])).1,
    }
}
