//! One attempt to hand a draft to a mail server.
//!
//! SMTP has one moment of doubt: between the final dot and the answer to it. So the recipients are
//! marked in the database just before the dot, and cleared with the answer. A mark that a later
//! attempt finds means UNCONFIRMED; no mark means that nothing went out, and it is safe to try again.

use std::time::Duration;

use entity::{
    delivery::DeliveryStatus,
    draft::{DraftStatus, Model as Draft},
    identity::{CheckOutcome, IdentityType, Model as Identity},
    job::Model as Job,
    user::Model as User,
};

use super::outcome::{self, RecipientResult};
use crate::{
    clients::mail::{Channel, Failure, address::Address, smtp::Verdict},
    domain::{
        app::App,
        drafts::{attachments, find, identity_of, mime},
        history, identities,
        jobs::{self, MAX_ATTEMPTS},
        transaction::Tx,
    },
    platform::{
        error::{Error, Result},
        storage::rows,
    },
};

pub async fn attempt(app: App, job: Job) -> Result<()> {
    let Some((draft, identity)) = start(&app, &job).await? else { return Ok(()) };
    let pending = outcome::pending(&draft);
    let results = match hand_over(&app, &draft, &identity, &pending).await? {
        Err(failure) => pending
            .iter()
            .map(|&index| (index, RecipientResult::Refused(failure.clone())))
            .collect(),
        Ok((mut channel, verdicts)) => {
            let accepted: Vec<usize> = pending
                .iter()
                .zip(&verdicts)
                .filter(|(_, verdict)| verdict.is_ok())
                .map(|(index, _)| *index)
                .collect();
            let mut answer = RecipientResult::Unknown;
            if !accepted.is_empty() {
                if !mark_awaiting(&app, &job, &accepted).await? {
                    return Ok(());
                }
                answer = channel.commit().await.map_or(RecipientResult::Unknown, |verdict| {
                    verdict.map_or_else(RecipientResult::Refused, |()| RecipientResult::Accepted)
                });
            }
            tokio::spawn(channel.close());
            pending
                .iter()
                .zip(verdicts)
                .map(|(&index, verdict)| {
                    (index, verdict.map_or_else(RecipientResult::Refused, |()| answer.clone()))
                })
                .collect::<Vec<_>>()
        }
    };
    // What the server said exists nowhere else, so it is worth waiting for the database.
    loop {
        match record(&app, &job, &draft, &results).await {
            Err(Error::Unavailable(_)) => tokio::time::sleep(Duration::from_secs(1)).await,
            other => return other,
        }
    }
}

/// Moves the draft to SENDING. None if there is nothing to hand over.
async fn start(app: &App, job: &Job) -> Result<Option<(Draft, Identity)>> {
    let Some((mut tx, user, stored)) = open(app, job).await? else { return Ok(None) };
    if !jobs::is_held(&tx, job).await? {
        return Ok(None);
    }
    let identity = identity_of(&tx.db, &stored).await?;
    let mut draft = Draft { status: DraftStatus::Sending, ..stored.clone() };
    let obstacle = match identities::unusable_because(&identity) {
        _ if !user.enabled => Some("The user is disabled."),
        _ if job.attempts > MAX_ATTEMPTS => Some("Sending broke off too often."),
        other => other,
    };
    for recipient in draft
        .deliveries
        .0
        .iter_mut()
        .filter(|recipient| recipient.status == DeliveryStatus::Pending)
    {
        if recipient.awaits_answer {
            outcome::apply(recipient, &RecipientResult::Unknown, tx.now);
        } else if let Some(obstacle) = obstacle {
            outcome::apply(
                recipient,
                &RecipientResult::Refused(
                    Failure::new(CheckOutcome::Unreachable, obstacle).permanent(),
                ),
                tx.now,
            );
        }
    }
    if outcome::pending(&draft).is_empty() {
        outcome::conclude(&mut tx, job, &user, &stored, draft).await?;
        return tx.commit().await.map(|()| None);
    }
    let draft = history::save(&mut tx, Some(&stored), draft).await?;
    tx.commit().await?;
    Ok(Some((draft, identity)))
}

