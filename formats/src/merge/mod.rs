//! Combining two versions that were each made from one base.

mod edits;
mod shared;
#[cfg(test)]
mod tests;
pub mod text;
mod tokens;
mod yielding;

/// The value after both sides' changes. None if each has changed it in its own way.
pub fn one_change<T: PartialEq>([base, ours, theirs]: [T; 3]) -> Option<T> {
    if ours == base || ours == theirs { Some(theirs) } else { (theirs == base).then_some(ours) }
}
