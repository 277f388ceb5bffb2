//! Which mailbox of the site's store is a user's.

use entity::user::Model as User;
use formats::address::Address;

use crate::{
    kernel::Kernel,
    platform::{
        error::{Reason, reason},
        settings::{Store, StoreLogin},
    },
};

/// The master login opens any mailbox, so this is a name that the user cannot have chosen.
pub(crate) fn login_of(kernel: &Kernel, user: &User) -> Option<String> {
    let store = kernel.settings.mail.store.as_ref()?;
    let login = match store.login {
        StoreLogin::Email => held_address(kernel, user).ok()?.to_string(),
        StoreLogin::Username => user.username.clone(),
    };
    (user.client_id.is_none() && is_name_at(store, &login)).then_some(login)
}

/// A server may fold other letters into those of another's name.
pub(crate) fn is_name_at(store: &Store, login: &str) -> bool {
    let is_plain = login.bytes().all(|byte| byte.is_ascii_graphic() && !b"*\\\"".contains(&byte));
    let is_the_master =
        store.master_user.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(login));
    is_plain && !login.is_empty() && !is_the_master
}

/// The address whose mailbox is the user's, or why they have none. None unless the store goes by e-mail.
pub(crate) fn address_of(kernel: &Kernel, user: &User) -> Option<Result<Address, Reason>> {
    kernel.settings.mail.store.as_ref().filter(|store| store.login == StoreLogin::Email)?;
    let is_unusable = || {
        reason!(
            EMAIL_NOT_A_MAILBOX,
            "Your e-mail cannot be the name of a mailbox here, so no reply could reach you. Ask an administrator."
        )
    };
    let usable = |address| login_of(kernel, user).map(|_| address).ok_or_else(is_unusable);
    Some(held_address(kernel, user).and_then(usable))
}

fn held_address(kernel: &Kernel, user: &User) -> Result<Address, Reason> {
    let email = user.email.as_deref().unwrap_or_default();
    // Parsing drops marks of no width, and the address that was verified had them.
    let is_ours = |address: &Address| {
        kernel.is_own_domain(&address.domain) && email.starts_with(&format!("{}@", address.local))
    };
    let address = Address::parse(email).filter(is_ours).ok_or_else(||
        reason!(EMAIL_OUTSIDE_DOMAIN, "Your e-mail is not in this site's domain, so you have no mailbox here and no reply could reach you. Send from another account, or ask an administrator."),
    )?;
    if !user.email_verified {
        return Err(reason!(
            EMAIL_UNVERIFIED,
            "Your e-mail is not verified, so you have no mailbox here and no reply could reach you. Verify it, and sign in again."
        ));
    }
    if user.held_email != Some(address.key()) {
        return Err(reason!(
            EMAIL_HELD_BY_ANOTHER,
            "Another user has your e-mail and its mailbox, so no reply could reach you. Ask an administrator."
        ));
    }
    Ok(address)
}
