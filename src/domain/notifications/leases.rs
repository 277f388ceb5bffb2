//! Handing deliveries to senders, and recording what became of them.

use std::{collections::HashMap, sync::atomic::Ordering};

use entity::{
    change::{ChangeKind, ObjectType},
    delivery::{self, DeliveryStatus, Model as Delivery},
    job::{self, Model as Job},
    notification::{self, NotificationKind},
};
use sea_orm::{
    ColumnTrait, EntityTrait, FromQueryResult, QueryFilter, QueryOrder, QuerySelect,
    sea_query::{Expr, LockType, Query},
};
use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

use super::{DELIVERY, Notifications, store::link_context};
use crate::{
    kernel::{
        Kernel,
        jobs::{self, Claim, MAX_ATTEMPTS},
        transaction::Tx,
    },
    platform::{
        clock::Time,
        error::Result,
        storage::{Write, rows, state},
        validation,
    },
};

pub(super) const LAST_CLAIM: &str = "last_claim_at";

/// The right to deliver one notification to one address, with all that it takes.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Lease {
    pub id: String,
    pub expires_at: Time,
    pub address: String,
    pub notification_id: Uuid,
    pub kind: NotificationKind,
    pub template: Option<String>,
    pub languages: Vec<String>,
    pub data: Value,
    pub message_id: String,
}

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Report {
    pub lease_id: String,
    pub outcome: Outcome,
    pub detail: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub(crate) enum Outcome {
    Sent,
    Retry,
    Failed,
}

pub(super) async fn claim(
    feature: &Notifications,
    kernel: &Kernel,
    claim: &Claim,
) -> Result<Vec<Lease>> {
    let now = kernel.clock.now();
    if feature.mailer.last_claim_noted.swap(now.timestamp(), Ordering::Relaxed) != now.timestamp() {
        state::set(kernel.db.writer(), LAST_CLAIM, &now).await?;
    }
    let jobs = jobs::claim(kernel, DELIVERY, claim).await?;
    if jobs.is_empty() {
        return Ok(Vec::new());
    }
    let mut due = due(kernel, jobs.iter().map(|job| job.subject_id)).await?;

    let (mut leases, mut given_up) = (Vec::new(), Vec::new());
    for job in jobs {
        // It is missing only if it was erased since the claim, and the job with it.
        let Some(mut due) = due.remove(&job.subject_id) else { continue };
        let data = match data_to_send(kernel, &mut due, &job) {
            Ok(data) => data,
            Err(reason) => {
                given_up.push(Report {
                    lease_id: lease_id(&job),
                    outcome: Outcome::Failed,
                    detail: Some(reason.to_owned()),
                });
                continue;
            }
        };
        leases.push(Lease {
            id: lease_id(&job),
            expires_at: job.available_at,
            address: due.address,
            notification_id: due.notification_id,
            kind: due.kind,
            template: due.template,
            languages: due.languages.0,
            data,
            message_id: format!("{}@{}", due.id, kernel.domain),
        });
    }
    report(kernel, &given_up).await?;
    Ok(leases)
}

/// A delivery, with what sending takes from its notification.
#[derive(FromQueryResult)]
struct Due {
    id: Uuid,
    address: String,
    notification_id: Uuid,
    kind: NotificationKind,
    template: Option<String>,
    languages: entity::Texts,
    data: Value,
    link: Option<Vec<u8>>,
    expires_at: Option<Time>,
}

async fn due(kernel: &Kernel, ids: impl IntoIterator<Item = Uuid>) -> Result<HashMap<Uuid, Due>> {
    use notification::Column::{Data, ExpiresAt, Id, Kind, Languages, Link, Template};
    let db = kernel.db.reader();
    let own = [delivery::Column::Id, delivery::Column::Address, delivery::Column::NotificationId];
    let is_its_notification = sea_orm::ExprTrait::equals(
        Expr::col(Id.as_column_ref()),
        delivery::Column::NotificationId.as_column_ref(),
    );
    let mut query = Query::select();
    query
        .columns(own.map(|column| column.as_column_ref()))
        .columns([Kind, Template, Languages, Data, Link, ExpiresAt])
        .from(delivery::Entity)
        .inner_join(notification::Entity, is_its_notification)
        .and_where(rows::among(db, delivery::Column::Id, ids));
    let found = Due::find_by_statement(kernel.db.backend().build(&query)).all(db).await?;
    Ok(found.into_iter().map(|due| (due.id, due)).collect())
}

/// Takes the fields and adds the secret link, or says why this delivery is given up.
fn data_to_send(kernel: &Kernel, due: &mut Due, job: &Job) -> Result<Value, &'static str> {
    if job.attempts > MAX_ATTEMPTS {
        return Err("Every sender that took it stopped before it reported.");
    }
    let mut data = due.data.take();
    if job.payload == Some(super::unverified::mark()) {
        super::unverified::remove_users_words(&mut data);
    }
    if let Some(expiry) = due.expires_at {
        let encrypted = due
            .link
            .as_ref()
            .filter(|_| expiry > kernel.clock.now())
            .ok_or("Its link expired before it could be sent.")?;
        let link = kernel
            .keyring
            .decrypt(encrypted, &link_context(due.notification_id))
            .map_err(|_| "No key in `secret_keys` opens its link.")?;
        data["link"] = link.expose_secret().into();
    }
    Ok(data)
}

