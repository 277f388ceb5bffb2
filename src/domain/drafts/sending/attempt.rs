//! One attempt to hand a draft to a mail server.
//!
//! SMTP has one moment of doubt: between the final dot and the answer to it. So the recipients are
//! marked in the database just before the dot, and cleared with the answer. A mark that a later
//! attempt finds means UNCONFIRMED; no mark means that nothing went out, and it is safe to try again.

use std::{sync::Arc, time::Duration};

use entity::{
    delivery::DeliveryStatus,
    draft,
    draft::{DraftStatus, Model as Draft},
    identity,
    identity::{CheckOutcome, IdentityType, MailRight, Model as Identity},
    job::Model as Job,
    user::{self, Model as User},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait};
use tokio::time::Instant;

use super::{
    handover::Handover,
    outcome::{self, RecipientResult},
};
use crate::{
    clients::mail_server::Failure,
    domain::{
        drafts::{Drafts, SEND, find, identity_of, sender},
        users,
    },
    kernel::{
        Kernel, files, history,
        jobs::{self, MAX_ATTEMPTS},
        transaction::Tx,
    },
    platform::{
        error::{Error, Result},
        storage::{rows, signals::Topic},
    },
};

/// How long an attempt starts new transactions, and how long each may take, in `mail.timeout`s.
const TIMEOUTS: u32 = 30;
/// After so many hang-ups at a first recipient, the fault is taken to be the server's.
const MOST_BLAMED: usize = 3;
/// How often a send that waits for the file store or Keycloak looks again.
const OUTAGE_PAUSE: chrono::TimeDelta = chrono::TimeDelta::seconds(30);

