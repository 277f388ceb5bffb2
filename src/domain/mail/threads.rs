//! Threads: messages that name each other, or the same absent mail, in their headers.
//!
//! Servers that can thread do it in different ways, so it is done here, from the hashes in each folder's index.

use std::{
    collections::{BinaryHeap, HashMap, HashSet},
    sync::MutexGuard,
    time::Instant,
};

use roaring::RoaringBitmap;

use super::{
    Account, MailResult,
    cursor::{Cursor, Position},
    fetching::Job,
    index::{Index, Links},
    thread_id::Reach,
    view::View,
};
use crate::{
    clients::mail_server::exchange::{HeaderFields, Items, What},
    platform::locks::lock,
};

/// In one round trip: at first, and later on.
const LINKED_AT_ONCE: [usize; 2] = [3000, 12_000];
/// With more matches than this, walking down the folders fills a page sooner than going through them all.
const FEW_MATCHES: usize = 1000;

/// A view's number, and a UID.
pub(super) type Member = (usize, u32);

/// One entry of a list: a thread, or a message alone.
#[derive(Clone)]
pub(super) struct Hit {
    pub position: Position,
    /// Oldest first, and never empty.
    pub members: Vec<Member>,
    /// Those that the list's criteria match. Empty without criteria.
    pub matches: Vec<Member>,
}

/// The folders that threads run through, locked.
pub(super) struct Threads<'a> {
    views: &'a [View],
    indexes: Vec<MutexGuard<'a, Index>>,
    reach: Reach,
    /// For each view, the members of the threads that have been given out.
    seen: Vec<RoaringBitmap>,
}

impl<'a> Threads<'a> {
    pub(super) fn in_views(views: &'a [View], reach: Reach) -> Self {
        // In one order for all requests, so that none waits for another that waits for it.
        let mut order: Vec<usize> = (0..views.len()).collect();
        order.sort_by_key(|number| views[*number].place.name());
        let mut locked: Vec<_> =
            order.into_iter().map(|number| (number, lock(&views[number].index))).collect();
        locked.sort_by_key(|(number, _)| *number);
        Self {
            views,
            indexes: locked.into_iter().map(|(_, index)| index).collect(),
            reach,
            seen: vec![RoaringBitmap::new(); views.len()],
        }
    }

    fn position(&self, (view, uid): Member) -> Position {
        Position::of(&self.views[view], self.indexes[view].date(uid).unwrap_or_default(), uid)
    }

    fn links(&self, (view, uid): Member) -> Option<&Links> {
        self.indexes[view].links(uid).filter(|_| self.views[view].shows(uid))
    }

    /// Oldest first. Empty if it has been given out before, or that message is not linked.
    pub(super) fn around(&mut self, start: Member) -> Vec<Member> {
        if self.links(start).is_none() || !self.seen[start.0].insert(start.1) {
            return Vec::new();
        }
        let views =
            if self.reach == Reach::OwnFolder { start.0..start.0 + 1 } else { 0..self.views.len() };
        let (mut members, mut hashes, mut done) = (vec![start], HashSet::new(), 0);
        while let Some(member) = members.get(done).copied() {
            done += 1;
            let new: Vec<u64> = self
                .links(member)
                .into_iter()
                .flat_map(Links::hashes)
                .filter(|hash| hashes.insert(*hash))
                .collect();
            for (hash, view) in
                new.into_iter().flat_map(|hash| views.clone().map(move |view| (hash, view)))
            {
                let linked =
                    self.indexes[view].linked_by(hash).filter(|uid| self.views[view].shows(*uid));
                members.extend(
                    linked.filter(|uid| self.seen[view].insert(*uid)).map(|uid| (view, uid)),
                );
            }
        }
        members.sort_by_cached_key(|member| self.position(*member));
        members
    }

    /// For each view, the UIDs of all that share a thread with any of these.
    pub(super) fn all_around(
        mut self,
        starts: impl IntoIterator<Item = Member>,
    ) -> Vec<RoaringBitmap> {
        starts.into_iter().for_each(|start| drop(self.around(start)));
        self.seen
    }

    /// As a person reads it: by when each was written, and a mail that lies in two of the folders once.
    pub(super) fn conversation(&mut self, start: Member) -> Vec<Member> {
        let mut members = self.around(start);
        members.sort_by_key(|member| (*member != start, member.0));
        let mut folders = HashMap::new();
        members.retain(|member| {
            let same = self
                .links(*member)
                .filter(|links| links.ids[0] != 0)
                .map(|links| (links.ids[0], links.written));
            same.is_none_or(|same| *folders.entry(same).or_insert(member.0) == member.0)
        });
        members.sort_by_cached_key(|member| {
            let (links, position) = (self.links(*member), self.position(*member));
            (
                links.and_then(|links| links.written).unwrap_or(position.time),
                links.map(|links| links.depth),
                position,
            )
        });
        members
    }

