//! Reading history. Revisions are numbered without gaps, so pages and chains are ranges of numbers.

use std::{
    collections::{BTreeSet, HashMap},
    ops::RangeInclusive,
    sync::Arc,
};

use entity::{
    change::ObjectType,
    revision::{Column, Entity, Model, Operation},
};
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, DerivePartialModel, EntityTrait, QueryFilter,
    QueryOrder, Select,
};

use super::{Snapshot, Versioned, content};
use crate::{
    kernel::access::{Owner, Viewer},
    platform::{
        blocking,
        clock::Time,
        error::Result,
        limits::request_budget::RequestBudget,
        paging::{self, Page, Window},
        settings::Limits,
        validation,
    },
};

/// SQLite limits how deep an expression is, and each range adds a level.
const RANGES_A_STATEMENT: usize = 400;

/// Names one revision of one object.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key {
    user_id: String,
    pub object_id: String,
    pub object_type: ObjectType,
    pub number: i32,
}

/// A revision without its content.
#[derive(Clone, DerivePartialModel)]
#[sea_orm(entity = "Entity")]
pub(crate) struct Revision {
    user_id: String,
    object_id: String,
    object_type: ObjectType,
    pub number: i32,
    pub operation: Operation,
    pub mailbox: String,
    pub author: String,
    pub created_at: Time,
}

impl Revision {
    pub(crate) fn key(&self) -> Key {
        Key {
            user_id: self.user_id.clone(),
            object_id: self.object_id.clone(),
            object_type: self.object_type,
            number: self.number,
        }
    }
}

impl Key {
    /// The revision that this row is.
    pub(crate) fn of<T: Versioned>(object: &T) -> Self {
        Self {
            user_id: object.owner_id().to_owned(),
            object_id: object.object_id(),
            object_type: T::TYPE,
            number: object.revision(),
        }
    }

    /// Another revision of the same object, if it is not after this one.
    pub(crate) fn earlier(&self, number: i32) -> Option<Self> {
        (1..=self.number).contains(&number).then(|| Self { number, ..self.clone() })
    }

    /// A page of the revisions up to this one, oldest first.
    pub(crate) fn page(&self, window: &Window, limits: &Limits) -> Result<Page<Self>> {
        let position = |cursor: &Option<String>| {
            cursor.as_deref().map(|cursor| paging::position::<i32>("changelog", cursor)).transpose()
        };
        let newest = i64::from(self.number);
        let mut low = position(&window.after)?.map_or(1, |after| i64::from(after) + 1).max(1);
        let mut high =
            position(&window.before)?.map_or(newest, |before| i64::from(before) - 1).min(newest);
        let from_end = window.last.is_some()
            || (window.first.is_none() && window.after.is_none() && window.before.is_some());
        if window.first.is_some() || !from_end {
            high = high.min(low + i64::from(paging::size("first", window.first, limits)?) - 1);
        }
        if from_end {
            low = low.max(high - i64::from(paging::size("last", window.last, limits)?) + 1);
        }
        let keys = (low..=high).filter_map(|number| self.earlier(number.try_into().ok()?));
        let items = keys.map(|key| (paging::cursor("changelog", key.number), key)).collect();
        Ok(Page { items, has_next: high < newest, has_previous: low > 1 })
    }

    fn is_open_to(&self, viewer: &Viewer) -> bool {
        if matches!(self.object_type, ObjectType::Draft | ObjectType::GroupwareObject) {
            viewer.is(&self.user_id)
        } else {
            viewer.sees_profile_of(&self.user_id)
        }
    }
}

/// The newest revision of one of the owner's objects, deleted or not.
pub(crate) async fn find(owner: &Owner, id: &str) -> Result<Option<Key>> {
    newest(owner.kernel.db.reader(), owner.id(), id).await
}

pub(crate) async fn newest(
    db: &impl ConnectionTrait,
    user_id: &str,
    id: &str,
) -> Result<Option<Key>> {
    let id = if id == user_id {
        Some(id.to_owned())
    } else {
        validation::uuid(id).map(|id| id.to_string())
    };
    let query = Entity::find()
        .filter(Column::UserId.eq(user_id))
        .filter(Column::ObjectId.is_in(id))
        .order_by_desc(Column::Number);
    Ok(query.into_partial_model::<Revision>().one(db).await?.as_ref().map(Revision::key))
}

