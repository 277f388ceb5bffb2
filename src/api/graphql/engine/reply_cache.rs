//! Caching the replies to a person's queries about their own data.
//!
//! Every write that alters what a user can see raises their change counter, and every request
//! reads that counter from the database. So a reply is given again only while it is still true,
//! whichever node has written since.

use async_graphql::{
    Request,
    parser::types::{ExecutableDocument, OperationType, Selection, SelectionSet},
};
use aws_lc_rs::digest::{SHA256, digest};
use bytes::Bytes;
use quick_cache::{Weighter, sync::Cache};

use super::documents::Document;
use crate::domain::auth::Caller;

/// The fields of `Query` below which everything is the caller's own.
const PERSONAL: [&str; 7] =
    ["__typename", "me", "identity", "draft", "drafts", "notification", "notifications"];
/// What an entry takes besides its reply, in bytes.
const OVERHEAD: u64 = 200;
const USUAL_BYTES: u64 = 8192;

pub struct ReplyCache(Option<Cache<Question, (State, Bytes), ByLength>>);

/// A hash of the user, their roles, the document and its variables.
type Question = [u8; 32];
/// The database's generation and the user's change counter. After a failover that lost writes, a counter
/// can reach the same number by another way.
type State = (u64, i64);

#[derive(Clone, Copy)]
pub struct Key(Question, State);

#[derive(Clone)]
struct ByLength;

impl Weighter<Question, (State, Bytes)> for ByLength {
    fn weight(&self, _: &Question, (_, reply): &(State, Bytes)) -> u64 {
        reply.len() as u64 + OVERHEAD
    }
}

impl ReplyCache {
    pub fn new(bytes: u64) -> Self {
        let entries = usize::try_from((bytes / USUAL_BYTES).min(1 << 20)).unwrap_or_default();
        Self((bytes > 0).then(|| Cache::with_weighter(entries, bytes, ByLength)))
    }

    /// None for a query whose reply cannot be cached.
    pub fn key(&self, document: &Document, request: &Request, caller: &Caller) -> Option<Key> {
        self.0.as_ref().filter(|_| document.is_personal)?;
        let (user, roles) = caller.user_and_roles()?;
        let question =
            (&user.id, roles, &document.hash, &request.operation_name, &request.variables);
        let question = digest(&SHA256, &serde_json::to_vec(&question).ok()?);
        Some(Key(
            question.as_ref().try_into().ok()?,
            (caller.database_generation(), user.change_seq),
        ))
    }

    pub fn recall(&self, Key(question, state): Key) -> Option<Bytes> {
        let (true_in, reply) = self.0.as_ref()?.get(&question)?;
        (true_in == state).then_some(reply)
    }

    /// The state in the key was read before the reply's rows were. If a write came in between, the
    /// reply is filed under a state that has passed, and is never given.
    pub fn remember(&self, Key(question, state): Key, reply: &[u8]) {
        if let Some(cache) = &self.0 {
            cache.insert(question, (state, Bytes::copy_from_slice(reply)));
        }
    }
}

/// Whether the document's queries ask only for what the caller's change counter covers.
pub fn is_personal(document: &ExecutableDocument) -> bool {
    let operations = document.operations.iter().map(|(_, operation)| &operation.node);
    let queries = operations.filter(|operation| operation.ty == OperationType::Query);
    let fragments = document.fragments.values().map(|fragment| &fragment.node);
    let on_query = fragments.filter(|fragment| fragment.type_condition.node.on.node == "Query");
    queries
        .map(|query| &query.selection_set.node)
        .chain(on_query.map(|fragment| &fragment.selection_set.node))
        .all(has_only_personal_fields)
}

fn has_only_personal_fields(set: &SelectionSet) -> bool {
    set.items.iter().all(|selection| match &selection.node {
        Selection::Field(field) => PERSONAL.contains(&field.node.name.node.as_str()),
        Selection::InlineFragment(inline) => {
            has_only_personal_fields(&inline.node.selection_set.node)
        }
        // Only a fragment on `Query` can stand here, and each of those is looked at itself.
        Selection::FragmentSpread(_) => true,
    })
}
