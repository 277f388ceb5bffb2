//! Creating and changing users: in Keycloak first, which stays the source of truth.

use chrono::TimeDelta;
use entity::{
    job::Model as Job,
    user::{self, Model as User},
};
use formats::address::Address;
use sea_orm::EntityTrait;
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};

use super::{
    UNDO_CREATION, keycloak, no_such_user, password_links,
    profile::{Welcome, absorb},
    security_notices, sessions, sync,
};
use crate::{
    clients::keycloak::{AdminApi, Fields, Role},
    domain::provisioning,
    kernel::{
        Kernel,
        access::{Admin, CLOCK_SKEW, Profile},
        history, jobs,
        transaction::Tx,
    },
    platform::{
        clock::Time,
        error::{Code, Error, Result, UserError, reason},
        storage::signals::Topic,
        validation::{self, language_tags},
    },
};

/// Longer than a creation can take, with every call to Keycloak at its time limit.
const CREATION_TIME: TimeDelta = TimeDelta::minutes(5);

pub(crate) struct NewUser {
    pub fields: Fields,
    pub password: Option<SecretString>,
    pub roles: Vec<String>,
    pub languages: Vec<String>,
}

pub(crate) struct UserChanges {
    pub fields: Fields,
    pub add_roles: Vec<String>,
    pub remove_roles: Vec<String>,
}

/// Noted before Keycloak is asked, so that a creation which breaks off can be undone.
#[derive(Serialize, Deserialize)]
struct Intent {
    username: String,
    email: String,
    started_at: Time,
}

pub(crate) async fn roles(admin: &Admin) -> Result<Vec<String>> {
    let Some(keycloak) = &admin.kernel.keycloak else { return Ok(Vec::new()) };
    let mut names: Vec<String> = keycloak
        .roles()
        .await?
        .into_iter()
        .map(|role| role.name)
        .filter(|name| !security_notices::is_built_in(name))
        .collect();
    names.sort();
    Ok(names)
}

pub(crate) async fn create(admin: &Admin, new: NewUser) -> Result<User> {
    admin.confirm().await?;
    create_as(&admin.kernel, &admin.author, new).await
}

pub(crate) async fn create_as(kernel: &Kernel, author: &str, mut new: NewUser) -> Result<User> {
    let keycloak = keycloak(kernel)?;
    check(&mut new.fields)?;
    match &new.password {
        Some(password) => check_password("input.password", password)?,
        None => drop(password_links::app_url(kernel)?),
    }
    new.languages = language_tags("input.languages", &new.languages)?;
    let roles = find_roles(keycloak, "input.roles", &new.roles).await?;

    let (username, email) = (
        new.fields.username.clone().unwrap_or_default(),
        new.fields.email.clone().unwrap_or_default(),
    );
    let mut tx = Tx::begin(kernel).await?;
    let intent = Intent { username, email, started_at: tx.now };
    let undo = jobs::enqueue_with(
        &mut tx,
        UNDO_CREATION,
        None,
        &intent,
        intent.started_at + CREATION_TIME,
    )
    .await?;
    tx.commit().await?;

    let id = match keycloak
        .create(&Fields { enabled: Some(true), ..new.fields }, new.password.as_ref())
        .await
    {
        Err(refusal @ Error::Refused(_)) => {
            return jobs::finish(kernel.db.writer(), [undo]).await.and(Err(refusal));
        }
        created => created?,
    };
    let finish = async {
        keycloak.change_roles(&id, &roles, &[]).await?;
        let profile = Profile {
            languages: new.languages,
            ..sync::read(kernel, &id).await?.ok_or_else(no_such_user)?
        };
        let mut tx = Tx::begin(kernel).await?;
        tx.author = author.into();
        let (user, _) = absorb(&mut tx, &profile, Welcome::ByMail).await?;
        let user = provisioning::vouch_for_email(&mut tx, user).await?;
        if new.password.is_none() {
            password_links::invite(&mut tx, &user).await?;
        }
        jobs::finish(&tx.db, [undo]).await?;
        tx.commit().await.map(|()| user)
    };
    let result = finish.await;
    if result.is_err() && remove_unless_stored(kernel, &id).await.is_ok() {
        jobs::finish(kernel.db.writer(), [undo]).await?;
    }
    result
}

/// Runs only if a creation neither succeeded nor was undone on the spot, as after a crash.
pub(crate) async fn undo_creation(kernel: Kernel, job: Job) -> Result<()> {
    let intent: Intent = jobs::payload(&job)?;
    let window = intent.started_at - CLOCK_SKEW..intent.started_at + CLOCK_SKEW * 2;
    for account in keycloak(&kernel)?.users_with("username", &intent.username).await? {
        let made_then = account
            .created_timestamp
            .and_then(Time::from_timestamp_millis)
            .is_some_and(|time| window.contains(&time));
        if made_then && account.email.is_some_and(|email| email.eq_ignore_ascii_case(&intent.email))
        {
            remove_unless_stored(&kernel, &account.id).await?;
        }
    }
    jobs::finish(kernel.db.writer(), [job.id]).await
}

/// A user whom we have stored is whole, or has signed in meanwhile and may have written something.
async fn remove_unless_stored(kernel: &Kernel, id: &str) -> Result<()> {
    if user::Entity::find_by_id(id).one(kernel.db.reader()).await?.is_none() {
        keycloak(kernel)?.delete(id).await?;
    }
    Ok(())
}

