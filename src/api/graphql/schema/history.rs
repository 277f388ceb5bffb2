use std::sync::Arc;

use async_graphql::{Context, Enum, ID, Object, Result, SimpleObject};
use entity::revision::Operation;
use serde_json::Value;

use super::{
    Nullable, caller,
    connection::connection,
    errors::missing,
    loaders::{RevisionAt, SnapshotAt, load, load_many},
    marks::{Cached, Cost},
    own_mail,
    scalars::DateTime,
    sequential::SequentialList,
};
use crate::{
    kernel::history::{self, Key},
    platform::{limits::request_budget::RequestBudget, paging::Window},
};

#[derive(Default)]
pub(super) struct HistoryQuery;

#[Object]
impl HistoryQuery {
    /// The history of the caller, or of one of their identities, drafts or groupware objects, also after its deletion.
    async fn history(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The object's id.")] id: ID,
    ) -> Nullable<History> {
        own_mail(ctx, async |owner| Ok(history::find(&owner, &id).await?.map(History))).await
    }
}

/// Holds the key of the newest revision.
pub(super) struct History(Key);

impl History {
    pub(super) fn of(object: &impl history::Versioned) -> Self {
        Self(Key::of(object))
    }

    async fn at(&self, ctx: &Context<'_>, number: i32) -> Result<Option<Revision>> {
        let Some(key) = self.0.earlier(number) else { return Ok(None) };
        Ok(load(ctx, RevisionAt(key)).await?.map(Revision))
    }
}

/// Every revision of one object.
#[Object]
impl History {
    /// Not the object's own id.
    #[graphql(directive = Cached::apply())]
    async fn id(&self) -> ID {
        ID(format!("history:{}", self.0.object_id))
    }

    /// The id of the object whose history this is.
    #[graphql(directive = Cached::apply())]
    async fn object_id(&self) -> ID {
        ID(self.0.object_id.clone())
    }

    /// The first revision.
    #[graphql(directive = Cached::apply())]
    async fn created(&self, ctx: &Context<'_>) -> Result<Revision> {
        self.at(ctx, 1).await?.ok_or_else(|| missing("revision"))
    }

    /// The newest revision.
    #[graphql(directive = Cached::apply())]
    async fn last_modified(&self, ctx: &Context<'_>) -> Result<Revision> {
        self.at(ctx, self.0.number).await?.ok_or_else(|| missing("revision"))
    }

    /// Oldest first. `last` gives the newest ones.
    #[graphql(directive = Cached::apply())]
    async fn changelog(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many from the start: 20 by default, at most 100.")] first: Option<
            i32,
        >,
        #[graphql(desc = "Only revisions after this cursor.")] after: Option<String>,
        #[graphql(desc = "How many from the end, at most 100.")] last: Option<i32>,
        #[graphql(desc = "Only revisions before this cursor.")] before: Option<String>,
    ) -> Result<RevisionConnection> {
        let keys =
            self.0.page(&Window { first, after, last, before }, &caller(ctx)?.settings().limits)?;
        let mut found =
            load_many(ctx, keys.items.iter().map(|(_, key)| RevisionAt(key.clone())).collect())
                .await?;
        let page = keys.filter_map(|key| found.remove(&RevisionAt(key)));
        Ok(RevisionConnection::new(
            page,
            std::future::ready(Ok(self.0.number.unsigned_abs().into())),
        ))
    }

    /// Null if there is none with that number.
    #[graphql(directive = Cached::apply())]
    async fn revision(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From 1.")] number: i32,
    ) -> Nullable<Revision> {
        self.at(ctx, number).await.transpose()
    }

    /// What differs between two revisions. Null where either is unknown or pruned.
    #[graphql(directive = Cached::apply(), directive = Cost::apply(200))]
    async fn diff(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The revision that `old` values come from.")] from: i32,
        #[graphql(desc = "The revision that `new` values come from.")] to: i32,
    ) -> Nullable<SequentialList<PropertyChange>> {
        let (from, to) = (SnapshotAt(self.0.earlier(from)?), SnapshotAt(self.0.earlier(to)?));
        let compare = async {
            let mut found = load_many(ctx, vec![from.clone(), to.clone()]).await?;
            let (Some(old), Some(new)) = (found.get(&from).cloned(), found.remove(&to)) else {
                return Ok(None);
            };
            // The changes are copies, and all of them are made before any is counted as part of the reply.
            let changes = history::diff(&old, &new);
            let bytes = changes
                .iter()
                .flat_map(|change| [&change.old, &change.new])
                .map(history::memory)
                .sum();
            ctx.data::<Arc<RequestBudget>>()?.add_read(bytes)?;
            Ok(Some(changes.into_iter().map(Into::into).collect()))
        };
        compare.await.transpose()
    }
}

#[derive(Clone)]
pub(super) struct Revision(history::Revision);

impl From<history::Revision> for Revision {
    fn from(revision: history::Revision) -> Self {
        Self(revision)
    }
}

/// One change to an object.
#[Object]
impl Revision {
    /// 1, 2, 3 and so on, without gaps.
    #[graphql(directive = Cached::apply())]
    async fn number(&self) -> i32 {
        self.0.number
    }

    /// What was done.
    #[graphql(directive = Cached::apply())]
    async fn operation(&self) -> RevisionOperation {
        self.0.operation.into()
    }

    /// When it was done.
    #[graphql(directive = Cached::apply())]
    async fn date(&self) -> DateTime {
        DateTime(self.0.created_at)
    }

    /// `Name <address>` of whoever made the change, or the name of the system that did.
    #[graphql(directive = Cached::apply())]
    async fn author(&self) -> &str {
        &self.0.author
    }

    /// Drafts, Outbox, Sent, Identities, Profile, or a groupware object's folder.
    async fn mailbox(&self) -> &str {
        &self.0.mailbox
    }

    /// The object as it stood, under its GraphQL field names, without secrets. Null once pruned.
    #[graphql(directive = Cached::apply(), directive = Cost::apply(200))]
    async fn snapshot(&self, ctx: &Context<'_>) -> Nullable<Value> {
        load(ctx, SnapshotAt(self.0.key()))
            .await
            .map(|found| Some(Value::Object((*found?).clone())))
            .transpose()
    }
}

connection!(RevisionConnection, RevisionEdge, Revision);

/// What a revision did, in the words of IMAP.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Operation")]
enum RevisionOperation {
    /// Created, edited or restored.
    Append,
    /// Went to another mailbox.
    Move,
    /// Deleted.
    Delete,
}

/// For a structure, `old` and `new` hold only the attributes that differ; in `new`, one that was
/// removed is the empty string.
#[derive(SimpleObject)]
#[graphql(directive = Cached::apply())]
struct PropertyChange {
    /// Its name in the snapshot.
    property: String,
    /// The position, where the property is a list.
    index: Option<usize>,
    /// Null for a list entry that was added.
    old: Option<Value>,
    /// Null for a list entry that was removed.
    new: Option<Value>,
}

impl From<history::PropertyChange> for PropertyChange {
    fn from(change: history::PropertyChange) -> Self {
        let present = |value: Value| (!value.is_null()).then_some(value);
        Self {
            property: change.property,
            index: change.index,
            old: present(change.old),
            new: present(change.new),
        }
    }
}
