//! The job of one action: finding its messages, account by account, and working through its slices.
//! An account that is down holds up no other.

use std::{
    collections::{BTreeSet, HashSet},
    sync::Arc,
    time::{Duration, Instant},
};

use chrono::TimeDelta;
use entity::{
    bulk_action::{self, BulkStatus, Model as Row},
    bulk_slice::{Column, Entity as Slices, Model as SliceRow},
    identity::MailRight,
    job::Model as Job,
    user,
};
use roaring::RoaringBitmap;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select};
use uuid::Uuid;

use super::{
    OPEN, Order, find,
    later_moves::LaterMoves,
    selection::{Named, Selection},
    slice::{self, Report},
    stored,
    work::Work,
};
use crate::{
    clients::mail_server::{Cause, Failure, store::is_refusal},
    domain::mail::{Account, Mail, MailResult, apart, change::missing, ids::MessageId},
    kernel::{Kernel, access::Owner, jobs, transaction::Tx},
    platform::{
        error::{Code, Error, Result, UserError, reason},
        storage::rows,
    },
};

/// Then other jobs have their turn.
const TURN: Duration = Duration::from_secs(20);
const BETWEEN_TURNS: TimeDelta = TimeDelta::milliseconds(100);
const LONGEST_PAUSE: TimeDelta = TimeDelta::minutes(2);
const GIVEN_UP_AFTER: TimeDelta = TimeDelta::days(1);

pub(super) struct Run {
    pub feature: Arc<Mail>,
    pub owner: Owner,
    job: Job,
    /// As it was last written.
    row: Row,
    /// The accounts that are down, and why the last of them is.
    down: HashSet<Uuid>,
    failure: Option<Failure>,
}

pub(in crate::domain::mail) async fn carry_out(
    feature: Arc<Mail>,
    kernel: Kernel,
    job: Job,
) -> Result<()> {
    let (db, user_id) = (kernel.db.reader(), job.user_id.clone().unwrap_or_default());
    let found = user::Entity::find_by_id(&user_id)
        .one(db)
        .await?
        .zip(find(db, &user_id, job.subject_id).await?);
    let Some((user, row)) = found else { return jobs::finish(kernel.db.writer(), [job.id]).await };
    let mut run = Run {
        feature,
        owner: Owner::new(&kernel, Arc::new(user)),
        job,
        row,
        down: HashSet::new(),
        failure: None,
    };
    let is_planned = match stored::order(&kernel, &run.row)? {
        Order::Undo(id) => run.plan_undo(id).await?,
        order @ Order::Apply { .. } => Box::pin(run.plan(&order)).await.map(|()| true)?,
    };
    let is_through = is_planned && Box::pin(run.work()).await?;
    run.end(is_through).await
}

impl Run {
    fn slices_of(&self, action: Uuid) -> Select<Slices> {
        Slices::find()
            .filter(Column::UserId.eq(self.owner.id()))
            .filter(Column::ActionId.eq(action))
            // Other actions may be waiting for those that are begun.
            .order_by_desc(Column::IsBegun)
            .order_by_asc(Column::Id)
    }

    pub(super) async fn account(&self, id: Uuid) -> Result<Option<Account>> {
        // Read again, so that a role is confirmed once a minute and not for each slice.
        let user =
            user::Entity::find_by_id(self.owner.id()).one(self.owner.kernel.db.reader()).await?;
        let owner = Owner::new(&self.owner.kernel, Arc::new(user.ok_or_else(Error::erased)?));
        let found = Account::find(&self.feature, &owner, id).await?;
        Ok(found.filter(|account| account.identity.allows(MailRight::Change)))
    }

    /// Writes only while the job is still this run's.
    async fn write<T>(
        &mut self,
        change: impl AsyncFnOnce(&mut Tx, &mut Row) -> Result<T>,
    ) -> Result<T> {
        let (mut tx, _) = self.owner.begin().await?;
        let stored = find(&tx.db, self.owner.id(), self.row.id).await?.ok_or_else(Error::erased)?;
        if !jobs::is_held(&tx, &self.job).await? {
            return Err(Error::Unavailable(anyhow::anyhow!(
                "another node has taken over a bulk action"
            )));
        }
        let mut row = Row { updated_at: tx.now, ..stored.clone() };
        let outcome = change(&mut tx, &mut row).await?;
        rows::update(&tx.db, &stored, &row).await?;
        self.row = row;
        tx.commit().await.map(|()| outcome)
    }

    async fn add(tx: &Tx, action: &mut Row, work: &Work) -> Result<()> {
        let (user_id, identity_id) = (action.user_id.clone(), work.place.mailbox.identity);
        let mut row = SliceRow {
            id: Uuid::now_v7(),
            user_id,
            action_id: action.id,
            identity_id,
            is_begun: false,
            is_done: false,
            work: None,
        };
        stored::set_work(&tx.kernel, &mut row, work)?;
        action.total_count += i32::try_from(work.uids.len()).unwrap_or(0);
        rows::insert(&tx.db, [row]).await
    }

