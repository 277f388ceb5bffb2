//! Pages of messages, from one folder or merged from several.
//!
//! A cursor holds, for each folder that has more, the UID to go on from. So no arrival shifts a page.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
};

use entity::identity::Model as Identity;
use formats::folders::{FolderName, Folders, Role};
use futures_util::future::try_join_all;

use super::{Account, Mail, MailResult, Mailbox, Message, Wanted, apart, ids::MessageId};
use crate::{
    clients::mail_server::{
        Failure,
        store::{Filter, Items},
    },
    domain::identities,
    kernel::access::Owner,
    platform::{
        clock::Time,
        error::{Error, Result},
        paging::{self, Page},
        settings::Limits,
        validation,
    },
};

const LIST: &str = "messages";

pub(crate) struct Listing {
    pub filter: Filter,
    pub first: Option<i32>,
    pub after: Option<String>,
    pub wanted: Wanted,
    pub wants_count: bool,
}

pub(crate) struct MessagePage {
    pub page: Page<Message>,
    /// Zero unless it was wanted.
    pub total: usize,
    pub unreachable: Vec<(Arc<Identity>, Failure)>,
}

/// By the key of a folder, or of an account whose folders are not known yet: UIDVALIDITY, and the highest
/// UID that is still to come. Zeros stand for the top.
type Positions = HashMap<u32, (u32, u32)>;

/// One folder's share of a page.
struct Run {
    account: Account,
    /// Its UID is not used.
    place: MessageId,
    key: u32,
    /// The newest first, one more than a page.
    next: VecDeque<(u32, Time)>,
    total: usize,
}

struct Search<'a> {
    listing: &'a Listing,
    size: usize,
    after: Option<Positions>,
}

/// What the accounts gave.
#[derive(Default)]
struct Found {
    runs: Vec<Run>,
    /// The positions of what could not be reached, for the next page to try again.
    kept: Positions,
    unreachable: Vec<(Arc<Identity>, Failure)>,
}

pub(crate) async fn in_mailbox(mailbox: &Mailbox, listing: &Listing) -> MailResult<MessagePage> {
    let (account, search) =
        (&mailbox.account, Search::new(listing, &mailbox.account.kernel.settings.limits)?);
    let names = Vec::from_iter(mailbox.folder.holds_messages.then(|| mailbox.folder.name.clone()));
    let mut page = search.page(search.in_folders(account, Ok(names), false).await?).await?;
    page.unreachable.pop().map_or(Ok(page), |(_, failure)| Err(failure.into()))
}

/// Without a role, all of each account's own mail but for Trash and Junk.
pub(crate) async fn across_accounts(
    feature: &Arc<Mail>,
    owner: &Owner,
    role: Option<Role>,
    identity_ids: Option<&[String]>,
    listing: &Listing,
) -> Result<MessagePage> {
    let search = Search::new(listing, &owner.kernel.settings.limits)?;
    let is_chosen = |identity: &Identity| {
        identity_ids
            .is_none_or(|ids| ids.iter().any(|id| validation::uuid(id) == Some(identity.id)))
    };
    let chosen = identities::of_owner(owner).await?.into_iter().filter(is_chosen);
    let accounts: Vec<Account> = chosen
        .filter_map(|identity| {
            Account::for_user(feature, &owner.kernel, owner.user(), Arc::new(identity))
        })
        .collect();
    let mut searches = Vec::new();
    for account in &accounts {
        searches.push(search.in_account(account, role, accounts.len() > 1));
    }
    let mut all = Found::default();
    for found in try_join_all(searches).await? {
        all.runs.extend(found.runs);
        all.kept.extend(found.kept);
        all.unreachable.extend(found.unreachable);
    }
    search.page(all).await
}

/// The same on every node and in every release, as cursors travel.
fn key_of(account: &Account, name: &[u8]) -> u32 {
    let hash = aws_lc_rs::digest::digest(
        &aws_lc_rs::digest::SHA256,
        &[account.identity.id.as_bytes(), name].concat(),
    );
    u32::from_be_bytes(hash.as_ref().first_chunk().copied().unwrap_or_default())
}

