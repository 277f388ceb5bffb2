//! The whole queue, as admins, notifiers and outside senders see it.

use std::time::Duration;

use entity::{
    delivery::{self, DeliveryStatus},
    job,
    notification::{Column, Entity, Model as Notification, NotificationKind as Kind},
};
use sea_orm::{
    ColumnTrait, EntityTrait, Order, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select, sea_query::Expr,
};
use uuid::Uuid;

use super::{ANNOUNCE, DELIVERY, Lease, Notifications, Report, leases, store::announce_update};
use crate::{
    kernel::{
        Kernel,
        access::{Admin, Notifier, OutboxWatcher, Sender},
        jobs::{self, Claim, JobWaiter},
        transaction::Tx,
    },
    platform::{
        clock::{Time, span},
        error::{Code, Result, UserError, reason},
        paging::{self, Page, Window},
        storage::state,
        validation,
    },
};

const MAX_LEASES: i32 = 1000;

#[derive(Clone)]
pub(crate) struct OutboxFilter {
    pub status: Option<DeliveryStatus>,
    pub kind: Option<Kind>,
    pub user_id: Option<String>,
}

/// Counts deliveries, not notifications.
pub(crate) struct Stats {
    pub due: u64,
    pub scheduled: u64,
    pub failed: u64,
    pub oldest_due_at: Option<Time>,
    pub last_claim_at: Option<Time>,
}

/// Newest first: the ids begin with the time.
pub(crate) async fn outbox(
    admin: &Admin,
    filter: &OutboxFilter,
    window: impl Into<Window>,
) -> Result<Page<Notification>> {
    let slice = window.into().slice::<Uuid>("outbox", &admin.kernel.settings.limits)?;
    let query = matching(filter)
        .filter(slice.descending(Column::Id))
        .order_by(Column::Id, slice.order(Order::Desc));
    let found = query.limit(slice.rows).all(admin.kernel.db.reader()).await?;
    Ok(slice.page(found, |notification| paging::cursor("outbox", notification.id)))
}

pub(crate) async fn count_outbox(admin: &Admin, filter: &OutboxFilter) -> Result<u64> {
    Ok(matching(filter).count(admin.kernel.db.reader()).await?)
}

fn matching(filter: &OutboxFilter) -> Select<Entity> {
    let having = |status| {
        delivery::Entity::find()
            .select_only()
            .column(delivery::Column::NotificationId)
            .filter(delivery::Column::Status.eq(status))
    };
    Entity::find()
        .apply_if(filter.kind, |query, kind| query.filter(Column::Kind.eq(kind)))
        .apply_if(filter.user_id.as_deref(), |query, id| {
            query.filter(Column::UserId.is_in(validation::is_user_id(id).then_some(id)))
        })
        .apply_if(filter.status, |query, status| {
            query.filter(Column::Id.in_subquery(having(status).into_query()))
        })
}

pub(crate) async fn stats(watcher: &OutboxWatcher) -> Result<Stats> {
    let (db, now) = (watcher.kernel.db.reader(), watcher.kernel.clock.now());
    let queued = || job::Entity::find().filter(job::Column::Kind.eq(DELIVERY));
    let due = || queued().filter(job::Column::DueAt.lte(now));
    Ok(Stats {
        due: due().count(db).await?,
        scheduled: queued().filter(job::Column::DueAt.gt(now)).count(db).await?,
        failed: delivery::Entity::find()
            .filter(delivery::Column::Status.eq(DeliveryStatus::Failed))
            .count(db)
            .await?,
        oldest_due_at: due().order_by_asc(job::Column::DueAt).one(db).await?.map(|job| job.due_at),
        last_claim_at: state::get(db, leases::LAST_CLAIM).await?,
    })
}

/// A notifier stops only what notifiers can queue: silencing a security notice takes an admin.
pub(crate) async fn cancel(notifier: &Notifier, id: &str) -> Result<Notification> {
    notifier.confirm().await?;
    let (mut tx, notification) = open(&notifier.kernel, id).await?;
    if !(notifier.admin.is_some() || matches!(notification.kind, Kind::Test | Kind::Custom)) {
        return Err(unknown().into());
    }
    let user_id = notification.user_id.as_deref();
    jobs::cancel(&tx, ANNOUNCE, user_id, [notification.id]).await?;
    let stopped =
        set_status(&mut tx, &notification, DeliveryStatus::Pending, DeliveryStatus::Cancelled)
            .await?;
    jobs::cancel(&tx, DELIVERY, user_id, stopped).await?;
    tx.commit().await?;
    Ok(notification)
}

