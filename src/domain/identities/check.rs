//! Signing in to an identity's servers to see whether that works: on request, and daily.

use std::sync::Arc;

use chrono::TimeDelta;
use entity::{
    identity::{CheckOutcome, Checks, IdentityStatus, Model as Identity, Protocol, ServerCheck},
    job::Model as Job,
    user,
};
use sea_orm::EntityTrait;

use super::{CHECK_IDENTITY, Identities, find, find_live, open_imap, open_smtp, servers};
use crate::{
    clients::{
        imap,
        mail_server::{Cause, Failure},
    },
    domain::notifications::{self, Event},
    kernel::{
        Kernel,
        access::Owner,
        history::{self, Versioned},
        jobs,
        transaction::Tx,
    },
    platform::{
        clock::span,
        error::{Code, Result, reason},
    },
};

/// A refusal that may not be the password's fault is tried again after this.
const UNCLEAR_REFUSAL_PAUSE: TimeDelta = TimeDelta::minutes(30);

/// Tries the servers now and records how that went.
pub(crate) async fn check(feature: &Arc<Identities>, owner: &Owner, id: &str) -> Result<Identity> {
    let tried = find_live(owner.kernel.db.reader(), owner.id(), id).await?;
    if tried.imap.is_none() && tried.smtp.is_none() {
        return Ok(tried);
    }
    feature.check_limit.take(owner.id())?;
    let checks = try_servers(feature, &owner.kernel, &tried, &[]).await?;
    Ok(record(&owner.kernel, &tried, checks).await?.ok_or_else(|| {
        Code::Conflict.at(
            "id",
            reason!(IDENTITY_CHANGED_DURING_CHECK, "The identity was changed during the check."),
        )
    })?)
}

/// The first check comes at a random point of the interval, which spreads them all over it.
pub(super) async fn schedule(tx: &mut Tx, identity: &Identity) -> Result<()> {
    let interval = tx.kernel.settings.mail.check_interval;
    let due_at = tx.now + span(interval.mul_f64(0.05 + 0.95 * fastrand::f64()));
    jobs::enqueue(tx, CHECK_IDENTITY, Some(&identity.user_id), &[identity.id], due_at).await
}

pub(super) async fn check_on_timer(
    feature: Arc<Identities>,
    kernel: Kernel,
    job: Job,
) -> Result<()> {
    let (db, user_id) = (kernel.db.reader(), job.user_id.as_deref().unwrap_or_default());
    let Some(identity) = find(db, user_id, &job.subject_id.to_string())
        .await?
        .filter(|identity| !identity.is_deleted())
    else {
        return jobs::finish(kernel.db.writer(), [job.id]).await;
    };
    // A provider locks an account that keeps getting its password wrong.
    let is_refused = |check: &&ServerCheck| needs_the_user(&identity, check) && !check.may_pass;
    let standing: Vec<ServerCheck> = identity.checks.0.iter().filter(is_refused).cloned().collect();
    let is_enabled =
        user::Entity::find_by_id(user_id).one(db).await?.is_some_and(|user| user.enabled);
    if is_enabled
        && identity.status == IdentityStatus::Active
        && standing.len() < protocols(&identity).count()
    {
        record(&kernel, &identity, try_servers(&feature, &kernel, &identity, &standing).await?)
            .await?;
    }
    jobs::repeat_in(&kernel, &job, span(kernel.settings.mail.check_interval)).await
}

/// A password that the server has called wrong is not tried again until it is changed or checked.
pub(crate) async fn open_imap_unless_refused(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
) -> Result<Result<imap::Session, Failure>> {
    let (of_imap, others): (Vec<_>, Vec<_>) =
        identity.checks.0.iter().cloned().partition(|check| check.protocol == Protocol::Imap);
    let is_long_ago =
        identity.last_check.is_none_or(|time| time + UNCLEAR_REFUSAL_PAUSE < kernel.clock.now());
    let stands =
        |check: &ServerCheck| needs_the_user(identity, check) && !(check.may_pass && is_long_ago);
    if let Some(check) = of_imap.into_iter().find(stands) {
        return Ok(Err(Failure::new(check.outcome, check.message.unwrap_or_default())));
    }
    let opened = open_imap(feature, kernel, identity).await?;
    let refusal =
        opened.as_ref().err().map(|failure| result_of(Protocol::Imap, Err(failure.clone())));
    if let Some(refusal) = refusal.filter(|check| {
        check.outcome == CheckOutcome::LoginRefused && needs_the_user(identity, check)
    }) {
        record(kernel, identity, [vec![refusal], others].concat()).await?;
    }
    Ok(opened)
}