fn positions_in(cursor: &str) -> Result<Positions> {
    let text: String = paging::position(LIST, cursor)?;
    let entry = |entry: &str| {
        let mut numbers = entry.split('.').map(|number| u32::from_str_radix(number, 16).ok());
        Some((numbers.next()??, (numbers.next()??, numbers.next()??)))
    };
    let positions: Option<Positions> = text.split_terminator(',').map(entry).collect();
    positions.ok_or_else(|| {
        Error::BadInput(format!(
            "This is not a cursor of `{LIST}`. Pass one back exactly as it came."
        ))
    })
}

fn cursor_at(runs: &[Run], taken: &[usize], kept: &Positions) -> String {
    let open = runs
        .iter()
        .zip(taken)
        .filter_map(|(run, taken)| Some((run.key, (run.place.validity, run.next.get(*taken)?.0))));
    let entries = open
        .chain(kept.clone())
        .map(|(key, (validity, uid))| format!("{key:x}.{validity:x}.{uid:x}"));
    paging::cursor(LIST, entries.collect::<Vec<_>>().join(","))
}

impl<'a> Search<'a> {
    fn new(listing: &'a Listing, limits: &Limits) -> Result<Self> {
        let after = listing.after.as_deref().map(positions_in).transpose()?;
        Ok(Self { listing, size: paging::size("first", listing.first, limits)? as usize, after })
    }

    /// None if that folder has nothing more.
    fn start_of(&self, account: &Account, key: u32) -> Option<(u32, u32)> {
        let Some(after) = &self.after else { return Some((0, 0)) };
        after.get(&key).or(after.get(&key_of(account, b""))).copied()
    }

    async fn in_account(
        &self,
        account: &Account,
        role: Option<Role>,
        has_others: bool,
    ) -> Result<Found> {
        let names = match role {
            Some(Role::Inbox) => Ok(vec![FolderName::inbox()]),
            Some(role) => account.folders().await.map(|folders| {
                Vec::from_iter(folders.with_role(role).map(|folder| folder.name.clone()))
            }),
            None => account.folders().await.map(Folders::searchable),
        };
        self.in_folders(account, apart(names)?, has_others).await
    }

    async fn in_folders(
        &self,
        account: &Account,
        names: Result<Vec<FolderName>, Failure>,
        has_others: bool,
    ) -> Result<Found> {
        let mut found = Found::default();
        let names = match names {
            Ok(names) => names,
            Err(failure) => {
                // Which entries are this account's cannot be told. Those that others have gone past do no harm here.
                found.kept = self
                    .after
                    .clone()
                    .unwrap_or_else(|| Positions::from([(key_of(account, b""), (0, 0))]));
                found.unreachable.push((account.identity.clone(), failure));
                return Ok(found);
            }
        };
        let (mut failure, mut done) = (None, Vec::new());
        let work = async {
            for name in &names {
                match apart(self.run(account, name, has_others || names.len() > 1).await)? {
                    Ok(run) => {
                        found.runs.extend(run);
                        done.push(name);
                    }
                    Err(refused) if refused.is_permanent => failure = Some(refused),
                    Err(broken) => return Err(broken.into()),
                }
            }
            Ok(())
        };
        let failure = apart(account.reading("list", work).await)?.err().or(failure);
        let missed =
            names.iter().filter(|name| !done.contains(name)).map(|name| key_of(account, &name.0));
        found.kept.extend(missed.filter_map(|key| Some((key, self.start_of(account, key)?))));
        found.unreachable.extend(failure.map(|failure| (account.identity.clone(), failure)));
        Ok(found)
    }

