//! Asking for a draft to be sent, and taking that back.

use std::{collections::HashSet, time::Duration};

use entity::{
    delivery::DeliveryStatus,
    draft::{DraftStatus, Model as Draft, ParticipantType, Recipient, Recipients},
    identity::{IdentityType, Model as Identity},
};
use formats::address::{self, Address};
use serde_json::json;

use crate::{domain::audit, kernel::transaction::Tx};

mod attempt;
mod handover;
mod outcome;
mod sent_copy;

pub(super) use attempt::{attempt, hold_back_queued};
pub(super) use sent_copy::{doubt_queued_copies, file_copy};

use super::{Drafts, SEND, begin_on, find_live, identity_of, problems};
use crate::{
    kernel::{
        access::Owner,
        history,
        hourly_limit::{self, HourlyLimit},
        jobs,
    },
    platform::{
        clock::Time,
        encryption::fingerprint,
        error::{Code, Error, Result, reason},
        storage::signals::Topic,
    },
};

const MAX_DELAY_SECONDS: i32 = 3600;

/// Queues the draft as it stands at `revision`. The same call again only reports how that went.
pub(crate) async fn send(
    feature: &Drafts,
    owner: &Owner,
    id: &str,
    revision: i32,
    send_at: Option<Time>,
    delay_seconds: i32,
) -> Result<Draft> {
    if !(0..=MAX_DELAY_SECONDS).contains(&delay_seconds) {
        let advice = reason!(
            DELAY_INVALID,
            "Expected 0 to {seconds} seconds. For later, use `sendAt`.",
            seconds = MAX_DELAY_SECONDS
        );
        return Err(Code::Invalid.at("delaySeconds", advice).into());
    }
    let (mut tx, stored) = begin_on(owner, id).await?;
    if stored.sent_revision == Some(revision) {
        return Ok(stored);
    }
    super::save::require_editable(&stored)?;
    if stored.revision != revision {
        return Err(Code::Conflict
            .at(
                "revision",
                reason!(
                    DRAFT_CHANGED_BEFORE_SEND,
                    "The draft has changed since. Look at it again before sending."
                ),
            )
            .into());
    }
    let identity = identity_of(&tx.db, &stored).await?;
    let problems = problems(feature, owner, &stored, &identity);
    if !problems.is_empty() {
        return Err(Error::Refused(problems));
    }

    let send_at =
        send_at.unwrap_or(tx.now).max(tx.now + chrono::TimeDelta::seconds(delay_seconds.into()));
    let deliveries = recipients(&stored);
    let per_hour = if identity.kind == IdentityType::Remote {
        0
    } else {
        owner.kernel.settings.limits.relay_recipients_per_hour
    };
    let limit =
        HourlyLimit { what: "recipients in one hour", whose: owner.id().to_owned(), per_hour };
    let pending = deliveries.0.iter().filter(|one| one.status == DeliveryStatus::Pending);
    let usage_id = limit.take(&tx, pending.count(), send_at).await?;
    jobs::enqueue(&mut tx, SEND, Some(owner.id()), &[stored.id], send_at).await?;
    audit_if_shared(&tx, owner, "draftSend", &stored, &identity).await?;
    let draft = Draft {
        status: DraftStatus::Scheduled,
        send_at: Some(send_at),
        sent_revision: Some(revision),
        usage_id,
        deliveries,
        ..stored.clone()
    };
    let draft = history::save(&mut tx, Some(&stored), draft).await?;
    tx.commit().await?;
    Ok(draft)
}