    /// So many threads that are still to come, the one with the newest message first.
    /// `matches` has those of each view, the highest first, where there are criteria.
    pub(super) fn newest(
        &mut self,
        cursor: &Cursor,
        count: usize,
        matches: Option<&[Vec<u32>]>,
    ) -> Vec<Hit> {
        let limits: Vec<_> = self.views.iter().map(|view| cursor.limits(view)).collect();
        let is_match = |(view, uid): &Member| {
            matches.is_some_and(|all| all[*view].binary_search_by(|other| uid.cmp(other)).is_ok())
        };
        let hit = |threads: &mut Self, start: Member| {
            let members = threads.around(start);
            let (latest, own) =
                (*members.last()?, members.iter().copied().filter(is_match).collect::<Vec<_>>());
            // It was owed, or given, with the message by which it is found.
            let (view, uid) =
                if matches.is_some() { *own.iter().max_by_key(|(_, uid)| *uid)? } else { latest };
            let position = threads.position(latest);
            (position < limits[view].of(uid)).then_some(Hit { position, members, matches: own })
        };
        let mut hits = Vec::new();
        if let Some(matches) =
            matches.filter(|all| all.iter().map(Vec::len).sum::<usize>() <= FEW_MATCHES)
        {
            let starts = matches
                .iter()
                .enumerate()
                .flat_map(|(view, uids)| uids.iter().map(move |uid| (view, *uid)));
            hits.extend(starts.filter_map(|start| hit(self, start)));
        } else {
            let head = |threads: &Self, view: usize, from| {
                let (time, uid) = threads.indexes[view].newest_from(from).next()?;
                Some((Position::of(&threads.views[view], time, uid), view, uid))
            };
            let mut heads: BinaryHeap<_> = (0..limits.len())
                .filter_map(|view| head(self, view, limits[view].start(&self.views[view])))
                .collect();
            while let Some((position, view, uid)) = heads.pop().filter(|_| hits.len() < count) {
                hits.extend(hit(self, (view, uid)));
                heads.extend(head(self, view, (position.time, uid - 1)));
            }
        }
        hits.sort_unstable_by_key(|hit| std::cmp::Reverse(hit.position));
        hits.truncate(count);
        hits
    }
}

impl View {
    /// Below which UID some messages have no links.
    pub(super) fn unlinked_below(&self) -> Option<u32> {
        lock(&self.index).unlinked().find(|uid| self.shows(*uid)).map(|uid| uid + 1)
    }
}

impl Account {
    /// Fetches the links that are missing, the newest first, until time is up. What it has fetched is kept.
    pub(super) async fn link(&self, views: &[View], deadline: Instant) -> MailResult<()> {
        let what = What::Items(Items { header: HeaderFields::Threading, ..Items::default() });
        let mut at_once = LINKED_AT_ONCE[0];
        while views.iter().any(|view| view.unlinked_below().is_some()) {
            let (_alone, mut room) = (self.pool.linking.lock().await, at_once);
            let missing = views.iter().map(|view| {
                let uids: Vec<u32> = lock(&view.index)
                    .unlinked()
                    .filter(|uid| view.shows(*uid))
                    .take(room)
                    .collect();
                room -= uids.len();
                (view.clone(), uids)
            });
            let missing: Vec<_> = missing.filter(|(_, uids)| !uids.is_empty()).collect();
            let began = Instant::now();
            let mut harvest = self
                .fetch(
                    missing
                        .iter()
                        .map(|(view, uids)| Job::new(&view.place, uids.clone(), what.clone()))
                        .collect(),
                )
                .await?;
            self.add_basics(&mut harvest).await?;
            let account = self.clone();
            let take_in = move || {
                for (view, uids) in missing {
                    let read = |uid: &u32| {
                        harvest
                            .found
                            .get(&view.place.id(*uid))
                            .map(|one| (one.received_at, Links::of(&one.header)))
                    };
                    let found: Vec<_> = uids.iter().map(|uid| (*uid, read(uid))).collect();
                    for (uid, found) in found {
                        let mut index = lock(&view.index);
                        let Some((time, links)) = found else {
                            index.remove([uid]);
                            continue;
                        };
                        index.set_date(uid, time.timestamp());
                        index.set_links(uid, links);
                    }
                    account.keep_index(view.place.name(), &view.index);
                }
            };
            self.compute(at_once - room > 200, take_in).await?;
            if Instant::now() >= deadline {
                break;
            }
            if began.elapsed() * 8 < deadline - Instant::now().min(deadline) {
                at_once = LINKED_AT_ONCE[1];
            }
        }
        Ok(())
    }
}
