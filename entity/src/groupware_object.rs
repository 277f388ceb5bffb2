use sea_orm::entity::prelude::*;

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
    /// The texts of `data` without JSON around them, for searching.
    pub search_text: String,
    /// The change-feed number of the last revision.
    pub change_seq: i64,
    pub revision: i32,
    pub created_at: DateTimeUtc,
    pub updated_at: DateTimeUtc,
    /// A deleted object keeps its row for as long as it can be restored.
    pub deleted_at: Option<DateTimeUtc>,
}

plain_table!();

text_enum!(Kind { Contact = "CONTACT", Event = "EVENT", Task = "TASK", Note = "NOTE", });
