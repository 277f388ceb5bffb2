//! What users decide for themselves.

use entity::{
    Texts,
    notification::NotificationKind,
    user::{Kinds, Model as User},
};

use crate::{
    auth::Owner,
    error::{Code, Result, UserError},
    history, input, notifications,
};

const MAX_LANGUAGES: usize = 20;

/// What is None stays as it is.
pub struct Preferences {
    pub languages: Option<Vec<String>>,
    pub muted_kinds: Option<Vec<NotificationKind>>,
}

pub async fn update_preferences(owner: &Owner, preferences: Preferences) -> Result<User> {
    let languages =
        preferences.languages.map(|tags| language_tags("input.languages", &tags)).transpose()?;
    let muted_kinds = preferences.muted_kinds.map(mutable).transpose()?;

    let (mut tx, stored) = owner.begin().await?;
    let mut user = stored.clone();
    user.languages = languages.map_or(user.languages, Texts);
    user.muted_kinds = muted_kinds.unwrap_or(user.muted_kinds);
    let user = history::save(&mut tx, Some(&stored), user).await?;
    tx.commit().await?;
    Ok(user)
}

fn mutable(mut kinds: Vec<NotificationKind>) -> Result<Kinds, UserError> {
    if let Some(index) = kinds.iter().position(|kind| notifications::is_security(*kind)) {
        let message =
            format!("{} is about the account's security and cannot be muted.", kinds[index].name());
        return Err(Code::Invalid.at(&format!("input.mutedKinds.{index}"), message));
    }
    kinds.sort();
    kinds.dedup();
    Ok(Kinds(kinds))
}

/// Checks the form of BCP 47 tags and drops repeats. `fr_CA` is read as `fr-CA`.
pub fn language_tags(field: &str, tags: &[String]) -> Result<Vec<String>, UserError> {
    input::count(field, tags.len(), MAX_LANGUAGES)?;
    let mut checked: Vec<String> = Vec::new();
    for (index, tag) in tags.iter().enumerate() {
        let tag = tag.trim().replace('_', "-");
        let mut parts = tag.split('-');
        let is_language = |part: &str| {
            (2..=3).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_alphabetic())
        };
        let is_subtag = |part: &str| {
            (1..=8).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_alphanumeric())
        };
        if !(tag.len() <= 64 && parts.next().is_some_and(is_language) && parts.all(is_subtag)) {
            return Err(Code::Invalid.at(
                &format!("{field}.{index}"),
                "Expected a language tag such as `en` or `fr-CA`.",
            ));
        }
        if !checked.iter().any(|earlier| earlier.eq_ignore_ascii_case(&tag)) {
            checked.push(tag);
        }
    }
    Ok(checked)
}