    async fn plan(&mut self, order: &Order) -> Result<()> {
        let Order::Apply { named, except, marks, destination } = order else { return Ok(()) };
        for id in named.iter().flat_map(Named::accounts).collect::<BTreeSet<_>>() {
            if self.row.is_stopped || self.row.planned.0.contains(&id.to_string()) {
                continue;
            }
            let (mut chosen, mut problems) = (Selection::default(), Vec::new());
            match apart(self.select(id, named, except).await)? {
                Ok(Some(found)) => chosen = found,
                Ok(None) => problems.push((unreadable(), 0)),
                Err(failure) if is_refusal(&failure) => {
                    problems.push((failure.code().because(failure.reason()), 0));
                }
                Err(failure) => {
                    self.note_down(id, failure);
                    continue;
                }
            }
            problems.extend(
                (chosen.missing > 0).then(|| (Code::NotFound.because(missing()), chosen.missing)),
            );
            problems.extend(chosen.is_short.then(|| {
                let why = reason!(
                    LIST_WAS_INCOMPLETE,
                    "The list lacked some mail of an account, which may have been left as it was."
                );
                (Code::WrongState.because(why), 0)
            }));
            self.write(async move |tx, row| {
                for (place, uids) in chosen.uids {
                    for work in Work::in_slices(place, uids, marks, destination) {
                        Self::add(tx, row, &work).await?;
                    }
                }
                row.planned.0.push(id.to_string());
                stored::add_problems(&tx.kernel, row, problems)
            })
            .await?;
        }
        Ok(())
    }

    async fn select(
        &self,
        account: Uuid,
        named: &[Named],
        except: &[Named],
    ) -> MailResult<Option<Selection>> {
        let Some(account) = self.account(account).await? else { return Ok(None) };
        let (mut chosen, spared) =
            (Selection::of(&account, named).await?, Selection::of(&account, except).await?);
        // What may be left of a thread that is not found could not be told from the rest.
        if spared.missing > 0 {
            return Err(crate::clients::mail_server::store::refusal(
                "A conversation to be left out has changed. Load the list again.",
            )
            .into());
        }
        for (place, uids) in &mut chosen.uids {
            let Some(spared) = spared.uids.get(place) else { continue };
            *uids -= spared;
        }
        Ok(Some(chosen))
    }

    /// Takes each account's slices once the other action has none under way there. False while one is awaited.
    async fn plan_undo(&mut self, other: Uuid) -> Result<bool> {
        let db = self.owner.kernel.db.reader();
        let begun = self.slices_of(other).filter(Column::IsBegun.eq(true));
        let begun: Vec<(Uuid, Uuid, bool)> = begun
            .select_only()
            .columns([Column::Id, Column::IdentityId, Column::IsDone])
            .into_tuple()
            .all(db)
            .await?;
        let status = find(db, self.owner.id(), other).await?.map(|row| row.status);
        let mut is_planned = true;
        for account in begun.iter().map(|(_, account, _)| *account).collect::<BTreeSet<_>>() {
            let own = || begun.iter().filter(move |(_, other, _)| *other == account);
            if self.row.planned.0.contains(&account.to_string()) {
                continue;
            }
            if own().any(|(.., is_done)| !is_done)
                && status.is_some_and(|status| OPEN.contains(&status))
            {
                is_planned &= status == Some(BulkStatus::Waiting);
                self.failure = Some(Failure::late());
                continue;
            }
            let ids: Vec<Uuid> = own().map(|(id, ..)| *id).collect();
            let moves = LaterMoves::since(&self.owner, other, ids[0]).await?;
            self.write(async move |tx, row| {
                for id in ids {
                    let Some(slice) = Slices::find_by_id(id).one(&tx.db).await? else { continue };
                    let (reverse, problems) = stored::work(&tx.kernel, &slice)?.reversed();
                    stored::add_problems(&tx.kernel, row, problems)?;
                    for mut work in reverse {
                        work.follow(&moves);
                        Self::add(tx, row, &work).await?;
                    }
                }
                row.planned.0.push(account.to_string());
                Ok(())
            })
            .await?;
        }
        Ok(is_planned)
    }

    /// False if its turn has ended first, or it must wait for another action.
    async fn work(&mut self) -> Result<bool> {
        let (began, kernel) = (Instant::now(), self.owner.kernel.clone());
        loop {
            let mut open = self
                .slices_of(self.row.id)
                .filter(Column::IsDone.eq(false))
                .filter(Column::IdentityId.is_not_in(self.down.clone()));
            if self.row.is_stopped {
                open = open.filter(Column::IsBegun.eq(true));
            }
            let Some(mut row) = open.one(kernel.db.reader()).await? else { return Ok(true) };
            if began.elapsed() > TURN || kernel.stopping.is_cancelled() {
                return Ok(false);
            }
            let mut work = stored::work(&kernel, &row)?;
            // From here on, `work` is what counts.
            row.work = None;
            match self.begin(&mut row, &work).await? {
                Some(BulkStatus::Running) => return Ok(false),
                Some(_) => self.note_down(row.identity_id, Failure::late()),
                None => {}
            }
            if !row.is_begun {
                continue;
            }
            let report = match apart(Box::pin(slice::run(self, &row, &mut work)).await)? {
                Ok(report) => report,
                Err(failure) if is_refusal(&failure) => {
                    Report::of_failure(&work, failure.code().because(failure.reason()))
                }
                Err(failure) => {
                    self.note_down(row.identity_id, failure);
                    continue;
                }
            };
            self.save(&row, &work, Some(report)).await?;
        }
    }

