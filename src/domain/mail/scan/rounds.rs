//! Taking the scans of all folders forward together, one round trip at a time.

use std::time::Instant;

use formats::search::Criteria;

use super::{DATES_AT_ONCE, Goal, Scan, floor_of, newest};
use crate::{
    clients::mail_server::{
        Cause,
        exchange::{HeaderFields, Request, Visited},
        store::is_refusal,
    },
    domain::mail::{
        Account, MailResult, Wanted, apart,
        ids::MessageId,
        search::FolderSearch,
        view::{View, for_folder},
    },
    platform::locks::lock,
};

const READ_AT_ONCE: usize = 400;
/// When time is up, what has been found still needs its dates and answers.
const ROUNDS_OF_OVERTIME: usize = 3;

impl Account {
    pub(in crate::domain::mail) fn scans(
        &self,
        views: Vec<View>,
        criteria: &Criteria,
        goes_on: bool,
    ) -> Vec<Scan> {
        let (folders, is_ascii_only) =
            (self.remembered_folders(), self.with_overview(|overview| overview.is_ascii_only));
        let scan = |view: View| {
            let own = for_folder(criteria, folders.as_deref(), view.place.name());
            let search = (own != Criteria::EVERYTHING)
                .then(|| FolderSearch::new(&view, own, is_ascii_only, goes_on));
            Scan { search, ..Scan::of_all(view) }
        };
        views.into_iter().map(scan).collect()
    }

    /// Goes on until the goal is met or time is up. The scans then say what they do not know.
    pub(in crate::domain::mail) async fn scan(
        &self,
        scans: &mut [Scan],
        goal: &Goal<'_>,
    ) -> MailResult<()> {
        let (mut most, mut overtime, mut has_worked) =
            (goal.page.map_or(0, |(_, size)| size + 1), 0, false);
        while overtime <= ROUNDS_OF_OVERTIME {
            let best = goal
                .page
                .map(|(cursor, size)| newest(scans, cursor, size, most, &[]))
                .unwrap_or_default();
            let floor = goal.page.and_then(|(_, size)| floor_of(&best, size, most));
            if !self.ask(scans, goal, floor, most.saturating_sub(best.len())).await? {
                let mut doubts: Vec<(usize, u32)> =
                    best.iter().filter(|one| !one.is_sure).map(|one| (one.scan, one.uid)).collect();
                if doubts.is_empty() && goal.is_exhaustive {
                    doubts = doubts_in(scans);
                }
                if doubts.is_empty() {
                    break;
                }
                self.read_doubtful(scans, &doubts).await?;
                most = most.max((4 * most).min(READ_AT_ONCE));
            }
            has_worked = true;
            overtime += usize::from(Instant::now() >= goal.deadline);
        }
        for scan in scans.iter().filter(|_| has_worked) {
            if let Some(search) = &scan.search {
                search.keep(&mut lock(&scan.view.index), overtime > 0);
            }
            self.keep_index(scan.view.place.name(), &scan.view.index);
        }
        Ok(())
    }

