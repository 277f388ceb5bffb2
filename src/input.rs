//! Checks that all text from outside passes before it is stored.

use uuid::Uuid;

use crate::error::{Code, UserError};

/// The most bytes in a name, label, host or other short value.
pub const SHORT: usize = 512;

/// Refuses NUL, which PostgreSQL cannot store and SQLite cuts text at, and excess length.
pub fn text(field: &str, value: &str, max_bytes: usize) -> Result<(), UserError> {
    if value.len() > max_bytes {
        return Err(Code::TooLarge
            .at(field, format!("This is {} bytes long; the limit is {max_bytes}.", value.len())));
    }
    if value.contains('\0') {
        return Err(Code::Invalid.at(field, "Text cannot hold the NUL character (U+0000)."));
    }
    Ok(())
}

/// As [`text`], for a short value that must stay on one line of a protocol.
pub fn line(field: &str, value: &str) -> Result<(), UserError> {
    text(field, value, SHORT)?;
    if value.contains(char::is_control) {
        return Err(
            Code::Invalid.at(field, "This cannot hold line breaks or other control characters.")
        );
    }
    Ok(())
}

pub fn count(field: &str, found: usize, max: usize) -> Result<(), UserError> {
    if found > max {
        return Err(
            Code::TooLarge.at(field, format!("There are {found} entries; the limit is {max}."))
        );
    }
    Ok(())
}

/// A malformed id names nothing, just as an unknown one does.
pub fn uuid(id: &str) -> Option<Uuid> {
    Uuid::try_parse(id).ok()
}

/// Whether Keycloak could have issued this `sub`, and whether we can store it.
pub fn is_user_id(id: &str) -> bool {
    !id.is_empty() && line("", id).is_ok()
}

/// Text from another system, made fit to store and show: one line of bounded length.
pub fn tidy(text: &str) -> String {
    let cleaned = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    cleaned.take(300).collect::<String>().trim().to_owned()
}
