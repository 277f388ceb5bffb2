//! Choosing a new user's address in our own domain.

use entity::{marker, user::Model as User};
use unicode_normalization::UnicodeNormalization;

use crate::{
    clients::mail::address::Address,
    domain::transaction::Tx,
    platform::{encryption, error::Result, storage::rows},
};

/// Names that speak for the domain (RFC 2142, and those that certificate authorities trust).
const RESERVED: &str = "abuse admin administrator billing ftp help hostmaster info mailer-daemon marketing news no-reply \
    noc noreply postmaster root sales security ssl-admin support sysadmin usenet uucp webmaster www";

/// Takes the first free one of: the verified e-mail, the username, and the username with a number.
pub async fn claim(tx: &mut Tx, user: &User) -> Result<Address> {
    let domain = tx.app.domain.clone();
    let verified = user.email.as_deref().filter(|_| user.email_verified).and_then(Address::parse);
    if let Some(address) = verified.filter(|address| address.domain == domain)
        && take(tx, &address).await?
    {
        return Ok(address);
    }

    let name = name_from(&user.username);
    let mut attempt = 1;
    loop {
        let local = match attempt {
            1 => name.clone(),
            2..10 => format!("{name}{attempt}"),
            _ => format!("{name}{}", fastrand::u32(10..1_000_000)),
        };
        let address = Address { local, domain: domain.clone() };
        let is_reserved = RESERVED.split_whitespace().any(|reserved| reserved == address.local)
            || address.key() == tx.app.mailer().from.address.key();
        if !is_reserved
            && super::owners_of(&tx.db, &address.to_string()).await?.is_empty()
            && take(tx, &address).await?
        {
            return Ok(address);
        }
        attempt += 1;
    }
}

/// The marker outlives the user, so that mail meant for them never reaches a successor.
pub(super) async fn take(tx: &Tx, address: &Address) -> Result<bool> {
    rows::insert_if_new(
        &tx.db,
        marker::Model { digest: encryption::fingerprint(&format!("address:{}", address.key())) },
    )
    .await
}

/// `Zoë O'Neil` gives `zoe.oneil`.
fn name_from(username: &str) -> String {
    let letters: String =
        username.split('@').next().unwrap_or_default().nfkd().collect::<String>().to_lowercase();
    let kept = letters.chars().filter(|c| c.is_ascii() && *c != '\'').take(50).collect::<String>();
    let words = kept.split(|c: char| !(c.is_ascii_alphanumeric() || c == '-' || c == '_'));
    let name = words
        .map(|word| word.trim_matches(['-', '_']))
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(".");
    if name.is_empty() { "user".to_owned() } else { name }
}
