//! Where two sequences differ, in a bounded number of steps.
//!
//! The libraries take quadratic time on some inputs, or stop by the clock, which would make a result
//! depend on the load. Past its bound, this reports larger differences than there are, never wrong ones.

pub mod lines;

use std::{collections::HashMap, hash::Hash, ops::Range};

/// For one comparison: some tens of milliseconds.
const STEPS: usize = 8_000_000;
/// The search for the fewest edits takes the square of their number, in memory too.
const MOST_EDITS: usize = 1_500;

/// A run of the old sequence, and the run of the new one that takes its place. Either may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hunk {
    pub old: Range<usize>,
    pub new: Range<usize>,
}

/// Gives equal items equal numbers, which are quicker to compare.
pub struct Numbering<T>(HashMap<T, u32>);

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T: Eq + Hash> Numbering<T> {
    pub fn of(&mut self, item: T) -> u32 {
        let next = u32::try_from(self.0.len()).unwrap_or(u32::MAX);
        *self.0.entry(item).or_insert(next)
    }
}

pub struct Comparison<'a> {
    old: &'a [u32],
    new: &'a [u32],
    steps: usize,
    hunks: Vec<Hunk>,
}

impl<'a> Comparison<'a> {
    pub fn new(old: &'a [u32], new: &'a [u32]) -> Self {
        Self { old, new, steps: STEPS, hunks: Vec::new() }
    }

    /// In order, and apart from each other. `same` lists, in order, runs that are known to match.
    pub fn around(mut self, same: impl IntoIterator<Item = Hunk>) -> Vec<Hunk> {
        let whole = Hunk { old: 0..self.old.len(), new: 0..self.new.len() };
        for part in between(&whole, same) {
            self.compare(part, true);
        }
        self.hunks
    }

    fn compare(&mut self, part: Hunk, may_split: bool) {
        let part = self.trimmed(part);
        if part.old.is_empty() && part.new.is_empty() {
            return;
        }
        if part.old.is_empty() || part.new.is_empty() {
            return self.hunks.push(part);
        }
        let (old, new) = (&self.old[part.old.clone()], &self.new[part.new.clone()]);
        let placed = |run: Hunk| Hunk {
            old: part.old.start + run.old.start..part.old.start + run.old.end,
            new: part.new.start + run.new.start..part.new.start + run.new.end,
        };
        if let Some(same) = longest_common(old, new, &mut self.steps) {
            self.hunks.extend(between(&part, same.into_iter().map(placed)));
        } else if may_split {
            let one = |(old, new): (usize, usize)| Hunk { old: old..old + 1, new: new..new + 1 };
            for smaller in between(&part, unique_matches(old, new).into_iter().map(one).map(placed))
            {
                self.compare(smaller, false);
            }
        } else {
            self.hunks.push(part);
        }
    }

    fn trimmed(&self, Hunk { old, new }: Hunk) -> Hunk {
        let (before, after) = (&self.old[old.clone()], &self.new[new.clone()]);
        let head = common_start(before, after);
        let ends = before[head..].iter().rev().zip(after[head..].iter().rev());
        let tail = ends.take_while(|(a, b)| a == b).count();
        Hunk { old: old.start + head..old.end - tail, new: new.start + head..new.end - tail }
    }
}

fn common_start(old: &[u32], new: &[u32]) -> usize {
    old.iter().zip(new).take_while(|(a, b)| a == b).count()
}

/// What is left of `whole` without the runs that are the same.
fn between(whole: &Hunk, same: impl IntoIterator<Item = Hunk>) -> Vec<Hunk> {
    let end = Hunk { old: whole.old.end..whole.old.end, new: whole.new.end..whole.new.end };
    let (mut old, mut new, mut parts) = (whole.old.start, whole.new.start, Vec::new());
    for run in same.into_iter().chain([end]) {
        if (old, new) != (run.old.start, run.new.start) {
            parts.push(Hunk { old: old..run.old.start, new: new..run.new.start });
        }
        (old, new) = (run.old.end, run.new.end);
    }
    parts
}

