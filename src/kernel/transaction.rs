//! One write: the change itself, and its entries in the change feeds, together or not at all.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::anyhow;
use entity::{
    change::{self, ChangeKind, ObjectType},
    user,
};
use sea_orm::{
    ColumnTrait, ConnectionTrait, DbBackend, EntityName, EntityTrait, FromQueryResult, IdenStatic,
    QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select, Statement,
    sea_query::{Expr, LockType},
};

use crate::{
    kernel::Kernel,
    platform::{
        clock::Time,
        error::{Code, Error, Result, reason},
        storage::{Defer, Gathered, Transaction, Write, rows, signals::Topic},
    },
};

/// Dropped without [`Tx::commit`], it changes nothing.
///
/// Every write of a user's data first locks that user's row. That puts their writes in one order
/// on all nodes, so rules can read and then write without racing, and the feed has no gaps.
pub(crate) struct Tx<Db = Transaction> {
    pub db: Db,
    pub kernel: Kernel,
    pub now: Time,
    /// Whom the revisions made here name as their author.
    pub author: String,
    /// The database's, when this began.
    generation: u64,
    counters: HashMap<String, Counters>,
    changes: Vec<change::Model>,
    topics: HashSet<Topic>,
}

/// As they were when the user was locked, and what this write adds.
struct Counters {
    change_seq: i64,
    stored_bytes: i64,
    added_changes: i64,
    added_bytes: i64,
}

impl Counters {
    fn last_change(&self) -> i64 {
        self.change_seq + self.added_changes
    }

    /// Stores them, in the user's row if that also has the values in `seen`.
    fn write(&self, user_id: &str, seen: impl IntoIterator<Item = (user::Column, i64)>) -> Write {
        let cell = |(column, value): (user::Column, i64)| (column.as_str(), value.into());
        let new = [
            (user::Column::ChangeSeq, self.last_change()),
            (user::Column::StoredBytes, self.stored_bytes + self.added_bytes),
        ];
        let key = (user::Column::Id.as_str(), user_id.into());
        let found_by = std::iter::once(key).chain(seen.into_iter().map(cell));
        Write::row(user::Entity.table_name(), new.map(cell).into(), found_by.collect())
    }
}

impl<Db> Tx<Db> {
    fn on(kernel: &Kernel, db: Db) -> Self {
        Self {
            db,
            kernel: kernel.clone(),
            now: kernel.clock.now(),
            author: "Postern".to_owned(),
            generation: kernel.db.generation(),
            counters: HashMap::new(),
            changes: Vec::new(),
            topics: HashSet::new(),
        }
    }

    fn note_lock(&mut self, user_id: &str, change_seq: i64, stored_bytes: i64) {
        let counters = Counters { change_seq, stored_bytes, added_changes: 0, added_bytes: 0 };
        self.counters.entry(user_id.to_owned()).or_insert(counters);
        // The wait for the lock is not part of the write: later writes carry later times.
        self.now = self.kernel.clock.now();
    }

    /// Adds an entry to a locked user's change feed, and returns its number.
    pub(crate) fn announce(
        &mut self,
        user_id: &str,
        kind: ChangeKind,
        object_type: ObjectType,
        id: String,
    ) -> Result<i64> {
        let counters = self.counters_of(user_id)?;
        counters.added_changes += 1;
        let seq = counters.last_change();
        let user_id = user_id.to_owned();
        self.raise(Topic::user(&user_id));
        self.changes.push(change::Model {
            user_id,
            seq,
            kind,
            object_type,
            object_id: id,
            created_at: self.now,
        });
        Ok(seq)
    }

    /// The number of the last entry in a locked user's change feed.
    pub(crate) fn change_seq(&mut self, user_id: &str) -> Result<i64> {
        Ok(self.counters_of(user_id)?.last_change())
    }

    /// Counts bytes against a locked user's quota, or frees them.
    pub(crate) fn account(&mut self, user_id: &str, bytes: i64) -> Result<()> {
        self.counters_of(user_id)?.added_bytes += bytes;
        Ok(())
    }

    /// Refuses the write if what it has accounted so far takes the user past their quota.
    pub(crate) fn enforce_quota(&mut self, user_id: &str) -> Result<()> {
        let quota = self.kernel.settings.limits.user_bytes;
        let counters = self.counters_of(user_id)?;
        if counters.added_bytes > 0 && counters.stored_bytes + counters.added_bytes > quota {
            let message = reason!(
                STORAGE_FULL,
                "Your storage of {bytes} bytes is full. Deleted drafts and removed attachments free theirs once they can no longer be restored.",
                bytes = quota
            );
            return Err(Code::TooLarge.because(message).into());
        }
        Ok(())
    }

    /// Raises the topic once the write is committed.
    pub(crate) fn raise(&mut self, topic: Topic) {
        self.topics.insert(topic);
    }

    fn counters_of(&mut self, user_id: &str) -> Result<&mut Counters> {
        self.counters
            .get_mut(user_id)
            .ok_or_else(|| Error::internal(anyhow!("a write did not lock its user")))
    }
}

impl Tx {
    pub(crate) async fn begin(kernel: &Kernel) -> Result<Self> {
        Ok(Self::on(kernel, kernel.db.writer().begin().await?))
    }

    pub(crate) async fn lock_user(&mut self, id: &str) -> Result<Option<user::Model>> {
        Ok(self.lock_users([id.to_owned()]).await?.pop())
    }

