//! Where two texts differ, line by line.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};

/// A run of lines of the old text, and the lines that take its place. Either may be empty.
#[derive(Debug, PartialEq, Eq)]
pub struct Edit<'a> {
    /// In bytes.
    pub old: Range<usize>,
    pub new: &'a str,
}

/// In order, and apart from each other.
pub fn edits<'a>(old: &str, new: &'a str) -> Vec<Edit<'a>> {
    let mut input = InternedInput::default();
    input.update_before(old.split_inclusive('\n'));
    input.update_after(new.split_inclusive('\n'));
    // This variant gives up on the shortest diff where that would take more than near-linear time.
    let diff = Diff::compute(Algorithm::Myers, &input);
    let (old_starts, new_starts) = (line_starts(old), line_starts(new));
    let bytes = |starts: &[usize], lines: Range<u32>| {
        starts[lines.start as usize]..starts[lines.end as usize]
    };
    diff.hunks()
        .map(|hunk| Edit {
            old: bytes(&old_starts, hunk.before),
            new: &new[bytes(&new_starts, hunk.after)],
        })
        .collect()
}

/// None if the edits are out of order or do not fit the text.
pub fn apply(old: &str, edits: &[Edit<'_>]) -> Option<String> {
    let (mut text, mut done) = (String::with_capacity(old.len()), 0);
    for edit in edits {
        text.push_str(old.get(done..edit.old.start)?);
        old.get(edit.old.clone())?;
        text.push_str(edit.new);
        done = edit.old.end;
    }
    text.push_str(old.get(done..)?);
    Some(text)
}

/// With the text's end as the last entry.
fn line_starts(text: &str) -> Vec<usize> {
    let ends = text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}

/// Narrows an edit to the characters that differ, which matters for HTML on one long line.
pub fn narrow<'a>(old_text: &str, edit: &Edit<'a>) -> Edit<'a> {
    let old = &old_text[edit.old.clone()];
    let head = edit
        .new
        .floor_char_boundary(old.bytes().zip(edit.new.bytes()).take_while(|(a, b)| a == b).count());
    let (old, new) = (&old[head..], &edit.new[head..]);
    let shared = old.bytes().rev().zip(new.bytes().rev()).take_while(|(a, b)| a == b).count();
    let tail = new.len() - new.ceil_char_boundary(new.len() - shared);
    Edit { old: edit.old.start + head..edit.old.end - tail, new: &new[..new.len() - tail] }
}
