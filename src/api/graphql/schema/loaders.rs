//! Batching what resolvers ask for, so that the statements of a reply do not grow with its nodes.

use std::{collections::HashMap, hash::Hash, sync::Arc, time::Duration};

use async_graphql::{
    Context, Error, Result,
    dataloader::{DataLoader, HashMapCache, Loader},
};
use entity::{delivery, identity, user};
use tokio::sync::OnceCell;
use tracing::Instrument;
use uuid::Uuid;

use super::identities::Detail;
use crate::{
    domain::{identities, notifications, provisioning, users},
    kernel::{access::Caller, history},
};

pub(crate) struct Source(Caller);

type Identities = Vec<Arc<identity::Model>>;

/// One request's.
pub(crate) struct Loaders {
    batches: DataLoader<Source, HashMapCache>,
    /// For each [`Detail`]. Nearly every query needs these, and there is nothing to batch them with.
    own_identities: Option<[OnceCell<Identities>; 2]>,
}

pub(crate) fn new(caller: &Caller, may_cache: bool) -> Loaders {
    // A batch runs as a task on the request's own thread, so it starts once every resolver has
    // asked and needs no delay.
    let spawn =
        |batch: futures_util::future::BoxFuture<'static, ()>| tokio::spawn(batch.in_current_span());
    let loader = DataLoader::with_cache(Source(caller.clone()), spawn, HashMapCache::default())
        .delay(Duration::ZERO);
    loader.enable_all_cache(may_cache);
    Loaders { batches: loader, own_identities: may_cache.then(Default::default) }
}

/// A user's identities: the deleted ones, or the others.
pub(crate) async fn identities_of(
    ctx: &Context<'_>,
    user_id: &str,
    deleted: bool,
    detail: Detail,
) -> Result<Identities> {
    let viewer = super::caller(ctx)?.viewer()?;
    match &ctx.data::<Loaders>()?.own_identities {
        Some(own) if viewer.is(user_id) && !deleted => {
            let read = async || {
                let rows = match detail {
                    Detail::Summary => identities::summaries(&viewer, user_id).await?,
                    Detail::Whole => {
                        identities::of_users(&viewer, [user_id.to_owned()], false).await?
                    }
                };
                Ok::<_, Error>(rows.into_iter().map(Arc::new).collect())
            };
            Box::pin(own[detail as usize].get_or_try_init(read)).await.cloned()
        }
        _ => {
            let key = IdentitiesOf { user_id: user_id.to_owned(), deleted };
            Ok(load(ctx, key).await?.unwrap_or_default())
        }
    }
}

pub(crate) async fn load<K>(
    ctx: &Context<'_>,
    key: K,
) -> Result<Option<<Source as Loader<K>>::Value>>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    Source: Loader<K, Error = Error>,
{
    // Boxed, as the library gives every field of a type the room that its largest resolver needs.
    Box::pin(ctx.data::<Loaders>()?.batches.load_one(key)).await
}

pub(crate) async fn load_many<K>(
    ctx: &Context<'_>,
    keys: Vec<K>,
) -> Result<HashMap<K, <Source as Loader<K>>::Value>>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    Source: Loader<K, Error = Error>,
{
    ctx.data::<Loaders>()?.batches.load_many(keys).await
}

fn grouped<K: Eq + Hash, T>(
    rows: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> HashMap<K, Vec<T>> {
    let mut groups: HashMap<K, Vec<T>> = HashMap::new();
    for row in rows {
        groups.entry(key(&row)).or_default().push(row);
    }
    groups
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct UserById(pub String);

impl Loader<UserById> for Source {
    type Value = Arc<user::Model>;
    type Error = Error;

    async fn load(&self, keys: &[UserById]) -> Result<HashMap<UserById, Self::Value>> {
        let ids: Vec<String> = keys.iter().map(|key| key.0.clone()).collect();
        let users = users::load(&self.0.viewer()?, ids).await?;
        Ok(users.into_iter().map(|user| (UserById(user.id.clone()), Arc::new(user))).collect())
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct IdentitiesOf {
    user_id: String,
    deleted: bool,
}

impl Loader<IdentitiesOf> for Source {
    type Value = Identities;
    type Error = Error;

    async fn load(&self, keys: &[IdentitiesOf]) -> Result<HashMap<IdentitiesOf, Self::Value>> {
        let mut found = HashMap::new();
        for (deleted, keys) in grouped(keys, |key| key.deleted) {
            let user_ids: Vec<String> = keys.iter().map(|key| key.user_id.clone()).collect();
            let rows = identities::of_users(&self.0.viewer()?, user_ids, deleted).await?;
            found.extend(grouped(rows.into_iter().map(Arc::new), |row| IdentitiesOf {
                user_id: row.user_id.clone(),
                deleted,
            }));
        }
        Ok(found)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct UnreadCountOf(pub String);

impl Loader<UnreadCountOf> for Source {
    type Value = i64;
    type Error = Error;

    async fn load(&self, keys: &[UnreadCountOf]) -> Result<HashMap<UnreadCountOf, i64>> {
        let ids: Vec<String> = keys.iter().map(|key| key.0.clone()).collect();
        let counts = notifications::unread_counts(&self.0.viewer()?, ids).await?;
        Ok(counts.into_iter().map(|(id, count)| (UnreadCountOf(id), count)).collect())
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct DeliveriesOf(pub Uuid);

impl Loader<DeliveriesOf> for Source {
    type Value = Vec<delivery::Model>;
    type Error = Error;

    async fn load(&self, keys: &[DeliveriesOf]) -> Result<HashMap<DeliveriesOf, Self::Value>> {
        let ids: Vec<Uuid> = keys.iter().map(|key| key.0).collect();
        let deliveries = notifications::deliveries_of(&self.0.viewer()?, ids).await?;
        Ok(grouped(deliveries, |delivery| DeliveriesOf(delivery.notification_id)))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct RevisionAt(pub history::Key);

impl Loader<RevisionAt> for Source {
    type Value = history::Revision;
    type Error = Error;

    async fn load(&self, keys: &[RevisionAt]) -> Result<HashMap<RevisionAt, Self::Value>> {
        let keys: Vec<history::Key> = keys.iter().map(|key| key.0.clone()).collect();
        let revisions = history::revisions(&self.0.viewer()?, &keys).await?;
        Ok(revisions.into_iter().map(|revision| (RevisionAt(revision.key()), revision)).collect())
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct SnapshotAt(pub history::Key);

impl Loader<SnapshotAt> for Source {
    type Value = Arc<history::Snapshot>;
    type Error = Error;

    async fn load(&self, keys: &[SnapshotAt]) -> Result<HashMap<SnapshotAt, Self::Value>> {
        let keys: Vec<history::Key> = keys.iter().map(|key| key.0.clone()).collect();
        let snapshots = history::snapshots(&self.0.viewer()?, &keys).await?;
        Ok(snapshots
            .into_iter()
            .map(|(key, snapshot)| (SnapshotAt(key), Arc::new(snapshot)))
            .collect())
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct ProvisioningOf(pub String);

impl Loader<ProvisioningOf> for Source {
    type Value = Vec<entity::provisioning::Model>;
    type Error = Error;

    async fn load(&self, keys: &[ProvisioningOf]) -> Result<HashMap<ProvisioningOf, Self::Value>> {
        let ids: Vec<String> = keys.iter().map(|key| key.0.clone()).collect();
        Ok(grouped(provisioning::provisioning_of(&self.0.viewer()?, ids).await?, |row| {
            ProvisioningOf(row.user_id.clone())
        }))
    }
}
