//! A user's address in our own domain: choosing it, and changing it.

use entity::{
    change::{ChangeKind, ObjectType},
    local_alias, marker,
    user::Model as User,
};
use formats::address::{self, Address};
use sea_orm::{ConnectionTrait, EntityTrait};
use unicode_normalization::UnicodeNormalization;

use super::{held_email, local_owner, mailbox, no_such_user, owners_of, sync};
use crate::{
    domain::identities,
    kernel::{Kernel, access::Admin, transaction::Tx},
    platform::{
        encryption,
        error::{Code, Error, Result, UserError, reason},
        storage::rows,
        validation,
    },
};

/// Names that speak for the domain (RFC 2142, and those that certificate authorities trust).
const RESERVED: &str = "abuse admin administrator billing ftp help hostmaster info mailer-daemon marketing news no-reply \
    noc noreply postmaster root sales security ssl-admin support sysadmin usenet uucp webmaster www";

/// Takes the first free one of: the address of the user's mailbox, the verified e-mail, the username, and the username with a number.
pub(super) async fn claim(tx: &mut Tx, user: &User) -> Result<Address> {
    if let Some(address) = mailbox::address_of(&tx.kernel, user).and_then(Result::ok)
        && Box::pin(clear(tx, user, &address)).await?
    {
        return take(tx, &address).await.map(|_| address);
    }
    let domain = tx.kernel.domain.clone();
    let verified = user.email.as_deref().filter(|_| user.email_verified).and_then(Address::parse);
    if let Some(address) = verified.filter(|address| tx.kernel.is_own_domain(&address.domain))
        && take(tx, &address).await?
    {
        return Ok(address);
    }

    // Without a name in its first token, a user's name is their id.
    let is_nameless = user.username == user.id
        && (validation::uuid(&user.id).is_some() || user.id.starts_with("f:"));
    let name = user.email.as_ref().filter(|_| is_nameless).unwrap_or(&user.username).to_lowercase();
    // `boss@other.example` is not our `boss`.
    let name = name_from(name.strip_suffix(&format!("@{domain}")).unwrap_or(&name));
    let mut attempt = 1;
    loop {
        let local = match attempt {
            1 => name.clone(),
            2..10 => format!("{name}{attempt}"),
            _ => format!("{name}{}", fastrand::u32(10..1_000_000)),
        };
        let address = Address { local, domain: domain.clone() };
        let is_reserved = RESERVED.split_whitespace().any(|reserved| reserved == address.local)
            || tx.kernel.settings.mail.is_sender(&address);
        if !is_reserved
            && owners_of(&tx.db, &address.to_string()).await?.is_empty()
            && take(tx, &address).await?
        {
            return Ok(address);
        }
        attempt += 1;
    }
}

/// Where the store goes by e-mail, replies can be read only at that address. So the local address
/// becomes it, unless an admin has given the user another.
pub(super) async fn follow_mailbox(tx: &mut Tx, user: &User) -> Result<()> {
    let address = mailbox::address_of(&tx.kernel, user).and_then(Result::ok);
    let Some(address) = address.filter(|_| !user.has_given_address) else { return Ok(()) };
    let local = identities::local_address(&tx.db, &user.id).await?;
    if local.as_deref().and_then(Address::parse).is_none_or(|local| local.key() == address.key()) {
        return Ok(());
    }
    if !clear(tx, user, &address).await? {
        return Ok(());
    }
    match identities::move_local(tx, &user.id, &address, &address).await {
        // Their drafts' problems say so.
        Err(Error::Refused(_)) => return Ok(()),
        moved => moved?,
    }
    local_alias::Entity::delete_by_id(address.key()).exec(&tx.db).await?;
    take(tx, &address).await.map(drop)
}

/// Someone whose local address only happens to name another's mailbox gets a new one.
/// False if an admin has given it to them, also as an alias.
async fn clear(tx: &mut Tx, heir: &User, address: &Address) -> Result<bool> {
    tx.lock_name(&address.key()).await?;
    let other = local_owner(&tx.db, &address.key()).await?.filter(|id| *id != heir.id);
    let Some(user_id) = other.as_deref() else { return Ok(true) };
    let Some(user) = tx.lock_user(user_id).await? else { return Ok(true) };
    let local = identities::local_address(&tx.db, user_id).await?;
    if user.has_given_address || local.is_none_or(|local| address::key_of(&local) != address.key())
    {
        return Ok(false);
    }
    let next = claim(tx, &user).await?;
    identities::move_local(tx, user_id, &next, address).await.map(|()| true)
}

pub(crate) fn in_own_domain(
    kernel: &Kernel,
    field: &str,
    text: &str,
) -> Result<Address, UserError> {
    let address = Address::parse(text).filter(|address| kernel.is_own_domain(&address.domain));
    address.ok_or_else(|| {
        Code::Invalid.at(
            field,
            reason!(
                ADDRESS_OUTSIDE_DOMAIN,
                "Expected an address at {domain}.",
                domain = kernel.domain
            ),
        )
    })
}

