//! Adding and changing identities: work out the new row, try its servers, then write it.

use std::sync::Arc;

use entity::identity::{
    Alias, AuthMethod, CheckOutcome, Checks, IdentityStatus, IdentityType, Model as Identity,
    Protocol, ServerCheck,
};
use formats::address::{self, Address};
use uuid::Uuid;

use super::{
    Details, Identities, ServerInput, all_live, blank, check::try_servers, find_live, lifecycle,
    servers,
};
use crate::{
    clients::mail_server::reason_of,
    domain::notifications::{self, Event},
    kernel::{access::Owner, history, transaction::Tx},
    platform::{
        error::{Code, Error, Result, UserError, reason},
        validation,
    },
};

pub(crate) struct NewIdentity {
    /// Ours to choose, but for sample data.
    pub id: Uuid,
    pub identifier: String,
    pub protocol: Protocol,
    pub details: Details,
    pub imap: Option<ServerInput>,
    pub smtp: Option<ServerInput>,
}

/// None leaves a field as it is, and `Some(None)` removes a server.
#[derive(Default)]
#[expect(clippy::option_option, reason = "the three states of a nullable input field")]
pub(crate) struct Changes {
    pub details: Details,
    pub imap: Option<Option<ServerInput>>,
    pub smtp: Option<Option<ServerInput>>,
    pub active: Option<bool>,
    pub aliases: Option<Vec<Alias>>,
    /// An empty path is none.
    pub sent_mailbox: Option<Vec<String>>,
}

/// What the servers said is worth showing whether or not the identity was saved.
pub(crate) struct Attempt {
    pub checks: Vec<ServerCheck>,
    pub result: Result<Identity>,
}

pub(crate) async fn create(
    feature: &Arc<Identities>,
    owner: &Owner,
    new: NewIdentity,
    skip_check: bool,
) -> Attempt {
    let mut checks = Vec::new();
    let result = add(feature, owner, new, skip_check, &mut checks).await;
    Attempt { checks, result }
}

pub(crate) async fn update(
    feature: &Arc<Identities>,
    owner: &Owner,
    id: &str,
    base_revision: Option<i32>,
    changes: Changes,
    skip_check: bool,
) -> Attempt {
    let mut checks = Vec::new();
    let result = change(feature, owner, id, base_revision, &changes, skip_check, &mut checks).await;
    Attempt { checks, result }
}

pub(crate) async fn upsert(
    feature: &Arc<Identities>,
    owner: &Owner,
    mut new: NewIdentity,
    skip_check: bool,
) -> Attempt {
    let key = Address::parse(&new.identifier).map(|address| address.key());
    let existing = match all_live(owner.kernel.db.reader(), owner.id()).await {
        Ok(all) => all
            .into_iter()
            .find(|other| other.identifier_key == key && other.protocol == new.protocol),
        Err(error) => return Attempt { checks: Vec::new(), result: Err(error) },
    };
    let Some(existing) = existing else { return create(feature, owner, new, skip_check).await };
    // The form is the one for adding, where a single password serves both servers.
    if let (Some(imap), Some(smtp)) = (&new.imap, &mut new.smtp) {
        smtp.password = smtp.password.take().or_else(|| imap.password.clone());
    }
    let changes = Changes {
        details: new.details,
        imap: new.imap.map(Some),
        smtp: new.smtp.map(Some),
        ..Changes::default()
    };
    update(feature, owner, &existing.id.to_string(), None, changes, skip_check).await
}

async fn add(
    feature: &Arc<Identities>,
    owner: &Owner,
    new: NewIdentity,
    skip_check: bool,
    checks: &mut Vec<ServerCheck>,
) -> Result<Identity> {
    let address = Address::parse(&new.identifier).ok_or_else(|| {
        Code::Invalid.at(
            "input.identifier",
            reason!(ADDRESS_EXPECTED, "Expected a mail address such as ann@example.org."),
        )
    })?;
    let mut identity = blank(owner.id(), new.id, &address, new.protocol, owner.kernel.clock.now());
    identity.identifier = address::visible(&new.identifier);
    new.details.apply(&mut identity)?;
    // Asked early to spare the servers, and again under the lock, where the answer counts.
    has_room(owner, &identity, &all_live(owner.kernel.db.reader(), owner.id()).await?)?;
    set_servers(
        owner,
        &mut identity,
        &Changes { imap: Some(new.imap), smtp: Some(new.smtp), ..Changes::default() },
    )?;
    verify(feature, owner, &mut identity, skip_check, checks).await?;

    let (mut tx, user) = owner.begin().await?;
    let identity = insert(&mut tx, owner, &user, identity).await?;
    tx.commit().await?;
    Ok(identity)
}

