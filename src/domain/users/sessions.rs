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
    match unless_logged_out(session).one(db).await? {
        // A token that was issued well after we saw them disabled shows that they are so no longer.
        Some(user) if !user.enabled && profile.as_of <= user.profile_at + CLOCK_SKEW => {
            Err(disabled())
        }
        Some(user) if user.profile_at >= profile.as_of => Ok(user),
        None if ends(session).one(db).await?.is_some() => {
            Err(Error::Unauthenticated("This session has been logged out.".into()))
        }
        known => {
            let profile = Profile {
                enabled: known.filter(|user| !user.enabled).map(|_| true),
                ..profile.clone()
            };
            let mut tx = Tx::begin(app).await?;
            tx.author = "Keycloak".into();
            let (user, _) = absorb(&mut tx, &profile, Welcome::ByMail).await?;
            tx.commit().await?;
            if user.enabled { Ok(user) } else { Err(disabled()) }
        }
    }
}

fn disabled() -> Error {
    Error::Unauthenticated("This account is disabled.".into())
}

/// Ends one session, or without its id all of the user's, as of `time` on Keycloak's clock.
pub(crate) async fn end_session(
    tx: &mut Tx,
    user_id: &str,
    session_id: Option<&str>,
    time: Time,
) -> Result<()> {
    // Tokens tell their time in whole seconds. Those of an ended session go even if they are from
    // this very second; but a new sign-in within it must not be taken for an old one.
    let ended_at = time.trunc_subsecs(0) + TimeDelta::seconds(session_id.is_some().into());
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