/// Someone whom Keycloak has deleted gives the address up, and gets another.
pub(crate) async fn set_local_address(admin: &Admin, id: &str, text: &str) -> Result<User> {
    admin.confirm().await?;
    let (kernel, address) = (&admin.kernel, in_own_domain(&admin.kernel, "address", text)?);
    if kernel.settings.mail.is_sender(&address) {
        return Err(Code::Duplicate
            .at("address", reason!(ADDRESS_RESERVED, "Notifications are sent from this address."))
            .into());
    }
    let mut gone = Vec::new();
    for owner in
        owners_of(kernel.db.reader(), text).await?.into_iter().filter(|owner| owner.id != id)
    {
        gone.extend(sync::is_gone(kernel, &owner.id).await?.then_some(owner.id));
    }

    let mut tx = Tx::begin(kernel).await?;
    tx.author.clone_from(&admin.author);
    let locked = tx.lock_users(gone.iter().cloned().chain([id.to_owned()])).await?;
    let user = locked.iter().find(|user| user.id == id).ok_or_else(no_such_user)?;
    take(&tx, &address).await?;
    tx.lock_name(&address.key()).await?;
    refuse_shared(&tx, "address", &address).await?;
    if owners_of(&tx.db, text)
        .await?
        .iter()
        .any(|owner| owner.id != id && !gone.contains(&owner.id))
    {
        return Err(Code::Duplicate
            .at("address", reason!(ADDRESS_TAKEN, "This address belongs to another user."))
            .into());
    }
    local_alias::Entity::delete_by_id(address.key()).exec(&tx.db).await?;
    for former in locked.iter().filter(|former| former.id != id) {
        let held = identities::local_address(&tx.db, &former.id)
            .await?
            .as_deref()
            .and_then(Address::parse);
        let next = match held.filter(|held| held.key() != address.key()) {
            Some(held) => held,
            None => claim(&mut tx, former).await?,
        };
        identities::move_local(&mut tx, &former.id, &next, &address).await?;
    }
    identities::move_local(&mut tx, id, &address, &address).await?;
    let mut given = User { has_given_address: true, ..user.clone() };
    for former in
        locked.iter().filter(|former| former.id != id && former.held_email == Some(address.key()))
    {
        rows::update(&tx.db, former, &User { held_email: None, ..former.clone() }).await?;
    }
    held_email::take_if_free(&tx, &mut given).await?;
    rows::update(&tx.db, user, &given).await?;
    tx.announce(id, ChangeKind::Updated, ObjectType::User, id.to_owned())?;
    tx.commit().await.map(|()| given)
}

pub(super) async fn refuse_shared(tx: &Tx, field: &str, address: &Address) -> Result<()> {
    match identities::shared::with_address(&tx.db, &address.key()).await? {
        Some(_) => Err(Code::Duplicate
            .at(field, reason!(ADDRESS_IS_SHARED, "This address belongs to a shared mailbox."))
            .into()),
        None => Ok(()),
    }
}

/// For a shared mailbox that has just been stored with it. Those who have it must be disabled, and get another.
pub(crate) async fn give_up_address(tx: &mut Tx, address: &Address) -> Result<()> {
    let key = address.key();
    take(tx, address).await?;
    for name in [&key, &format!("e-mail {key}")] {
        tx.lock_name(name).await?;
    }
    let owners = owners_of(&tx.db, &address.to_string()).await?;
    for stored in tx.lock_users(owners.into_iter().map(|owner| owner.id)).await? {
        if stored.enabled {
            return Err(belongs_to_an_active_user().into());
        }
        let user = User {
            held_email: stored.held_email.clone().filter(|held| *held != key),
            ..stored.clone()
        };
        rows::update(&tx.db, &stored, &user).await?;
        let local = identities::local_address(&tx.db, &user.id).await?;
        let next =
            match local.as_deref().and_then(Address::parse).filter(|local| local.key() != key) {
                Some(local) => local,
                None => claim(tx, &user).await?,
            };
        identities::move_local(tx, &user.id, &next, address).await?;
    }
    local_alias::Entity::delete_by_id(key).exec(&tx.db).await?;
    Ok(())
}

pub(crate) fn belongs_to_an_active_user() -> UserError {
    Code::Duplicate.at(
        "input.address",
        reason!(
            ADDRESS_OF_ACTIVE_USER,
            "This address belongs to an active user. Disable them first, or choose another."
        ),
    )
}

/// Whether any user or shared mailbox has ever had it.
pub(crate) async fn was_ever_given(db: &impl ConnectionTrait, address: &Address) -> Result<bool> {
    Ok(marker::Entity::find_by_id(marker_of(address).digest).one(db).await?.is_some())
}

fn marker_of(address: &Address) -> marker::Model {
    marker::Model { digest: encryption::fingerprint(&format!("address:{}", address.key())) }
}

/// The marker outlives the user, so that mail meant for them reaches a successor only if an admin says so.
pub(super) async fn take(tx: &Tx, address: &Address) -> Result<bool> {
    rows::insert_if_new(&tx.db, marker_of(address)).await
}

/// `Zoë O'Neil` gives `zoe.oneil`.
fn name_from(username: &str) -> String {
    let letters: String = username.nfkd().collect::<String>().to_lowercase();
    let kept = letters.chars().filter(|c| c.is_ascii() && *c != '\'').take(50).collect::<String>();
    let words = kept.split(|c: char| !(c.is_ascii_alphanumeric() || c == '-' || c == '_'));
    let name = words
        .map(|word| word.trim_matches(['-', '_']))
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(".");
    if name.is_empty() { "user".to_owned() } else { name }
}