    /// Takes each folder one step further. False if none has a question left. The page is `short` of so many.
    async fn ask(
        &self,
        scans: &mut [Scan],
        goal: &Goal<'_>,
        floor: Option<i64>,
        short: usize,
    ) -> MailResult<bool> {
        let undated = |scan: &Scan| {
            scan.undated(&lock(&scan.view.index), floor.unwrap_or(i64::MIN), short.max(1)).len()
        };
        let undated: Vec<usize> = scans.iter().map(undated).filter(|count| *count > 0).collect();
        let sample = (DATES_AT_ONCE / 2 / undated.len().max(1)).clamp(101, 2000);
        let (may_fill, mut room) = (undated.iter().sum::<usize>() >= short.max(1), DATES_AT_ONCE);
        let (mut steps, mut request) = (Vec::new(), Request::default());
        for (number, scan) in scans.iter().enumerate().filter(|(_, scan)| scan.failure.is_none()) {
            let step = scan.step(goal, floor, sample, may_fill, &mut room);
            if let Some(visit) = step.visit(&scan.view) {
                request.visits.push(visit);
                steps.push((number, step));
            }
        }
        if steps.is_empty() {
            return Ok(false);
        }
        let (began, deadline) = (
            Instant::now(),
            steps.iter().any(|(_, step)| step.slices() > 0).then_some(goal.deadline),
        );
        let (_, response) = self.begin(&request, deadline).await?;
        let is_cut =
            response.breakdown.is_some() && deadline.is_some_and(|end| Instant::now() >= end);
        let (took, mut is_first_cut) = (began.elapsed(), true);
        for ((number, step), visited) in steps.into_iter().zip(response.visits) {
            let (scan, slices) = (&mut scans[number], step.slices());
            if let Ok(Some(Visited { fetched, fetch_failure: None, .. })) = &visited {
                let left_out =
                    step.dates.iter().copied().filter(|uid| !fetched.contains_key(uid)).collect();
                self.confirm_gone(&scan.view.place, left_out).await?;
            }
            match scan.take_in(step, visited) {
                Ok(()) => {
                    if let Some(search) = scan.search.as_mut().filter(|_| slices > 0) {
                        search.pace(
                            slices,
                            took,
                            goal.deadline.saturating_duration_since(Instant::now()),
                        );
                    }
                }
                // Those behind it have only had no turn.
                Err(failure) if is_cut => {
                    let can_go_on = !std::mem::take(&mut is_first_cut)
                        || scan.search.as_mut().is_none_or(FolderSearch::slow_down);
                    scan.failure = (!can_go_on).then_some(failure);
                }
                Err(failure)
                    if failure.cause == Cause::Charset
                        && !self.with_overview(|overview| {
                            std::mem::replace(&mut overview.is_ascii_only, true)
                        }) =>
                {
                    for scan in scans.iter_mut() {
                        scan.search =
                            scan.search.as_ref().map(|search| search.in_ascii(&scan.view));
                    }
                    break;
                }
                Err(failure) if is_refusal(&failure) => scan.failure = Some(failure),
                Err(failure) => return Err(failure.into()),
            }
        }
        Ok(true)
    }

    async fn read_doubtful(&self, scans: &mut [Scan], doubts: &[(usize, u32)]) -> MailResult<()> {
        let text = scans
            .iter()
            .any(|scan| scan.search.as_ref().is_some_and(|search| search.plan.needs_text));
        let wanted =
            Wanted { header: HeaderFields::Envelope, files: true, text, ..Wanted::default() };
        let doubts =
            &doubts[..doubts.len().min(if text { READ_AT_ONCE / 8 } else { READ_AT_ONCE })];
        let ids: Vec<(MessageId, Wanted)> =
            doubts.iter().map(|(scan, uid)| (scans[*scan].view.place.id(*uid), wanted)).collect();
        let mut messages = self.without_budget().load(&ids).await?.into_iter().peekable();
        for ((scan, uid), (id, _)) in doubts.iter().zip(&ids) {
            let Some(search) = &mut scans[*scan].search else { continue };
            let mut matches = false;
            if let Some(message) = messages.next_if(|message| message.id == *id) {
                let text = if text {
                    formats::search::comparable(
                        &apart(message.text_for_searching().await)?.unwrap_or_default(),
                    )
                } else {
                    String::new()
                };
                matches = search.verdict(
                    *uid,
                    Some(message.received_at.timestamp()),
                    Some(&message.as_searched(&text)),
                ) == Some(true);
            }
            search.settle(*uid, matches);
        }
        Ok(())
    }
}

fn doubts_in(scans: &[Scan]) -> Vec<(usize, u32)> {
    let mut doubts = Vec::new();
    for (number, scan) in scans.iter().enumerate().filter(|(_, scan)| scan.failure.is_none()) {
        let (Some(search), index) = (&scan.search, lock(&scan.view.index)) else { continue };
        let doubtful = scan.verdicts(search, &index).filter(|(_, verdict)| verdict.is_none());
        doubts.extend(doubtful.map(|(uid, _)| (number, uid)).take(READ_AT_ONCE - doubts.len()));
    }
    doubts
}
