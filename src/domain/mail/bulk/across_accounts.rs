//! Moving a slice to another account. A mail is appended with its marks and date, and the original goes only
//! once the copy has been found and checked.

use std::collections::{BTreeMap, BTreeSet};

use entity::bulk_slice::Model as Row;
use formats::{
    folders::FolderName,
    mime::Headers,
    search::{Criteria, has_flag},
};
use serde::{Deserialize, Serialize};

use super::{
    job::Run,
    slice::{Report, in_folder, problem_of},
    work::Work,
};
use crate::{
    clients::mail_server::{
        Cause,
        exchange::{Fetch, HeaderFields, Items, Request, What, Within},
        store::{NewMail, Store, folder_is_gone, is_refusal},
    },
    domain::mail::{
        Account, MailResult, Message, Wanted, apart, ids::Place, placements::Placement,
    },
    platform::{
        clock::Time,
        encryption::fingerprint,
        error::{Code, reason},
    },
};

/// So much mail is held in memory at a time, and no larger one is moved.
const BATCH_BYTES: usize = 8 << 20;
const LARGEST_BYTES: usize = 100 << 20;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Copying {
    /// Those that may have been appended, in order: each UID, its length, and its [`digests_of`].
    sent: Vec<(u32, usize, [String; 2])>,
    /// The first UID that one of those copies can have.
    first_new: u32,
    /// The checked copy of each original.
    copies: BTreeMap<u32, u32>,
}

/// What a copy is known by, and what it must still say. Servers change other headers, and line ends, as they store a mail.
fn digests_of(headers: &Headers, received_at: Time) -> [String; 2] {
    let shown = ["Subject", "From", "To", "Cc"].map(|name| {
        headers.raw(name).flatten().filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<_>>()
    });
    [
        format!("{:?} {:?} {received_at}", headers.ids("Message-ID"), headers.date()),
        format!("{shown:?}"),
    ]
    .map(|text| fingerprint(&text))
}

/// Returns how many stay where they were, with a problem in the report.
pub(super) async fn transfer(
    run: &mut Run,
    row: &Row,
    work: &mut Work,
    [source, target]: [&Account; 2],
    name: &FolderName,
    report: &mut Report,
) -> MailResult<usize> {
    let place = work.place.place();
    if !work.copying.sent.is_empty() {
        target
            .writing("change", async {
                work.copying.check(&mut *target.lease().await?, name, BTreeMap::new()).await
            })
            .await?;
    }
    let wanted = Wanted { header: HeaderFields::Envelope, ..Wanted::default() };
    let wants: Vec<_> = work
        .uids
        .iter()
        .filter(|uid| !work.copying.copies.contains_key(uid))
        .map(|uid| (place.id(*uid), wanted))
        .collect();
    let messages = source.reading("page", source.load(&wants)).await?;
    // Otherwise each mail would end up in both accounts.
    let may_leave = in_folder(source, &place, async |departure| {
        departure
            .depart(&[], None, None)
            .await
            .map(|_| departure.stuck_unless_removable(&work.uids))
    })
    .await?;
    report.add(problem_of(&may_leave), may_leave.stuck.len());
    let mut stuck = may_leave.stuck.len();
    let mut rest = if stuck == 0 { &messages[..] } else { &[] }.iter().peekable();

    while rest.peek().is_some() {
        let mut batch: Vec<(&Message, Vec<u8>)> = Vec::new();
        while let Some(message) = rest
            .next_if(|_| batch.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() < BATCH_BYTES)
        {
            match apart(source_of(message).await)? {
                Ok(Some(bytes)) => batch.push((message, bytes)),
                Ok(None) => report.add(
                    Code::TooLarge.because(reason!(
                        TOO_LARGE_TO_MOVE,
                        "A mail of over {bytes} bytes cannot move to another account.",
                        bytes = LARGEST_BYTES
                    )),
                    1,
                ),
                Err(failure) if is_refusal(&failure) => {
                    report.add(failure.code().because(failure.reason()), 1);
                }
                Err(failure) => return Err(failure.into()),
            }
            stuck += usize::from(batch.last().is_none_or(|(last, _)| last.id != message.id));
        }
        let megabytes =
            u32::try_from(batch.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() >> 20)
                .unwrap_or(1000);
        stuck += target
            .within(
                "change",
                8 + 2 * megabytes,
                append(run, row, work, (target, name), &batch, report),
            )
            .await?;
    }

    target.writing("change", carry_over_marks(work, [source, target], &messages)).await?;
    let originals: Vec<u32> = work.copying.copies.keys().copied().collect();
    let departed =
        in_folder(source, &place, async |departure| departure.erase(&originals).await).await?;
    report.add(problem_of(&departed), departed.stuck.len());
    let spare: Vec<u32> =
        departed.stuck.iter().filter_map(|uid| work.copying.copies.remove(uid)).collect();
    work.left = work.copying.copies.iter().map(|(uid, copy)| (*uid, Some(*copy))).collect();
    if let Some(copies) = work.target.as_ref().filter(|_| !spare.is_empty()) {
        // First, so that no repeat takes one of these for a copy that it still has.
        run.save(row, work, None).await?;
        in_folder(target, &copies.place(), async |departure| departure.erase(&spare).await).await?;
    }
    Ok(stuck + departed.stuck.len())
}