/// Tries each pending recipient once, in as many transactions as the server's limits make it take.
pub(crate) async fn attempt(feature: Arc<Drafts>, kernel: Kernel, job: Job) -> Result<()> {
    let user_id = job.user_id.as_deref().unwrap_or_default();
    if let Some(outage) = files::outage_for(&kernel, user_id, job.subject_id).await? {
        outage.log();
        return wait(
            &kernel,
            &job,
            "The file store is unavailable. The mail goes out when it is back.",
        )
        .await;
    }
    let is_granted = match may_still_send(&kernel, &job).await {
        Err(outage @ Error::Unavailable(_)) => {
            outage.log();
            return wait(
                &kernel,
                &job,
                "Keycloak is unavailable. The mail goes out when it is back.",
            )
            .await;
        }
        other => other?,
    };
    let (started, limit) = (Instant::now(), kernel.settings.mail.timeout.saturating_mul(TIMEOUTS));
    let (mut tried, mut most, mut blamed) = (Vec::new(), usize::MAX, 0);
    while let Some((draft, identity)) = start(&feature, &kernel, &job, is_granted).await? {
        let mut pending = outcome::pending(&draft);
        pending.retain(|index| !tried.contains(index));
        let mut handover =
            Handover { may_blame_first: blamed < MOST_BLAMED, ..Handover::default() };
        let interruption = tokio::select! {
            done = handover.run(&feature, &kernel, (&draft, &identity), &pending, most, limit / 3) => done.map(|()| None)?,
            () = tokio::time::sleep(limit) => Some(Failure::new(CheckOutcome::TimedOut, "The server took too long over the mail.")),
            obstacle = until_stopped(&kernel, &draft) => Some(obstacle),
        };
        interruption.inspect(|failure| handover.fail(&pending, failure));

        let refused = handover.refused.into_iter();
        let mut results: Vec<_> =
            refused.map(|(index, failure)| (index, RecipientResult::Refused(failure))).collect();
        if let Some(mut channel) = handover.channel {
            if !handover.accepted.is_empty() {
                let answer = match mark_awaiting(&kernel, &job, &handover.accepted).await {
                    Ok(None) => return Ok(()),
                    Ok(Some(Err(obstacle))) => Ok(Err(obstacle)),
                    Ok(Some(Ok(()))) => channel.commit().await,
                    // The mark may stand all the same. Only this worker knows that no dot followed it.
                    Err(Error::Unavailable(_)) => Ok(Err(Failure::new(
                        CheckOutcome::Unreachable,
                        "The database was unavailable.",
                    ))),
                    Err(error) => return Err(error),
                };
                let answer = answer.map_or(RecipientResult::Unknown, |verdict| {
                    verdict.map_or_else(RecipientResult::Refused, |()| RecipientResult::Accepted)
                });
                results.extend(handover.accepted.iter().map(|&index| (index, answer.clone())));
            }
            tokio::spawn(channel.close());
        }
        most = handover.most_recipients.unwrap_or(most);
        blamed += usize::from(handover.blamed_first);
        tried.extend(results.iter().map(|(index, _)| *index));
        let is_last = results.len() >= pending.len()
            || started.elapsed() > limit
            || kernel.stopping.is_cancelled();
        // What the server said exists nowhere else, so it is worth waiting for the database.
        while let Err(error) = record(&feature, &kernel, &job, &draft, &results, is_last).await {
            let Error::Unavailable(_) = error else { return Err(error) };
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        if is_last {
            break;
        }
    }
    Ok(())
}

/// Keycloak may have to be asked, which no transaction can wait for.
async fn may_still_send(kernel: &Kernel, job: &Job) -> Result<bool> {
    let (db, user_id) = (kernel.db.reader(), job.user_id.as_deref().unwrap_or_default());
    let named = draft::Entity::find_by_id((user_id.to_owned(), job.subject_id))
        .select_only()
        .column(draft::Column::IdentityId);
    let shared = identity::Entity::find()
        .filter(identity::Column::UserId.eq(user_id))
        .filter(identity::Column::Kind.eq(IdentityType::Shared))
        .filter(identity::Column::Id.in_subquery(named.into_query()));
    let Some(identity) = shared.one(db).await? else { return Ok(true) };
    let Some(user) = user::Entity::find_by_id(user_id).one(db).await? else { return Ok(false) };
    Ok(users::with_confirmed_rights(kernel, &user, identity).await?.allows(MailRight::Send))
}

/// It uses up no attempt, so an outage of any length fails no mail.
async fn wait(kernel: &Kernel, job: &Job, why: &str) -> Result<()> {
    let Some((mut tx, _, stored)) = open(kernel, job).await? else { return Ok(()) };
    if !jobs::is_held(&tx, job).await? {
        return Ok(());
    }
    let mut draft = stored.clone();
    for index in outcome::pending(&stored) {
        draft.deliveries.0[index].last_error = Some(why.to_owned());
    }
    history::save(&mut tx, Some(&stored), draft).await?;
    let until = tx.now + OUTAGE_PAUSE;
    jobs::put_off(&mut tx, job, until).await?;
    tx.commit().await
}

/// After a restore from a backup: ends each queued send as UNCONFIRMED, since it may have gone out,
/// or been undone, after the backup was made. Returns how many.
pub(crate) async fn hold_back_queued(feature: &Drafts, kernel: &Kernel) -> Result<usize> {
    let due = jobs::queued(kernel, SEND).await?;
    for job in &due {
        let Some((mut tx, user, stored)) = open(kernel, job).await? else { continue };
        let mut draft = stored.clone();
        for index in outcome::pending(&stored) {
            let recipient = &mut draft.deliveries.0[index];
            outcome::apply(recipient, &RecipientResult::Unknown, tx.now);
            recipient.last_error = Some(jobs::HELD_BACK.to_owned());
        }
        outcome::conclude(feature, &mut tx, job, &user, &stored, draft).await?;
        tx.commit().await?;
    }
    Ok(due.len())
}

fn obstacle(kernel: &Kernel, user: &User, draft: &Draft, identity: &Identity) -> Option<Failure> {
    let why = if user.enabled {
        sender::obstacle(kernel, user, draft, identity)?.1.message
    } else {
        "The user is disabled.".to_owned()
    };
    Some(Failure::new(CheckOutcome::Unreachable, why).permanent())
}

/// Returns when the draft may no longer be sent, as when its identity is deleted.
async fn until_stopped(kernel: &Kernel, draft: &Draft) -> Failure {
    let (db, mut changes) =
        (kernel.db.reader(), kernel.signals.listen(Topic::user(&draft.user_id)));
    loop {
        // Most sends are over by then, and are spared these statements.
        tokio::time::sleep(Duration::from_millis(200)).await;
        if let Ok(Some(user)) = user::Entity::find_by_id(&draft.user_id).one(db).await
            && let Ok(identity) = identity_of(db, draft).await
            && let Some(obstacle) = obstacle(kernel, &user, draft, &identity)
        {
            return obstacle;
        }
        changes.raised().await;
    }
}

/// Moves the draft to SENDING. None if there is nothing to hand over.
async fn start(
    feature: &Drafts,
    kernel: &Kernel,
    job: &Job,
    is_granted: bool,
) -> Result<Option<(Draft, Identity)>> {
    let Some((mut tx, user, stored)) = open(kernel, job).await? else { return Ok(None) };
    if !jobs::is_held(&tx, job).await? {
        return Ok(None);
    }
    let mut identity = identity_of(&tx.db, &stored).await?;
    identity.rights.take_if(|_| !is_granted);
    let mut draft = Draft { status: DraftStatus::Sending, ..stored.clone() };
    let worn_out =
        || Failure::new(CheckOutcome::Unreachable, "Sending broke off too often.").permanent();
    let obstacle = obstacle(kernel, &user, &draft, &identity)
        .or_else(|| (job.attempts > MAX_ATTEMPTS).then(worn_out));
    for recipient in draft
        .deliveries
        .0
        .iter_mut()
        .filter(|recipient| recipient.status == DeliveryStatus::Pending)
    {
        if recipient.awaits_answer {
            outcome::apply(recipient, &RecipientResult::Unknown, tx.now);
        } else if let Some(obstacle) = &obstacle {
            outcome::apply(recipient, &RecipientResult::Refused(obstacle.clone()), tx.now);
        }
    }
    if outcome::pending(&draft).is_empty() {
        outcome::conclude(feature, &mut tx, job, &user, &stored, draft).await?;
        return tx.commit().await.map(|()| None);
    }
    let draft = history::save(&mut tx, Some(&stored), draft).await?;
    tx.commit().await?;
    Ok(Some((draft, identity)))
}

/// The dot may be sent only after this has succeeded. None if another worker has taken over.
async fn mark_awaiting(
    kernel: &Kernel,
    job: &Job,
    recipients: &[usize],
) -> Result<Option<Result<(), Failure>>> {
    let Some((tx, user, stored)) = open(kernel, job).await? else { return Ok(None) };
    if !jobs::is_held(&tx, job).await? {
        return Ok(None);
    }
    if let Some(obstacle) = obstacle(kernel, &user, &stored, &identity_of(&tx.db, &stored).await?) {
        return Ok(Some(Err(obstacle)));
    }
    let mut draft = stored.clone();
    for (index, recipient) in draft.deliveries.0.iter_mut().enumerate() {
        recipient.awaits_answer = recipients.contains(&index);
    }
    rows::update(&tx.db, &stored, &draft).await?;
    tx.commit().await.map(|()| Some(Ok(())))
}

async fn record(
    feature: &Drafts,
    kernel: &Kernel,
    job: &Job,
    attempted: &Draft,
    results: &[(usize, RecipientResult)],
    is_last: bool,
) -> Result<()> {
    let Some((mut tx, user, stored)) = open(kernel, job).await? else { return Ok(()) };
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
            kernel.metrics.count_send("draft", recipient.status);
        }
    }
    if is_held && !is_last {
        history::save(&mut tx, Some(&stored), draft).await?;
    } else if is_held || draft != stored {
        outcome::conclude(feature, &mut tx, job, &user, &stored, draft).await?;
    }
    tx.commit().await
}

/// Starts a write to the job's draft. None if that has been erased.
pub(super) async fn open(kernel: &Kernel, job: &Job) -> Result<Option<(Tx, User, Draft)>> {
    let Some((tx, user)) = jobs::begin_for_user(kernel, job).await? else { return Ok(None) };
    let Some(draft) = find(&tx.db, &user.id, &job.subject_id.to_string()).await? else {
        jobs::finish(&tx.db, [job.id]).await?;
        return tx.commit().await.map(|()| None);
    };
    Ok(Some((tx, user, draft)))
}