/// Safe to repeat. SENT counts even from a lease that has ended, since the mail is out; the other
/// outcomes count only from the newest lease, and only the first of them.
pub(super) async fn report(kernel: &Kernel, reports: &[Report]) -> Result<()> {
    let delivery = |report: &Report| delivery_of(&report.lease_id);
    let all: Vec<Uuid> = reports.iter().filter_map(delivery).collect();
    let sent = reports.iter().filter(|report| report.outcome == Outcome::Sent);
    let sent: Vec<Uuid> = sent.filter_map(delivery).collect();
    if all.is_empty() {
        return Ok(());
    }

    let mut tx = begin_on(kernel, all.iter().copied()).await?;
    let mut changed = Vec::new();
    if sent.len() < all.len() {
        changed = record_failures(&mut tx, all, &sent, reports).await?;
    }
    changed.extend(mark_sent(&tx, &sent).await?);
    update_notifications(&mut tx, &changed).await?;
    let done = job::Entity::delete_many()
        .filter(job::Column::Kind.eq(DELIVERY))
        .filter(rows::among(&tx.db, job::Column::SubjectId, sent));
    tx.db.defer([Write::delete(done)]).await?;
    tx.commit().await?;
    for delivery in &changed {
        kernel.metrics.count_send("notification", delivery.status);
    }
    Ok(())
}

/// Starts a write under the locks of these deliveries' users.
async fn begin_on(kernel: &Kernel, ids: impl IntoIterator<Item = Uuid>) -> Result<Tx> {
    let mut tx = Tx::begin(kernel).await?;
    let theirs = delivery::Entity::find().filter(rows::among(&tx.db, delivery::Column::Id, ids));
    tx.lock_owners(theirs.select_only().column(delivery::Column::UserId)).await?;
    Ok(tx)
}

/// Postpones or ends the jobs of the deliveries that were not `sent`. Returns those that it changed.
async fn record_failures(
    tx: &mut Tx,
    reported: Vec<Uuid>,
    sent: &[Uuid],
    reports: &[Report],
) -> Result<Vec<Delivery>> {
    // Some have no user to lock. Every write takes a delivery before its job.
    let locked =
        delivery::Entity::find().filter(rows::among(&tx.db, delivery::Column::Id, reported));
    let locked = locked.order_by_asc(delivery::Column::Id).lock(LockType::NoKeyUpdate);
    let unsent = locked.all(&tx.db).await?.into_iter().filter(|one| !sent.contains(&one.id));
    let unsent: HashMap<Uuid, Delivery> = unsent.map(|one| (one.id, one)).collect();
    let open = job::Entity::find()
        .filter(rows::among(&tx.db, job::Column::SubjectId, unsent.keys().copied()))
        .filter(job::Column::Kind.eq(DELIVERY));

    let (mut changed, mut finished) = (Vec::new(), Vec::new());
    for job in open.lock_exclusive().all(&tx.db).await? {
        let lease_id = lease_id(&job);
        let (Some(report), Some(delivery)) = (
            reports.iter().find(|report| report.lease_id == lease_id),
            unsent.get(&job.subject_id).filter(|delivery| delivery.attempts < job.attempts),
        ) else {
            continue;
        };
        let is_final = report.outcome == Outcome::Failed || job.attempts >= MAX_ATTEMPTS;
        let failed = Delivery {
            status: if is_final { DeliveryStatus::Failed } else { DeliveryStatus::Pending },
            attempts: job.attempts.min(MAX_ATTEMPTS),
            last_error: report.detail.as_deref().map(validation::tidy),
            ..delivery.clone()
        };
        rows::update(&tx.db, delivery, &failed).await?;
        changed.push(failed);
        if is_final {
            finished.push(job.id);
        } else {
            jobs::retry(tx, &job).await?;
        }
    }
    jobs::finish(&tx.db, finished).await?;
    Ok(changed)
}

