//! The other addresses that an identity sends as.
//!
//! A remote identity's are its user's to name, since its server decides whether they may be used.
//! The relay trusts us, so a local identity's are given by an admin, each to one user.

use entity::identity::{Alias, Aliases, IdentityType, Model as Identity};
use formats::address::{self, Address};

use super::{
    all_live,
    details::{SIGNATURE_BYTES, safe_signature},
};
use crate::{
    kernel::{history, jobs, transaction::Tx},
    platform::{
        error::{Code, Result, UserError, reason},
        validation,
    },
};

pub(crate) const MOST_ALIASES: usize = 100;

/// An alias without a `signature_html` keeps the one that it had, so that an app which knows none erases none.
pub(super) fn set_remote(identity: &mut Identity, given: &[Alias]) -> Result<(), UserError> {
    if identity.kind == IdentityType::Local {
        return Err(Code::Invalid.at(
            "input.aliases",
            reason!(
                LOCAL_ALIASES_NEED_ADMIN,
                "Only an admin can set the aliases of the local identity."
            ),
        ));
    }
    validation::count("input.aliases", given.len(), MOST_ALIASES)?;
    let (mut taken, mut aliases) = (Vec::from_iter(identity.identifier_key.clone()), Vec::new());
    for (index, alias) in given.iter().enumerate() {
        let field = |name: &str| format!("input.aliases.{index}.{name}");
        let malformed = || {
            Code::Invalid.at(
                &field("address"),
                reason!(ADDRESS_EXPECTED, "Expected a mail address such as ann@example.org."),
            )
        };
        let key = Address::parse(&alias.address).ok_or_else(malformed)?.key();
        if taken.contains(&key) {
            return Err(Code::Duplicate.at(
                &field("address"),
                reason!(ALIAS_TAKEN, "The identity has this address already."),
            ));
        }
        validation::text(
            &field("displayName"),
            alias.display_name.as_deref().unwrap_or_default(),
            validation::SHORT,
        )?;
        validation::text(
            &field("signature"),
            alias.signature.as_deref().unwrap_or_default(),
            SIGNATURE_BYTES,
        )?;
        let before =
            identity.aliases().iter().find(|before| address::key_of(&before.address) == key);
        let signature_html = match &alias.signature_html {
            None => before.and_then(|before| before.signature_html.clone()),
            Some(html) => safe_signature(&field("signatureHtml"), Some(html))?,
        };
        taken.push(key);
        aliases.push(Alias {
            address: address::visible(&alias.address),
            signature_html,
            ..alias.clone()
        });
    }
    identity.aliases = (!aliases.is_empty()).then_some(Aliases(aliases));
    Ok(())
}

/// For a locked user, who must hold each address.
pub(crate) async fn set_local_aliases(
    tx: &mut Tx,
    user_id: &str,
    addresses: &[Address],
) -> Result<()> {
    let alias = |address: &Address| Alias {
        address: address.to_string(),
        display_name: None,
        signature: None,
        signature_html: None,
    };
    let aliases = (!addresses.is_empty()).then(|| Aliases(addresses.iter().map(alias).collect()));
    for local in
        all_live(&tx.db, user_id).await?.iter().filter(|one| one.kind == IdentityType::Local)
    {
        let changed = Identity { aliases: aliases.clone(), ..local.clone() };
        note_change(tx, local, &changed).await?;
        history::save(tx, Some(local), changed).await?;
    }
    Ok(())
}

/// Gives a locked user's local identity the address `to`, and takes `not_an_alias` off its aliases.
pub(crate) async fn move_local(
    tx: &mut Tx,
    user_id: &str,
    to: &Address,
    not_an_alias: &Address,
) -> Result<()> {
    let all = all_live(&tx.db, user_id).await?;
    let Some(local) = all.iter().find(|one| one.kind == IdentityType::Local) else { return Ok(()) };
    if all.iter().any(|other| {
        other.id != local.id
            && other.protocol == local.protocol
            && other.identifier_key == Some(to.key())
    }) {
        return Err(Code::Duplicate
            .at(
                "address",
                reason!(
                    ADDRESS_IS_AN_ACCOUNT,
                    "The user has added an SMTP account with this address."
                ),
            )
            .into());
    }
    let mut aliases = local.aliases().to_vec();
    aliases.retain(|alias| address::key_of(&alias.address) != not_an_alias.key());
    let aliases = (!aliases.is_empty()).then_some(Aliases(aliases));
    let moved = Identity {
        identifier: to.to_string(),
        identifier_key: Some(to.key()),
        aliases,
        ..local.clone()
    };
    note_change(tx, local, &moved).await?;
    history::save(tx, Some(local), moved).await.map(drop)
}

pub(super) async fn note_change(tx: &mut Tx, before: &Identity, after: &Identity) -> Result<()> {
    let has_rules = after.imap.is_some()
        || tx.kernel.settings.mail.store.as_ref().is_some_and(|store| store.sieve_url.is_some());
    if has_rules && !before.addresses().eq(after.addresses()) {
        jobs::enqueue(tx, super::ADDRESSES_CHANGED, Some(&after.user_id), &[after.id], tx.now)
            .await?;
    }
    Ok(())
}