/// A send starts, and comes to its final dot, under the same lock as this, so it is either stopped whole or not at all.
pub(crate) async fn cancel_send(owner: &Owner, id: &str) -> Result<Draft> {
    let (mut tx, stored) = begin_on(owner, id).await?;
    // Retries can go on for a day. While nobody has the mail, its author need not wait for that.
    let was_turned_away = |one: &Recipient| {
        one.attempts > 0
            && !one.awaits_answer
            && matches!(one.status, DeliveryStatus::Pending | DeliveryStatus::Failed)
    };
    if stored.status == DraftStatus::Sent
        || (stored.status == DraftStatus::Sending
            && !stored.deliveries.0.iter().all(was_turned_away))
    {
        return Err(Code::WrongState
            .at(
                "id",
                reason!(
                    TOO_LATE_TO_CANCEL,
                    "It is too late: the draft is {status}.",
                    status = stored.status.name()
                ),
            )
            .into());
    }
    jobs::cancel(&tx, SEND, Some(owner.id()), [stored.id]).await?;
    if stored.status != DraftStatus::Editing {
        audit_if_shared(
            &tx,
            owner,
            "draftCancelSend",
            &stored,
            &identity_of(&tx.db, &stored).await?,
        )
        .await?;
    }
    if let Some(usage_id) = stored.usage_id.filter(|_| stored.status == DraftStatus::Scheduled) {
        hourly_limit::refund(&tx, usage_id).await?;
    }
    let mut draft = Draft {
        status: DraftStatus::Editing,
        send_at: None,
        sent_at: None,
        sent_revision: None,
        usage_id: None,
        ..stored.clone()
    };
    for recipient in draft
        .deliveries
        .0
        .iter_mut()
        .filter(|recipient| recipient.status == DeliveryStatus::Pending)
    {
        recipient.status = DeliveryStatus::Cancelled;
    }
    let draft = history::save(&mut tx, Some(&stored), draft).await?;
    tx.commit().await?;
    Ok(draft)
}

async fn audit_if_shared(
    tx: &Tx,
    owner: &Owner,
    action: &str,
    draft: &Draft,
    identity: &Identity,
) -> Result<()> {
    if !identity.is_shared() {
        return Ok(());
    }
    let detail = json!({ "draftId": draft.id, "messageIds": [draft.message_id] });
    audit::Entry { actor: owner.user().actor(), action, target: Some(&identity.identifier), detail }
        .record_in(tx)
        .await
}

/// The draft once its send has ended, or as it stands when `patience` has.
pub(crate) async fn wait_until_settled(
    owner: &Owner,
    id: &str,
    patience: Duration,
) -> Result<Draft> {
    let clock = &owner.kernel.clock;
    let deadline = clock.now() + crate::platform::clock::span(patience);
    let mut changes = owner.kernel.signals.listen(Topic::user(owner.id()));
    loop {
        let draft = find_live(owner.kernel.db.reader(), owner.id(), id).await?;
        if !matches!(draft.status, DraftStatus::Scheduled | DraftStatus::Sending)
            || clock.now() >= deadline
        {
            return Ok(draft);
        }
        tokio::select! {
            () = changes.raised() => {}
            () = clock.sleep_until(deadline) => {}
        }
    }
}

/// Holds for the send jobs of local identities.
pub(super) fn goes_through_relay() -> sea_orm::sea_query::Expr {
    sea_orm::sea_query::Expr::cust(
        "EXISTS (SELECT 1 FROM drafts JOIN identities ON identities.user_id = drafts.user_id AND identities.id = drafts.identity_id
            WHERE drafts.user_id = jobs.user_id AND drafts.id = jobs.subject_id AND identities.kind = 'LOCAL')",
    )
}

/// Each address once, however often and in whatever spelling it is named. Whoever was accepted for
/// this very mail, in a send that ended as UNCONFIRMED, keeps that result and is not mailed again.
fn recipients(draft: &Draft) -> Recipients {
    let files: Vec<_> = draft.attachments.0.iter().map(|file| file.id).collect();
    let said = json!([draft.subject, draft.body, draft.body_is_plain, files]).to_string();
    let content = fingerprint(&said)[..16].to_owned();
    let has_it = |one: &&Recipient| {
        one.status == DeliveryStatus::Sent && one.content.as_ref().is_none_or(|its| *its == content)
    };
    let mut all: Vec<Recipient> = draft.deliveries.0.iter().filter(has_it).cloned().collect();
    let mut seen: HashSet<String> = all.iter().map(|one| address::key_of(&one.address)).collect();
    let people =
        draft.participants.0.iter().filter(|person| person.kind != ParticipantType::ReplyTo);
    let first_mentions = people.filter(|person| {
        Address::parse(&person.address).is_some_and(|address| seen.insert(address.key()))
    });
    all.extend(first_mentions.map(|person| Recipient {
        address: person.address.trim().to_owned(),
        status: DeliveryStatus::Pending,
        attempts: 0,
        last_error: None,
        sent_at: None,
        awaits_answer: false,
        content: Some(content.clone()),
    }));
    Recipients(all)
}
