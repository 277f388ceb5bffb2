//! Where two texts differ, line by line.

use std::ops::Range;

use crate::diff::{Comparison, Numbering};

/// A run of lines of the old text, and the lines that take its place. Either may be empty.
#[derive(Debug, PartialEq, Eq)]
pub struct Edit<'a> {
    /// In bytes.
    pub old: Range<usize>,
    pub new: &'a str,
}

/// In order and apart from each other, for the pieces of text that end in one of `ends`.
pub fn edits_of_pieces<'a>(old: &str, new: &'a str, ends: &[char]) -> Vec<Edit<'a>> {
    let mut numbering = Numbering::default();
    let [(old_pieces, old_starts), (new_pieces, new_starts)] = [old, new].map(|text| {
        let (mut pieces, mut starts, mut end) = (Vec::new(), vec![0], 0);
        for piece in text.split_inclusive(ends) {
            pieces.push(numbering.of(piece));
            end += piece.len();
            starts.push(end);
        }
        (pieces, starts)
    });
    let hunks = Comparison::new(&old_pieces, &new_pieces).around([]).into_iter();
    let edits = hunks.map(|hunk| Edit {
        old: old_starts[hunk.old.start]..old_starts[hunk.old.end],
        new: &new[new_starts[hunk.new.start]..new_starts[hunk.new.end]],
    });
    edits.collect()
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