/// After a restore from a backup: fails each delivery that is due, since it may have gone out after
/// the backup was made. An admin can retry it. Returns how many.
pub(super) async fn hold_back_queued(kernel: &Kernel) -> Result<usize> {
    let due = jobs::queued(kernel, DELIVERY).await?;
    for batch in due.chunks(500) {
        let mut tx = begin_on(kernel, batch.iter().map(|job| job.subject_id)).await?;
        let ids = rows::among(&tx.db, delivery::Column::Id, batch.iter().map(|job| job.subject_id));
        let held = delivery::Entity::update_many()
            .col_expr(delivery::Column::Status, Expr::value(DeliveryStatus::Failed))
            .col_expr(delivery::Column::LastError, Expr::value(jobs::HELD_BACK))
            .filter(delivery::Column::Status.eq(DeliveryStatus::Pending))
            .filter(ids);
        let held = held.exec_with_returning(&tx.db).await?;
        jobs::finish(&tx.db, batch.iter().map(|job| job.id)).await?;
        update_notifications(&mut tx, &held).await?;
        tx.commit().await?;
    }
    Ok(due.len())
}

/// Announces that these deliveries have changed, and forgets each link that has been sent.
async fn update_notifications(tx: &mut Tx, changed: &[Delivery]) -> Result<()> {
    use notification::{Column, Entity};
    let ids = changed.iter().map(|delivery| delivery.notification_id);
    let found = Entity::find()
        .select_only()
        .columns([Column::Id, Column::UserId, Column::InboxSeq])
        .expr(Column::Link.is_not_null())
        .filter(rows::among(&tx.db, Column::Id, ids));
    let found: Vec<(Uuid, Option<String>, Option<i64>, bool)> =
        found.into_tuple().all(&tx.db).await?;
    for (id, user_id, inbox_seq, has_link) in found {
        if let Some((user_id, _)) = user_id.zip(inbox_seq) {
            tx.announce(&user_id, ChangeKind::Updated, ObjectType::Notification, id.to_string())?;
        }
        // A notification with a link has one address.
        let is_sent =
            |one: &Delivery| one.notification_id == id && one.status == DeliveryStatus::Sent;
        if has_link && changed.iter().any(is_sent) {
            let forget = Entity::update_many().col_expr(Column::Link, Expr::value(None::<Vec<u8>>));
            forget.filter(Column::Id.eq(id)).exec(&tx.db).await?;
        }
    }
    Ok(())
}

/// Returns those that were not SENT before.
async fn mark_sent(tx: &Tx, ids: &[Uuid]) -> Result<Vec<Delivery>> {
    let update = delivery::Entity::update_many()
        .col_expr(delivery::Column::Status, Expr::value(DeliveryStatus::Sent))
        .col_expr(delivery::Column::SentAt, Expr::value(tx.now))
        .col_expr(delivery::Column::LastError, Expr::value(None::<String>))
        .col_expr(delivery::Column::Attempts, Expr::cust("attempts + 1"))
        .filter(rows::among(&tx.db, delivery::Column::Id, ids.iter().copied()))
        .filter(delivery::Column::Status.ne(DeliveryStatus::Sent));
    Ok(update.exec_with_returning(&tx.db).await?)
}

/// Names the delivery, the job, and which claim of that job this is.
fn lease_id(job: &Job) -> String {
    format!("{}.{}.{}", job.subject_id.simple(), job.id.simple(), job.attempts)
}

pub(super) fn delivery_of(lease_id: &str) -> Option<Uuid> {
    validation::uuid(lease_id.split_once('.')?.0)
}
