//! What one account gives to a page of messages or threads.

use std::{
    collections::{HashMap, HashSet},
    time::Instant,
};

use formats::search::{Criteria, SEEN};

use super::{
    Account, Listing, MailResult, Message, Wanted, conversation,
    cursor::{Cursor, Gap, Position},
    fetching::Job,
    ids::MessageId,
    scan::{self, Goal, Scan},
    thread_id::{Clues, Reach, ThreadId},
    threads::{Hit, Member, Threads},
    view::{Scope, View},
};
use crate::{
    clients::mail_server::{
        Failure,
        exchange::{Request, Search, Visit, What, Within},
        store::folder_is_gone,
    },
    platform::locks::lock,
};

/// Of longer threads, the unread messages are searched for, and not each one fetched.
const MOST_FETCHED_MEMBERS: usize = 500;

pub(super) struct Share {
    pub account: Account,
    pub views: Vec<View>,
    reach: Reach,
    /// The highest first, and one more than a page where there are more.
    pub hits: Vec<Hit>,
    /// What it could not look at.
    pub gaps: Vec<Gap>,
    /// A message here is still in doubt, so the page must end above it.
    pub doubt: Option<Position>,
    /// Asking again gets further.
    pub ran_out_of_time: bool,
    pub failure: Option<Failure>,
    /// Zero unless it was wanted.
    pub total: usize,
}

/// One entry of a page. In a list of messages, each is alone in its own.
pub(crate) struct Thread {
    pub id: String,
    pub account: Account,
    /// Oldest first, and never empty.
    pub members: Vec<MessageId>,
    pub matches: Vec<MessageId>,
    /// The last member, and those others that were wanted.
    pub loaded: Vec<Message>,
    pub unread: usize,
}

impl Thread {
    /// The newest hundred, or the hundred before that message.
    pub(crate) fn shown<'a>(
        ids: &'a [MessageId],
        before: Option<&str>,
    ) -> MailResult<&'a [MessageId]> {
        Ok(conversation::shown(ids, before)?)
    }
}

impl Account {
    pub(crate) async fn messages(
        &self,
        ids: &[MessageId],
        wanted: Wanted,
    ) -> MailResult<Vec<Message>> {
        let wants: Vec<_> = ids.iter().map(|id| (id.clone(), wanted)).collect();
        self.reading("page", self.load(&wants)).await
    }
}

impl Share {
    pub(super) fn failed(account: &Account, failure: Failure) -> Self {
        Self {
            gaps: vec![Gap::account(account.identity.id)],
            failure: Some(failure),
            ..Self::empty(account, Reach::OwnFolder)
        }
    }