    async fn run(
        &self,
        account: &Account,
        name: &FolderName,
        needs_times: bool,
    ) -> MailResult<Option<Run>> {
        let (key, filter) = (key_of(account, &name.0), &self.listing.filter);
        let Some((mut store, validity)) = account.open(name).await? else { return Ok(None) };
        let uids = match self.start_of(account, key) {
            Some((_, 0)) => store.newest(filter, None, self.size + 1).await?,
            Some((known, uid)) if known == validity => {
                store.newest(filter, Some(uid), self.size + 1).await?
            }
            _ => Vec::new(),
        };
        let timed =
            if needs_times { store.fetch(&uids, Items::default()).await? } else { Vec::new() };
        // Old mail that was just moved here counts as no older than what it stands in front of.
        // Otherwise it would hold back all of this folder's new mail.
        let time_of = |uid: u32| {
            let from_here = timed.iter().filter(|one| one.uid <= uid);
            from_here.map(|one| one.received_at).max().unwrap_or(Time::MAX_UTC)
        };
        Ok(Some(Run {
            account: account.clone(),
            place: MessageId { mailbox: account.mailbox_id(name), validity, uid: 0 },
            key,
            next: uids.into_iter().map(|uid| (uid, time_of(uid))).collect(),
            total: if self.listing.wants_count { store.count(filter).await? } else { 0 },
        }))
    }

    async fn page(
        &self,
        Found { mut runs, mut kept, mut unreachable }: Found,
    ) -> Result<MessagePage> {
        kept.retain(|key, _| {
            runs.iter().all(|run| run.key != *key && key_of(&run.account, b"") != *key)
        });
        loop {
            let (mut taken, mut order) = (vec![0; runs.len()], Vec::new());
            while order.len() < self.size {
                let heads = runs
                    .iter()
                    .enumerate()
                    .filter_map(|(index, run)| Some((index, run.next.get(taken[index])?)));
                let Some((index, (uid, _))) = heads.rev().max_by_key(|(_, (_, time))| *time) else {
                    break;
                };
                taken[index] += 1;
                order.push((index, *uid, cursor_at(&runs, &taken, &kept)));
            }
            let mut loads = Vec::new();
            for (run, taken) in runs.iter().zip(&taken) {
                loads.push(self.load(run, *taken));
            }
            let mut loaded = try_join_all(loads).await?;
            // The others move up into the place of a folder that fails only now.
            if loaded.iter().any(Result::is_err) {
                for (index, failure) in loaded
                    .into_iter()
                    .enumerate()
                    .filter_map(|(index, result)| Some((index, result.err()?)))
                    .rev()
                {
                    let run = runs.remove(index);
                    kept.extend(
                        run.next.front().map(|(uid, _)| (run.key, (run.place.validity, *uid))),
                    );
                    unreachable.retain(|(identity, _)| identity.id != run.account.identity.id);
                    unreachable.push((run.account.identity.clone(), failure));
                }
                continue;
            }
            let items = order.into_iter().filter_map(|(index, uid, cursor)| {
                Some((cursor, loaded[index].as_mut().ok()?.remove(&uid)?))
            });
            let has_next = runs.iter().zip(&taken).any(|(run, taken)| run.next.len() > *taken);
            let page =
                Page { items: items.collect(), has_next, has_previous: self.after.is_some() };
            return Ok(MessagePage {
                page,
                total: runs.iter().map(|run| run.total).sum(),
                unreachable,
            });
        }
    }

    async fn load(
        &self,
        run: &Run,
        taken: usize,
    ) -> Result<Result<HashMap<u32, Message>, Failure>> {
        let uids: Vec<u32> = run.next.iter().take(taken).map(|(uid, _)| *uid).collect();
        if uids.is_empty() {
            return Ok(Ok(HashMap::new()));
        }
        let loaded = run
            .account
            .reading("page", run.account.load_at(&run.place, &uids, self.listing.wanted))
            .await;
        apart(loaded.map(|messages| {
            messages.into_iter().map(|message| (message.id.uid, message)).collect()
        }))
    }
}
