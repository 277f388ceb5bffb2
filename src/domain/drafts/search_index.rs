//! Ruling drafts out of a search without reading them.
//!
//! A user's index names each draft by its `change_seq`, which every change of its words raises. So no
//! save touches the index: a changed draft's old entries name nothing, and a search reads all drafts
//! that are newer than the index. Once those are many, the index is rewritten in the background.

use std::collections::HashSet;

use entity::{
    draft::{Column, Entity},
    search_shard::{self, Model as Shard},
    user,
};
use formats::trigrams::{self, Builder, Slot};
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, DbBackend, EntityTrait, QueryFilter, QueryOrder,
    QuerySelect, Select,
    sea_query::{Asterisk, Expr, Query, SelectStatement, UnionType},
};
use tracing::Instrument;

use super::Drafts;
use crate::{
    kernel::{Kernel, access::Owner, transaction::Tx},
    platform::{blocking, error::Result, storage::rows},
};

/// Fewer drafts than this are not worth an index, and so many new ones bring it up to date.
const MANY: u64 = 128;
/// So many new ones do for a user who is searching.
const SOME: u64 = 16;
/// New drafts are counted at one change in this many.
const COUNT_EVERY: i64 = 16;
/// Keeps a statement within SQLite's limit on parameters.
const MOST_LISTED: usize = 10_000;
/// An index stops growing at this size, which it takes in memory when it is rewritten.
const MOST_BYTES: usize = 32 << 20;
/// Each can hold a whole body.
const DRAFTS_A_READ: u64 = 16;

/// The drafts that may match: those after `through_seq`, and those listed.
pub(super) struct Candidates {
    through_seq: i64,
    /// Rising.
    pub listed: Vec<i64>,
}

impl Candidates {
    /// Lets a query of the user's drafts see only the newer ones and `listed`, unless those are very many.
    pub(super) fn narrow(&self, owner: &Owner, listed: &[i64], query: &mut SelectStatement) {
        if listed.len() > MOST_LISTED {
            return;
        }
        // With OR in place of a union, both databases would go through all of the user's drafts.
        let part = |which: Expr| {
            let theirs = Condition::all().add(Column::UserId.eq(owner.id())).add(which);
            Query::select().column(Asterisk).from(Entity).cond_where(theirs).take()
        };
        let listed =
            rows::among(owner.kernel.db.reader(), Column::ChangeSeq, listed.iter().copied());
        let mut both = part(Column::ChangeSeq.gt(self.through_seq));
        both.union(UnionType::All, part(listed));
        if owner.kernel.db.backend() == DbBackend::Postgres {
            // Or the planner would try the pattern on its samples, which takes longer than the search.
            both.offset(0);
        }
        query.from_clear().from_subquery(both, Entity);
    }
}

/// None if any draft may match.
pub(super) async fn candidates(
    feature: &Drafts,
    owner: &Owner,
    needle: &str,
) -> Result<Option<Candidates>> {
    let (db, slots) = (owner.kernel.db.reader(), trigrams::slots_to_ask(needle));
    if slots.is_empty() {
        return Ok(None);
    }
    let number = |slot: &Slot| i32::try_from(slot.shard()).unwrap_or_default();
    let wanted = rows::among(db, search_shard::Column::Number, slots.iter().map(number));
    let shards = shards_of(owner.id()).filter(wanted).all(db).await?;
    let through_seq = shards.first().map(|shard| shard.through_seq);
    let enough = if through_seq.is_some() { SOME } else { MANY };
    refresh_if_behind(feature, owner, through_seq.unwrap_or_default(), enough).await?;

    let mut listed: Option<Vec<i64>> = None;
    for slot in &slots {
        let Some(shard) = shards.iter().find(|shard| shard.number == number(slot)) else {
            return Ok(None);
        };
        let mut holders = slot.read(&shard.postings).peekable();
        match &mut listed {
            None => listed = Some(holders.collect()),
            Some(listed) => listed.retain(|seq| {
                while holders.next_if(|holder| holder < seq).is_some() {}
                holders.peek() == Some(seq)
            }),
        }
    }
    Ok(through_seq.zip(listed).map(|(through_seq, listed)| Candidates { through_seq, listed }))
}

/// So that a user's first search finds an index. A failure costs only time.
pub(super) async fn note_new_draft(feature: &Drafts, owner: &Owner, change_seq: i64) {
    let check = async {
        let through = shards_of(owner.id()).select_only().column(search_shard::Column::ThroughSeq);
        let through = through.into_tuple().one(owner.kernel.db.reader()).await?;
        refresh_if_behind(feature, owner, through.unwrap_or_default(), MANY).await
    };
    if change_seq % COUNT_EVERY == 0 && change_seq.unsigned_abs() >= MANY {
        check.await.unwrap_or_else(|error| error.log());
    }
}