pub(super) async fn insert(
    tx: &mut Tx,
    owner: &Owner,
    user: &entity::user::Model,
    identity: Identity,
) -> Result<Identity> {
    has_room(owner, &identity, &all_live(&tx.db, owner.id()).await?)?;
    let created_at = tx.now;
    let identity = history::save(tx, None, Identity { created_at, ..identity }).await?;
    super::check::schedule(tx, &identity).await?;
    notifications::notify(tx, user, Event::IdentityAdded(&identity)).await?;
    tx.enforce_quota(owner.id())?;
    Ok(identity)
}

async fn change(
    feature: &Arc<Identities>,
    owner: &Owner,
    id: &str,
    base_revision: Option<i32>,
    changes: &Changes,
    skip_check: bool,
    checks: &mut Vec<ServerCheck>,
) -> Result<Identity> {
    let conflict = || {
        Code::Conflict.at(
            "baseRevision",
            reason!(
                IDENTITY_CHANGED_ELSEWHERE,
                "The identity was changed elsewhere. Load it again."
            ),
        )
    };
    let is_stale =
        |identity: &Identity| base_revision.is_some_and(|base| base != identity.revision);

    let seen = find_live(owner.kernel.db.reader(), owner.id(), id).await?;
    if is_stale(&seen) {
        return Err(conflict().into());
    }
    let mut tried = seen.clone();
    apply_offline(changes, &mut tried)?;
    let servers_change = set_servers(owner, &mut tried, changes)?;
    // A colour and an app's notes are each person's own.
    let as_admins_set_it =
        Identity { color: seen.color.clone(), infos: seen.infos.clone(), ..tried.clone() };
    if seen.is_shared() && as_admins_set_it != seen {
        return Err(super::set_by_admins().into());
    }
    if servers_change {
        verify(feature, owner, &mut tried, skip_check, checks).await?;
    }

    let (mut tx, user) = owner.begin().await?;
    let stored = find_live(&tx.db, owner.id(), id).await?;
    if is_stale(&stored)
        || (servers_change && stored.credentials_version != seen.credentials_version)
    {
        return Err(conflict().into());
    }
    let mut identity = stored.clone();
    apply_offline(changes, &mut identity)?;
    if servers_change {
        identity = servers::with_sign_in_of(identity, tried);
        notifications::notify(&mut tx, &user, Event::IdentityCredentialsChanged(&identity)).await?;
    }
    super::aliases::note_change(&mut tx, &stored, &identity).await?;
    let identity = lifecycle::save_keeping_a_default(&mut tx, &stored, identity).await?;
    tx.enforce_quota(owner.id())?;
    tx.commit().await?;
    Ok(identity)
}

fn apply_offline(changes: &Changes, identity: &mut Identity) -> Result<(), UserError> {
    match changes.active {
        Some(false) if identity.kind == IdentityType::Local => {
            return Err(Code::Invalid.at(
                "input.active",
                reason!(LOCAL_IDENTITY_ALWAYS_ON, "The local identity cannot be switched off."),
            ));
        }
        Some(false) => identity.status = IdentityStatus::Inactive,
        Some(true) => identity.status = IdentityStatus::Active,
        None => {}
    }
    changes.aliases.iter().try_for_each(|aliases| super::aliases::set_remote(identity, aliases))?;
    if let Some(path) = &changes.sent_mailbox {
        validation::count("input.sentMailbox", path.len(), 50)?;
        for (index, level) in path.iter().enumerate() {
            let field = format!("input.sentMailbox.{index}");
            validation::line(&field, level)?;
            if level.trim().is_empty() {
                return Err(Code::Invalid
                    .at(&field, reason!(FOLDER_NAME_EMPTY, "A folder's name cannot be empty.")));
            }
        }
        identity.sent_mailbox = (!path.is_empty()).then(|| entity::Texts(path.clone()));
    }
    changes.details.apply(identity)
}

