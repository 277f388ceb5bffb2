//! Marking and moving one slice. What undoing it needs is saved before the server is told, so a repeat finishes it.

use std::collections::BTreeSet;

use entity::bulk_slice::Model as Row;
use formats::{
    folders::{FolderName, Role},
    search::{DELETED, has_flag},
};
use serde_json::json;

use super::{
    Destination, across_accounts,
    job::{Run, unreadable},
    work::{Mark, Work},
};
use crate::{
    clients::mail_server::{
        exchange::{Fetch, Items, Request, What},
        store,
    },
    domain::mail::{
        Account, MailResult, apart,
        change::{missing, no_target, not_kept, stuck_reason},
        departure::{Departed, Departure},
        ids::{MailboxId, Place},
        journal::Journal,
        junk,
    },
    platform::error::{Code, UserError},
};

#[derive(Default)]
pub(super) struct Report {
    pub done: usize,
    /// Each with the number of messages that it holds for.
    pub problems: Vec<(UserError, usize)>,
}

impl Report {
    pub(super) fn of_failure(work: &Work, problem: UserError) -> Self {
        Self { done: work.left.len(), problems: vec![(problem, work.uids.len() - work.left.len())] }
    }

    pub(super) fn add(&mut self, problem: UserError, count: usize) {
        self.problems.extend((count > 0).then_some((problem, count)));
    }
}

/// Where a slice goes.
struct Target {
    account: Account,
    name: FolderName,
    role: Option<Role>,
}

fn action_name(work: &Work) -> &'static str {
    if work.is_undo { "bulkActionUndo" } else { "messagesApply" }
}

async fn audit(account: &Account, row: &Row, work: &Work) -> MailResult<()> {
    let mut detail = match &work.destination {
        Destination::None => json!({}),
        Destination::Mailbox(id) => json!({ "moveTo": id }),
        Destination::Role(role) => json!({ "moveToRole": role }),
        Destination::Erased => json!({ "erase": true }),
    };
    for (key, is_set) in [("add", true), ("remove", false)] {
        detail[key] = work
            .marks
            .iter()
            .filter(|mark| mark.is_set == is_set)
            .map(|mark| &*mark.flag)
            .collect();
    }
    detail["actionId"] = json!(row.action_id);
    account.audit_change(action_name(work), &work.place.place(), &work.uids, detail).await
}

pub(super) async fn run(run: &mut Run, row: &Row, work: &mut Work) -> MailResult<Report> {
    let Some(account) = run.account(work.place.mailbox.identity).await? else {
        return Ok(Report::of_failure(work, unreadable()));
    };
    if work.changed.is_none() && work.intent.is_none() && work.left.is_empty() {
        Box::pin(audit(&account, row, work)).await?;
    }
    let target = match &work.destination {
        Destination::Mailbox(id) => {
            let Some(target) = named_target(run, id).await? else {
                return Ok(Report::of_failure(work, Code::NotFound.because(no_target())));
            };
            if target.account.identity.id != account.identity.id && work.left.is_empty() {
                let detail =
                    json!({ "actionId": row.action_id, "moveTo": id, "count": work.uids.len() });
                target.account.audit(action_name(work), detail).await?;
            }
            Some(target)
        }
        Destination::Role(role) => {
            let name = match account.with_role(*role).await? {
                Some(found) => found.folder.name.clone(),
                None => store::folder_for(&mut *account.lease().await?, *role, None).await?,
            };
            Some(Target { account: account.clone(), name, role: Some(*role) })
        }
        Destination::None | Destination::Erased => None,
    };
    let (mut marks, own) = (work.marks.clone(), &work.place.mailbox);
    let mut only_relabels = false;
    if let Some(target) = &target {
        let folders = account.folders().await?;
        let from = folders.named(&own.name).and_then(|folder| folder.role);
        let of_junk = junk::marks_for(from, target.role).filter(|_| !work.is_undo);
        marks.extend(of_junk.iter().flat_map(Mark::all_of));
        only_relabels = folders.all_mail().is_some_and(|all| all.name == own.name)
            && target.account.identity.id == own.identity
            && !matches!(target.role, Some(Role::Trash | Role::Junk));
    }
    let target =
        target.filter(|target| only_relabels || target.account.mailbox_id(&target.name) != *own);
    let stays = target.is_none() && work.destination != Destination::Erased;

    let mut report = Report::default();
    if stays || !marks.is_empty() {
        report = account.writing("change", mark(run, row, work, (&account, marks))).await?;
    }
    if stays {
        return Ok(report);
    }
    report.problems.retain(|(problem, _)| problem.code != Code::NotFound);
    work.is_relabelled = only_relabels;
    let sent = apart(send_off(run, row, work, (&account, target), &mut report).await)?;
    if sent.as_ref().err().is_none_or(store::is_refusal) {
        account.writing("change", unmark_junk_that_stayed(work, &account)).await?;
    }
    let stuck = sent?;
    report.done = if only_relabels { work.uids.len() } else { work.left.len() };
    report.add(
        Code::NotFound.because(missing()),
        work.uids.len().saturating_sub(report.done + stuck),
    );
    Ok(report)
}

