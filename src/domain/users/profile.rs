//! Creating a user on first sight, and keeping their profile in step with Keycloak.

use entity::{
    Texts,
    user::{Kinds, Model as User},
};

use super::{erase, held_email, local_address, security_notices};
use crate::{
    clients::keycloak::Account,
    domain::{
        identities,
        notifications::{Event, Queued},
        provisioning,
    },
    kernel::{
        access::Profile,
        history::{self, Versioned},
        transaction::Tx,
        upkeep,
    },
    platform::{
        clock::Time,
        error::{Error, Result},
        storage::{rows, signals::Topic},
        validation::{self, language_tags},
    },
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    Created,
    Updated,
    Disabled,
    Unchanged,
}

/// Where a new user's welcome goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Welcome {
    ByMail,
    /// For people whose accounts are not new, such as all of a realm at its first sync.
    InboxOnly,
}

impl Profile {
    /// The Admin API tells all, so here a field that is absent is a field that is empty.
    pub(crate) fn of(account: Account, roles: Vec<String>, as_of: Time) -> Self {
        Self {
            languages: account.attributes["locale"][0]
                .as_str()
                .map(str::to_owned)
                .into_iter()
                .collect(),
            id: account.id,
            client_id: None,
            username: Some(account.username),
            email: Some(account.email.unwrap_or_default()),
            email_verified: Some(account.email_verified),
            first_name: Some(account.first_name.unwrap_or_default()),
            last_name: Some(account.last_name.unwrap_or_default()),
            enabled: Some(account.enabled),
            roles: Some(roles),
            client_roles: None,
            as_of,
            expires_at: None,
        }
    }

    /// What taking this profile in would do.
    pub(crate) fn effect_on(&self, stored: &User) -> Effect {
        let updated = self.laid_over(stored.clone());
        if !self.is_newer_than(stored) || updated.snapshot() == stored.snapshot() {
            Effect::Unchanged
        } else if stored.enabled && !updated.enabled {
            Effect::Disabled
        } else {
            Effect::Updated
        }
    }

    /// A token's time is Keycloak's and a reading's is ours. In doubt, a user is disabled.
    fn is_newer_than(&self, stored: &User) -> bool {
        let disables = stored.enabled && self.enabled == Some(false);
        self.as_of > stored.profile_at
            || (disables && self.as_of + crate::kernel::access::CLOCK_SKEW > stored.profile_at)
    }

    fn laid_over(&self, mut user: User) -> User {
        // An empty text is how a source says that there is none.
        let follow = |field: &mut Option<String>, told: &Option<String>| {
            if let Some(told) = told {
                *field = Some(validation::tidy(told)).filter(|text| !text.is_empty());
            }
        };
        let old_email = user.email.clone();
        let last_verified =
            old_email.clone().filter(|_| user.email_verified).or(user.former_verified_email.take());
        follow(&mut user.email, &self.email);
        follow(&mut user.first_name, &self.first_name);
        follow(&mut user.last_name, &self.last_name);
        if self.email.is_some() {
            let stays_verified = user.email_verified && user.email == old_email;
            user.email_verified =
                user.email.is_some() && self.email_verified.unwrap_or(stays_verified);
        }
        user.former_verified_email = last_verified.filter(|_| !user.email_verified);
        if let Some(username) =
            self.username.as_deref().map(validation::tidy).filter(|name| !name.is_empty())
        {
            user.username = username;
        }
        for (field, told) in
            [(&mut user.roles, &self.roles), (&mut user.client_roles, &self.client_roles)]
        {
            if let Some(roles) = told {
                field.0 = roles.iter().map(|role| validation::tidy(role)).collect();
                field.0.sort();
            }
        }
        // Once Keycloak has them disabled too, it is again what decides.
        user.blocked &= self.enabled != Some(false);
        user.enabled = self.enabled.unwrap_or(user.enabled) && !user.blocked;
        user.profile_at = self.as_of.max(user.profile_at);
        user.token_expires_at = self.expires_at.max(user.token_expires_at);
        user
    }
}

