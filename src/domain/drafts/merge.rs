//! Combining a save with what was stored since the revision that it was made to.

use entity::draft::Model as Draft;

use super::Edit;
use crate::{
    domain::history::lines::{self, Edit as LineEdit},
    platform::{
        error::{Code, UserError},
        validation,
    },
};

/// The edit that, applied to `stored`, keeps both its changes since `base` and those of `incoming`.
pub(super) fn merge(base: &Draft, stored: &Draft, incoming: Edit) -> Result<Edit, UserError> {
    let identity = |draft: &Draft| draft.identity_id.to_string();
    let identity_id =
        incoming.identity_id.map(|id| validation::uuid(&id).map_or(id, |id| id.to_string()));
    let body = incoming.body.map(|body| {
        merge_text(&base.body, &stored.body, &body)
            .ok_or_else(|| conflict("the same lines of the body"))
    });
    Ok(Edit {
        identity_id: field("the identity", &identity(base), &identity(stored), identity_id)?,
        subject: field("the subject", &base.subject, &stored.subject, incoming.subject)?,
        body: body.transpose()?,
        body_is_plain: field(
            "the format",
            &base.body_is_plain,
            &stored.body_is_plain,
            incoming.body_is_plain,
        )?,
        participants: field(
            "the participants",
            &base.participants.0,
            &stored.participants.0,
            incoming.participants,
        )?,
        importance_level: field(
            "the importance",
            &base.importance_level,
            &stored.importance_level,
            incoming.importance_level,
        )?,
    })
}

fn field<T: PartialEq>(
    name: &str,
    base: &T,
    stored: &T,
    incoming: Option<T>,
) -> Result<Option<T>, UserError> {
    match incoming {
        Some(value) if value == *base || value == *stored => Ok(None),
        Some(_) if stored != base => Err(conflict(name)),
        incoming => Ok(incoming),
    }
}

fn conflict(what: &str) -> UserError {
    Code::Conflict.at(
        "baseRevision",
        format!("Another save changed {what} in a different way. Nothing was saved."),
    )
}

/// None where the two sides changed the same lines differently. Unlike in git, changes to lines
/// that are merely next to each other go together: in a mail, a line is often a whole paragraph.
fn merge_text(base: &str, ours: &str, theirs: &str) -> Option<String> {
    if ours == base || ours == theirs {
        return Some(theirs.to_owned());
    }
    if theirs == base {
        return Some(ours.to_owned());
    }
    // With every line ended alike, writing on after the last line does not count as changing it.
    let [base, ours, theirs] = [base, ours, theirs].map(|text| format!("{text}\n"));
    let mut edits: Vec<LineEdit<'_>> = [&ours, &theirs]
        .into_iter()
        .flat_map(|side| lines::edits(&base, side))
        .flat_map(|edit| line_by_line(&base, edit))
        .collect();
    edits.sort_by_key(|edit| (edit.old.start, edit.old.end, edit.new.len()));

    let mut kept: Vec<LineEdit<'_>> = Vec::new();
    for edit in edits {
        match kept.last_mut() {
            Some(last) if includes(last, &edit) => {}
            Some(last) if includes(&edit, last) => *last = edit,
            // Overlapping, or two insertions at one place, for which no order is the right one.
            Some(last) if edit.old.start < last.old.end || edit.old == last.old => return None,
            _ => kept.push(edit),
        }
    }
    let mut merged = lines::apply(&base, &kept)?;
    merged.pop();
    Some(merged)
}

/// A run of lines that were each rewritten is as many edits, so that each can meet the other side's.
fn line_by_line<'a>(base: &str, edit: LineEdit<'a>) -> Vec<LineEdit<'a>> {
    let (old, new) = (base[edit.old.clone()].split_inclusive('\n'), edit.new.split_inclusive('\n'));
    if old.clone().count() != new.clone().count() {
        return vec![edit];
    }
    let mut end = edit.old.start;
    let pairs = old.zip(new).map(|(old, new)| {
        end += old.len();
        LineEdit { old: end - old.len()..end, new }
    });
    pairs.collect()
}