    /// Locks in the order of the ids, so that two such calls cannot deadlock.
    pub(crate) async fn lock_users(
        &mut self,
        ids: impl IntoIterator<Item = String>,
    ) -> Result<Vec<user::Model>> {
        let ids = ids.into_iter().filter(|id| crate::platform::validation::is_user_id(id));
        let users = locking(rows::among(&self.db, user::Column::Id, ids)).all(&self.db).await?;
        for user in &users {
            self.note_lock(&user.id, user.change_seq, user.stored_bytes);
        }
        Ok(users)
    }

    /// Locks the users whose ids `owners` selects, for a write that needs nothing from their rows.
    pub(crate) async fn lock_owners<E: EntityTrait>(&mut self, owners: Select<E>) -> Result<()> {
        let columns = [user::Column::Id, user::Column::ChangeSeq, user::Column::StoredBytes];
        let counters = locking(user::Column::Id.in_subquery(owners.into_query()))
            .select_only()
            .columns(columns);
        let counters: Vec<(String, i64, i64)> = counters.into_tuple().all(&self.db).await?;
        for (id, change_seq, stored_bytes) in counters {
            self.note_lock(&id, change_seq, stored_bytes);
        }
        Ok(())
    }

    /// Locks a user and reads one of their rows, in one round trip. None if either is missing.
    pub(crate) async fn lock_user_with<E: EntityTrait>(
        &mut self,
        id: &str,
        row: Select<E>,
    ) -> Result<Option<E::Model>> {
        let mut query = row.into_query();
        query
            .expr_as(Expr::col((user::Entity, user::Column::ChangeSeq)), "users_seq")
            .expr_as(Expr::col((user::Entity, user::Column::StoredBytes)), "users_bytes")
            .inner_join(user::Entity, user::Column::Id.eq(id))
            // The row too, or after a wait for the user it would be read as it was before.
            .lock_with_tables(
                LockType::NoKeyUpdate,
                [user::Entity.table_name(), E::default().table_name()],
            );
        let Some(found) = self.db.query_one(&query).await? else { return Ok(None) };
        self.note_lock(id, found.try_get("", "users_seq")?, found.try_get("", "users_bytes")?);
        Ok(Some(E::Model::from_query_result(&found, "")?))
    }

    /// Makes writes that name the same thing take turns, where no row can be locked for that.
    /// On SQLite all writes do.
    pub(crate) async fn lock_name(&self, name: &str) -> Result<()> {
        if self.kernel.db.backend() == DbBackend::Postgres {
            let sql = "SELECT pg_advisory_xact_lock(hashtextextended($1, 0))";
            self.db
                .execute_raw(Statement::from_sql_and_values(
                    DbBackend::Postgres,
                    sql,
                    [name.into()],
                ))
                .await?;
        }
        Ok(())
    }

    pub(crate) async fn commit(mut self) -> Result<()> {
        self.db.defer(Write::inserts(self.changes)).await?;
        // Users whose feeds grew alike share a statement, however many they are.
        let mut by_growth: BTreeMap<i64, Vec<String>> = BTreeMap::new();
        let is_one_user = self.counters.len() == 1;
        for (id, counters) in self.counters {
            if counters.added_bytes != 0 || (is_one_user && counters.added_changes > 0) {
                self.db.defer([counters.write(&id, [])]).await?;
            } else if counters.added_changes > 0 {
                by_growth.entry(counters.added_changes).or_default().push(id);
            }
        }
        for (growth, ids) in by_growth {
            let raised = sea_orm::ExprTrait::add(Expr::col(user::Column::ChangeSeq), growth);
            let users = user::Entity::update_many()
                .col_expr(user::Column::ChangeSeq, raised)
                .filter(rows::among(&self.db, user::Column::Id, ids));
            self.db.defer([Write::update(users)]).await?;
        }
        self.db.commit().await?;
        self.topics.into_iter().for_each(|topic| self.kernel.signals.raise(topic));
        Ok(())
    }
}

impl Tx<Gathered> {
    /// A write that takes the user to be as they were read, and holds no lock. It can write each table once.
    pub(crate) fn unlocked(kernel: &Kernel, user: &user::Model) -> Self {
        let mut tx = Self::on(kernel, Gathered::default());
        tx.note_lock(&user.id, user.change_seq, user.stored_bytes);
        tx
    }

    /// Returns false, and changes nothing, if anything of the user's was written since `seen` was read,
    /// or is being written.
    pub(crate) async fn commit_if_undisturbed(mut self, seen: &user::Model) -> Result<bool> {
        let unchanged = [
            (user::Column::ChangeSeq, seen.change_seq),
            (user::Column::StoredBytes, seen.stored_bytes),
        ];
        let guard = self.counters_of(&seen.id)?.write(&seen.id, unchanged);
        self.db.defer(Write::inserts(self.changes)).await?;
        let is_written = self.kernel.db.writer().commit_if(guard, self.db, self.generation).await?;
        if is_written {
            self.topics.into_iter().for_each(|topic| self.kernel.signals.raise(topic));
        }
        Ok(is_written)
    }
}

fn locking(which: Expr) -> Select<user::Entity> {
    user::Entity::find().filter(which).order_by_asc(user::Column::Id).lock(LockType::NoKeyUpdate)
}
