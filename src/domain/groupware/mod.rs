//! Contacts, events, tasks and notes: JSON objects that an app keeps under ids of its own.

use entity::{
    change::ObjectType,
    groupware_object::{Column, Entity, Kind, Model as Object},
};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter};

mod card_merge;
mod card_owners;
mod cards;
mod contacts;
mod correspondents;
mod directory;
mod events;
mod export;
mod feature;
mod groups;
mod import;
mod list;
mod restore;
mod save;
mod suggest;

pub(crate) use correspondents::{add_known_recipients, note_sent};
pub(crate) use events::{Standing, keep_answered, standing_of};
pub(crate) use export::export;
pub(crate) use feature::Groupware;
pub(crate) use groups::groups;
pub(crate) use import::{Report as ImportReport, import, import_file};
pub(crate) use list::{Filter, count, list, list_by_name, slice};
pub(crate) use restore::restore;
pub(crate) use save::{Input, delete, save};
pub(crate) use suggest::{Suggestion, suggest};

use crate::{
    kernel::{
        access::Owner,
        history::{Snapshot, Versioned},
    },
    platform::{clock::Time, error::Result, validation},
};

pub(crate) async fn get(owner: &Owner, id: &str) -> Result<Option<Object>> {
    Ok(find(owner.kernel.db.reader(), owner.id(), id).await?.filter(|object| !object.is_deleted()))
}

/// Finds a deleted one too.
pub(crate) async fn with_uid(owner: &Owner, kind: Kind, uid: &str) -> Result<Option<Object>> {
    find_by_uid(owner.kernel.db.reader(), owner.id(), kind, uid).await
}

async fn find(db: &impl ConnectionTrait, user_id: &str, id: &str) -> Result<Option<Object>> {
    let Some(id) = validation::uuid(id) else { return Ok(None) };
    Ok(Entity::find_by_id((user_id.to_owned(), id)).one(db).await?)
}

async fn find_by_uid(
    db: &impl ConnectionTrait,
    user_id: &str,
    kind: Kind,
    uid: &str,
) -> Result<Option<Object>> {
    let named =
        Entity::find().filter(Column::Uid.is_in(validation::line("", uid).is_ok().then_some(uid)));
    Ok(named.filter(Column::UserId.eq(user_id)).filter(Column::Kind.eq(kind)).one(db).await?)
}

impl Versioned for Object {
    const TYPE: ObjectType = ObjectType::GroupwareObject;

    fn owner_id(&self) -> &str {
        &self.user_id
    }

    fn object_id(&self) -> String {
        self.id.to_string()
    }

    fn revision(&self) -> i32 {
        self.revision
    }

    fn mailbox(&self) -> &'static str {
        match self.kind {
            Kind::Contact => "Contacts",
            Kind::Event => "Calendar",
            Kind::Task => "Tasks",
            Kind::Note => "Notes",
        }
    }

    fn folder(&self) -> &str {
        &self.folder
    }

    fn is_deleted(&self) -> bool {
        self.deleted_at.is_some()
    }

    /// Its data alone, so that a diff is by property.
    fn snapshot(&self) -> Snapshot {
        serde_json::from_str(&self.data).unwrap_or_default()
    }

    fn stamp(&mut self, revision: i32, change_seq: i64, now: Time) {
        (self.revision, self.change_seq, self.updated_at) = (revision, change_seq, now);
    }
}