/// Each object's revisions come oldest first.
pub(crate) async fn revisions(viewer: &Viewer, keys: &[Key]) -> Result<Vec<Revision>> {
    let mut found = Vec::new();
    for query in queries(keys.iter().filter(|key| key.is_open_to(viewer)), |number| number) {
        found.extend(query.into_partial_model::<Revision>().all(viewer.kernel.db.reader()).await?);
    }
    Ok(found)
}

/// Leaves out those that are pruned.
pub(crate) async fn snapshots(viewer: &Viewer, keys: &[Key]) -> Result<HashMap<Key, Snapshot>> {
    let (db, wanted) =
        (viewer.kernel.db.reader(), keys.iter().filter(|key| key.is_open_to(viewer)));
    if let Some(budget) = db.budget().filter(|_| keys.len() <= 2) {
        budget.allow_long_chain(&viewer.kernel.settings.limits);
    }
    rebuild(db, wanted.cloned().collect(), db.budget()).await
}

pub(crate) async fn snapshot(
    db: &impl ConnectionTrait,
    key: Option<Key>,
) -> Result<Option<Snapshot>> {
    Ok(rebuild(db, key.into_iter().collect(), None).await?.into_values().next())
}

/// The snapshot, with the folder that the object was in.
pub(crate) async fn version(
    db: &impl ConnectionTrait,
    key: Option<Key>,
) -> Result<Option<(Snapshot, String)>> {
    let Some(query) = queries(key.iter(), |number| number).pop() else { return Ok(None) };
    let folder =
        query.into_partial_model::<Revision>().one(db).await?.map(|revision| revision.mailbox);
    Ok(snapshot(db, key).await?.zip(folder))
}

async fn rebuild(
    db: &impl ConnectionTrait,
    wanted: BTreeSet<Key>,
    budget: Option<Arc<RequestBudget>>,
) -> Result<HashMap<Key, Snapshot>> {
    let mut rows = Vec::new();
    for query in queries(wanted.iter(), content::chain_start) {
        rows.extend(query.all(db).await?);
    }
    // Not in SQL, where the database would hold every content before the budget has counted one.
    rows.sort_unstable_by(|a, b| {
        (&a.user_id, &a.object_id, a.number).cmp(&(&b.user_id, &b.object_id, b.number))
    });
    let bytes: usize = rows.iter().filter_map(|row| row.content.as_ref()).map(String::len).sum();
    blocking::run_if(bytes > blocking::LARGE, move || {
        // Every range starts with a whole or a pruned revision, so one never builds on another.
        let (mut found, mut current) = (HashMap::new(), None);
        for Model { user_id, object_id, object_type, number, content, .. } in rows {
            current =
                content.map(|content| content::decode(&content, current.take())).transpose()?;
            let key = Key { user_id, object_id, object_type, number };
            if let Some(snapshot) = current.as_ref().filter(|_| wanted.contains(&key)) {
                // Small changes can rebuild into many large texts.
                budget.iter().try_for_each(|budget| {
                    budget.add_read(snapshot.values().map(content::memory).sum())
                })?;
                found.insert(key, snapshot.clone());
            }
        }
        Ok(found)
    })
    .await?
}

/// Selects, for each key, the revisions from `start(number)` to `number`, in no order.
fn queries<'a>(
    keys: impl Iterator<Item = &'a Key>,
    start: impl Fn(i32) -> i32,
) -> Vec<Select<Entity>> {
    let mut ranges: Vec<(&Key, RangeInclusive<i32>)> = Vec::new();
    for key in keys.collect::<BTreeSet<_>>() {
        match ranges.last_mut() {
            Some((last, range))
                if (&last.user_id, &last.object_id) == (&key.user_id, &key.object_id)
                    && start(key.number) <= range.end() + 1 =>
            {
                *range = *range.start()..=key.number;
            }
            _ => ranges.push((key, start(key.number)..=key.number)),
        }
    }
    let query = |ranges: &[(&Key, RangeInclusive<i32>)]| {
        let any = ranges.iter().fold(Condition::any(), |any, (key, range)| {
            let object = Condition::all()
                .add(Column::UserId.eq(&key.user_id))
                .add(Column::ObjectId.eq(&key.object_id));
            any.add(object.add(Column::Number.between(*range.start(), *range.end())))
        });
        Entity::find().filter(any)
    };
    ranges.chunks(RANGES_A_STATEMENT).map(query).collect()
}