pub(crate) async fn retry(admin: &Admin, id: &str) -> Result<Notification> {
    admin.confirm().await?;
    let (mut tx, notification) = open(&admin.kernel, id).await?;
    let now = tx.now;
    if notification.expires_at.is_some_and(|expiry| expiry <= now) {
        return Err(Code::WrongState
            .at(
                "id",
                reason!(
                    NOTIFICATION_LINK_EXPIRED,
                    "Its link has expired. The person must ask for a new one."
                ),
            )
            .into());
    }
    let failed =
        set_status(&mut tx, &notification, DeliveryStatus::Failed, DeliveryStatus::Pending).await?;
    jobs::enqueue(&mut tx, DELIVERY, notification.user_id.as_deref(), &failed, now).await?;
    tx.commit().await?;
    Ok(notification)
}

async fn open(kernel: &Kernel, id: &str) -> Result<(Tx, Notification)> {
    let find = || Entity::find().filter(Column::Id.is_in(validation::uuid(id)));
    let mut tx = Tx::begin(kernel).await?;
    let user_id = find().one(&tx.db).await?.ok_or_else(unknown)?.user_id;
    tx.lock_users(user_id).await?;
    let notification = find().one(&tx.db).await?.ok_or_else(unknown)?;
    Ok((tx, notification))
}

async fn set_status(
    tx: &mut Tx,
    notification: &Notification,
    from: DeliveryStatus,
    to: DeliveryStatus,
) -> Result<Vec<Uuid>> {
    let mut update =
        delivery::Entity::update_many().col_expr(delivery::Column::Status, Expr::value(to));
    if to == DeliveryStatus::Pending {
        update = update.col_expr(delivery::Column::Attempts, Expr::value(0));
    }
    let update = update
        .filter(delivery::Column::NotificationId.eq(notification.id))
        .filter(delivery::Column::Status.eq(from));
    let ids: Vec<Uuid> =
        update.exec_with_returning(&tx.db).await?.iter().map(|delivery| delivery.id).collect();
    if !ids.is_empty() {
        announce_update(tx, notification)?;
    }
    Ok(ids)
}

fn unknown() -> UserError {
    Code::NotFound.at("id", reason!(NOTIFICATION_NOT_FOUND, "There is no such notification."))
}

/// Waits up to `wait_seconds` for there to be work, so that an idle sender need not poll.
pub(crate) async fn claim(
    feature: &Notifications,
    sender: &Sender,
    limit: i32,
    lease_seconds: i32,
    overdue_seconds: i32,
    wait_seconds: i32,
) -> Result<Vec<Lease>> {
    let within = |field: &str, value: i32, low: i32, high: i32| {
        let refusal = || {
            Code::Invalid.at(
                field,
                reason!(
                    NUMBER_OUT_OF_RANGE,
                    "Expected a number from {low} to {high}.",
                    low = low,
                    high = high
                ),
            )
        };
        (low..=high).contains(&value).then_some(value.unsigned_abs()).ok_or_else(refusal)
    };
    let seconds = |field, value, low, high| {
        within(field, value, low, high).map(|value| Duration::from_secs(value.into()))
    };
    let claim = Claim {
        limit: within("limit", limit, 0, MAX_LEASES)? as usize,
        lease: seconds("leaseSeconds", lease_seconds, 1, 3600)?,
        overdue: seconds("overdueSeconds", overdue_seconds, 0, i32::MAX)?,
    };
    let kernel = &sender.kernel;
    let wait = seconds("waitSeconds", wait_seconds, 0, 60)?;
    if !wait.is_zero() {
        let alarm = JobWaiter::new(kernel, DELIVERY);
        tokio::select! {
            () = alarm.until_claimable(claim.overdue) => {}
            () = kernel.clock.sleep_until(kernel.clock.now() + span(wait)) => {}
            () = kernel.stopping.cancelled() => {}
        }
    }
    leases::claim(feature, kernel, &claim).await
}

pub(crate) async fn report(sender: &Sender, reports: &[Report]) -> Result<()> {
    validation::count("results", reports.len(), MAX_LEASES as usize)?;
    if let Some(index) =
        reports.iter().position(|report| leases::delivery_of(&report.lease_id).is_none())
    {
        return Err(Code::Invalid
            .at(
                &format!("results.{index}.leaseId"),
                reason!(LEASE_ID_INVALID, "This is not the id of a lease."),
            )
            .into());
    }
    leases::report(&sender.kernel, reports).await
}
