//! Following what happens in Keycloak's own pages. It is a leased job, so one node does it at a time.

use std::collections::BTreeMap;

use entity::{job::Model as Job, ticket::Purpose};
use serde::{Deserialize, Serialize};

use super::{keycloak, password_links, profile::Welcome, sessions, sync};
use crate::{
    clients::keycloak::{Event, EventKind},
    domain::notifications::{self, Queued},
    kernel::{Kernel, jobs, one_time_tokens, transaction::Tx},
    platform::{
        clock::{Time, span},
        error::Result,
        storage::state,
    },
};

const POSITION: &str = "keycloak_events";
/// An event may be stored later than a younger one, so this much is read again each time.
const OVERLAP_MS: i64 = 60_000;
/// Keycloak shows an event a moment before its cache drops the user as they were. So a change that
/// is younger than this is read again at the next poll.
const SETTLING_MS: i64 = 2_000;

#[derive(Serialize, Deserialize)]
struct Position {
    /// When we first looked. What is older is history, and nobody is notified of it.
    start: i64,
    newest: i64,
    /// The events within the overlap that have been dealt with, and their times.
    seen: BTreeMap<String, i64>,
}

pub(super) async fn follow_events(kernel: Kernel, job: Job) -> Result<()> {
    let mut pause = span(kernel.settings.keycloak.poll_interval);
    // Not left to the back-off of failed jobs: when Keycloak is back, we must not be hours away.
    if let Err(error) = catch_up(&kernel).await {
        tracing::warn!("cannot follow Keycloak's events: {:#}", error.into_cause());
        pause = pause * 4;
    }
    jobs::repeat_in(&kernel, &job, pause).await
}

async fn catch_up(kernel: &Kernel) -> Result<()> {
    let stored = state::get(kernel.db.reader(), POSITION).await?;
    let now = kernel.clock.now().timestamp_millis();
    let mut position = if let Some(position) = stored {
        position
    } else {
        let first = Position { start: now, newest: now, seen: BTreeMap::new() };
        state::set(kernel.db.writer(), POSITION, &first).await?;
        first
    };

    let mut events =
        keycloak(kernel)?.events_since(position.start.max(position.newest - OVERLAP_MS)).await?;
    events.retain(|event| !position.seen.contains_key(&event.id));
    for batch in events.chunks(100) {
        for event in batch {
            // One that keeps failing, as for a user in a dead directory, must not hold up the rest.
            // It is tried again for as long as it is within the overlap.
            if let Err(error) = deal_with(kernel, event).await {
                tracing::warn!(
                    event = event.id,
                    "cannot follow an event: {:#}",
                    error.into_cause()
                );
                continue;
            }
            position.newest = position.newest.max(event.time);
            let is_change = matches!(event.about, Some((_, EventKind::Changed)));
            if !is_change || now - event.time >= SETTLING_MS {
                position.seen.insert(event.id.clone(), event.time);
            }
        }
        position.seen.retain(|_, time| *time >= position.newest - OVERLAP_MS);
        state::set(kernel.db.writer(), POSITION, &position).await?;
    }
    Ok(())
}

/// Safe to repeat, since a crash may come before the position is stored.
async fn deal_with(kernel: &Kernel, event: &Event) -> Result<()> {
    let Some((user_id, happening)) = &event.about else { return Ok(()) };
    let time = Time::from_timestamp_millis(event.time).unwrap_or_default();
    if let EventKind::LoggedOut(session_id) = happening {
        let mut tx = Tx::begin(kernel).await?;
        sessions::end_session(&mut tx, user_id, session_id.as_deref(), time).await?;
        return tx.commit().await;
    }
    if sync::refresh(kernel, user_id, Welcome::ByMail).await?.is_none()
        || matches!(happening, EventKind::Changed)
    {
        return Ok(());
    }

    let mut tx = Tx::begin(kernel).await?;
    let Some(user) = tx.lock_user(user_id).await? else { return Ok(()) };
    let notice = if matches!(happening, EventKind::ResetRequested) {
        password_links::notice(kernel, &user, time)
    } else {
        one_time_tokens::revoke_all(&tx.db, user_id, Purpose::Reset).await?;
        sessions::end_push(&tx, user_id).await?;
        Queued::of(notifications::Event::CredentialChanged, Some(&user), time)
    };
    notice.write_once(&mut tx, &format!("event:{}", event.id)).await?;
    tx.commit().await
}