/// Without a target, it erases them. Returns how many stay, with a problem in the report.
async fn send_off(
    run: &mut Run,
    row: &Row,
    work: &mut Work,
    (account, target): (&Account, Option<Target>),
    report: &mut Report,
) -> MailResult<usize> {
    match target {
        Some(target) if target.account.identity.id != account.identity.id => {
            across_accounts::transfer(
                run,
                row,
                work,
                [account, &target.account],
                &target.name,
                report,
            )
            .await
        }
        target => {
            let departed =
                depart(run, row, work, account, target.map(|target| target.name).as_ref()).await?;
            report.add(problem_of(&departed), departed.stuck.len());
            Ok(departed.stuck.len())
        }
    }
}

/// The keywords of Junk were set ahead of the move.
async fn unmark_junk_that_stayed(work: &Work, account: &Account) -> MailResult<()> {
    for mark in work.changed.iter().flatten().skip(work.marks.len()) {
        let stayed = mark.uids.iter().flatten().filter(|uid| !work.left.contains_key(uid));
        let (uids, flag): (Vec<u32>, _) =
            (stayed.copied().collect(), std::slice::from_ref(&mark.flag));
        if !uids.is_empty() {
            let (add, remove) = if mark.is_set { (&[][..], flag) } else { (flag, &[][..]) };
            account.mark_if_allowed(&work.place.place(), &uids, add, remove).await?;
        }
    }
    Ok(())
}

pub(super) fn problem_of(departed: &Departed) -> UserError {
    departed.refusal.as_ref().map_or_else(
        || Code::WrongState.because(stuck_reason()),
        |refusal| refusal.code().because(refusal.reason()),
    )
}

async fn named_target(run: &Run, id: &str) -> MailResult<Option<Target>> {
    let Some(id) = MailboxId::parse(id) else { return Ok(None) };
    let Some(account) = run.account(id.identity).await? else { return Ok(None) };
    let found = account.named(&id.name).await?.filter(|found| found.folder.holds_messages);
    Ok(found.map(|found| Target { account, name: id.name, role: found.folder.role }))
}

