//! From what became of each recipient to the draft's status.

use entity::{
    delivery::DeliveryStatus,
    draft::{DraftStatus, Model as Draft, Recipient},
    job::Model as Job,
    user::Model as User,
    webhook::WebhookEvent,
};

use super::sent_copy;
use crate::{
    clients::mail_server::Failure,
    domain::{
        drafts::{Drafts, SENT_COPY, identity_of},
        groupware,
        notifications::{self, Event},
        webhooks,
    },
    kernel::{
        history,
        jobs::{self, MAX_ATTEMPTS},
        transaction::Tx,
    },
    platform::{clock::Time, error::Result},
};

/// What one attempt came to, for one recipient.
#[derive(Clone)]
pub(super) enum RecipientResult {
    Accepted,
    Refused(Failure),
    /// The finished mail was handed over, and the answer was lost.
    Unknown,
}

pub(super) fn apply(recipient: &mut Recipient, result: &RecipientResult, now: Time) {
    recipient.attempts += 1;
    recipient.awaits_answer = false;
    (recipient.status, recipient.last_error) = match result {
        RecipientResult::Accepted => (DeliveryStatus::Sent, None),
        RecipientResult::Refused(failure)
            if failure.is_permanent || recipient.attempts >= MAX_ATTEMPTS =>
        {
            (DeliveryStatus::Failed, Some(failure.message.clone()))
        }
        RecipientResult::Refused(failure) => {
            (DeliveryStatus::Pending, Some(failure.message.clone()))
        }
        RecipientResult::Unknown => (
            DeliveryStatus::Unconfirmed,
            Some("The server's answer to the finished mail was lost.".to_owned()),
        ),
    };
    recipient.sent_at = matches!(result, RecipientResult::Accepted).then_some(now);
}

/// The positions of the recipients who are still to be tried.
pub(super) fn pending(draft: &Draft) -> Vec<usize> {
    let recipients = draft.deliveries.0.iter().enumerate();
    recipients
        .filter(|(_, recipient)| recipient.status == DeliveryStatus::Pending)
        .map(|(index, _)| index)
        .collect()
}

/// Saves the draft, and either ends its send or sets the next attempt.
pub(super) async fn conclude(
    feature: &Drafts,
    tx: &mut Tx,
    job: &Job,
    user: &User,
    stored: &Draft,
    mut draft: Draft,
) -> Result<()> {
    let count =
        |status| draft.deliveries.0.iter().filter(|recipient| recipient.status == status).count();
    let (sent, unconfirmed, failed) = (
        count(DeliveryStatus::Sent),
        count(DeliveryStatus::Unconfirmed),
        count(DeliveryStatus::Failed),
    );
    if count(DeliveryStatus::Pending) > 0 {
        jobs::retry(tx, job).await?;
        return history::save(tx, Some(stored), draft).await.map(drop);
    }

    draft.status = match (unconfirmed, sent) {
        (1.., _) => DraftStatus::Unconfirmed,
        (0, 1..) => DraftStatus::Sent,
        (0, 0) => DraftStatus::Failed,
    };
    draft.recent_saves.take_if(|_| draft.status == DraftStatus::Sent);
    draft.sent_at = draft.deliveries.0.iter().filter_map(|recipient| recipient.sent_at).max();
    let draft = history::save(tx, Some(stored), draft).await?;
    groupware::note_sent(tx, &draft).await?;
    jobs::finish(&tx.db, [job.id]).await?;
    let identity = identity_of(&tx.db, &draft).await?;
    if draft.status == DraftStatus::Sent
        && (draft.origin.is_some() || sent_copy::is_wanted(feature, &tx.kernel, user, &identity))
    {
        jobs::enqueue(tx, SENT_COPY, Some(&user.id), &[draft.id], tx.now).await?;
    }
    for (event, applies) in
        [(WebhookEvent::DraftSent, sent > 0), (WebhookEvent::DraftFailed, failed + unconfirmed > 0)]
    {
        if applies && user.client_id.is_some() {
            webhooks::announce_draft(tx, event, &draft).await?;
        }
    }
    if failed + unconfirmed > 0 {
        notifications::notify(
            tx,
            user,
            Event::SendFailed { draft: &draft, identity: &identity, failed: failed + unconfirmed },
        )
        .await?;
    }
    Ok(())
}
