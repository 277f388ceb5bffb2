//! Saving and deleting one object.

use entity::groupware_object::{Kind, Model as Object};
use formats::{merge::one_change, words};
use serde_json::Value;
use uuid::Uuid;

use super::{contacts, find, find_by_uid};
use crate::{
    kernel::{
        access::Owner,
        history::{self, Key, Snapshot, Versioned},
        transaction::Tx,
    },
    platform::{
        clock::Time,
        error::{Code, Reason, Result, UserError, reason},
        settings::Limits,
        validation,
    },
};

const MOST_LEVELS: usize = 20;
const MOST_VALUES: usize = 20_000;

pub(crate) struct Input {
    pub kind: Kind,
    pub uid: String,
    /// None leaves it where it is.
    pub folder: Option<String>,
    pub data: Value,
}

/// Data that is within the limits, as it is stored.
#[derive(Clone)]
pub(super) struct Content {
    pub data: String,
}

impl Content {
    pub(super) fn new(data: &Snapshot, limits: &Limits) -> Result<Self, UserError> {
        let field = "input.data";
        let (mut waiting, mut values) =
            (data.values().map(|value| (value, 1)).collect::<Vec<_>>(), 0);
        while let Some((value, level)) = waiting.pop() {
            values += 1;
            match value {
                _ if level > MOST_LEVELS => {
                    return Err(Code::TooLarge.at(
                        field,
                        reason!(
                            NESTED_TOO_DEEPLY,
                            "It is nested more than {limit} levels deep.",
                            limit = MOST_LEVELS
                        ),
                    ));
                }
                Value::Array(items) => waiting.extend(items.iter().map(|item| (item, level + 1))),
                Value::Object(fields) => {
                    waiting.extend(fields.values().map(|item| (item, level + 1)));
                }
                _ => {}
            }
        }
        validation::count(field, values, MOST_VALUES)?;
        let text = serde_json::to_string(data).unwrap_or_default();
        validation::text(field, &text, limits.body_bytes)?;
        Ok(Self { data: text })
    }

    pub(super) fn data(&self) -> Snapshot {
        serde_json::from_str(&self.data).unwrap_or_default()
    }

    /// The object with this content: the stored one, which comes back if it was deleted, or a new one.
    pub(super) fn in_object(
        self,
        stored: Option<&Object>,
        (user_id, kind, uid): (&str, Kind, &str),
        folder: Option<&str>,
        now: Time,
    ) -> Object {
        let (data, is_contact) = (self.data(), kind == Kind::Contact);
        let mut object = Object {
            user_id: user_id.to_owned(),
            id: stored.map_or_else(Uuid::now_v7, |stored| stored.id),
            kind,
            uid: uid.to_owned(),
            folder: String::new(),
            data: self.data,
            search_text: words::search_text(&data, is_contact),
            sort_name: words::sort_name(&data, is_contact),
            change_seq: stored.map_or(0, |stored| stored.change_seq),
            revision: stored.map_or(0, |stored| stored.revision),
            created_at: stored.map_or(now, |stored| stored.created_at),
            updated_at: stored.map_or(now, |stored| stored.updated_at),
            deleted_at: None,
            imported: stored.and_then(|stored| stored.imported.clone()),
        };
        object.folder =
            folder.or(stored.map(Versioned::folder)).unwrap_or(object.mailbox()).to_owned();
        object
    }
}

/// For a `uid` or a folder.
pub(super) fn check_name(field: &str, name: &str) -> Result<(), UserError> {
    validation::line(field, name)?;
    if name.trim().is_empty() {
        Err(Code::Invalid.at(field, reason!(EMPTY, "This cannot be empty.")))
    } else {
        Ok(())
    }
}

