//! Mail to an address that a user has typed and nobody has confirmed. It may be a stranger's, so it
//! gets few mails, and none of the user's words.

use entity::user::Model as User;
use formats::address::Address;
use serde_json::{Value, json};

use crate::{
    kernel::{hourly_limit::HourlyLimit, transaction::Tx},
    platform::error::{Error, Result},
};

const MAILS_AN_ADDRESS: u32 = 3;
/// Or a user could write to a new stranger with each change of address.
const MAILS_A_USER: u32 = 6;

/// The fields that a user can choose, but for `name`, which a greeting can do without.
const CHOSEN: [&str; 6] = ["identifier", "address", "oldName", "newName", "oldEmail", "newEmail"];

pub(crate) fn address_of(user: &User) -> Option<String> {
    user.email.clone().filter(|_| !user.email_verified)
}

/// Counts one mail, if the limits allow it.
pub(super) async fn admits(tx: &Tx, user_id: &str, address: &Address) -> Result<bool> {
    for (whose, per_hour) in [
        (format!("to {}", address.key()), MAILS_AN_ADDRESS),
        (format!("of {user_id}"), MAILS_A_USER),
    ] {
        match (HourlyLimit { what: "mails to unverified addresses", whose, per_hour })
            .take(tx, 1, tx.now)
            .await
        {
            Err(Error::RateLimited { .. }) => return Ok(false),
            other => other?,
        };
    }
    Ok(true)
}

/// The payload of the job for such a mail.
pub(super) fn mark() -> Value {
    json!({ "unverified": true })
}

pub(super) fn remove_users_words(data: &mut Value) {
    let Some(fields) = data.as_object_mut() else { return };
    fields.remove("name");
    for (_, value) in fields
        .iter_mut()
        .filter(|(name, value)| CHOSEN.contains(&name.as_str()) && value.is_string())
    {
        *value = "•••".into();
    }
}
