//! Combining a save with what was stored since the content that it was made to.

mod edits;
mod participants;
#[cfg(test)]
mod tests;
mod text;
mod tokens;

use super::content::Content;
use crate::{
    domain::history::one_change,
    platform::error::{Code, UserError},
};

/// Keeps the changes that `stored` and `incoming` have each made to `base`.
pub(super) fn merge(
    base: &Content,
    stored: &Content,
    incoming: &Content,
    may_be_one_window: bool,
) -> Result<Content, UserError> {
    let all = [base, stored, incoming];
    let (identity_id, alias) = one_change(all.map(|one| (&one.identity_id, &one.alias)))
        .ok_or_else(|| conflict("the sender"))?;
    let body_is_plain = one_change(all.map(|one| one.body_is_plain)).unwrap_or_default();
    let body = match one_change(all.map(|one| &one.body)) {
        Some(body) => body.clone(),
        // Plain words would land in HTML unescaped, or tags in plain text.
        None if stored.body_is_plain != incoming.body_is_plain => {
            return Err(conflict("the body and its format"));
        }
        None => text::merge(all.map(|one| one.body.as_str()), !body_is_plain, may_be_one_window)
            .ok_or_else(|| conflict("the same part of the body"))?,
    };
    Ok(Content {
        identity_id: identity_id.clone(),
        alias: alias.clone(),
        subject: one_change(all.map(|one| &one.subject))
            .ok_or_else(|| conflict("the subject"))?
            .clone(),
        body,
        body_is_plain,
        participants: participants::merge(all.map(|one| one.participants.as_slice()))
            .ok_or_else(|| conflict("the same participant"))?,
        importance_level: one_change(all.map(|one| one.importance_level))
            .ok_or_else(|| conflict("the importance"))?,
    })
}

fn conflict(what: &str) -> UserError {
    Code::Conflict.at(
        "baseRevision",
        format!("Another save changed {what} in a different way. Nothing was saved."),
    )
}
