//! Combining a save with what was stored since the content that it was made to.

mod participants;

use formats::merge::{one_change, text};

use super::content::Content;
use crate::platform::error::{Code, UserError, reason};

/// Who wins where two saves clash.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Winner {
    Stored,
    Incoming,
}

impl Winner {
    /// Of the base, the stored and the incoming version.
    fn among<T>(self, [_, stored, incoming]: [T; 3]) -> T {
        if self == Self::Stored { stored } else { incoming }
    }
}

fn settled<T: PartialEq + Copy>(versions: [T; 3], winner: Option<Winner>) -> Option<T> {
    one_change(versions).or(winner.map(|winner| winner.among(versions)))
}

/// Keeps the changes that `stored` and `incoming` have each made to `base`. With a `winner` it cannot fail.
pub(super) fn merge(
    all @ [base, stored, incoming]: [&Content; 3],
    may_be_one_window: bool,
    winner: Option<Winner>,
) -> Result<Content, UserError> {
    let (identity_id, alias) = settled(all.map(|one| (&one.identity_id, &one.alias)), winner)
        .ok_or_else(|| conflict("the sender"))?;
    let is_plain = one_change(all.map(|one| one.body_is_plain)).unwrap_or_default();
    let (body, body_is_plain) = match (one_change(all.map(|one| &one.body)), winner) {
        (Some(body), _) => (body.clone(), is_plain),
        // Plain words would land in HTML unescaped, or tags in plain text.
        _ if stored.body_is_plain != incoming.body_is_plain => {
            let chosen = winner.ok_or_else(|| conflict("the body and its format"))?.among(all);
            (chosen.body.clone(), chosen.body_is_plain)
        }
        (None, None) => {
            let merged = text::merge(all.map(|one| &*one.body), !is_plain, may_be_one_window);
            (merged.ok_or_else(|| conflict("the same part of the body"))?, is_plain)
        }
        (None, Some(winner)) => {
            let loser = winner.among([base, incoming, stored]);
            let bodies = [base, winner.among(all), loser].map(|one| &*one.body);
            (text::resolve(bodies, !is_plain, may_be_one_window), is_plain)
        }
    };
    Ok(Content {
        identity_id: identity_id.clone(),
        alias: alias.clone(),
        subject: settled(all.map(|one| &one.subject), winner)
            .ok_or_else(|| conflict("the subject"))?
            .clone(),
        body,
        body_is_plain,
        participants: participants::merge(all.map(|one| one.participants.as_slice()), winner)
            .ok_or_else(|| conflict("the same participant"))?,
        importance_level: settled(all.map(|one| one.importance_level), winner)
            .ok_or_else(|| conflict("the importance"))?,
    })
}

fn conflict(what: &str) -> UserError {
    Code::Conflict.at(
        "baseRevision",
        reason!(
            DRAFT_CONFLICT,
            "Another save changed {what} in a different way. Nothing was saved.",
            what = what
        ),
    )
}