    fn empty(account: &Account, reach: Reach) -> Self {
        let (views, hits, gaps) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            account: account.clone(),
            views,
            reach,
            hits,
            gaps,
            doubt: None,
            ran_out_of_time: false,
            failure: None,
            total: 0,
        }
    }

    pub(super) async fn find(
        account: &Account,
        scope: &Scope,
        listing: &Listing,
        (cursor, size): (&Cursor, usize),
    ) -> MailResult<Self> {
        let (deadline, reach) =
            (Instant::now() + account.kernel.settings.mail.timeout / 2, scope.reach());
        let guess = |views: &[View]| {
            let hits = match listing.threads {
                _ if listing.criteria != Criteria::EVERYTHING => Vec::new(),
                Some(_) => Threads::in_views(views, reach).newest(cursor, size, None),
                None => {
                    let scans: Vec<Scan> = views.iter().cloned().map(Scan::of_all).collect();
                    scan::newest(&scans, cursor, size, size, &[])
                        .into_iter()
                        .map(Hit::from)
                        .collect()
                }
            };
            let wants = wants(views, &hits, listing);
            Job::for_each_place(wants.iter().map(|(id, wanted)| (id, What::Items(wanted.items()))))
        };
        let views = account.views(scope, guess).await?;
        // The server has answered, so what follows is work and no hang.
        account.holds_up_others.store(false, std::sync::atomic::Ordering::Relaxed);
        let mut share = Self { views: views.found.clone(), ..Self::empty(account, reach) };
        let mut scans = account.scans(views.found, &listing.criteria, listing.after.is_some());
        if listing.threads.is_some() {
            share.find_threads(&mut scans, &listing.criteria, (cursor, size), deadline).await?;
        } else {
            account
                .scan(
                    &mut scans,
                    &Goal {
                        page: Some((cursor, size)),
                        is_exhaustive: listing.wants_count,
                        deadline,
                    },
                )
                .await?;
            share.take_messages(&scans, (cursor, size), listing.wants_count);
        }
        for (view, scan) in share.views.iter_mut().zip(&scans) {
            view.hides_mail |= scan.has_skipped();
        }
        share.failure = scans.into_iter().find_map(|scan| scan.failure);
        for (name, failure) in views.refused {
            share.gaps.push(Gap {
                folder: account.mailbox_id(&name).key(),
                ..Gap::account(account.identity.id)
            });
            share.failure = Some(failure);
        }
        Ok(share)
    }

    fn note_gap(&mut self, scan: &Scan, below: Option<u32>) {
        self.gaps.extend(below.map(|below| Gap::within(&scan.view, below)));
        self.ran_out_of_time |= below.is_some() && scan.failure.is_none();
    }

    fn take_messages(
        &mut self,
        scans: &[Scan],
        (cursor, size): (&Cursor, usize),
        wants_count: bool,
    ) {
        let floor =
            scan::floor_of(&scan::newest(scans, cursor, size, size + 1, &[]), size, size + 1);
        for scan in scans {
            self.note_gap(scan, scan.unknown_below(floor.unwrap_or(i64::MIN)));
        }
        let newest = scan::newest(scans, cursor, size, size + 1, &self.gaps);
        self.doubt = newest.iter().find(|one| !one.is_sure).map(|one| one.position);
        self.hits = newest.into_iter().take_while(|one| one.is_sure).map(Hit::from).collect();
        self.ran_out_of_time |= self.doubt.is_some();
        if wants_count {
            self.total = scans.iter().map(Scan::count).sum();
            self.ran_out_of_time |=
                scans.iter().any(|scan| scan.failure.is_none() && scan.undecided_below().is_some());
        }
    }

    /// An old match can belong to a thread with a new answer, so every match must be found.
    async fn find_threads(
        &mut self,
        scans: &mut [Scan],
        criteria: &Criteria,
        (cursor, size): (&Cursor, usize),
        deadline: Instant,
    ) -> MailResult<()> {
        self.account.scan(scans, &Goal { page: None, is_exhaustive: true, deadline }).await?;
        let mut matches: Vec<Option<Vec<u32>>> = scans.iter().map(Scan::matches).collect();
        if matches.iter().any(|own| own.as_ref().is_none_or(|own| !own.is_empty())) {
            self.account.link(&self.views, deadline).await?;
            for (scan, own) in scans.iter().zip(&mut matches) {
                let below = scan.undecided_below().max(scan.view.unlinked_below());
                for own in own.iter_mut() {
                    own.retain(|uid| below.is_none_or(|below| *uid >= below));
                }
                self.note_gap(scan, below);
            }
        } else {
            for scan in &*scans {
                self.note_gap(scan, scan.undecided_below());
            }
        }
        let (views, reach, cursor) = (self.views.clone(), self.reach, cursor.clone());
        let is_heavy = *criteria != Criteria::EVERYTHING;
        let group = move || {
            let matches: Option<Vec<Vec<u32>>> = is_heavy.then(|| {
                matches
                    .into_iter()
                    .zip(&views)
                    .map(|(own, view)| own.unwrap_or_else(|| view.uids()))
                    .collect()
            });
            Threads::in_views(&views, reach).newest(&cursor, size + 1, matches.as_deref())
        };
        self.hits = self.account.compute(is_heavy, group).await?;
        Ok(())
    }

    /// Its first hits. None stands for one whose messages have all gone meanwhile.
    pub(super) async fn load(
        &self,
        count: usize,
        listing: &Listing,
    ) -> MailResult<Vec<Option<Thread>>> {
        let (mut hits, mut loaded) = (self.hits[..count].to_vec(), HashMap::new());
        let id = |(view, uid): &Member| self.views[*view].place.id(*uid);
        let mut wanted = wants(&self.views, &hits, listing);
        while !wanted.is_empty() {
            loaded.extend(
                self.account
                    .load(&wanted)
                    .await?
                    .into_iter()
                    .map(|message| (message.id.clone(), message)),
            );
            let gone: HashSet<MessageId> =
                wanted.drain(..).map(|(id, _)| id).filter(|id| !loaded.contains_key(id)).collect();
            for hit in hits.iter_mut().filter(|_| !gone.is_empty()) {
                let has_lost_latest =
                    hit.members.last().is_some_and(|latest| gone.contains(&id(latest)));
                for members in [&mut hit.members, &mut hit.matches] {
                    members.retain(|member| !gone.contains(&id(member)));
                }
                let latest = hit.members.last().filter(|_| has_lost_latest).map(id);
                wanted.extend(
                    latest
                        .inspect(|id| drop(loaded.remove(id)))
                        .map(|id| (id, listing.wanted_of_all())),
                );
            }
        }
        let unread = self.unread_in_long_threads(&hits, listing).await?;
        let (reach, identity) = (self.reach, self.account.identity.id);
        let exceptions = self
            .account
            .remembered_folders()
            .map(|folders| reach.exceptions(&self.views, identity, &folders))
            .unwrap_or_default();
        let roots = |(view, uid): Member| {
            lock(&self.views[view].index).links(uid).map(|links| links.ids).unwrap_or_default()
        };
        let threads = hits.into_iter().map(|hit| {
            let members: Vec<MessageId> = hit.members.iter().map(id).collect();
            let loaded: Vec<Message> = members.iter().filter_map(|id| loaded.remove(id)).collect();
            Some(Thread {
                id: ThreadId(
                    members.first()?.clone(),
                    reach,
                    Clues { roots: roots(*hit.members.first()?), exceptions: exceptions.clone() },
                )
                .text(),
                account: self.account.clone(),
                unread: if members.len() > MOST_FETCHED_MEMBERS {
                    hit.members.iter().filter(|member| unread.contains(member)).count()
                } else {
                    loaded.iter().filter(|message| !message.has_flag(SEEN)).count()
                },
                matches: hit.matches.iter().map(id).collect(),
                members,
                loaded,
            })
        });
        Ok(threads.collect())
    }

    async fn unread_in_long_threads(
        &self,
        hits: &[Hit],
        listing: &Listing,
    ) -> MailResult<HashSet<Member>> {
        let long = hits.iter().filter(|hit| {
            hit.members.len() > MOST_FETCHED_MEMBERS
                && listing.threads.is_some_and(|parts| parts.unread)
        });
        let views: Vec<usize> = long
            .flat_map(|hit| &hit.members)
            .map(|(view, _)| *view)
            .collect::<HashSet<_>>()
            .into_iter()
            .collect();
        let mut unread = HashSet::new();
        if views.is_empty() {
            return Ok(unread);
        }
        let searches = vec![Search::new(Within::ALL, Criteria::flag(SEEN, false))];
        let request = Request::of(views.iter().map(|view| Visit {
            searches: searches.clone(),
            ..Visit::to(self.views[*view].place.name())
        }));
        for (view, visited) in views.into_iter().zip(self.account.exchange(&request).await?.visits)
        {
            let matches = visited?
                .and_then(|mut visited| visited.matches.pop())
                .ok_or_else(folder_is_gone)??;
            unread.extend(matches.uids.into_iter().map(|uid| (view, uid)));
        }
        Ok(unread)
    }
}

