//! Bringing our users in line with Keycloak's. A sync disables, and never erases.

use std::collections::HashSet;

use entity::{
    job::Model as Job,
    user::{self, Model as User},
};
use futures_util::{StreamExt, TryStreamExt, stream};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};

use super::{
    erase, keycloak,
    profile::{Effect, Welcome, absorb},
};
use crate::{
    clients::keycloak::Account,
    kernel::{
        Kernel,
        access::{Admin, Profile},
        jobs,
        transaction::Tx,
    },
    platform::{
        clock::{Time, span},
        error::{Error, Result},
        validation,
    },
};

pub(crate) const SERVICE_ACCOUNT: &str = "service-account-";
const PAGE: usize = 200;
const AT_ONCE: usize = 4;
/// Longer than Keycloak usually takes to check a password.
const SIGN_IN_TIME: std::time::Duration = std::time::Duration::from_secs(1);

#[derive(Debug, Default)]
pub(crate) struct Summary {
    pub created: u32,
    pub updated: u32,
    pub disabled: u32,
    pub unchanged: u32,
}

/// `progress` is told how many users are done, and how many Keycloak has.
pub(crate) async fn sync(
    admin: &Admin,
    dry_run: bool,
    progress: impl Fn(u64, u64),
) -> Result<Summary> {
    admin.confirm().await?;
    let (kernel, keycloak) = (&admin.kernel, keycloak(&admin.kernel)?);
    // Without rights the list is empty rather than refused. Reading one user is refused.
    keycloak.user(&keycloak.own_id().await?).await?;
    let total = keycloak.user_count().await?;
    let (mut summary, mut seen) = (Summary::default(), HashSet::new());
    for first in (0..).step_by(PAGE) {
        let as_of = kernel.clock.now();
        let mut page = keycloak.users(first, PAGE).await?;
        let is_last = page.len() < PAGE;
        // The list shifts when users come or go during the scan.
        page.retain(|account| {
            validation::is_user_id(&account.id) && seen.insert(account.id.clone())
        });
        let effects = stream::iter(page)
            .map(|account| take_in(kernel, account, as_of, dry_run))
            .buffer_unordered(AT_ONCE);
        effects
            .try_collect::<Vec<_>>()
            .await?
            .into_iter()
            .flatten()
            .for_each(|effect| summary.count(effect));
        progress(seen.len() as u64, total);
        if is_last {
            break;
        }
    }

    let enabled = super::people()
        .select_only()
        .column(user::Column::Id)
        .filter(user::Column::Enabled.eq(true));
    for id in enabled
        .into_tuple::<String>()
        .all(kernel.db.reader())
        .await?
        .iter()
        .filter(|id| !seen.contains(*id))
    {
        // Missing from the list proves nothing: each is asked for by id.
        let profile = read(kernel, id).await?.unwrap_or_else(|| gone(kernel, id));
        apply(kernel, &profile, dry_run)
            .await?
            .into_iter()
            .for_each(|effect| summary.count(effect));
    }
    Ok(summary)
}

pub(crate) async fn sync_on_timer(kernel: Kernel, job: Job) -> Result<()> {
    let summary = sync(&Admin::operator(&kernel), false, |_, _| {}).await?;
    tracing::info!("synced the users: {summary:?}");
    jobs::repeat_in(&kernel, &job, span(kernel.settings.keycloak.sync_interval)).await
}

/// Reads one user again, and creates, updates or disables them. None if there is no such person.
pub(crate) async fn refresh(kernel: &Kernel, id: &str, welcome: Welcome) -> Result<Option<User>> {
    let profile = match read_person(kernel, id).await? {
        Some(profile) => profile,
        None if stored(kernel, id).await?.is_some() => gone(kernel, id),
        None => return Ok(None),
    };
    Ok(unless_erased(store(kernel, "Keycloak", &profile, welcome).await)?.map(|(user, _)| user))
}

pub(crate) async fn read(kernel: &Kernel, id: &str) -> Result<Option<Profile>> {
    let as_of = kernel.clock.now();
    let Some(account) = keycloak(kernel)?.user(id).await? else { return Ok(None) };
    with_roles(kernel, account, as_of).await
}

/// Read by id, a service account looks like a person. So someone with such a name counts as one
/// only once their own token or the list has shown that they are.
pub(crate) async fn read_person(kernel: &Kernel, id: &str) -> Result<Option<Profile>> {
    let Some(profile) = read(kernel, id).await? else { return Ok(None) };
    let is_suspect =
        profile.username.as_ref().is_some_and(|name| name.starts_with(SERVICE_ACCOUNT));
    Ok((!is_suspect || stored(kernel, &profile.id).await?.is_some()).then_some(profile))
}

