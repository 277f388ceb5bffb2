use std::sync::{Arc, Mutex};

use async_graphql::{Context, Enum, ID, Object, Result, Subscription};
use entity::change::{self, ObjectType};
use futures_util::{Stream, stream};

use super::{
    Nullable,
    mail::{self, MailboxChange},
    mail_owner,
    node::{Node, find},
};
use crate::{
    kernel::changes::{self, Event, Feed},
    platform::locks::lock,
};

pub(crate) struct Subscription;

/// Where a subscription leaves its feed between events. When it has caught up, it ends its stream, and the engine runs
/// it again once the feed stirs. So an idle subscriber holds none of the executor's state.
#[derive(Clone, Default)]
pub(crate) struct ParkedFeed(Arc<Mutex<Option<Box<Feed>>>>);

impl ParkedFeed {
    /// Returns false at once if no feed is parked: the subscription is over.
    pub(crate) async fn stirs(&self) -> bool {
        let Some(mut feed) = self.take() else { return false };
        feed.wait().await;
        self.park(feed);
        true
    }

    /// For an event whose fields could not be read. False if it will not come again.
    pub(crate) fn repeat_last(&self) -> bool {
        lock(&self.0).as_mut().is_some_and(|feed| feed.repeat_last())
    }

    fn take(&self) -> Option<Box<Feed>> {
        lock(&self.0).take()
    }

    fn park(&self, feed: Box<Feed>) {
        *lock(&self.0) = Some(feed);
    }
}

/// Over a WebSocket with `graphql-transport-ws`, or over server-sent events.
#[Subscription]
impl Subscription {
    /// Every change to the caller's objects, in order. It ends when the token does.
    async fn change_events(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "A `ChangeEvent.cursor` or `User.changeCursor` to resume from, without gaps. Default: now."
        )]
        after: Option<String>,
    ) -> Result<impl Stream<Item = Result<ChangeEvent>> + use<>> {
        follow(ctx, after.as_deref())
    }

    /// Each of the caller's inboxes as it stands once it is watched, and again whenever its messages or marks change.
    async fn inbox_changes(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "A `MailboxChange.cursor`. All that has arrived since is reported first. Default: now."
        )]
        after: Option<String>,
        #[graphql(
            desc = "Only these accounts. Default: every one that can be read, but for shared mailboxes."
        )]
        identity_ids: Option<Vec<ID>>,
        #[graphql(default, desc = "Also reports the other folders, whenever they change.")]
        every_mailbox: bool,
    ) -> Result<impl Stream<Item = MailboxChange> + use<>> {
        mail::inbox_changes(ctx, after.as_deref(), identity_ids, every_mailbox)
    }
}

fn follow(
    ctx: &Context<'_>,
    after: Option<&str>,
) -> Result<impl Stream<Item = Result<ChangeEvent>> + use<>> {
    let owner = mail_owner(ctx)?;
    let user_id = owner.id().to_owned();
    let parked = ctx.data::<ParkedFeed>()?.clone();
    parked.park(parked.take().map_or_else(|| Feed::new(owner, after).map(Box::new), Ok)?);
    Ok(stream::try_unfold((parked, user_id), async |(parked, user_id)| {
        let Some(mut feed) = parked.take() else { return Ok(None) };
        let event = feed.next_if_any().await?;
        parked.park(feed);
        let Some(event) = event else { return Ok(None) };
        let event = match event {
            Event::Changed(entry) => ChangeEvent {
                seq: entry.seq,
                kind: entry.kind.into(),
                object_type: entry.object_type,
                id: entry.object_id,
            },
            Event::Reset { seq } => ChangeEvent {
                seq,
                kind: ChangeKind::Reset,
                object_type: ObjectType::User,
                id: user_id.clone(),
            },
        };
        Ok(Some((event, (parked, user_id))))
    }))
}

pub(super) struct ChangeEvent {
    seq: i64,
    kind: ChangeKind,
    object_type: ObjectType,
    id: String,
}

/// One entry of the caller's change feed.
#[Object]
impl ChangeEvent {
    /// Pass it as `after` to resume from here, on any node.
    async fn cursor(&self) -> String {
        changes::cursor(self.seq)
    }

    /// What happened.
    async fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// The kind of object, which is known also when `node` is null. For RESET, USER.
    async fn object_type(&self) -> ChangedObjectType {
        self.object_type.into()
    }

    /// The object's id. For RESET, the caller's.
    async fn object_id(&self) -> ID {
        ID(self.id.clone())
    }

    /// The object as it stands now; null when it is gone.
    async fn node(&self, ctx: &Context<'_>) -> Nullable<Node> {
        Box::pin(find(ctx, self.object_type, &self.id)).await
    }
}

/// The kinds of object that the change feed tells of.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "ObjectType")]
enum ChangedObjectType {
    /// The caller's profile or preferences.
    User,
    /// One of their mail accounts.
    Identity,
    /// One of their drafts.
    Draft,
    /// An entry of their notification list.
    Notification,
    /// One of their contacts, events, tasks or notes.
    GroupwareObject,
}

/// What happened to an object.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
enum ChangeKind {
    /// It is new, or was restored.
    Created,
    /// It changed.
    Updated,
    /// It was deleted.
    Deleted,
    /// The cursor is too old to resume from: fetch everything again.
    Reset,
}

impl From<change::ChangeKind> for ChangeKind {
    fn from(kind: change::ChangeKind) -> Self {
        match kind {
            change::ChangeKind::Created => Self::Created,
            change::ChangeKind::Updated => Self::Updated,
            change::ChangeKind::Deleted => Self::Deleted,
        }
    }
}
