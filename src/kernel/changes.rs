//! Following a user's change feed, from any point and on any node.

use std::{collections::VecDeque, time::Duration};

use entity::{
    change::{Column, Entity, Model as Change},
    user,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use crate::{
    kernel::{access::Owner, transaction::Tx},
    platform::{
        clock::span,
        error::{Error, Result},
        paging,
        storage::signals::{Listener, Topic},
    },
};

/// All that a subscriber ever holds in memory.
const BATCH: u64 = 100;
/// How often a quiet subscriber looks for changes whose signal was lost.
const POLL: Duration = Duration::from_mins(1);
/// So that an entry which can never be shown does not stop the feed.
const MOST_REPEATS: u8 = 10;

pub(crate) fn cursor(seq: i64) -> String {
    paging::cursor("changes", seq)
}

pub(crate) enum Event {
    Changed(Change),
    /// The feed cannot go on from where it was. It goes on from `seq` instead.
    Reset {
        seq: i64,
    },
}

/// Reads from the database only as fast as it is asked to, so a slow reader costs no memory.
pub(crate) struct Feed {
    owner: Owner,
    /// The last entry that was read.
    position: i64,
    unread: VecDeque<Event>,
    listener: Listener,
    is_caught_up: bool,
    /// The entry that was given last, and how often the feed has gone back to it.
    given: Option<(i64, u8)>,
    must_pause: bool,
}

impl Feed {
    /// Without a cursor, starts at the moment that the owner's request did.
    pub(crate) fn new(owner: Owner, after: Option<&str>) -> Result<Self> {
        let position = after
            .map_or(Ok(owner.user().change_seq), |cursor| paging::position("changes", cursor))?;
        let listener = owner.kernel.signals.listen(Topic::user(owner.id()));
        let (unread, is_caught_up, given, must_pause) = Default::default();
        Ok(Self { owner, position, unread, listener, is_caught_up, given, must_pause })
    }

    /// Returns when it is worth asking for the next event again.
    pub(crate) async fn wait(&mut self) {
        self.unread.shrink_to_fit();
        let clock = &self.owner.kernel.clock;
        tokio::select! {
            () = self.listener.raised() => {}
            () = clock.sleep_until(clock.now() + span(POLL)) => {}
        }
        self.is_caught_up = false;
    }

    /// None once it has caught up, until it has waited.
    pub(crate) async fn next_if_any(&mut self) -> Result<Option<Event>> {
        while self.unread.is_empty() && !self.is_caught_up {
            if std::mem::take(&mut self.must_pause) {
                tokio::time::sleep(Duration::from_millis(fastrand::u64(500..2500))).await;
            }
            match self.read().await {
                Err(Error::Unavailable(_)) => self.must_pause = true,
                other => other?,
            }
        }
        let event = self.unread.pop_front();
        self.given = match &event {
            Some(Event::Changed(Change { seq, .. })) => {
                self.given.filter(|(last, _)| last == seq).or(Some((*seq, 0)))
            }
            _ => None,
        };
        Ok(event)
    }

    /// Gives the last entry again, once the database answers. False if it will not.
    pub(crate) fn repeat_last(&mut self) -> bool {
        let Some((seq, repeats)) = self.given.filter(|(_, repeats)| *repeats < MOST_REPEATS) else {
            return false;
        };
        self.unread.clear();
        (self.position, self.given) = (seq - 1, Some((seq, repeats + 1)));
        (self.is_caught_up, self.must_pause) = (false, true);
        true
    }

    async fn read(&mut self) -> Result<()> {
        self.owner.kernel.db.has_room()?;
        let db = self.owner.kernel.db.reader();
        // Read first: whatever it counts has been committed, so an entry that is missing was pruned.
        let counter =
            user::Entity::find_by_id(self.owner.id()).select_only().column(user::Column::ChangeSeq);
        let newest: i64 = counter.into_tuple().one(db).await?.ok_or_else(Error::erased)?;
        if newest != self.position {
            let later = Entity::find()
                .filter(Column::UserId.eq(self.owner.id()))
                .filter(Column::Seq.gt(self.position));
            let entries = later.order_by_asc(Column::Seq).limit(BATCH).all(db).await?;
            if entries.first().is_some_and(|first| first.seq - 1 == self.position) {
                self.position = entries.last().map_or(self.position, |last| last.seq);
                self.unread.extend(entries.into_iter().map(Event::Changed));
            } else {
                // Pruned, or from the future of a database that was restored from a backup.
                self.position = newest;
                self.unread.push_back(Event::Reset { seq: newest });
            }
        }
        self.is_caught_up = self.position >= newest;
        Ok(())
    }
}

pub(crate) async fn prune_expired(tx: &Tx, user_id: &str) -> Result<()> {
    let cutoff = tx.now - span(tx.kernel.settings.retention.changes);
    // Up to a number and not by date, so that no gap opens where the nodes' clocks disagree.
    let expired =
        Entity::find().filter(Column::UserId.eq(user_id)).filter(Column::CreatedAt.lt(cutoff));
    if let Some(last) = expired.order_by_desc(Column::Seq).one(&tx.db).await? {
        Entity::delete_many()
            .filter(Column::UserId.eq(user_id))
            .filter(Column::Seq.lte(last.seq))
            .exec(&tx.db)
            .await?;
    }
    Ok(())
}