/// It holds hashes of words, which must not outlast their drafts.
pub(super) async fn forget(db: &impl ConnectionTrait, user_id: &str) -> Result<()> {
    let theirs = search_shard::Column::UserId.eq(user_id);
    search_shard::Entity::delete_many().filter(theirs).exec(db).await?;
    Ok(())
}

fn shards_of(user_id: &str) -> Select<search_shard::Entity> {
    search_shard::Entity::find().filter(search_shard::Column::UserId.eq(user_id))
}

fn seqs_of(user_id: &str) -> Select<Entity> {
    let live =
        Entity::find().filter(Column::UserId.eq(user_id)).filter(Column::DeletedAt.is_null());
    live.select_only().column(Column::ChangeSeq)
}

async fn refresh_if_behind(
    feature: &Drafts,
    owner: &Owner,
    through_seq: i64,
    enough: u64,
) -> Result<()> {
    if owner.user().change_seq.abs_diff(through_seq) < enough {
        return Ok(());
    }
    let newer = seqs_of(owner.id()).filter(Column::ChangeSeq.gt(through_seq)).limit(enough);
    let newer: Vec<i64> = newer.into_tuple().all(owner.kernel.db.reader()).await?;
    if newer.len() as u64 == enough {
        let (kernel, user_id) = (owner.kernel.without_budget(), owner.id().to_owned());
        let indexing = feature.indexing.clone();
        let work = async move {
            // One at a time. A later search asks again.
            if let Ok(_turn) = indexing.try_lock() {
                refresh(&kernel, &user_id).await.unwrap_or_else(|error| error.log());
            }
        };
        tokio::spawn(work.in_current_span());
    }
    Ok(())
}

async fn refresh(kernel: &Kernel, user_id: &str) -> Result<()> {
    let (db, generation) = (kernel.db.reader(), kernel.db.generation());
    let size = shards_of(user_id).select_only().expr(Expr::cust("sum(length(postings))"));
    let size: Option<Option<i64>> = size.into_tuple().one(db).await?;
    if size.flatten().is_some_and(|size| size.unsigned_abs() >= MOST_BYTES as u64) {
        return Ok(());
    }
    let stored = shards_of(user_id).all(db).await?;
    // Read first: every draft that it counts has been committed.
    let Some(user) = user::Entity::find_by_id(user_id).one(db).await? else { return Ok(()) };
    let live: Vec<i64> = seqs_of(user_id).into_tuple().all(db).await?;
    let mut through_seq = stored.first().map_or(0, |shard| shard.through_seq);
    let mut builder = blocking::run_if(true, move || resume(&stored, live)).await?;

    while through_seq < user.change_seq && builder.bytes() < MOST_BYTES {
        let next = seqs_of(user_id)
            .columns([Column::Subject, Column::ParticipantText, Column::Body])
            .filter(Column::ChangeSeq.between(through_seq + 1, user.change_seq))
            .order_by_asc(Column::ChangeSeq);
        let next: Vec<(i64, String, String, String)> =
            next.limit(DRAFTS_A_READ).into_tuple().all(db).await?;
        through_seq = next.last().map_or(user.change_seq, |(seq, ..)| *seq);
        let add = move || {
            for (seq, subject, people, body) in next {
                for text in [subject, people, body] {
                    builder.add(seq, &text);
                }
            }
            builder
        };
        builder = blocking::run_if(true, add).await?;
    }

    let shards = blocking::run_if(true, || builder.into_shards()).await?;
    let shard =
        |(number, postings)| Shard { user_id: user.id.clone(), number, through_seq, postings };
    let mut tx = Tx::begin(kernel).await?;
    // After a failover, the same numbers may stand for other drafts.
    if tx.lock_user(user_id).await?.is_none() || kernel.db.generation() != generation {
        return Ok(());
    }
    forget(&tx.db, user_id).await?;
    rows::insert(&tx.db, (0..).zip(shards).map(shard).collect::<Vec<_>>()).await?;
    tx.commit().await
}

fn resume(stored: &[Shard], live: Vec<i64>) -> Builder {
    let (mut builder, live) = (Builder::default(), HashSet::<i64>::from_iter(live));
    for shard in stored {
        let number = shard.number.unsigned_abs() as usize;
        builder.resume(number, &shard.postings, |seq| live.contains(seq));
    }
    builder
}