impl From<scan::Candidate> for Hit {
    fn from(one: scan::Candidate) -> Self {
        Self { position: one.position, members: vec![(one.scan, one.uid)], matches: Vec::new() }
    }
}

/// Each message that these entries need, with what of it.
fn wants(views: &[View], hits: &[Hit], listing: &Listing) -> Vec<(MessageId, Wanted)> {
    let (parts, mut all) = (listing.threads.unwrap_or_default(), Vec::new());
    for Hit { members, matches, .. } in hits {
        let mut own: HashMap<Member, Wanted> = HashMap::new();
        let counted = (parts.unread && members.len() <= MOST_FETCHED_MEMBERS).then(Wanted::default);
        let shown = conversation::SHOWN;
        for (some, most, wanted) in [
            (members, 1, Some(listing.wanted)),
            (members, shown, parts.messages),
            (matches, shown, parts.matches),
            (members, usize::MAX, counted),
        ] {
            for (member, wanted) in some.iter().rev().take(most).zip(wanted.into_iter().cycle()) {
                own.entry(*member).and_modify(|other| *other = other.and(wanted)).or_insert(wanted);
            }
        }
        all.extend(
            own.into_iter().map(|((view, uid), wanted)| (views[view].place.id(uid), wanted)),
        );
    }
    all
}
