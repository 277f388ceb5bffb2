use std::collections::BTreeMap;

use sea_orm::{FromJsonQueryResult, entity::prelude::*};
use serde::{Deserialize, Serialize};

/// A contact, an event, a task or a note.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "groupware_objects")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub kind: Kind,
    /// The app's own id, unique for a user and a kind.
    pub uid: String,
    pub folder: String,
    /// A JSON object, as text, since PostgreSQL's own type cannot hold every string.
    pub data: String,
    /// The texts of `data` without JSON, letter case or accents.
    pub search_text: String,
    /// Its name, without letter case or accents.
    pub sort_name: String,
    /// The change-feed number of the last revision.
    pub change_seq: i64,
    pub revision: i32,
    pub created_at: DateTimeUtc,
    pub updated_at: DateTimeUtc,
    /// A deleted object keeps its row for as long as it can be restored.
    pub deleted_at: Option<DateTimeUtc>,
    /// Null unless a vCard was imported into it.
    pub imported: Option<Imported>,
}

/// Hashes of what was imported into a contact, which tell a card's changes from the person's own.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, FromJsonQueryResult)]
pub struct Imported {
    /// Of whole cards, the last one last.
    pub cards: Vec<String>,
    /// Of each value of the last card, by property.
    pub values: BTreeMap<String, Vec<String>>,
    /// Of the last card's mail addresses.
    pub addresses: Vec<String>,
}

plain_table!();

text_enum!(Kind { Contact = "CONTACT", Event = "EVENT", Task = "TASK", Note = "NOTE", });