/// The runs of a longest common subsequence, by Myers' method. None if it takes too many steps.
fn longest_common(old: &[u32], new: &[u32], steps: &mut usize) -> Option<Vec<Hunk>> {
    // `reach[e][i]` is how far into `old` one gets with `e` edits, of which `i` are deletions.
    let mut reach: Vec<Vec<usize>> = Vec::new();
    let start = |last: &[usize], i: usize| match (i.checked_sub(1), last.get(i)) {
        (Some(fewer), inserted) if inserted.is_none_or(|x| *x <= last[fewer]) => {
            (last[fewer] + 1, fewer)
        }
        (_, inserted) => (inserted.copied().unwrap_or(0), i),
    };
    if old.len().abs_diff(new.len()) > MOST_EDITS {
        return None;
    }
    for edits in 0..=MOST_EDITS {
        let (last, mut row) = (reach.last().map_or(&[][..], Vec::as_slice), Vec::new());
        for deleted in 0..=edits {
            let from = start(last, deleted).0;
            let into_new = from + edits - 2 * deleted;
            let run =
                common_start(old.get(from..).unwrap_or(&[]), new.get(into_new..).unwrap_or(&[]));
            *steps = steps.checked_sub(1 + run / 8)?;
            row.push(from + run);
            if (from + run, into_new + run) != (old.len(), new.len()) {
                continue;
            }
            let (mut runs, mut deleted, mut end) = (Vec::new(), deleted, old.len());
            for edits in (0..=edits).rev() {
                let last = edits.checked_sub(1).map_or(&[][..], |before| &reach[before]);
                let (from, earlier) = start(last, deleted);
                if from < end {
                    let new = from + edits - 2 * deleted..end + edits - 2 * deleted;
                    runs.push(Hunk { old: from..end, new });
                }
                (deleted, end) = (earlier, last.get(earlier).copied().unwrap_or(0));
            }
            runs.reverse();
            return Some(runs);
        }
        reach.push(row);
    }
    None
}

/// The positions of the items that each side has just once, as many of them as keep their order.
pub fn unique_matches(old: &[u32], new: &[u32]) -> Vec<(usize, usize)> {
    let positions = |items: &[u32]| {
        let mut only: HashMap<u32, Option<usize>> = HashMap::new();
        for (position, item) in items.iter().enumerate() {
            only.entry(*item).and_modify(|earlier| *earlier = None).or_insert(Some(position));
        }
        only
    };
    let (in_old, in_new) = (positions(old), positions(new));
    let pairs = old.iter().filter_map(|item| (*in_old.get(item)?).zip(*in_new.get(item)?));
    // Each pair with the one before it in the longest rising chain that it ends.
    let mut links: Vec<((usize, usize), Option<usize>)> = Vec::new();
    let mut ends: Vec<usize> = Vec::new();
    for pair in pairs {
        let length = ends.partition_point(|&end| links[end].0.1 < pair.1);
        links.push((pair, length.checked_sub(1).map(|shorter| ends[shorter])));
        ends.resize(ends.len().max(length + 1), 0);
        ends[length] = links.len() - 1;
    }
    let backward = std::iter::successors(ends.last().copied(), |&link| links[link].1);
    let mut chain: Vec<_> = backward.map(|link| links[link].0).collect();
    chain.reverse();
    chain
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    use super::*;

    fn patched(old: &[u32], new: &[u32], hunks: &[Hunk]) -> Vec<u32> {
        let mut items = old.to_vec();
        for hunk in hunks.iter().rev() {
            items.splice(hunk.old.clone(), new[hunk.new.clone()].iter().copied());
        }
        items
    }

    /// By the table that textbooks give.
    fn fewest_edits(old: &[u32], new: &[u32]) -> usize {
        let mut row: Vec<usize> = (0..=new.len()).collect();
        for a in old {
            let above = row.clone();
            row[0] += 1;
            for (j, b) in new.iter().enumerate() {
                row[j + 1] = if a == b { above[j] } else { 1 + row[j].min(above[j + 1]) };
            }
        }
        row[new.len()]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, ..ProptestConfig::default() })]

        #[test]
        fn the_hunks_lead_to_the_new_sequence_by_the_fewest_edits(old in vec(0..4u32, 0..20), new in vec(0..4u32, 0..20)) {
            let hunks = Comparison::new(&old, &new).around([]);
            prop_assert_eq!(&patched(&old, &new, &hunks), &new);
            prop_assert_eq!(hunks.iter().map(|hunk| hunk.old.len() + hunk.new.len()).sum::<usize>(), fewest_edits(&old, &new));
        }

        #[test]
        fn out_of_steps_the_hunks_still_lead_to_the_new_sequence(old in vec(0..12u32, 0..20), new in vec(0..12u32, 0..20), steps in 0..40usize) {
            let hunks = Comparison { steps, ..Comparison::new(&old, &new) }.around([]);
            prop_assert_eq!(patched(&old, &new, &hunks), new);
        }
    }
}
