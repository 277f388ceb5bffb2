//! Pages of messages and of threads. They go forward only.

use async_graphql::{ComplexObject, Context, ID, MergedObject, Object, Result, SimpleObject};
use entity::identity::Protocol;

use super::{Message, thread::Thread};
use crate::{
    api::graphql::schema::{
        connection::PageInfo,
        identities::{Identity, ServerCheck},
        mail_owner,
        sequential::{Sequential, SequentialList},
    },
    domain::{
        identities,
        mail::{MailPage, WholeList},
    },
};

/// One page of a list.
#[derive(Default, MergedObject)]
pub(super) struct MessageConnection(Messages, Standing);

/// One page of a list.
#[derive(Default, MergedObject)]
pub(super) struct ThreadConnection(Threads, Standing);

#[derive(Default)]
struct Messages {
    items: Vec<(String, Message)>,
    total: usize,
}

#[derive(Default)]
struct Threads(Vec<(String, Thread)>);

/// What both kinds of page say of themselves.
#[derive(Default, SimpleObject)]
#[graphql(complex)]
struct Standing {
    #[graphql(skip)]
    whole: WholeList,
    /// Where this page lies in the list. A page can be short or empty, and still have a next one.
    page_info: PageInfo,
    /// False where mail that belongs on this page may be missing: an account failed, time ran out, or the server hides old mail.
    complete: bool,
    /// Accounts whose mail is missing from this list, and why.
    unreachable: Vec<UnreachableIdentity>,
}

#[ComplexObject]
impl Standing {
    /// For `messagesApply`: all that this list matches, on every page, but for what arrives after now.
    async fn all_id(&self, ctx: &Context<'_>) -> Result<ID> {
        Ok(ID(self.whole.id(&mail_owner(ctx)?)))
    }
}

impl Standing {
    fn of(found: &mut MailPage) -> Self {
        let unreachable =
            found.unreachable.drain(..).map(|(identity, failure)| UnreachableIdentity {
                identity: Identity(identity),
                check: identities::result_of(Protocol::Imap, Err(failure)).into(),
            });
        let unreachable = unreachable.collect();
        Self {
            page_info: PageInfo {
                end_cursor: found.end_cursor.take(),
                ..PageInfo::of(&found.page)
            },
            complete: found.is_complete,
            whole: std::mem::take(&mut found.whole),
            unreachable,
        }
    }
}

impl From<MailPage> for MessageConnection {
    fn from(mut found: MailPage) -> Self {
        let standing = Standing::of(&mut found);
        let items = found.page.filter_map(|mut alone| alone.loaded.pop().map(Into::into)).items;
        Self(Messages { items, total: found.total }, standing)
    }
}

impl From<MailPage> for ThreadConnection {
    fn from(mut found: MailPage) -> Self {
        let standing = Standing::of(&mut found);
        Self(Threads(found.page.filter_map(Thread::of).items), standing)
    }
}

#[Object]
impl Messages {
    /// The entries, each with its cursor.
    async fn edges(&self) -> SequentialList<MessageEdge<'_>> {
        self.items
            .iter()
            .map(|(cursor, node)| MessageEdge { cursor, node: Sequential(node) })
            .collect()
    }

    /// The entries alone.
    async fn nodes(&self) -> SequentialList<&Message> {
        self.items.iter().map(|(_, node)| node).collect()
    }

    /// The length of the whole list. With a filter, it takes a search of all the mail.
    async fn total_count(&self) -> usize {
        self.total
    }
}

#[Object]
impl Threads {
    /// The entries, each with its cursor.
    async fn edges(&self) -> SequentialList<ThreadEdge<'_>> {
        self.0.iter().map(|(cursor, node)| ThreadEdge { cursor, node: Sequential(node) }).collect()
    }

    /// The entries alone.
    async fn nodes(&self) -> SequentialList<&Thread> {
        self.0.iter().map(|(_, node)| node).collect()
    }
}

/// One entry of a page.
#[derive(SimpleObject)]
struct MessageEdge<'a> {
    /// Pass it as `after` to go on from here.
    cursor: &'a str,
    /// The entry itself.
    node: Sequential<&'a Message>,
}

/// One entry of a page.
#[derive(SimpleObject)]
struct ThreadEdge<'a> {
    /// Pass it as `after` to go on from here.
    cursor: &'a str,
    /// The entry itself.
    node: Sequential<&'a Thread>,
}

/// An account whose server has failed, for all of its mail or for one folder.
#[derive(SimpleObject)]
struct UnreachableIdentity {
    /// The account.
    identity: Identity,
    /// What went wrong.
    check: ServerCheck,
}
