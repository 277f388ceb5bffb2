use std::sync::Arc;

use async_graphql::{Enum, ID, InputObject, Object, Result, SimpleObject};
use entity::groupware_object::{Kind, Model};
use formats::vcard;
use serde_json::Value;

use crate::{
    api::graphql::schema::{
        connection::connection,
        errors::{UserError, settle},
        history::History,
        marks::{Cached, Cost},
        scalars::DateTime,
    },
    domain::groupware::Input,
    kernel::history::Versioned,
    platform::error,
};

/// What a groupware object is.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Kind")]
pub enum GroupwareType {
    /// A person or a company.
    Contact,
    /// An entry of a calendar.
    Event,
    /// Something to do.
    Task,
    /// A text.
    Note,
}

/// How a list of groupware objects is sorted.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub(crate) enum GroupwareOrder {
    /// Last changed first.
    Updated,
    /// From A to Z, by a contact's name or another object's `summary`, `title` or `name`.
    Name,
}

#[derive(Clone)]
pub(crate) struct GroupwareObject(Arc<Model>);

impl From<Model> for GroupwareObject {
    fn from(object: Model) -> Self {
        Self(Arc::new(object))
    }
}

/// Something that the app keeps for the user, with every revision of it.
#[Object]
impl GroupwareObject {
    /// A UUID.
    #[graphql(directive = Cached::apply())]
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// What it is.
    #[graphql(name = "type", directive = Cached::apply())]
    async fn kind(&self) -> GroupwareType {
        self.0.kind.into()
    }

    /// Chosen by the app. Unique per user and type.
    #[graphql(directive = Cached::apply())]
    async fn uid(&self) -> &str {
        &self.0.uid
    }

    /// Any name that the app chooses.
    #[graphql(directive = Cached::apply())]
    async fn folder(&self) -> &str {
        &self.0.folder
    }

    /// Its properties, as given. A contact's `fn` is its name, and `email` lists `{text}` entries.
    #[graphql(directive = Cached::apply())]
    async fn data(&self) -> Value {
        self.0.snapshot().into()
    }

    /// A contact as a vCard 4. Null for the other types.
    #[graphql(directive = Cached::apply(), directive = Cost::apply(200))]
    async fn vcard(&self) -> Option<String> {
        (self.0.kind == Kind::Contact).then(|| vcard::write(&self.0.uid, &self.0.snapshot()))
    }

    /// Rises by one with each change.
    #[graphql(directive = Cached::apply())]
    async fn revision(&self) -> i32 {
        self.0.revision
    }

    /// Every revision. A snapshot is the `data`, and a revision's `mailbox` the folder.
    #[graphql(directive = Cached::apply())]
    async fn history(&self) -> History {
        History::of(&*self.0)
    }

    /// When it was first saved.
    #[graphql(directive = Cached::apply())]
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.created_at)
    }

    /// The time of the last revision.
    #[graphql(directive = Cached::apply())]
    async fn updated_at(&self) -> DateTime {
        DateTime(self.0.updated_at)
    }
}

connection!(GroupwareObjectConnection, GroupwareObjectEdge, GroupwareObject);

/// A whole contact, event, task or note.
#[derive(InputObject)]
pub(crate) struct GroupwareObjectInput {
    /// What it is.
    #[graphql(name = "type")]
    pub kind: GroupwareType,
    /// One line of at most 512 bytes.
    pub uid: String,
    /// Default: where it is, or for a new one Contacts, Calendar, Tasks or Notes.
    folder: Option<String>,
    /// An object.
    data: Value,
}

impl From<GroupwareObjectInput> for Input {
    fn from(GroupwareObjectInput { kind, uid, folder, data }: GroupwareObjectInput) -> Self {
        Self { kind: kind.into(), uid, folder, data }
    }
}

/// The outcome of a change to an object.
#[derive(SimpleObject)]
pub(super) struct GroupwareObjectPayload {
    /// The object after the change. If that was refused: the stored one on CONFLICT, else null.
    pub object: Option<GroupwareObject>,
    /// Empty on success.
    pub user_errors: Vec<UserError>,
}

impl GroupwareObjectPayload {
    pub(super) fn new(result: error::Result<Model>) -> Result<Self> {
        let (object, user_errors) = settle(result)?;
        Ok(Self { object: object.map(Into::into), user_errors })
    }
}

/// The outcome of an import.
#[derive(SimpleObject)]
pub(super) struct ContactsImportPayload {
    /// The number of new contacts.
    pub created: u32,
    /// The number of cards whose contact was known, whether or not it changed.
    pub updated: u32,
    /// How many of `updated` changed nothing.
    pub unchanged: u32,
    /// One for each card that could not be read, or that clashes with the person's own edit. The rest was imported.
    pub user_errors: Vec<UserError>,
}

/// Someone to write to.
#[derive(SimpleObject)]
pub(super) struct RecipientSuggestion {
    /// Their mail address.
    pub address: String,
    /// The contact's name, or else the one that was last written to.
    pub label: Option<String>,
    /// The `id` of a contact that has this address.
    pub contact_id: Option<ID>,
}

impl From<crate::domain::groupware::Suggestion> for RecipientSuggestion {
    fn from(one: crate::domain::groupware::Suggestion) -> Self {
        Self { address: one.address, label: one.label, contact_id: one.contact_id.map(Into::into) }
    }
}

/// Contacts that share a category.
#[derive(SimpleObject)]
pub(super) struct ContactGroup {
    /// The category.
    pub name: String,
    /// Those that have a mail address, each with its first.
    pub members: Vec<RecipientSuggestion>,
}