/// Gives the copies what has changed on their originals since those were `read`.
/// One that an earlier try has read only gains marks.
async fn carry_over_marks(
    work: &Work,
    [source, target]: [&Account; 2],
    read: &[Message],
) -> MailResult<()> {
    let (copies, Some(there)) = (&work.copying.copies, &work.target) else { return Ok(()) };
    let fetch =
        Fetch { uids: copies.keys().copied().collect(), what: What::Items(Items::default()) };
    let Some((_, now, _)) =
        source.renewed().open(&work.place.place(), Request::default(), &[fetch]).await?
    else {
        return Ok(());
    };
    let before: BTreeMap<u32, &[String]> =
        read.iter().map(|message| (message.id.uid, &message.flags[..])).collect();
    let only_in = |some: &[String], others: &[String]| -> Vec<String> {
        some.iter().filter(|flag| is_kept(flag) && !has_flag(others, flag)).cloned().collect()
    };
    let mut changes = BTreeMap::<_, Vec<u32>>::new();
    for (uid, one) in now.fetched {
        let old = before.get(&uid).copied().unwrap_or_default();
        changes
            .entry([only_in(&one.flags, old), only_in(old, &one.flags)])
            .or_default()
            .extend(copies.get(&uid));
    }
    changes.remove(&[Vec::new(), Vec::new()]);
    for ([add, remove], uids) in changes {
        target.mark_if_allowed(&there.place(), &uids, &add, &remove).await?;
    }
    Ok(())
}

/// None if it is too large.
async fn source_of(message: &Message) -> MailResult<Option<Vec<u8>>> {
    if message.is_unreadable {
        return Err(crate::clients::mail_server::store::refusal(
            "The server cannot read this message.",
        )
        .into());
    }
    let (mut download, mut bytes) = (message.download(None), Vec::new());
    while let Some(piece) = download.next().await? {
        bytes.extend(piece);
        if bytes.len().max(message.size) > LARGEST_BYTES {
            return Ok(None);
        }
    }
    Ok(Some(bytes))
}