/// Records that the IMAP server has begun to fail, or works again. Whoever reads sees that, so nobody is notified.
pub(crate) async fn note_reading(
    kernel: &Kernel,
    identity: &Identity,
    result: Result<(), Failure>,
) -> Result<()> {
    let found = result_of(Protocol::Imap, result);
    let is_news = |identity: &Identity| {
        let stored = identity.checks.0.iter().find(|check| check.protocol == Protocol::Imap);
        stored.map_or(CheckOutcome::Ok, |check| check.outcome) != found.outcome
            && (found.outcome == CheckOutcome::Ok
                || stored.is_none_or(|check| !needs_the_user(identity, check)))
    };
    if !is_news(identity) {
        return Ok(());
    }
    let mut tx = Tx::begin(kernel).await?;
    tx.lock_user(&identity.user_id).await?;
    let stored = find(&tx.db, &identity.user_id, &identity.id.to_string()).await?;
    let Some(stored) = stored.filter(|stored| {
        stored.credentials_version == identity.credentials_version && is_news(stored)
    }) else {
        return Ok(());
    };
    let others = stored.checks.0.iter().filter(|check| check.protocol != Protocol::Imap).cloned();
    let checks = Checks([found].into_iter().chain(others).collect());
    let checked = Identity { last_check: Some(tx.now), checks, ..stored.clone() };
    history::save(&mut tx, Some(&stored), checked).await?;
    tx.commit().await
}

/// An ended grant holds for every server, and is worth recording whoever came upon it.
pub(super) async fn note_if_signed_out(
    kernel: &Kernel,
    identity: &Identity,
    failure: &Failure,
) -> Result<()> {
    if failure.outcome == CheckOutcome::NeedsSignIn {
        record(
            kernel,
            identity,
            protocols(identity).map(|protocol| result_of(protocol, Err(failure.clone()))).collect(),
        )
        .await?;
    }
    Ok(())
}

/// Whether waiting cannot fix it, so that the server is no longer tried unasked.
fn needs_the_user(identity: &Identity, check: &ServerCheck) -> bool {
    check.outcome == CheckOutcome::NeedsSignIn
        || (check.outcome == CheckOutcome::LoginRefused && identity.oauth_provider.is_none())
}

/// Tells the user when a server starts to fail, and when a passing failure turns into one that
/// they must fix.
/// None if what was tried is no longer what is stored.
async fn record(
    kernel: &Kernel,
    tried: &Identity,
    checks: Vec<ServerCheck>,
) -> Result<Option<Identity>> {
    let mut tx = Tx::begin(kernel).await?;
    let Some(user) = tx.lock_user(&tried.user_id).await? else { return Ok(None) };
    let stored = find(&tx.db, &user.id, &tried.id.to_string()).await?;
    let Some(stored) = stored.filter(|stored| {
        !stored.is_deleted() && stored.credentials_version == tried.credentials_version
    }) else {
        return Ok(None);
    };

    let is_failing = |check: &&ServerCheck| check.outcome != CheckOutcome::Ok && !check.is_ours;
    let is_news = |check: &&ServerCheck| {
        !stored.checks.0.iter().filter(is_failing).any(|old| {
            old.protocol == check.protocol
                && (needs_the_user(&stored, old) || !needs_the_user(&stored, check))
        })
    };
    if let Some(failure) = checks.iter().filter(is_failing).find(is_news) {
        notifications::notify(&mut tx, &user, Event::IdentityNeedsAttention(&stored, failure))
            .await?;
    }
    let checked = Identity { last_check: Some(tx.now), checks: Checks(checks), ..stored.clone() };
    let checked = history::save(&mut tx, Some(&stored), checked).await?;
    tx.commit().await?;
    Ok(Some(checked))
}

fn protocols(identity: &Identity) -> impl Iterator<Item = Protocol> {
    [Protocol::Imap, Protocol::Smtp]
        .into_iter()
        .filter(|protocol| servers::server(identity, *protocol).is_some())
}

/// One entry a server, IMAP first. A server that has an entry in `standing` keeps it, untried.
pub(super) async fn try_servers(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
    standing: &[ServerCheck],
) -> Result<Vec<ServerCheck>> {
    let tries: Vec<_> = protocols(identity)
        .map(|protocol| try_server(feature, kernel, identity, protocol, standing))
        .collect();
    futures_util::future::try_join_all(tries).await
}

async fn try_server(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
    protocol: Protocol,
    standing: &[ServerCheck],
) -> Result<ServerCheck> {
    let visit = match (protocol, standing.iter().find(|check| check.protocol == protocol)) {
        (_, Some(check)) => return Ok(check.clone()),
        (Protocol::Imap, _) => match open_imap(feature, kernel, identity).await? {
            Ok(session) => session.try_and_close().await,
            Err(failure) => Err(failure),
        },
        (Protocol::Smtp, _) => open_smtp(feature, kernel, identity).await?.and_then(|session| {
            let lacks_password =
                session.asks_for_sign_in() && super::connect::has_no_smtp_sign_in(identity);
            tokio::spawn(session.close());
            if lacks_password {
                Err(Failure::new(CheckOutcome::LoginRefused, "The server asks for a password."))
            } else {
                Ok(())
            }
        }),
    };
    Ok(result_of(protocol, visit))
}

pub(crate) fn result_of(protocol: Protocol, result: Result<(), Failure>) -> ServerCheck {
    match result {
        Ok(()) => ServerCheck {
            protocol,
            outcome: CheckOutcome::Ok,
            message: None,
            is_ours: false,
            may_pass: false,
        },
        Err(Failure { outcome, message, is_ours, cause, .. }) => ServerCheck {
            protocol,
            outcome,
            message: Some(message),
            is_ours,
            may_pass: matches!(cause, Cause::UnclearRefusal | Cause::NoMechanism),
        },
    }
}