pub(crate) async fn store(
    kernel: &Kernel,
    author: &str,
    profile: &Profile,
    welcome: Welcome,
) -> Result<(User, Effect)> {
    let mut tx = Tx::begin(kernel).await?;
    tx.author = author.into();
    let stored = absorb(&mut tx, profile, welcome).await?;
    tx.commit().await?;
    Ok(stored)
}

/// None if they were deleted a moment ago.
async fn with_roles(kernel: &Kernel, account: Account, as_of: Time) -> Result<Option<Profile>> {
    let keycloak = keycloak(kernel)?;
    let read = async {
        let roles = keycloak.roles_of(&account.id).await?;
        if account.enabled {
            return Ok(Some(Profile::of(account, roles, as_of)));
        }
        // While a directory is down, its users read as disabled. So that counts only if the directory
        // answers, and it still holds afterwards.
        let mut is_passing = match keycloak.has_credentials(&account.id).await {
            Err(Error::Unavailable(_)) => true,
            other => other.map(|_| false)?,
        };
        if !is_passing && !keycloak.stores_as_disabled(&account).await? {
            is_passing = !directory_has_disabled(kernel, &account.id).await?;
        }
        if is_passing {
            return Ok(Some(Profile { enabled: None, ..Profile::of(account, roles, as_of) }));
        }
        Ok(keycloak.user(&account.id).await?.map(|account| Profile::of(account, roles, as_of)))
    };
    match read.await {
        Err(error) if crate::clients::keycloak::is_no_such_user(&error) => Ok(None),
        other => other,
    }
}

/// For a user who reads as disabled though Keycloak's own flag does not say so. With brute-force
/// detection, that is also how users read who are locked out for a while, or are just signing in.
async fn directory_has_disabled(kernel: &Kernel, id: &str) -> Result<bool> {
    let keycloak = keycloak(kernel)?;
    if keycloak.directory_of(id).await?.is_none() || keycloak.is_locked_out(id).await? {
        return Ok(false);
    }
    // Only time tells a sign-in from the directory's flag. Most is spent where access would be lost.
    let looks = stored(kernel, id).await?.map_or(1, |user| if user.enabled { 3 } else { 0 });
    for _ in 0..looks {
        tokio::time::sleep(SIGN_IN_TIME).await;
        if keycloak.user(id).await?.is_some_and(|account| account.enabled) {
            return Ok(false);
        }
    }
    Ok(true)
}

async fn take_in(
    kernel: &Kernel,
    account: Account,
    as_of: Time,
    dry_run: bool,
) -> Result<Option<Effect>> {
    let Some(profile) = with_roles(kernel, account, as_of).await? else { return Ok(None) };
    apply(kernel, &profile, dry_run).await
}

async fn apply(kernel: &Kernel, profile: &Profile, dry_run: bool) -> Result<Option<Effect>> {
    if !dry_run {
        return Ok(unless_erased(store(kernel, "Keycloak", profile, Welcome::InboxOnly).await)?
            .map(|(_, effect)| effect));
    }
    Ok(match stored(kernel, &profile.id).await? {
        Some(user) => Some(profile.effect_on(&user)),
        None => {
            (!erase::was_erased(kernel.db.reader(), &profile.id).await?).then_some(Effect::Created)
        }
    })
}

/// Whether Keycloak has deleted a user whom we still have. False without the Admin API.
pub(crate) async fn is_gone(kernel: &Kernel, id: &str) -> Result<bool> {
    let Some(keycloak) = &kernel.keycloak else { return Ok(false) };
    Ok(keycloak.user(id).await?.is_none())
}

async fn stored(kernel: &Kernel, id: &str) -> Result<Option<User>> {
    Ok(user::Entity::find()
        .filter(user::Column::Id.is_in(validation::is_user_id(id).then_some(id)))
        .one(kernel.db.reader())
        .await?)
}

fn gone(kernel: &Kernel, id: &str) -> Profile {
    Profile {
        id: id.to_owned(),
        enabled: Some(false),
        as_of: kernel.clock.now(),
        ..Profile::default()
    }
}

fn unless_erased<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Unauthenticated(_)) => Ok(None),
        other => other.map(Some),
    }
}

impl Summary {
    fn count(&mut self, effect: Effect) {
        *match effect {
            Effect::Created => &mut self.created,
            Effect::Updated => &mut self.updated,
            Effect::Disabled => &mut self.disabled,
            Effect::Unchanged => &mut self.unchanged,
        } += 1;
    }
}
