//! Caching the replies to a person's queries about their own data.
//!
//! Every write that alters what a user can see raises their change counter, and every request
//! reads that counter from the database. So a reply is given again only while it is still true,
//! whichever node has written since.

use std::collections::HashSet;

use apollo_compiler::{
    ExecutableDocument, Schema,
    executable::{Operation, Selection, SelectionSet},
};
use async_graphql::Request;
use aws_lc_rs::digest::{SHA256, digest};
use bytes::Bytes;
use quick_cache::{Weighter, sync::Cache};

use crate::{api::graphql::schema::marks::Cached, kernel::access::Caller};

/// What an entry takes besides its reply, in bytes.
const OVERHEAD: u64 = 200;
const USUAL_BYTES: u64 = 8192;

pub(crate) struct ReplyCache(Option<Cache<Question, Entry, ByLength>>);

/// A hash of the user, their roles, the document and its variables.
type Question = [u8; 32];
/// The database's generation and the user's change counter. After a failover that lost writes, a counter
/// can reach the same number by another way.
type State = (u64, i64);
/// Without a reply, it notes that the question was asked in that state.
type Entry = (State, Option<Bytes>);

#[derive(Clone, Copy)]
pub(crate) struct Key(Question, State);

impl Key {
    /// The same question, asked later.
    pub(super) fn as_of(self, caller: &Caller) -> Option<Self> {
        Some(Self(self.0, state_of(caller)?))
    }
}

/// Whether each of its fields has the mark, or lies in a type that has.
pub(super) fn is_cacheable(
    schema: &Schema,
    operation: &Operation,
    document: &ExecutableDocument,
) -> bool {
    let is_marked = |set: &SelectionSet| {
        let of_type = schema
            .types
            .get(&set.ty)
            .map(|it| it.directives().iter().map(|one| one.node.clone()).collect());
        of_type.is_some_and(|marks| Cached::among(&marks).is_some())
            || set.fields().all(|field| {
                field.name == "__typename" || Cached::among(&field.definition.directives).is_some()
            })
    };
    let (mut sets, mut seen) = (vec![&operation.selection_set], HashSet::new());
    while let Some(set) = sets.pop() {
        if !is_marked(set) {
            return false;
        }
        sets.extend(set.selections.iter().filter_map(|selection| {
            match selection {
                Selection::Field(field) => Some(&field.selection_set),
                Selection::InlineFragment(inline) => Some(&inline.selection_set),
                Selection::FragmentSpread(spread) => document
                    .fragments
                    .get(&spread.fragment_name)
                    .filter(|it| seen.insert(&it.name))
                    .map(|it| &it.selection_set),
            }
        }));
    }
    operation.is_query()
}

fn state_of(caller: &Caller) -> Option<State> {
    Some((caller.database_generation(), caller.user_and_roles()?.0.change_seq))
}

#[derive(Clone)]
struct ByLength;

impl Weighter<Question, Entry> for ByLength {
    fn weight(&self, _: &Question, (_, reply): &Entry) -> u64 {
        reply.as_ref().map_or(0, Bytes::len) as u64 + OVERHEAD
    }
}

impl ReplyCache {
    pub(crate) fn new(bytes: u64) -> Self {
        let entries = usize::try_from((bytes / USUAL_BYTES).min(1 << 20)).unwrap_or_default();
        Self((bytes > 0).then(|| Cache::with_weighter(entries, bytes, ByLength)))
    }

    /// For an operation that [`is_cacheable`]. None if the cache is off, or the caller is no person.
    pub(super) fn key(&self, hash: &str, request: &Request, caller: &Caller) -> Option<Key> {
        self.0.as_ref()?;
        let (user, roles) = caller.user_and_roles()?;
        let question = (&user.id, roles, hash, &request.operation_name, &request.variables);
        let question = digest(&SHA256, &serde_json::to_vec(&question).ok()?);
        Some(Key(question.as_ref().try_into().ok()?, state_of(caller)?))
    }

    pub(crate) fn recall(&self, Key(question, state): Key) -> Option<Bytes> {
        let (true_in, reply) = self.0.as_ref()?.get(&question)?;
        reply.filter(|_| true_in == state)
    }

    /// Most replies are outdated before they are asked for again, so one is kept only the second time.
    ///
    /// The state in the key was read before the reply's rows were. If a write came in between, the
    /// reply is filed under a state that has passed, and is never given.
    pub(crate) fn remember(&self, Key(question, state): Key, reply: &[u8]) {
        if let Some(cache) = &self.0 {
            let is_repeated = cache.peek(&question).is_some_and(|(asked_in, _)| asked_in == state);
            cache.insert(question, (state, is_repeated.then(|| Bytes::copy_from_slice(reply))));
        }
    }
}