/// Says whether any server or password changed.
fn set_servers(owner: &Owner, identity: &mut Identity, changes: &Changes) -> Result<bool> {
    // Only a password typed for this request may serve the other server; a stored one never does.
    let typed = changes.imap.as_ref().and_then(|imap| imap.as_ref()?.password.as_ref());
    let following = changes.imap.as_ref().and_then(|imap| {
        servers::smtp_following(
            &owner.kernel,
            identity,
            imap.as_ref()?,
            changes.smtp.as_ref().map(Option::as_ref),
        )
    });
    let smtp = following.map(Some).or_else(|| changes.smtp.clone());
    let mut any_differs = false;
    for (protocol, given) in [(Protocol::Imap, &changes.imap), (Protocol::Smtp, &smtp)] {
        let Some(given) = given else { continue };
        let refusal = match (given, identity.kind, identity.protocol) {
            _ if identity.oauth_provider.is_some() => {
                Some("An OAuth identity's servers come from its provider.")
            }
            (Some(_), IdentityType::Local, _) => Some("The local identity has no servers to set."),
            (Some(_), _, Protocol::Smtp) if protocol == Protocol::Imap => {
                Some("An SMTP identity has no IMAP server.")
            }
            (None, IdentityType::Remote, needed) if needed == protocol => {
                Some("This kind of identity needs this server.")
            }
            _ => None,
        };
        if let Some(message) = refusal {
            return Err(Code::Invalid
                .at(
                    servers::field(protocol),
                    reason!(SERVER_DOES_NOT_FIT_IDENTITY, "{detail}", detail = message),
                )
                .into());
        }
        any_differs |= servers::set(&owner.kernel, identity, protocol, given.as_ref(), typed)?;
    }
    if any_differs {
        let has_password = identity.imap_password.is_some() || identity.smtp_password.is_some();
        identity.auth_method = if has_password { AuthMethod::Password } else { AuthMethod::None };
        identity.credentials_version += 1;
        (identity.last_check, identity.checks) = (None, Checks::default());
    }
    Ok(any_differs)
}

fn has_room(owner: &Owner, new: &Identity, existing: &[Identity]) -> Result<(), UserError> {
    let limit = owner.kernel.settings.limits.identities;
    if existing
        .iter()
        .any(|other| other.identifier_key == new.identifier_key && other.protocol == new.protocol)
    {
        return Err(Code::Duplicate
            .at("input.identifier", reason!(ACCOUNT_EXISTS, "You already have this account.")));
    }
    if existing.iter().filter(|other| !other.is_shared()).count() >= limit {
        return Err(Code::TooLarge.because(reason!(
            TOO_MANY_IDENTITIES,
            "You have {limit} identities, which is the limit.",
            limit = limit
        )));
    }
    Ok(())
}

async fn verify(
    feature: &Arc<Identities>,
    owner: &Owner,
    identity: &mut Identity,
    skip_check: bool,
    checks: &mut Vec<ServerCheck>,
) -> Result<()> {
    if skip_check {
        return Ok(servers::check_allowed(feature, identity)?);
    }
    feature.check_limit.take(owner.id())?;
    *checks = try_servers(feature, &owner.kernel, identity, &[]).await?;
    refuse_failed(checks)?;
    (identity.last_check, identity.checks) =
        (Some(owner.kernel.clock.now()), Checks(checks.clone()));
    Ok(())
}

pub(super) fn refuse_failed(checks: &[ServerCheck]) -> Result<()> {
    let failures = checks.iter().filter(|check| check.outcome != CheckOutcome::Ok);
    let errors: Vec<UserError> = failures
        .map(|check| {
            Code::ConnectionFailed.at(
                servers::field(check.protocol),
                reason_of(check.outcome, check.message.as_deref().unwrap_or_default()),
            )
        })
        .collect();
    if errors.is_empty() { Ok(()) } else { Err(Error::Refused(errors)) }
}
