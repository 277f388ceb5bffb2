//! Who may still come in: not the disabled, the erased, or a session that has been logged out.

use std::sync::Arc;

use chrono::{SubsecRound, TimeDelta};
use entity::{
    ended_session::{self, Column, Entity},
    user::{self, Model as User},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryTrait, Select, sea_query::Expr};

use super::{
    batch_reader,
    profile::{Welcome, absorb},
    token_profile,
};
use crate::{
    domain::{
        app::App,
        auth::{CLOCK_SKEW, Profile, Session, session_digest},
        transaction::Tx,
    },
    platform::{
        clock::Time,
        error::{Error, Result},
        storage::{rows, signals::Topic},
    },
};

/// Longer than any access token lives.
const KEPT_FOR: TimeDelta = TimeDelta::days(30);

/// The logouts that end this session.
fn ends(session: &Session) -> Select<Entity> {
    Entity::find()
        .filter(Column::Digest.is_in(&session.digests))
        .filter(Column::EndedAt.gt(session.profile.as_of))
}

/// The user whom a valid token names. For all but a token's first request this is one statement,
/// and since nothing is cached, a logout counts on every node at once.
pub async fn sign_in(app: &App, session: &Session) -> Result<Arc<User>> {
    match batch_reader::user_of(app, session).await? {
        Some(user) if user.enabled && user.profile_at >= session.profile.as_of => Ok(user),
        // Boxed, so that the usual request does not carry room for the making of a user.
        _ => Box::pin(create_or_update(app, session)).await.map(Arc::new),
    }
}

fn unless_logged_out(session: &Session) -> Select<user::Entity> {
    let is_open = sea_orm::ExprTrait::not(Expr::exists(ends(session).into_query()));
    user::Entity::find_by_id(&session.profile.id).filter(is_open)
}

/// As [`sign_in`], for a session of which nothing else is known. It changes nothing.
pub(crate) async fn with_access(app: &App, session: &Session) -> Result<Option<User>> {
    Ok(unless_logged_out(session).one(app.db.reader()).await?.filter(|user| user.enabled))
}

async fn create_or_update(app: &App, session: &Session) -> Result<User> {
    let (db, profile) = (app.db.reader(), &session.profile);
    if let Some(ended_at) = ends(session).all(db).await?.iter().map(|end| end.ended_at).max()
        && !began_just_after(app, session, ended_at).await?
    {
        return Err(Error::Unauthenticated("This session has been logged out.".into()));
    }
    match user::Entity::find_by_id(&profile.id).one(db).await? {
        // A token that was issued well after we saw them disabled shows that they are so no longer.
        Some(user)
            if user.blocked || (!user.enabled && profile.as_of <= user.profile_at + CLOCK_SKEW) =>
        {
            Err(disabled())
        }
        Some(user) if user.profile_at >= profile.as_of => Ok(user),
        known => {
            let profile = token_profile::completed(app, profile, known.as_ref()).await?;
            let profile =
                Profile { enabled: known.filter(|user| !user.enabled).map(|_| true), ..profile };
            let mut tx = Tx::begin(app).await?;
            tx.author = "Keycloak".into();
            let (user, _) = absorb(&mut tx, &profile, Welcome::ByMail).await?;
            tx.commit().await?;
            if user.enabled { Ok(user) } else { Err(disabled()) }
        }
    }
}

/// Tokens tell their time in whole seconds. For one from the very second in which all sessions were
/// ended, only Keycloak knows which came first.
async fn began_just_after(app: &App, session: &Session, ended_at: Time) -> Result<bool> {
    let (Some(keycloak), true) =
        (&app.keycloak, ended_at - session.profile.as_of < TimeDelta::seconds(1))
    else {
        return Ok(false);
    };
    match keycloak.sessions_of(&session.profile.id).await {
        Err(Error::Refused(_)) => Ok(false),
        standing => {
            Ok(standing?.iter().any(|id| session_digest("", Some(id)) == session.digests[0]))
        }
    }
}

fn disabled() -> Error {
    Error::Unauthenticated("This account is disabled.".into())
}

/// Ends one session, or without its id all of the user's, or without theirs everybody's, as of `time` on Keycloak's clock.
pub(crate) async fn end_session(
    tx: &mut Tx,
    user_id: &str,
    session_id: Option<&str>,
    time: Time,
) -> Result<()> {
    // Tokens tell their time in whole seconds. Those of an ended session go even if they are from this very second.
    let ended_at =
        if session_id.is_some() { time.trunc_subsecs(0) + TimeDelta::seconds(1) } else { time };
    let entry = ended_session::Model { digest: session_digest(user_id, session_id), ended_at };
    if !rows::insert_if_new(&tx.db, entry.clone()).await? {
        let later = Entity::update_many()
            .col_expr(Column::EndedAt, Expr::value(ended_at))
            .filter(Column::EndedAt.lt(ended_at));
        later.filter(Column::Digest.eq(entry.digest)).exec(&tx.db).await?;
    }
    tx.raise(Topic::access(user_id));
    Ok(())
}

/// Ends all of the user's sessions, in Keycloak and here.
pub(super) async fn log_out_everywhere(app: &App, user_id: &str) -> Result<()> {
    let sessions = super::keycloak(app)?.log_out(user_id).await?;
    let mut tx = Tx::begin(app).await?;
    let now = tx.now;
    for id in &sessions {
        end_session(&mut tx, user_id, Some(id), now + CLOCK_SKEW).await?;
    }
    end_session(&mut tx, user_id, None, now).await?;
    tx.commit().await
}

pub(crate) async fn forget_old_logouts(tx: &Tx) -> Result<()> {
    Entity::delete_many().filter(Column::EndedAt.lt(tx.now - KEPT_FOR)).exec(&tx.db).await?;
    Ok(())
}
