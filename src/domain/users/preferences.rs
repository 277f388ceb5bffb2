//! What users decide for themselves.

use entity::{
    Texts,
    notification::NotificationKind,
    user::{Kinds, Model as User},
};

use crate::{
    domain::notifications,
    kernel::{access::Owner, history},
    platform::{
        error::{Code, Result, UserError, reason},
        validation::language_tags,
    },
};

/// What is None stays as it is.
pub(crate) struct Preferences {
    pub languages: Option<Vec<String>>,
    pub muted_kinds: Option<Vec<NotificationKind>>,
    pub app_settings: Option<serde_json::Value>,
}

pub(crate) async fn update_preferences(owner: &Owner, preferences: Preferences) -> Result<User> {
    let languages =
        preferences.languages.map(|tags| language_tags("input.languages", &tags)).transpose()?;
    let muted_kinds = preferences.muted_kinds.map(mutable).transpose()?;

    let (mut tx, stored) = owner.begin().await?;
    let mut user = stored.clone();
    user.languages = languages.map_or(user.languages, Texts);
    user.muted_kinds = muted_kinds.unwrap_or(user.muted_kinds);
    let user = history::save(&mut tx, Some(&stored), user).await?;
    if let Some(changes) = preferences.app_settings {
        super::app_settings::merge(&mut tx, owner.id(), changes).await?;
    }
    tx.commit().await?;
    Ok(user)
}

fn mutable(mut kinds: Vec<NotificationKind>) -> Result<Kinds, UserError> {
    if let Some(index) = kinds.iter().position(|kind| notifications::is_security(*kind)) {
        let message = reason!(
            KIND_NOT_MUTABLE,
            "{kind} is about the account's security and cannot be muted.",
            kind = kinds[index].name()
        );
        return Err(Code::Invalid.at(&format!("input.mutedKinds.{index}"), message));
    }
    kinds.sort();
    kinds.dedup();
    Ok(Kinds(kinds))
}