/// Everything up to the final dot. The verdicts are in the order of `pending`.
async fn hand_over(
    app: &App,
    draft: &Draft,
    identity: &Identity,
    pending: &[usize],
) -> Result<Result<(Channel, Vec<Verdict>), Failure>> {
    let mut channel = match connect(app, identity).await? {
        Ok(channel) => channel,
        Err(failure) => return Ok(Err(failure)),
    };
    let files = attachments::contents(app.db.reader(), draft).await?;
    let mut message =
        mime::message(draft, identity, &files, draft.send_at.unwrap_or(draft.updated_at))?;
    message.bcc.clear();
    let addresses: Option<Vec<Address>> =
        pending.iter().map(|&index| Address::parse(&draft.deliveries.0[index].address)).collect();
    let addresses =
        addresses.ok_or_else(|| Error::internal(anyhow::anyhow!("a recipient is no address")))?;

    let talk = async {
        let mut verdicts = channel.offer(&message.from.address, &addresses).await?;
        if verdicts.iter().any(Result::is_ok)
            && let Err(failure) = channel.upload(&message.to_bytes()).await
        {
            verdicts
                .iter_mut()
                .filter(|verdict| verdict.is_ok())
                .for_each(|verdict| *verdict = Err(failure.clone()));
        }
        Ok((channel, verdicts))
    };
    Ok(talk.await)
}

async fn connect(app: &App, identity: &Identity) -> Result<Result<Channel, Failure>> {
    if identity.kind == IdentityType::Local {
        // A relay that refuses us is the operator's to fix, so that is always tried again.
        return Ok(match &app.mailer().relay {
            Some(relay) => relay.open().await,
            None => Err(Failure::new(CheckOutcome::Unreachable, "No relay is set up.")),
        });
    }
    let session = identities::open_smtp(app, identity).await?;
    Ok(session
        .map(|session| Channel::Smtp(Box::new(session)))
        .map_err(Failure::permanent_if_settings_are_wrong))
}

/// False if another worker has taken over, in which case the dot must not be sent.
async fn mark_awaiting(app: &App, job: &Job, recipients: &[usize]) -> Result<bool> {
    let Some((tx, _, stored)) = open(app, job).await? else { return Ok(false) };
    if !jobs::is_held(&tx, job).await? {
        return Ok(false);
    }
    let mut draft = stored.clone();
    for (index, recipient) in draft.deliveries.0.iter_mut().enumerate() {
        recipient.awaits_answer = recipients.contains(&index);
    }
    rows::update(&tx.db, &stored, &draft).await?;
    tx.commit().await.map(|()| true)
}

async fn record(
    app: &App,
    job: &Job,
    attempted: &Draft,
    results: &[(usize, RecipientResult)],
) -> Result<()> {
    let Some((mut tx, user, stored)) = open(app, job).await? else { return Ok(()) };
    let is_held = jobs::is_held(&tx, job).await?;
    let mut draft = stored.clone();
    for (index, result) in results {
        // Once another worker has taken over, only news of an acceptance is still worth having.
        let counts = is_held
            || (matches!(result, RecipientResult::Accepted)
                && stored.sent_revision == attempted.sent_revision);
        if let Some(recipient) = draft
            .deliveries
            .0
            .get_mut(*index)
            .filter(|recipient| counts && recipient.status != DeliveryStatus::Sent)
        {
            outcome::apply(recipient, result, tx.now);
            app.metrics.count_send("draft", recipient.status);
        }
    }
    if draft != stored {
        outcome::conclude(&mut tx, job, &user, &stored, draft).await?;
    }
    tx.commit().await
}

/// Starts a write to the job's draft. None if that has been erased.
pub(super) async fn open(app: &App, job: &Job) -> Result<Option<(Tx, User, Draft)>> {
    let Some((tx, user)) = jobs::begin_for_user(app, job).await? else { return Ok(None) };
    let Some(draft) = find(&tx.db, &user.id, &job.subject_id.to_string()).await? else {
        jobs::finish(&tx.db, [job.id]).await?;
        return tx.commit().await.map(|()| None);
    };
    Ok(Some((tx, user, draft)))
}