async fn mark(
    run: &mut Run,
    row: &Row,
    work: &mut Work,
    (account, marks): (&Account, Vec<Mark>),
) -> MailResult<Report> {
    let fetch = Fetch { uids: work.uids.clone(), what: What::Items(Items::default()) };
    let Some((mut store, mut visited, _)) =
        account.open(&work.place.place(), Request::default(), &[fetch]).await?
    else {
        return Ok(Report::of_failure(work, Code::NotFound.because(missing())));
    };
    visited.fetched.retain(|_, one| !has_flag(&one.flags, DELETED));
    if work.changed.is_none() {
        let differs = |mark: &Mark, uid: &u32| {
            visited
                .fetched
                .get(uid)
                .is_some_and(|one| has_flag(&one.flags, &mark.flag) != mark.is_set)
        };
        let differing = |mark: &Mark| {
            Some(
                mark.uids
                    .as_ref()
                    .unwrap_or(&work.uids)
                    .iter()
                    .filter(|uid| differs(mark, uid))
                    .copied()
                    .collect(),
            )
        };
        work.changed =
            Some(marks.iter().map(|mark| Mark { uids: differing(mark), ..mark.clone() }).collect());
        run.save(row, work, None).await?;
    }
    let mut refused = BTreeSet::new();
    for (number, Mark { flag, is_set, uids }) in work.changed.iter().flatten().enumerate() {
        let (uids, flags) = (uids.as_deref().unwrap_or_default(), std::slice::from_ref(flag));
        let after = store
            .mark(uids, if *is_set { flags } else { &[] }, if *is_set { &[] } else { flags })
            .await;
        // A move to or from Junk goes ahead where the server keeps no such keywords.
        if number < work.marks.len() || !store.is_usable() {
            let wrong = after?.into_iter().filter(|(uid, flags)| {
                has_flag(flags, flag) != *is_set && visited.fetched.contains_key(uid)
            });
            let asked: BTreeSet<&u32> = uids.iter().collect();
            refused.extend(wrong.map(|(uid, _)| uid).filter(|uid| asked.contains(uid)));
        }
    }
    let mut report = Report { done: visited.fetched.len() - refused.len(), problems: Vec::new() };
    report.add(Code::WrongState.because(not_kept()), refused.len());
    report.add(Code::NotFound.because(missing()), work.uids.len() - visited.fetched.len());
    Ok(report)
}

/// Moves the slice within its account, or without a target erases it.
async fn depart(
    run: &mut Run,
    row: &Row,
    work: &mut Work,
    account: &Account,
    target: Option<&FolderName>,
) -> MailResult<Departed> {
    let place = work.place.place();
    in_folder(account, &place, async |departure| {
        if work.is_relabelled {
            departure.depart(&[], None, None).await?;
            departure.relabel(&work.uids, target.filter(|name| *name != place.name())).await?;
            return Ok(Departed::default());
        }
        let Some(target) = target else {
            let departed = departure.erase(&work.uids).await?;
            work.left.extend(&departed.left);
            return Ok(departed);
        };
        departure.depart(&[], None, None).await?;
        if let Some(intent) = &work.intent {
            work.left.extend(departure.finish(intent).await?.left);
        }
        let rest: Vec<u32> =
            work.uids.iter().copied().filter(|uid| !work.left.contains_key(uid)).collect();
        let prepared = departure.prepare(&rest, Some(target)).await?;
        work.intent = Some(prepared.intent());
        work.target = prepared.target.as_ref().map(|(name, validity, _)| {
            Place { mailbox: account.mailbox_id(name), validity: *validity }.id(0)
        });
        run.save(row, work, None).await?;
        let departed = departure.carry_out(prepared).await?;
        work.left.extend(&departed.left);
        work.intent = None;
        Ok(departed)
    })
    .await
}

/// With the folder held and selected. Nothing is done if it has been replaced.
pub(super) async fn in_folder(
    account: &Account,
    place: &Place,
    work: impl AsyncFnOnce(&mut Departure<'_>) -> MailResult<Departed>,
) -> MailResult<Departed> {
    let (journal, unfinished) =
        account.writing("turn", async { Ok(Journal::hold(account, place).await?) }).await?;
    let work = async {
        let (account, nothing) =
            (account.renewed(), Fetch { uids: Vec::new(), what: What::Items(Items::default()) });
        let Some((mut store, ..)) = account.open(place, Request::default(), &[nothing]).await?
        else {
            return Ok(Departed::default());
        };
        work(&mut Departure {
            store: &mut *store,
            account: &account,
            place,
            journal: &journal,
            unfinished,
        })
        .await
    };
    Box::pin(journal.during(account.writing("change", work))).await
}
