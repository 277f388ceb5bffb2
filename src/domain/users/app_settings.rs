//! What apps keep for a user, such as the undo time. Only the user can read it.

use entity::{
    app_settings::{Entity, Model as Row},
    change::{ChangeKind, ObjectType},
};
use sea_orm::{ConnectionTrait, EntityTrait};
use serde_json::{Map, Value};

use crate::{
    kernel::{access::Owner, transaction::Tx},
    platform::{
        error::{Code, Result, reason},
        storage::rows,
        validation,
    },
};

const FIELD: &str = "input.appSettings";
const MOST_BYTES: usize = 256 << 10;

pub(crate) async fn app_settings(owner: &Owner) -> Result<Map<String, Value>> {
    Ok(stored(owner.kernel.db.reader(), owner.id()).await?.1)
}

async fn stored(
    db: &impl ConnectionTrait,
    user_id: &str,
) -> Result<(Option<Row>, Map<String, Value>)> {
    let row = Entity::find_by_id(user_id).one(db).await?;
    let settings = row.as_ref().and_then(|row| serde_json::from_str(&row.data).ok());
    Ok((row, settings.unwrap_or_default()))
}

/// Replaces the keys that `changes` has, and removes those that are null there.
pub(super) async fn merge(tx: &mut Tx, user_id: &str, changes: Value) -> Result<()> {
    let Value::Object(changes) = changes else {
        return Err(Code::Invalid.at(FIELD, reason!(NOT_AN_OBJECT, "Expected an object.")).into());
    };
    let (before, mut settings) = stored(&tx.db, user_id).await?;
    settings.extend(changes);
    settings.retain(|_, value| !value.is_null());
    let after = Row { user_id: user_id.to_owned(), data: Value::from(settings).to_string() };
    validation::text(FIELD, &after.data, MOST_BYTES)?;
    match before {
        Some(before) if before == after => return Ok(()),
        Some(before) => rows::update(&tx.db, &before, &after).await?,
        None => rows::insert(&tx.db, [after]).await?,
    }
    tx.announce(user_id, ChangeKind::Updated, ObjectType::User, user_id.to_owned()).map(drop)
}
