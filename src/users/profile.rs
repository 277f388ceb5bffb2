//! Creating a user on first sight, and keeping their profile in step with Keycloak.

use anyhow::anyhow;
use entity::{
    Texts,
    user::{self, Kinds, Model as User},
};
use sea_orm::EntityTrait;

use super::{language_tags, local_address};
use crate::{
    app::App,
    clock::Time,
    error::{Error, Result},
    history::{self, Versioned},
    identities, input,
    notifications::{self, Event},
    storage::{Tx, rows},
};

/// What one source said about a person at one time. What it left out is None, and clears nothing.
pub struct Profile {
    pub id: String,
    pub username: Option<String>,
    pub email: Option<String>,
    pub email_verified: Option<bool>,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub locale: Option<String>,
    pub roles: Option<Vec<String>>,
    pub as_of: Time,
}

/// The user whom a valid token names. For all but a token's first request this is one read.
pub async fn sign_in(app: &App, profile: &Profile) -> Result<User> {
    match user::Entity::find_by_id(&profile.id).one(app.db.reader()).await? {
        Some(user) if user.profile_at >= profile.as_of => Ok(user),
        _ => absorb(app, profile).await,
    }
}

async fn absorb(app: &App, profile: &Profile) -> Result<User> {
    let mut tx = Tx::begin(app).await?;
    tx.author = "Keycloak".into();
    // Of first requests that race, one inserts. The others wait for it here and then find the row.
    let is_new = rows::insert_if_new(&tx.db, new_user(profile, tx.now)).await?;
    let user = tx
        .lock_user(&profile.id)
        .await?
        .ok_or_else(|| Error::internal(anyhow!("a user vanished")))?;
    let user =
        if is_new { set_up(&mut tx, user).await? } else { follow(&mut tx, user, profile).await? };
    let change_seq = tx.change_seq(&user.id)?;
    tx.commit().await?;
    Ok(User { change_seq, ..user })
}

async fn set_up(tx: &mut Tx, mut user: User) -> Result<User> {
    let inserted = user.clone();
    history::record(tx, None, &mut user).await?;
    rows::update(&tx.db, &inserted, &user).await?;
    super::clean_up::schedule(tx, &user.id).await?;
    let address = local_address::claim(tx, &user).await?;
    identities::create_local(tx, &user, &address).await?;
    notifications::notify(tx, &user, Event::Welcome { address: address.to_string() }).await?;
    Ok(user)
}

async fn follow(tx: &mut Tx, stored: User, profile: &Profile) -> Result<User> {
    if stored.profile_at >= profile.as_of {
        return Ok(stored);
    }
    let updated = with_profile(stored.clone(), profile);
    if updated.snapshot() == stored.snapshot() {
        // Only the time moves, which nobody sees.
        rows::update(&tx.db, &stored, &updated).await?;
        return Ok(updated);
    }
    let updated = history::save(tx, Some(&stored), updated).await?;
    super::notices::tell_of_changes(tx, &stored, &updated).await?;
    Ok(updated)
}

fn new_user(profile: &Profile, now: Time) -> User {
    let blank = User {
        id: profile.id.clone(),
        username: profile.id.clone(),
        email: None,
        email_verified: false,
        first_name: None,
        last_name: None,
        enabled: true,
        roles: Texts::default(),
        languages: Texts(language_tags("locale", profile.locale.as_slice()).unwrap_or_default()),
        muted_kinds: Kinds::default(),
        profile_at: profile.as_of,
        change_seq: 0,
        stored_bytes: 0,
        revision: 0,
        created_at: now,
        updated_at: now,
    };
    with_profile(blank, profile)
}

fn with_profile(mut user: User, profile: &Profile) -> User {
    // An empty text is how a source says that there is none.
    let follow = |field: &mut Option<String>, told: &Option<String>| {
        if let Some(told) = told {
            *field = Some(input::tidy(told)).filter(|text| !text.is_empty());
        }
    };
    let old_email = user.email.clone();
    follow(&mut user.email, &profile.email);
    follow(&mut user.first_name, &profile.first_name);
    follow(&mut user.last_name, &profile.last_name);
    if profile.email.is_some() {
        let stays_verified = user.email_verified && user.email == old_email;
        user.email_verified =
            user.email.is_some() && profile.email_verified.unwrap_or(stays_verified);
    }
    if let Some(username) =
        profile.username.as_deref().map(input::tidy).filter(|name| !name.is_empty())
    {
        user.username = username;
    }
    if let Some(roles) = &profile.roles {
        user.roles = Texts(roles.iter().map(|role| input::tidy(role)).collect());
    }
    user.profile_at = profile.as_of;
    user
}