/// Returns how many have no good copy.
async fn append(
    run: &mut Run,
    row: &Row,
    work: &mut Work,
    (account, name): (&Account, &FolderName),
    batch: &[(&Message, Vec<u8>)],
    report: &mut Report,
) -> MailResult<usize> {
    let mut store = account.lease().await?;
    let (validity, first_new) = store.next_uid(name).await?;
    let place = Place { mailbox: account.mailbox_id(name), validity };
    if work.target.as_ref().is_some_and(|earlier| earlier.place() != place) {
        return Err(folder_is_gone().into());
    }
    let sent = batch.iter().map(|(message, bytes)| {
        (message.id.uid, bytes.len(), digests_of(&message.headers, message.received_at))
    });
    (work.copying.sent, work.copying.first_new, work.target) =
        (sent.collect(), first_new, Some(place.id(0)));
    run.save(row, work, None).await?;

    let placement = Placement::announce(
        account,
        &place,
        first_new,
        batch.iter().map(|(message, _)| (0, message.received_at)),
    )
    .await?;
    let (mut told, mut refused, mut full) = (BTreeMap::new(), BTreeSet::new(), None);
    for (message, bytes) in batch {
        let flags: Vec<String> =
            message.flags.iter().filter(|flag| is_kept(flag)).cloned().collect();
        let mail = NewMail { bytes, flags: &flags, received_at: Some(message.received_at) };
        match if let Some(failure) = full.clone() {
            Err(failure)
        } else {
            store.append(name, mail).await
        } {
            Ok(uid) => told.extend(uid.map(|uid| (message.id.uid, uid))),
            Err(failure) if is_refusal(&failure) => {
                report.add(
                    failure.code().because(failure.reason()),
                    usize::from(refused.insert(message.id.uid)),
                );
                full = Some(failure).filter(|failure| failure.cause == Cause::Full);
            }
            Err(failure) => return Err(failure.into()),
        }
    }
    work.copying.sent.retain(|(uid, ..)| !refused.contains(uid));
    work.copying.check(&mut *store, name, told).await?;
    run.save(row, work, None).await?;
    let copies: Vec<u32> = batch
        .iter()
        .filter_map(|(message, _)| work.copying.copies.get(&message.id.uid))
        .copied()
        .collect();
    placement.settle(&copies).await;
    let unchecked = batch.len() - copies.len() - refused.len();
    report.add(
        Code::WrongState.because(reason!(
            COPY_NOT_CONFIRMED,
            "The other account does not show a whole copy, so the original stays."
        )),
        unchecked,
    );
    Ok(unchecked + refused.len())
}

fn is_kept(flag: &str) -> bool {
    formats::search::is_keyword(flag)
        || ["\\Seen", "\\Answered", "\\Flagged", "\\Draft"]
            .iter()
            .any(|own| own.eq_ignore_ascii_case(flag))
}

impl Copying {
    /// Finds the copies of those that were sent, where the server has not `told` them, and keeps the whole ones.
    async fn check(
        &mut self,
        store: &mut dyn Store,
        name: &FolderName,
        told: BTreeMap<u32, u32>,
    ) -> MailResult<()> {
        store.select(name).await?.ok_or_else(folder_is_gone)?;
        let new = store
            .search(
                Within::Range(self.first_new..=u32::MAX),
                Criteria::flag(formats::search::DELETED, false),
            )
            .await?;
        let found = store
            .fetch(
                &new,
                Items {
                    header: HeaderFields::Envelope,
                    size: true,
                    structure: true,
                    ..Items::default()
                },
            )
            .await?;
        let mut found: Vec<_> = found
            .iter()
            .map(|copy| {
                (
                    copy.uid,
                    copy.size,
                    digests_of(
                        &Headers::parse(&copy.header).in_charset_of(copy.structure.as_deref()),
                        copy.received_at,
                    ),
                )
            })
            .collect();
        let mut broken = Vec::new();
        for (uid, length, [digest, shown]) in std::mem::take(&mut self.sent) {
            let is_copy = |(copy, _, [own, _]): &(u32, usize, [String; 2])| {
                told.get(&uid).map_or(*own == digest, |told| told == copy)
            };
            let Some((copy, size, [_, own])) =
                found.iter().position(is_copy).map(|at| found.remove(at))
            else {
                continue;
            };
            if size >= length && own == shown {
                self.copies.insert(uid, copy);
            } else if told.contains_key(&uid) {
                broken.push(copy);
            }
        }
        Ok(store.remove(&broken).await?)
    }
}
