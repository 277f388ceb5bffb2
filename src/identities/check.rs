//! Signing in to an identity's servers, to see whether that works.

use entity::identity::{CheckOutcome, Checks, Model as Identity, Protocol, ServerCheck};

use super::{find_live, open_imap, open_smtp, servers};
use crate::{
    app::App,
    auth::Owner,
    error::{Code, Result},
    history,
    notifications::{self, Event},
};

/// Tries the servers now and records how that went.
pub async fn check(owner: &Owner, id: &str) -> Result<Identity> {
    let tried = find_live(owner.app.db.reader(), owner.id(), id).await?;
    if tried.imap.is_none() && tried.smtp.is_none() {
        return Ok(tried);
    }
    owner.app.check_limit.take(owner.id())?;
    let checks = try_servers(&owner.app, &tried).await?;

    let (mut tx, user) = owner.begin().await?;
    let stored = find_live(&tx.db, owner.id(), id).await?;
    if stored.credentials_version != tried.credentials_version {
        return Err(Code::Conflict
            .at("id", "The identity's servers were changed during the check.")
            .into());
    }
    if let (None, Some(failure)) = (first_failure(&stored.checks.0), first_failure(&checks)) {
        notifications::notify(&mut tx, &user, Event::IdentityNeedsAttention(&stored, failure))
            .await?;
    }
    let checked = Identity { last_check: Some(tx.now), checks: Checks(checks), ..stored.clone() };
    let checked = history::save(&mut tx, Some(&stored), checked).await?;
    tx.commit().await?;
    Ok(checked)
}

fn first_failure(checks: &[ServerCheck]) -> Option<&ServerCheck> {
    checks.iter().find(|check| check.outcome != CheckOutcome::Ok)
}

/// One entry a server, IMAP first.
pub(super) async fn try_servers(app: &App, identity: &Identity) -> Result<Vec<ServerCheck>> {
    let (imap, smtp) = tokio::try_join!(
        try_server(app, identity, Protocol::Imap),
        try_server(app, identity, Protocol::Smtp)
    )?;
    Ok(imap.into_iter().chain(smtp).collect())
}

async fn try_server(
    app: &App,
    identity: &Identity,
    protocol: Protocol,
) -> Result<Option<ServerCheck>> {
    let visit = match (protocol, servers::server(identity, protocol)) {
        (_, None) => return Ok(None),
        (Protocol::Imap, _) => {
            open_imap(app, identity).await?.map(|session| tokio::spawn(session.close()))
        }
        (Protocol::Smtp, _) => {
            open_smtp(app, identity).await?.map(|session| tokio::spawn(session.close()))
        }
    };
    Ok(Some(match visit.map(drop) {
        Ok(()) => ServerCheck { protocol, outcome: CheckOutcome::Ok, message: None },
        Err(failure) => {
            ServerCheck { protocol, outcome: failure.outcome, message: Some(failure.message) }
        }
    }))
}