pub(crate) async fn update(admin: &Admin, id: &str, mut changes: UserChanges) -> Result<User> {
    admin.confirm().await?;
    let (kernel, keycloak) = (&admin.kernel, keycloak(&admin.kernel)?);
    check(&mut changes.fields)?;
    let grant = find_roles(keycloak, "input.addRoles", &changes.add_roles).await?;
    let revoke = find_roles(keycloak, "input.removeRoles", &changes.remove_roles).await?;
    let before = sync::read_person(kernel, id).await?.ok_or_else(no_such_user)?;
    // Known to us as they were, so that the change is noticed and notified.
    sync::store(kernel, "Keycloak", &before, Welcome::InboxOnly).await?;

    let mut fields = changes.fields;
    if fields.email.as_ref().is_some_and(|email| Some(email.to_lowercase()) != before.email) {
        // Keycloak would go on vouching for an address that nobody has confirmed.
        fields.email_verified = Some(false);
    }
    let enabled = fields.enabled;
    // Keycloak checks the whole profile with any change, so it is not asked for what is so already.
    fields.enabled = enabled.filter(|wanted| before.enabled != Some(*wanted));
    let mut applied =
        if fields == Fields::default() { Ok(()) } else { keycloak.update(id, &fields).await };
    match (enabled, &mut applied) {
        (Some(true), Ok(())) => set_blocked(admin, id, false).await?,
        (Some(false), Err(refusal)) => {
            set_blocked(admin, id, true).await?;
            let said = reason!(
                USER_BLOCKED_HERE_ONLY,
                "Postern refuses this user from now on, but Keycloak did not disable them: {detail}",
                detail = refusal.to_string()
            );
            *refusal = Code::Invalid.at("input.enabled", said).into();
        }
        _ => {}
    }
    if applied.is_ok() {
        applied = keycloak.change_roles(id, &grant, &revoke).await;
    }
    if enabled == Some(false) {
        applied = applied.and(sessions::log_out_everywhere(kernel, id).await);
    }
    // Also after a failure: whatever part went through is now the truth.
    let now = sync::read(kernel, id).await?.ok_or_else(no_such_user)?;
    let (user, _) = sync::store(kernel, &admin.author, &now, Welcome::InboxOnly).await?;
    if fields.email_verified == Some(false) {
        let mut tx = Tx::begin(kernel).await?;
        let given = fields.email.map(|email| email.to_lowercase());
        if let Some(stored) = tx.lock_user(id).await?.filter(|stored| stored.email == given) {
            provisioning::vouch_for_email(&mut tx, stored).await?;
        }
        tx.commit().await?;
    }
    applied?;
    let Some(index) = changes.remove_roles.iter().position(|role| user.roles.0.contains(role))
    else {
        return Ok(user);
    };
    let advice = reason!(
        ROLE_INHERITED,
        "The user still has this role, through a group or another role. Remove it there, in Keycloak."
    );
    Err(Code::Invalid.at(&format!("input.removeRoles.{index}"), advice).into())
}

async fn set_blocked(admin: &Admin, id: &str, blocked: bool) -> Result<()> {
    let mut tx = Tx::begin(&admin.kernel).await?;
    tx.author.clone_from(&admin.author);
    let stored = tx.lock_user(id).await?.ok_or_else(no_such_user)?;
    let user = history::save(
        &mut tx,
        Some(&stored),
        User { blocked, enabled: stored.enabled && !blocked, ..stored.clone() },
    )
    .await?;
    crate::domain::identities::follow_grants(&mut tx, &user).await?;
    if blocked {
        sessions::end_push(&tx, id).await?;
    }
    tx.raise(Topic::access(id));
    tx.commit().await
}

fn check(fields: &mut Fields) -> Result<(), UserError> {
    let texts = [
        ("username", &mut fields.username),
        ("email", &mut fields.email),
        ("firstName", &mut fields.first_name),
        ("lastName", &mut fields.last_name),
    ];
    for (name, text) in texts.into_iter().filter_map(|(name, text)| Some((name, text.as_mut()?))) {
        let field = format!("input.{name}");
        *text = text.trim().to_owned();
        validation::line(&field, text)?;
        match name {
            "email" if Address::parse(text).is_none() => {
                return Err(Code::Invalid
                    .at(&field, reason!(ADDRESS_INVALID, "This is not a mail address.")));
            }
            "username"
                if text.is_empty() || text.to_lowercase().starts_with(sync::SERVICE_ACCOUNT) =>
            {
                return Err(Code::Invalid
                    .at(&field, reason!(USERNAME_INVALID, "This cannot be a username.")));
            }
            _ => {}
        }
    }
    Ok(())
}

pub(crate) fn check_password(field: &str, password: &SecretString) -> Result<(), UserError> {
    if password.expose_secret().trim().is_empty() {
        return Err(Code::Invalid.at(field, reason!(PASSWORD_NEEDED, "A password is needed.")));
    }
    validation::text(field, password.expose_secret(), 2 * validation::SHORT)
}

async fn find_roles(keycloak: &AdminApi, field: &str, names: &[String]) -> Result<Vec<Role>> {
    let known = if names.is_empty() { Vec::new() } else { keycloak.roles().await? };
    let find = |(index, name): (usize, &String)| {
        let unknown = || {
            Code::Invalid
                .at(
                    &format!("{field}.{index}"),
                    reason!(ROLE_NOT_FOUND, "The realm has no such role."),
                )
                .into()
        };
        known.iter().find(|role| role.name == *name).cloned().ok_or_else(unknown)
    };
    names.iter().enumerate().map(find).collect()
}