/// Whether `whole` already does all that `part` does, as when one save arrives twice.
fn includes(whole: &LineEdit<'_>, part: &LineEdit<'_>) -> bool {
    let ends_with_lines = || {
        whole.new.strip_suffix(part.new).is_some_and(|rest| rest.is_empty() || rest.ends_with('\n'))
    };
    whole == part
        || (part.old.is_empty()
            && ((part.old.start == whole.old.start && whole.new.starts_with(part.new))
                || (part.old.end == whole.old.end && ends_with_lines())))
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    use super::merge_text;

    /// What one side does with one line of the base.
    #[derive(Clone, Copy, Debug, PartialEq)]
    enum Step {
        Keep,
        Delete,
        Rewrite,
        AddAfter,
    }

    fn steps() -> impl Strategy<Value = Vec<Step>> {
        vec(
            prop_oneof![9 => Just(Step::Keep), 1 => Just(Step::Delete), 1 => Just(Step::Rewrite), 1 => Just(Step::AddAfter)],
            12,
        )
    }

    /// Every line is unlike every other, so each can be traced through the merge.
    fn written(steps: &[Step], side: &str) -> Vec<String> {
        let lines = steps.iter().enumerate().flat_map(|(n, step)| match step {
            Step::Keep => vec![format!("line {n}")],
            Step::Delete => vec![],
            Step::Rewrite => vec![format!("{side} rewrote {n}")],
            Step::AddAfter => vec![format!("line {n}"), format!("{side} added {n}")],
        });
        lines.collect()
    }

    #[test]
    fn neighbouring_changes_go_together_and_rival_ones_do_not() {
        assert_eq!(merge_text("a\nb", "A\nb", "a\nB").unwrap(), "A\nB");
        assert_eq!(merge_text("a\nb", "a\nB", "a\nb\nc").unwrap(), "a\nB\nc");
        assert_eq!(merge_text("a\nb\n", "a\nx\nB\n", "a\nx\nb\n").unwrap(), "a\nx\nB\n");
        assert_eq!(merge_text("a\nb", "a\nB", "a\nC"), None);
        assert_eq!(merge_text("a\nb", "a\nb\nc", "a\nb\nd"), None);
        assert_eq!(merge_text("a\nb\nc", "", "a\nB\nc"), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, ..ProptestConfig::default() })]

        #[test]
        fn a_merge_keeps_both_sides_changes_or_refuses(our_steps in steps(), their_steps in steps()) {
            let (base, ours, theirs) = (written(&[Step::Keep; 12], ""), written(&our_steps, "we"), written(&their_steps, "they"));
            let merged = merge_text(&base.join("\n"), &ours.join("\n"), &theirs.join("\n"));
            prop_assert_eq!(&merged, &merge_text(&base.join("\n"), &theirs.join("\n"), &ours.join("\n")));
            let Some(merged) = merged else {
                let touches = |n: usize| their_steps[n.saturating_sub(1)..(n + 2).min(12)].iter().any(|step| *step != Step::Keep);
                prop_assert!((0..12).any(|n| our_steps[n] != Step::Keep && touches(n)), "changes far apart were refused");
                return Ok(());
            };

            let merged: Vec<String> = merged.lines().map(str::to_owned).collect();
            let survives = |line: &&String| !base.contains(line) || (ours.contains(line) && theirs.contains(line));
            for side in [&ours, &theirs] {
                // All of the side's surviving lines, once each and in its order.
                let found: Vec<&String> = merged.iter().filter(|line| side.contains(line)).collect();
                prop_assert_eq!(found, side.iter().filter(survives).collect::<Vec<_>>());
            }
            prop_assert!(merged.iter().all(|line| ours.contains(line) || theirs.contains(line)));
        }

        #[test]
        fn lines_that_only_one_side_wrote_are_never_lost(base in "[ab\n]{0,12}", ours in "[abx\n]{0,12}", theirs in "[abé\n]{0,12}") {
            if let Some(merged) = merge_text(&base, &ours, &theirs) {
                for (side, mark) in [(&ours, 'x'), (&theirs, 'é')] {
                    let marked = |text: &str| text.lines().filter(|line| line.contains(mark)).map(str::to_owned).collect::<Vec<_>>();
                    prop_assert_eq!(marked(&merged), marked(side));
                }
            }
        }
    }
}
