//! The edits that one side made, placed where a person would say that they were made.
//!
//! The shortest list of edits is often not that: it matches a stray "the", or begins a new paragraph
//! in the middle of its neighbour. Another side's edit would then land in the wrong place.

use std::ops::Range;

use super::tokens::{Kind, Tokens};
use crate::diff::{Comparison, Hunk, Numbering, unique_matches};

/// How many tokens an edit is tried in each direction.
const SLIDE: usize = 8;
/// Up to this many words that replace as many are taken to replace one each.
const WORD_FOR_WORD: usize = 4;

pub(super) fn between(base: &Tokens<'_>, side: &Tokens<'_>) -> Vec<Hunk> {
    let found = Comparison::new(&base.numbers, &side.numbers).around(unchanged_blocks(base, side));
    let mut edits: Vec<Hunk> = without_stray_matches(base, found)
        .into_iter()
        .flat_map(|edit| split(base, side, edit))
        .collect();
    // An edit can move only as far as its neighbour lets it, so each direction starts at its own end.
    for index in (0..edits.len()).rev().chain(0..edits.len()) {
        let start = index.checked_sub(1).map_or(0, |before| edits[before].old.end);
        let end = edits.get(index + 1).map_or(base.len(), |after| after.old.start);
        slide(base, side, &mut edits[index], &(start..end));
    }
    joined(base, edits)
}

/// Those with words in them that each text has just once.
fn unchanged_blocks(base: &Tokens<'_>, side: &Tokens<'_>) -> Vec<Hunk> {
    let mut numbering = Numbering::default();
    let [(old, old_numbers), (new, new_numbers)] = [base, side].map(|tokens| {
        let mut blocks = tokens.blocks();
        for block in &mut blocks {
            block.start += usize::from(tokens.is_item_number(block.start));
        }
        blocks.retain(|block| tokens.kinds[block.clone()].contains(&Kind::Word));
        let numbers: Vec<u32> =
            blocks.iter().map(|block| numbering.of(&tokens.numbers[block.clone()])).collect();
        (blocks, numbers)
    });
    let matches = unique_matches(&old_numbers, &new_numbers).into_iter();
    matches.map(|(a, b)| Hunk { old: old[a].clone(), new: new[b].clone() }).collect()
}

/// A word or two in the middle of a rewritten passage are part of the rewriting.
fn without_stray_matches(base: &Tokens<'_>, found: Vec<Hunk>) -> Vec<Hunk> {
    let rewritten =
        |edit: &Hunk| if is_replacement(edit) { edit.old.len() + edit.new.len() } else { 0 };
    let mut edits: Vec<Hunk> = Vec::new();
    for edit in found {
        let is_stray = |last: &&mut Hunk| {
            let kept = &base.kinds[last.old.end..edit.old.start];
            kept.len() <= 2
                && rewritten(last).min(rewritten(&edit)) > 5 * kept.len()
                && kept.iter().all(|kind| *kind == Kind::Word)
        };
        match edits.last_mut().filter(is_stray) {
            Some(last) => (last.old.end, last.new.end) = (edit.old.end, edit.new.end),
            None => edits.push(edit),
        }
    }
    edits
}

fn is_replacement(edit: &Hunk) -> bool {
    !edit.old.is_empty() && !edit.new.is_empty()
}

/// Parts a change to some words from the whole blocks that were added or removed beside them.
fn split(base: &Tokens<'_>, side: &Tokens<'_>, edit: Hunk) -> Vec<Hunk> {
    if !is_replacement(&edit) {
        return vec![edit];
    }
    let (old, new) = (&base.kinds[edit.old.clone()], &side.kinds[edit.new.clone()]);
    let cut = |old: usize, new: usize| {
        let (old, new) = (edit.old.start + old, edit.new.start + new);
        vec![
            Hunk { old: edit.old.start..old, new: edit.new.start..new },
            Hunk { old: old..edit.old.end, new: new..edit.new.end },
        ]
    };
    let is_inside = |index: Option<usize>| {
        index.and_then(|index| base.kinds.get(index)).is_some_and(|kind| !kind.is_boundary())
    };
    let first = |kinds: &[Kind]| kinds.iter().position(|kind| kind.is_boundary());
    let after_last = |kinds: &[Kind]| {
        kinds.iter().rposition(|kind| kind.is_boundary()).map_or(0, |last| last + 1)
    };
    match (first(old), first(new)) {
        (Some(_), Some(_)) | (None, None) => vec![edit],
        (a, b) if is_inside(edit.old.start.checked_sub(1)) => {
            cut(a.unwrap_or(old.len()), b.unwrap_or(new.len()))
        }
        _ if is_inside(Some(edit.old.end)) => cut(after_last(old), after_last(new)),
        _ => vec![edit],
    }
}

/// An insertion or deletion can stand anywhere in a repetition. It goes where it holds whole
/// elements and blocks, and of such places to the last.
fn slide(base: &Tokens<'_>, side: &Tokens<'_>, edit: &mut Hunk, room: &Range<usize>) {
    let (tokens, run) = match (edit.old.is_empty(), edit.new.is_empty()) {
        (true, false) => (side, edit.new.clone()),
        (false, true) => (base, edit.old.clone()),
        _ => return,
    };
    let repeats = |index: usize| tokens.numbers[index] == tokens.numbers[index + run.len()];
    let back = (1..=SLIDE.min(edit.old.start - room.start))
        .take_while(|by| repeats(run.start - by))
        .count();
    let forth =
        (0..SLIDE.min(room.end - edit.old.end)).take_while(|by| repeats(run.start + by)).count();
    if back + forth == 0 {
        return;
    }
    let fit = |start: &usize| {
        let end = start + run.len();
        (
            tokens.nesting_faults(*start..end) == 0,
            tokens.starts_block(*start) && tokens.kinds[end - 1].ends_block(),
        )
    };
    let best = (run.start - back..=run.start + forth).max_by_key(fit).unwrap_or(run.start);
    for range in [&mut edit.old, &mut edit.new] {
        *range = range.start + best - run.start..range.end + best - run.start;
    }
}

/// Leaves no two insertions at one place, and makes an edit of each word that replaced another.
fn joined(base: &Tokens<'_>, found: Vec<Hunk>) -> Vec<Hunk> {
    let mut edits: Vec<Hunk> = Vec::new();
    for edit in found {
        let count = edit.old.len();
        let is_short = count == edit.new.len() && count <= WORD_FOR_WORD;
        match edits.last_mut() {
            Some(last) if last.old == edit.old => last.new.end = edit.new.end,
            _ if is_short
                && base.kinds[edit.old.clone()].iter().all(|kind| *kind == Kind::Word) =>
            {
                edits.extend(
                    edit.old
                        .zip(edit.new)
                        .map(|(old, new)| Hunk { old: old..old + 1, new: new..new + 1 }),
                );
            }
            _ => edits.push(edit),
        }
    }
    edits
}
