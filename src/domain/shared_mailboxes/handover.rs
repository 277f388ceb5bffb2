//! Giving an address, and its mailbox at the site's store, to a shared mailbox.

use std::collections::BTreeSet;

use entity::{user, user::Model as User};
use formats::address::Address;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::SharedMailboxes;
use crate::{
    domain::{
        identities, mail,
        mail::MailResult,
        users::{self, local_address, mailbox, profile::Welcome},
    },
    kernel::Kernel,
    platform::{
        error::{Code, Result, reason},
        settings::StoreLogin,
    },
};

/// Those who have the address, all of whom are disabled. Keycloak may know of some that we do not.
pub(super) async fn leavers(kernel: &Kernel, address: &Address) -> Result<Vec<User>> {
    let (db, text) = (kernel.db.reader(), address.to_string());
    if let Some(keycloak) = &kernel.keycloak {
        let known = users::owners_of(db, &text).await?.into_iter().map(|owner| owner.id);
        let verified =
            keycloak.users_with("email", &text).await?.into_iter().filter(|it| it.email_verified);
        for id in known.chain(verified.map(|it| it.id)).collect::<BTreeSet<_>>() {
            users::sync::refresh(kernel, &id, Welcome::InboxOnly).await?;
        }
    }
    let owners = users::owners_of(db, &text).await?;
    if owners.iter().any(|owner| owner.enabled) {
        return Err(local_address::belongs_to_an_active_user().into());
    }
    Ok(owners)
}

pub(super) async fn name_at_store(
    feature: &SharedMailboxes,
    kernel: &Kernel,
    address: &Address,
    leavers: &[User],
) -> Result<String> {
    if !feature.mail.store_opens_unattended() {
        let advice = reason!(
            NO_MASTER_LOGIN,
            "The site's store has no master login, so a shared mailbox needs an IMAP server and a password of its own."
        );
        return Err(Code::NotConfigured.at("input.imap", advice).into());
    }
    let (db, store) = (kernel.db.reader(), kernel.settings.mail.store.as_ref());
    let mut name = address.key();
    if store.is_some_and(|store| store.login == StoreLogin::Username) {
        name = address.local.to_lowercase();
        for leaver in leavers {
            let local = identities::local_address(db, &leaver.id).await?;
            if local.is_some_and(|local| formats::address::key_of(&local) == address.key()) {
                name = leaver.username.to_ascii_lowercase();
            }
        }
        let mut is_taken = user::Entity::find()
            .filter(user::Column::Username.eq(&name))
            .filter(user::Column::Enabled.eq(true))
            .one(db)
            .await?
            .is_some();
        if let Some(keycloak) = &kernel.keycloak {
            is_taken |=
                keycloak.users_with("username", &name).await?.iter().any(|account| account.enabled);
        }
        if is_taken {
            return Err(local_address::belongs_to_an_active_user().into());
        }
    }
    if store.is_some_and(|store| !mailbox::is_name_at(store, &name))
        || identities::shared::has_store_name(db, &name).await?
    {
        return Err(Code::Invalid
            .at(
                "input.address",
                reason!(
                    ADDRESS_NOT_A_MAILBOX,
                    "This address cannot be the name of a mailbox at the site's store."
                ),
            )
            .into());
    }
    Ok(name)
}

/// A leaver's rules could go on forwarding the team's mail to them.
pub(super) async fn switch_rules_off(
    feature: &SharedMailboxes,
    kernel: &Kernel,
    name: &str,
) -> Result<()> {
    let work = async {
        let Some(mut scripts) = feature.mail.scripts_at_store(kernel, name).await? else {
            return Ok(());
        };
        if scripts.list().await?.iter().any(|(_, is_active)| *is_active) {
            scripts.activate("").await?;
        }
        MailResult::Ok(())
    };
    mail::apart(work.await)?.map_err(|failure| {
        Code::ConnectionFailed
            .at(
                "input.address",
                reason!(
                    LEAVERS_RULES_STAY_ON,
                    "The rules of this address's last owner could not be switched off: {detail}",
                    detail = failure.message
                ),
            )
            .into()
    })
}