/// With a `base_revision` that is not the newest, only what the caller has changed since is saved.
pub(crate) async fn save(
    owner: &Owner,
    input: Input,
    base_revision: Option<i32>,
) -> Result<Object> {
    let (Input { kind, uid, mut folder, data }, limits) = (input, &owner.kernel.settings.limits);
    check_name("input.uid", &uid)?;
    folder.iter().try_for_each(|folder| check_name("input.folder", folder))?;
    let Value::Object(data) = data else {
        return Err(Code::Invalid
            .at("input.data", reason!(NOT_AN_OBJECT, "Expected an object."))
            .into());
    };
    let mut content = Content::new(&data, limits)?;

    let (mut tx, _) = owner.begin().await?;
    let stored = find_by_uid(&tx.db, owner.id(), kind, &uid).await?;
    if let Some((stored, base)) =
        stored.as_ref().zip(base_revision).filter(|(stored, base)| stored.revision != *base)
    {
        let (merged, place) = merge(&tx, stored, base, &data, folder.as_deref()).await?;
        (content, folder) = (Content::new(&merged, limits)?, Some(place));
    }
    let object =
        content.in_object(stored.as_ref(), (owner.id(), kind, &uid), folder.as_deref(), tx.now);
    let object = write(&mut tx, stored.as_ref(), object).await?;
    tx.enforce_quota(owner.id())?;
    tx.commit().await?;
    Ok(object)
}

async fn merge(
    tx: &Tx,
    stored: &Object,
    base: i32,
    incoming: &Snapshot,
    folder: Option<&str>,
) -> Result<(Snapshot, String)> {
    let conflict = |why: Reason| Code::Conflict.at("baseRevision", why);
    if stored.is_deleted() {
        return Err(conflict(reason!(OBJECT_DELETED_ELSEWHERE,
            "The object was deleted elsewhere. Restore it, or save it without `baseRevision`. Nothing was saved."
        ))
        .into());
    }
    let base = history::version(&tx.db, Key::of(stored).earlier(base)).await?;
    let ((base, base_folder), newest) = (
        base.ok_or_else(|| {
            conflict(reason!(
                OBJECT_BASE_UNKNOWN,
                "There is no such revision, or it has been pruned. Nothing was saved."
            ))
        })?,
        stored.snapshot(),
    );
    let mut merged = Snapshot::new();
    for name in newest.keys().chain(incoming.keys()) {
        let value = one_change([&base, &newest, incoming].map(|version| version.get(name)));
        let value = value.ok_or_else(|| {
            conflict(reason!(
                OBJECT_CONFLICT,
                "Another save changed `{property}` in a different way. Nothing was saved.",
                property = validation::tidy(name)
            ))
        })?;
        merged.extend(value.map(|value| (name.clone(), value.clone())));
    }
    let folder = one_change([&*base_folder, &stored.folder, folder.unwrap_or(&base_folder)]);
    Ok((
        merged,
        folder
            .ok_or_else(|| {
                conflict(reason!(
                    OBJECT_MOVED_ELSEWHERE,
                    "Another save moved it to a different folder. Nothing was saved."
                ))
            })?
            .to_owned(),
    ))
}

/// With its revision, and the addresses that are suggested for it.
pub(super) async fn write(tx: &mut Tx, stored: Option<&Object>, object: Object) -> Result<Object> {
    let object = history::save(tx, stored, object).await?;
    if object.kind == Kind::Contact && stored != Some(&object) {
        contacts::index(tx, &object.user_id, std::slice::from_ref(&object)).await?;
    }
    Ok(object)
}

/// Returns the id.
pub(crate) async fn delete(owner: &Owner, id: &str) -> Result<Uuid> {
    let (mut tx, _) = owner.begin().await?;
    let stored = find(&tx.db, owner.id(), id).await?.filter(|stored| !stored.is_deleted());
    let stored = stored.ok_or_else(|| {
        Code::NotFound.at("id", reason!(OBJECT_NOT_FOUND, "You have no such object."))
    })?;
    let deleted = Object { deleted_at: Some(tx.now), ..stored.clone() };
    write(&mut tx, Some(&stored), deleted).await?;
    tx.commit().await.map(|()| stored.id)
}
