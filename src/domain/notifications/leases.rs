//! Handing deliveries to senders, and recording what became of them.

use std::{collections::HashMap, sync::atomic::Ordering};

use entity::{
    change::{ChangeKind, ObjectType},
    delivery::{self, DeliveryStatus, Model as Delivery},
    job::{self, JobKind, Model as Job},
    notification::{self, NotificationKind},
};
use sea_orm::{
    ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect,
    sea_query::Expr,
};
use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

use super::store::link_context;
use crate::{
    domain::{
        app::App,
        jobs::{self, Claim, MAX_ATTEMPTS},
        transaction::Tx,
    },
    platform::{
        clock::Time,
        error::Result,
        storage::{rows, state},
        validation,
    },
};

pub(super) const LAST_CLAIM: &str = "last_claim_at";

/// The right to deliver one notification to one address, with all that it takes.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Lease {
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
pub struct Report {
    pub lease_id: String,
    pub outcome: Outcome,
    pub detail: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Outcome {
    Sent,
    Retry,
    Failed,
}

pub(super) async fn claim(app: &App, claim: &Claim) -> Result<Vec<Lease>> {
    let now = app.clock.now();
    if app.mailer().last_claim_noted.swap(now.timestamp(), Ordering::Relaxed) != now.timestamp() {
        state::set(app.db.writer(), LAST_CLAIM, &now).await?;
    }
    let jobs = jobs::claim(app, JobKind::Delivery, claim).await?;
    if jobs.is_empty() {
        return Ok(Vec::new());
    }
    let db = app.db.reader();
    let deliveries = deliveries(db, jobs.iter().map(|job| job.subject_id)).await?;
    let notifications = notifications(db, deliveries.values()).await?;

    let (mut leases, mut given_up) = (Vec::new(), Vec::new());
    for job in jobs {
        // Either is missing only if it was erased since the claim, and the job with it.
        let Some(delivery) = deliveries.get(&job.subject_id) else { continue };
        let Some(notification) = notifications.get(&delivery.notification_id) else { continue };
        let data = match data_to_send(app, notification, &job) {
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
            address: delivery.address.clone(),
            notification_id: notification.id,
            kind: notification.kind,
            template: notification.template.clone(),
            languages: notification.languages.0.clone(),
            data,
            message_id: format!("{}@{}", delivery.id, app.domain),
        });
    }
    report(app, &given_up).await?;
    Ok(leases)
}

/// The fields with the secret link among them, or why this delivery is given up.
fn data_to_send(
    app: &App,
    notification: &notification::Model,
    job: &Job,
) -> Result<Value, &'static str> {
    if job.attempts > MAX_ATTEMPTS {
        return Err("Every sender that took it stopped before it reported.");
    }
    let mut data = notification.data.clone();
    if job.payload == Some(super::unverified::mark()) {
        super::unverified::remove_users_words(&mut data);
    }
    if let Some(expiry) = notification.expires_at {
        let encrypted = notification
            .link
            .as_ref()
            .filter(|_| expiry > app.clock.now())
            .ok_or("Its link expired before it could be sent.")?;
        let link = app
            .keyring
            .decrypt(encrypted, &link_context(notification.id))
            .map_err(|_| "No key in `secret_keys` opens its link.")?;
        data["link"] = link.expose_secret().into();
    }
    Ok(data)
}

/// Safe to repeat. SENT counts even from a lease that has ended, since the mail is out; the other
/// outcomes count only from the newest lease.
pub(super) async fn report(app: &App, reports: &[Report]) -> Result<()> {
    let mut reports: HashMap<String, &Report> =
        reports.iter().map(|report| (report.lease_id.clone(), report)).collect();
    let delivery_ids: Vec<Uuid> = reports.keys().filter_map(|id| delivery_of(id)).collect();
    if delivery_ids.is_empty() {
        return Ok(());
    }
    let sent: Vec<Uuid> = reports
        .values()
        .filter(|report| report.outcome == Outcome::Sent)
        .filter_map(|report| delivery_of(&report.lease_id))
        .collect();

    let mut tx = Tx::begin(app).await?;
    let deliveries = deliveries(&tx.db, delivery_ids.iter().copied()).await?;
    tx.lock_unread(deliveries.values().filter_map(|delivery| delivery.user_id.clone())).await?;
    let open =
        job::Entity::find().filter(rows::among(&tx.db, job::Column::SubjectId, delivery_ids));
    let open = open
        .filter(job::Column::Kind.eq(JobKind::Delivery))
        .order_by_asc(job::Column::Id)
        .lock_exclusive()
        .all(&tx.db)
        .await?;

    let mut changed = mark_sent(&tx, &sent).await?;
    let mut finished = Vec::new();
    for job in open {
        if sent.contains(&job.subject_id) {
            finished.push(job.id);
        } else if let (Some(report), Some(delivery)) =
            (reports.remove(&lease_id(&job)), deliveries.get(&job.subject_id))
            && delivery.attempts < job.attempts
        {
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
                let until = tx.now + jobs::back_off(job.attempts);
                jobs::postpone(&mut tx, &job, until).await?;
            }
        }
    }
    jobs::finish(&tx.db, finished).await?;
    update_notifications(&mut tx, &changed).await?;
    tx.commit().await?;
    for delivery in &changed {
        app.metrics.count_send("notification", delivery.status);
    }
    Ok(())
}

/// After a restore from a backup: fails each delivery that is due, since it may have gone out after
/// the backup was made. An admin can retry it. Returns how many.
pub(crate) async fn hold_back_due(app: &App) -> Result<usize> {
    let due = jobs::due(app, JobKind::Delivery).await?;
    for batch in due.chunks(500) {
        let mut tx = Tx::begin(app).await?;
        let ids = rows::among(&tx.db, delivery::Column::Id, batch.iter().map(|job| job.subject_id));
        let held = delivery::Entity::update_many()
            .col_expr(delivery::Column::Status, Expr::value(DeliveryStatus::Failed))
            .col_expr(delivery::Column::LastError, Expr::value(jobs::HELD_BACK))
            .filter(delivery::Column::Status.eq(DeliveryStatus::Pending))
            .filter(ids);
        tx.lock_unread(batch.iter().filter_map(|job| job.user_id.clone())).await?;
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

async fn deliveries(
    db: &impl ConnectionTrait,
    ids: impl IntoIterator<Item = Uuid>,
) -> Result<HashMap<Uuid, Delivery>> {
    let found =
        delivery::Entity::find().filter(rows::among(db, delivery::Column::Id, ids)).all(db).await?;
    Ok(found.into_iter().map(|delivery| (delivery.id, delivery)).collect())
}

async fn notifications(
    db: &impl ConnectionTrait,
    of: impl Iterator<Item = &Delivery>,
) -> Result<HashMap<Uuid, notification::Model>> {
    let wanted =
        rows::among(db, notification::Column::Id, of.map(|delivery| delivery.notification_id));
    let found = notification::Entity::find().filter(wanted).all(db).await?;
    Ok(found.into_iter().map(|notification| (notification.id, notification)).collect())
}

/// Names the delivery, the job, and which claim of that job this is.
fn lease_id(job: &Job) -> String {
    format!("{}.{}.{}", job.subject_id.simple(), job.id.simple(), job.attempts)
}

pub(super) fn delivery_of(lease_id: &str) -> Option<Uuid> {
    validation::uuid(lease_id.split_once('.')?.0)
}