/// Creates or updates the user, and leaves them locked. Fails for one who has been erased.
pub(crate) async fn absorb(
    tx: &mut Tx,
    profile: &Profile,
    welcome: Welcome,
) -> Result<(User, Effect)> {
    // Of first requests that race, one inserts. The others wait for it here and then find the row.
    let is_new = rows::insert_if_new(&tx.db, new_user(profile, tx.now)).await?;
    if is_new && erase::was_erased(&tx.db, &profile.id).await? {
        return Err(Error::erased());
    }
    let stored = tx.lock_user(&profile.id).await?.ok_or_else(Error::erased)?;
    let is_person = stored.client_id.is_none();
    let (user, effect) = if is_new {
        (set_up(tx, stored, welcome).await?, Effect::Created)
    } else {
        let (user, effect) = follow(tx, stored, profile).await?;
        (if is_person { held_email::follow(tx, user).await? } else { user }, effect)
    };
    if effect != Effect::Unchanged {
        Box::pin(identities::follow_grants(tx, &user)).await?;
    }
    if is_person {
        provisioning::queue_missing(tx, &user).await?;
    }
    Ok((User { change_seq: tx.change_seq(&user.id)?, ..user }, effect))
}

async fn set_up(tx: &mut Tx, mut user: User, welcome: Welcome) -> Result<User> {
    let inserted = user.clone();
    held_email::take_if_free(tx, &mut user).await?;
    history::record(tx, None, &mut user).await?;
    rows::update(&tx.db, &inserted, &user).await?;
    upkeep::schedule(tx, &user.id).await?;
    if user.client_id.is_some() {
        return Ok(user);
    }
    let address = local_address::claim(tx, &user).await?;
    identities::create_local(tx, &user, &address).await?;
    // Their own e-mail, or a mailbox in the site's store, is an address that they had before.
    let is_new_to_them = tx.kernel.settings.mail.store.is_none()
        && user.email.as_deref().map(formats::address::key_of) != Some(address.key());
    let mut queued =
        Queued::of(Event::Welcome { address: address.to_string() }, Some(&user), tx.now);
    queued.addresses.retain(|_| welcome == Welcome::ByMail && user.enabled && is_new_to_them);
    queued.write(tx).await?;
    Ok(user)
}

async fn follow(tx: &mut Tx, stored: User, profile: &Profile) -> Result<(User, Effect)> {
    if !profile.is_newer_than(&stored) {
        return Ok((stored, Effect::Unchanged));
    }
    let (effect, updated) = (profile.effect_on(&stored), profile.laid_over(stored.clone()));
    if effect == Effect::Unchanged {
        // Only the time moves, which nobody sees.
        rows::update(&tx.db, &stored, &updated).await?;
        return Ok((updated, effect));
    }
    if effect == Effect::Disabled {
        tx.raise(Topic::access(&stored.id));
        super::sessions::end_push(tx, &stored.id).await?;
    }
    let updated = history::save(tx, Some(&stored), updated).await?;
    if updated.client_id.is_none() {
        security_notices::notify_of_changes(tx, &stored, &updated).await?;
    }
    Ok((updated, effect))
}

fn new_user(profile: &Profile, now: Time) -> User {
    profile.laid_over(User {
        id: profile.id.clone(),
        username: profile.id.clone(),
        client_id: profile.client_id.as_deref().map(validation::tidy),
        email: None,
        email_verified: false,
        former_verified_email: None,
        held_email: None,
        vouched_email: None,
        has_given_address: false,
        first_name: None,
        last_name: None,
        enabled: true,
        blocked: false,
        roles: Texts::default(),
        client_roles: Texts::default(),
        languages: Texts(language_tags("locale", &profile.languages).unwrap_or_default()),
        muted_kinds: Kinds::default(),
        profile_at: profile.as_of,
        token_expires_at: None,
        change_seq: 0,
        stored_bytes: 0,
        revision: 0,
        created_at: now,
        updated_at: now,
    })
}