    /// Under the same lock as an undo and other actions, so that no slice begins behind their backs.
    /// Gives the status of an action that it has to wait for.
    async fn begin(&mut self, slice: &mut SliceRow, work: &Work) -> Result<Option<BulkStatus>> {
        if slice.is_begun {
            return Ok(None);
        }
        let (before, place, uids) = (slice.clone(), work.place.clone(), work.uids.iter().collect());
        let begin = async move |tx: &mut Tx, row: &mut Row| {
            let other = at_work_on(tx, row, &place, &uids).await?.filter(|_| !row.is_stopped);
            row.status = other.unwrap_or(BulkStatus::Running);
            let is_begun = !row.is_stopped && other.is_none();
            rows::update(&tx.db, &before, &SliceRow { is_begun, ..before.clone() }).await?;
            Ok((is_begun, other))
        };
        let other;
        (slice.is_begun, other) = self.write(begin).await?;
        Ok(other)
    }

    /// With a report, the slice is done.
    pub(super) async fn save(
        &mut self,
        slice: &SliceRow,
        work: &Work,
        report: Option<Report>,
    ) -> Result<()> {
        let mut after = SliceRow { is_done: report.is_some(), ..slice.clone() };
        stored::set_work(&self.owner.kernel, &mut after, work)?;
        let before = slice.clone();
        self.write(async move |tx, row| {
            let Report { done, problems } = report.unwrap_or_default();
            row.done_count += i32::try_from(done).unwrap_or(0);
            stored::add_problems(&tx.kernel, row, problems)?;
            rows::update(&tx.db, &before, &after).await
        })
        .await
    }

    fn note_down(&mut self, account: Uuid, failure: Failure) {
        self.down.insert(account);
        self.failure = Some(failure);
    }

    async fn end(mut self, is_through: bool) -> Result<()> {
        let (job, failure) = (self.job.clone(), self.failure.take());
        self.write(async move |tx, row| {
            let now = tx.now;
            row.status = match failure {
                _ if !is_through => jobs::repeat(tx, &job, now + BETWEEN_TURNS)
                    .await
                    .map(|()| BulkStatus::Running)?,
                None => jobs::finish(&tx.db, [job.id]).await.map(|()| BulkStatus::Done)?,
                Some(failure) if failure.cause == Cause::NeedsToken => {
                    jobs::await_token(tx, &job).await.map(|()| BulkStatus::Waiting)?
                }
                Some(_) if now < row.created_at + GIVEN_UP_AFTER => {
                    jobs::postpone(tx, &job, now + jobs::back_off(job.attempts).min(LONGEST_PAUSE))
                        .await
                        .map(|()| BulkStatus::Waiting)?
                }
                Some(failure) => {
                    let left = usize::try_from(row.total_count - row.done_count).unwrap_or(0);
                    stored::add_problems(
                        &tx.kernel,
                        row,
                        vec![(failure.code().because(failure.reason()), left)],
                    )?;
                    jobs::finish(&tx.db, [job.id]).await.map(|()| BulkStatus::Failed)?
                }
            };
            Ok(())
        })
        .await
    }
}

/// The status of another action that has begun with any of these messages. If both went on, each could make a copy.
async fn at_work_on(
    tx: &Tx,
    own: &Row,
    place: &MessageId,
    uids: &RoaringBitmap,
) -> Result<Option<BulkStatus>> {
    let others = bulk_action::Entity::find()
        .filter(bulk_action::Column::UserId.eq(&own.user_id))
        .filter(bulk_action::Column::Status.is_in(OPEN))
        .filter(bulk_action::Column::Id.ne(own.id))
        .select_only()
        .column(bulk_action::Column::Id);
    let under_way = Slices::find()
        .filter(Column::UserId.eq(&own.user_id))
        .filter(Column::ActionId.in_subquery(others.into_query()))
        .filter(Column::IsBegun.eq(true))
        .filter(Column::IsDone.eq(false));
    for slice in under_way.all(&tx.db).await? {
        let other = stored::work(&tx.kernel, &slice)?;
        if other.place == *place && other.uids.iter().any(|uid| uids.contains(*uid)) {
            return Ok(find(&tx.db, &own.user_id, slice.action_id).await?.map(|row| row.status));
        }
    }
    Ok(None)
}

pub(super) fn unreadable() -> UserError {
    Code::NotFound.because(reason!(
        IDENTITY_NOT_READABLE,
        "You have no such identity whose mail can be read."
    ))
}
