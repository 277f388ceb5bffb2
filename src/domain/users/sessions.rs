//! Who may still come in: not the disabled, the erased, or a session that has been logged out.

use std::{collections::BTreeSet, sync::Arc};

use chrono::{SubsecRound, TimeDelta};
use entity::{
    ended_session::{self, Column, Entity},
    push_subscription as push,
    user::{self, Model as User},
};
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, QueryFilter, QueryTrait, Select, sea_query::Expr,
};

use super::{
    erase,
    profile::{Welcome, absorb},
    token_profile,
};
use crate::{
    kernel::{
        Kernel,
        access::{CLOCK_SKEW, Caller, Profile, Session, session_digest},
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
/// Longer than Keycloak goes on refreshing the tokens of one sign-in.
const SIGNED_OUT_FOR: TimeDelta = TimeDelta::days(365);
/// How long a sign-out waits for Keycloak. The request to it goes on after that.
const KEYCLOAK_PATIENCE: std::time::Duration = std::time::Duration::from_secs(2);

/// The logouts that end this session.
fn ends(session: &Session) -> Select<Entity> {
    Entity::find()
        .filter(Column::Digest.is_in(&session.digests))
        .filter(Column::EndedAt.gt(session.profile.as_of))
}

fn unless_logged_out(session: &Session) -> Select<user::Entity> {
    let is_open = sea_orm::ExprTrait::not(Expr::exists(ends(session).into_query()));
    user::Entity::find_by_id(&session.profile.id).filter(is_open)
}

pub(crate) async fn require_open(tx: &Tx, session: &Session) -> Result<()> {
    let user = unless_logged_out(session).one(&tx.db).await?.filter(|user| user.enabled);
    user.map(drop).ok_or_else(|| Error::Unauthenticated("This session has been logged out.".into()))
}

/// As [`create_or_update`], for a session of which nothing else is known. It changes nothing.
pub(crate) async fn with_access(kernel: &Kernel, session: &Session) -> Result<Option<User>> {
    Ok(unless_logged_out(session).one(kernel.db.reader()).await?.filter(|user| user.enabled))
}

/// The user whom a valid token names, for the first request with that token.
pub(crate) async fn create_or_update(kernel: &Kernel, session: &Session) -> Result<User> {
    let profile = match examine(kernel, session, stored(kernel, session).await?).await? {
        Standing::Current(user) => return Ok(*user),
        Standing::Newer(profile) => profile,
    };
    let mut tx = Tx::begin(kernel).await?;
    tx.author = "Keycloak".into();
    let (user, _) = absorb(&mut tx, &profile, Welcome::ByMail).await?;
    tx.commit().await?;
    if user.enabled { Ok(user) } else { Err(disabled()) }
}

/// Tokens tell their time in whole seconds, so one from the second of the stored profile may be the newer.
pub(crate) async fn follow_roles_of_the_same_second(
    kernel: &Kernel,
    session: &Session,
    user: Arc<User>,
) -> Result<Arc<User>> {
    let told = &session.profile;
    let differs =
        |roles: &Vec<String>| BTreeSet::from_iter(roles) != BTreeSet::from_iter(&user.roles.0);
    if user.profile_at - told.as_of >= TimeDelta::seconds(1)
        || !told.roles.as_ref().is_some_and(differs)
    {
        return Ok(user);
    }
    let as_of = user.profile_at + TimeDelta::microseconds(1);
    let roles =
        Profile { id: told.id.clone(), roles: told.roles.clone(), as_of, ..Profile::default() };
    create_or_update(kernel, &Session { profile: roles, ..session.clone() }).await.map(Arc::new)
}

/// Fails where [`create_or_update`] would, and writes nothing. Without a database, the user is taken to be new.
pub(crate) async fn try_sign_in(
    kernel: &Kernel,
    session: &Session,
    has_database: bool,
) -> Result<()> {
    if has_database && erase::was_erased(kernel.db.reader(), &session.profile.id).await? {
        return Err(Error::erased());
    }
    let known = if has_database { stored(kernel, session).await? } else { None };
    examine(kernel, session, known).await.map(drop)
}

/// How a token's profile stands to the stored user.
enum Standing {
    Current(Box<User>),
    Newer(Box<Profile>),
}

/// Fails if the session has ended.
async fn stored(kernel: &Kernel, session: &Session) -> Result<Option<User>> {
    let db = kernel.db.reader();
    if let Some(ended_at) = ends(session).all(db).await?.iter().map(|end| end.ended_at).max()
        && !began_just_after(kernel, session, ended_at).await?
    {
        return Err(Error::Unauthenticated("This session has been logged out.".into()));
    }
    Ok(user::Entity::find_by_id(&session.profile.id).one(db).await?)
}

async fn examine(kernel: &Kernel, session: &Session, known: Option<User>) -> Result<Standing> {
    let profile = &session.profile;
    match known {
        // A token that was issued well after we saw them disabled shows that they are so no longer.
        Some(user)
            if user.blocked || (!user.enabled && profile.as_of <= user.profile_at + CLOCK_SKEW) =>
        {
            Err(disabled())
        }
        Some(user) if user.profile_at >= profile.as_of => Ok(Standing::Current(user.into())),
        known => {
            let profile = token_profile::completed(kernel, profile, known.as_ref()).await?;
            let enabled = known.filter(|user| !user.enabled).map(|_| true);
            Ok(Standing::Newer(Profile { enabled, ..profile }.into()))
        }
    }
}

/// Tokens tell their time in whole seconds. For one from the very second in which all sessions were
/// ended, only Keycloak knows which came first.
async fn began_just_after(kernel: &Kernel, session: &Session, ended_at: Time) -> Result<bool> {
    let (Some(keycloak), true) =
        (&kernel.keycloak, ended_at - session.profile.as_of < TimeDelta::seconds(1))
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
    let ended = match session_id {
        Some(_) => Some(push::Column::SessionDigest.eq(&entry.digest)),
        None => (!user_id.is_empty()).then(|| push::Column::UserId.eq(user_id)),
    };
    let ended = Condition::all().add_option(ended).add(push::Column::IssuedAt.lt(ended_at));
    push::Entity::delete_many().filter(ended).exec(&tx.db).await?;
    if !rows::insert_if_new(&tx.db, entry.clone()).await? {
        let later = Entity::update_many()
            .col_expr(Column::EndedAt, Expr::value(ended_at))
            .filter(Column::EndedAt.lt(ended_at));
        later.filter(Column::Digest.eq(entry.digest)).exec(&tx.db).await?;
    }
    tx.raise(Topic::access(user_id));
    Ok(())
}

/// Refuses every token of the caller's sign-in, also those that Keycloak has yet to issue for it.
pub(crate) async fn sign_out(caller: &Caller) -> Result<()> {
    let user_id = caller.owner()?.id().to_owned();
    let Some((kernel, session)) = caller.session() else { return Ok(()) };
    let mut tx = Tx::begin(kernel).await?;
    let (digest, ended_at) = (session.digests[1].clone(), tx.now + SIGNED_OUT_FOR);
    push::Entity::delete_many().filter(push::Column::SignInDigest.eq(&digest)).exec(&tx.db).await?;
    rows::insert_if_new(&tx.db, ended_session::Model { digest, ended_at }).await?;
    tx.raise(Topic::access(&user_id));
    tx.commit().await?;

    let (kernel, id) = (kernel.without_budget(), session.id.clone());
    let at_keycloak = tokio::spawn(async move {
        if let Some((keycloak, id)) = kernel.keycloak.as_ref().zip(id)
            && let Err(error @ Error::Unavailable(_)) = keycloak.end_session(&id).await
        {
            error.log();
        }
    });
    let _ = tokio::time::timeout(KEYCLOAK_PATIENCE, at_keycloak).await;
    Ok(())
}

/// Ends all of the user's sessions, in Keycloak and here.
pub(crate) async fn log_out_everywhere(kernel: &Kernel, user_id: &str) -> Result<()> {
    let sessions = super::keycloak(kernel)?.log_out(user_id).await?;
    let mut tx = Tx::begin(kernel).await?;
    let now = tx.now;
    for id in &sessions {
        end_session(&mut tx, user_id, Some(id), now + CLOCK_SKEW).await?;
    }
    end_session(&mut tx, user_id, None, now).await?;
    tx.commit().await
}

/// A browser hears of new mail for as long as the session that asked for it could read that mail.
pub(super) async fn end_push(tx: &Tx, user_id: &str) -> Result<()> {
    push::Entity::delete_many().filter(push::Column::UserId.eq(user_id)).exec(&tx.db).await?;
    Ok(())
}

pub(crate) async fn forget_old_logouts(tx: &Tx) -> Result<()> {
    Entity::delete_many().filter(Column::EndedAt.lt(tx.now - KEPT_FOR)).exec(&tx.db).await?;
    Ok(())
}
