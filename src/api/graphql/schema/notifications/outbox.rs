//! The queue behind the inboxes: for admins, notifiers and senders.

use async_graphql::{Context, Enum, ID, InputObject, Object, Result, SimpleObject};
use entity::notification;
use serde_json::{Value, json};

use super::types::{DeliveryStatus, Notification, NotificationConnection, NotificationKind};
use crate::{
    api::graphql::schema::{
        audit, caller,
        errors::{Acknowledgement, UserError, settle},
        features,
        scalars::DateTime,
    },
    domain::notifications::{self, Lease, NewNotification, OutboxFilter, Report},
    platform::{error, paging::Window},
};

#[derive(Default)]
pub(crate) struct OutboxQuery;

#[Object]
impl OutboxQuery {
    /// For an admin: the whole queue, due or not, newest first.
    #[expect(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn outbox(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those with a delivery in this status.")] status: Option<
            DeliveryStatus,
        >,
        #[graphql(desc = "Only those of this kind.")] kind: Option<NotificationKind>,
        #[graphql(desc = "Only those for this user.")] user_id: Option<ID>,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
        #[graphql(desc = "The size of a page that is taken from the end.")] last: Option<i32>,
        #[graphql(desc = "The `startCursor` of the page after.")] before: Option<String>,
    ) -> Result<NotificationConnection> {
        let admin = caller(ctx)?.admin()?;
        let filter = OutboxFilter {
            status: status.map(Into::into),
            kind: kind.map(Into::into),
            user_id: user_id.map(Into::into),
        };
        let page =
            notifications::outbox(&admin, &filter, Window { first, after, last, before }).await?;
        Ok(NotificationConnection::new(page, async move {
            notifications::count_outbox(&admin, &filter).await
        }))
    }

    /// For an admin or a sender: whether mail is moving.
    async fn outbox_stats(&self, ctx: &Context<'_>) -> Result<OutboxStats> {
        let notifications::Stats { due, scheduled, failed, oldest_due_at, last_claim_at } =
            notifications::stats(&caller(ctx)?.outbox_watcher()?).await?;
        Ok(OutboxStats {
            due,
            scheduled,
            failed,
            oldest_due_at: oldest_due_at.map(DateTime),
            last_claim_at: last_claim_at.map(DateTime),
        })
    }
}

#[derive(Default)]
pub(crate) struct OutboxMutation;

#[Object]
impl OutboxMutation {
    /// For an admin or a notifier: queues a TEST or CUSTOM notification.
    async fn notification_enqueue(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to send, to whom and when.")] input: NotificationEnqueueInput,
    ) -> Result<NotificationPayload> {
        let queued = notifications::enqueue(
            &features(ctx).notifications,
            &caller(ctx)?.notifier()?,
            input.into(),
        )
        .await;
        audited(ctx, queued).await
    }

    /// For an admin, or a notifier if it is TEST or CUSTOM: stops what has not gone out.
    async fn notification_cancel(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The notification's id.")] id: ID,
    ) -> Result<NotificationPayload> {
        audited(ctx, notifications::cancel(&caller(ctx)?.notifier()?, &id).await).await
    }

    /// For an admin: queues FAILED deliveries again.
    async fn notification_retry(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The notification's id.")] id: ID,
    ) -> Result<NotificationPayload> {
        audited(ctx, notifications::retry(&caller(ctx)?.admin()?, &id).await).await
    }

    /// For a sender: leases deliveries that are due.
    async fn outbox_claim(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "How many at most, up to 1,000.")] limit: i32,
        #[graphql(
            default = 60,
            desc = "How long until another sender may take them, up to 3,600."
        )]
        lease_seconds: i32,
        #[graphql(
            default = 0,
            desc = "Only those due for this long. A standby passes 300 to 600."
        )]
        overdue_seconds: i32,
        #[graphql(default = 0, desc = "How long to wait for there to be any, up to 60.")]
        wait_seconds: i32,
    ) -> Result<OutboxClaimPayload> {
        let claimed = notifications::claim(
            &features(ctx).notifications,
            &caller(ctx)?.sender()?,
            limit,
            lease_seconds,
            overdue_seconds,
            wait_seconds,
        )
        .await;
        let (leases, user_errors) = settle(claimed)?;
        Ok(OutboxClaimPayload {
            leases: leases.into_iter().flatten().map(Into::into).collect(),
            user_errors,
        })
    }

    /// For a sender: says what became of its leases. Safe to repeat.
    async fn outbox_report(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "One entry a lease, up to 1,000.")] results: Vec<DeliveryReportInput>,
    ) -> Result<Acknowledgement> {
        let report = |result: DeliveryReportInput| Report {
            lease_id: result.lease_id.0,
            outcome: result.outcome.into(),
            detail: result.detail,
        };
        let reports: Vec<Report> = results.into_iter().map(report).collect();
        Acknowledgement::new(notifications::report(&caller(ctx)?.sender()?, &reports).await)
    }
}

/// A notification that another program asks for.
#[derive(InputObject)]
struct NotificationEnqueueInput {
    /// TEST or CUSTOM.
    kind: NotificationKind,
    /// For CUSTOM: the name of one of the operator's templates.
    template: Option<String>,
    /// An object of fields for the template. The user can read it.
    data: Option<Value>,
    /// The user whose inbox gets it, and whose address and languages are the defaults.
    user_id: Option<ID>,
    /// Up to 100. Each gets a mail of its own.
    addresses: Option<Vec<String>>,
    /// BCP 47 tags, preferred first.
    languages: Option<Vec<String>>,
    /// Default: now.
    send_after: Option<DateTime>,
    /// A repeat by the same caller returns the first notification; the same key with other content is a CONFLICT.
    idempotency_key: Option<String>,
}

impl From<NotificationEnqueueInput> for NewNotification {
    fn from(input: NotificationEnqueueInput) -> Self {
        let NotificationEnqueueInput {
            kind,
            template,
            data,
            user_id,
            addresses,
            languages,
            send_after,
            idempotency_key,
        } = input;
        let (user_id, send_after) = (user_id.map(Into::into), send_after.map(|time| time.0));
        Self {
            kind: kind.into(),
            template,
            data,
            user_id,
            addresses,
            languages,
            send_after,
            idempotency_key,
        }
    }
}

/// The outcome of a change to a notification.
#[derive(SimpleObject)]
struct NotificationPayload {
    /// The notification after the change. Null if it was refused.
    notification: Option<Notification>,
    /// Empty on success.
    user_errors: Vec<UserError>,
}

impl NotificationPayload {
    fn new(result: error::Result<notification::Model>) -> Result<Self> {
        let (notification, user_errors) = settle(result)?;
        Ok(Self { notification: notification.map(Into::into), user_errors })
    }
}

/// The right to deliver one notification to one address, until `expiresAt`.
#[derive(SimpleObject)]
struct OutboxLease {
    /// To report under.
    id: ID,
    /// When another sender may take the delivery.
    expires_at: DateTime,
    /// The recipient.
    address: String,
    /// Shared by the leases for its other addresses.
    notification_id: ID,
    /// What it is about.
    kind: NotificationKind,
    /// The template of a CUSTOM notification.
    template: Option<String>,
    /// BCP 47 tags, preferred first.
    languages: Vec<String>,
    /// The event's fields, with the secret `link` where the kind has one.
    data: Value,
    /// For the Message-ID header, without angle brackets. The same on every attempt.
    message_id: String,
}

impl From<Lease> for OutboxLease {
    fn from(lease: Lease) -> Self {
        let Lease {
            id,
            expires_at,
            address,
            notification_id,
            kind,
            template,
            languages,
            data,
            message_id,
        } = lease;
        let (id, notification_id) = (id.into(), notification_id.into());
        Self {
            id,
            expires_at: DateTime(expires_at),
            address,
            notification_id,
            kind: kind.into(),
            template,
            languages,
            data,
            message_id,
        }
    }
}

/// The outcome of a claim.
#[derive(SimpleObject)]
struct OutboxClaimPayload {
    /// Empty when nothing is due.
    leases: Vec<OutboxLease>,
    /// Empty on success.
    user_errors: Vec<UserError>,
}

/// What became of one lease.
#[derive(InputObject)]
struct DeliveryReportInput {
    /// The lease's id.
    lease_id: ID,
    /// How it went.
    outcome: DeliveryOutcome,
    /// Why it failed. It becomes the delivery's `lastError`.
    detail: Option<String>,
}

/// How an attempt went.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "notifications::Outcome")]
enum DeliveryOutcome {
    /// The mail was accepted.
    Sent,
    /// It failed for now. It is due again after a pause, up to ten attempts.
    Retry,
    /// It failed for good.
    Failed,
}

/// The state of the queue, counted in deliveries.
#[derive(SimpleObject)]
struct OutboxStats {
    /// Pending and due, leased or not.
    due: u64,
    /// Pending and not yet due, retries among them.
    scheduled: u64,
    /// Given up on.
    failed: u64,
    /// Since when the longest-waiting one has been due.
    oldest_due_at: Option<DateTime>,
    /// When a sender last asked for work.
    last_claim_at: Option<DateTime>,
}

/// What a program does with the notifier's role alone is its daily work, and is not logged.
async fn audited(
    ctx: &Context<'_>,
    result: crate::platform::error::Result<entity::notification::Model>,
) -> Result<NotificationPayload> {
    if let (Ok(notification), Ok(admin)) = (&result, caller(ctx)?.admin()) {
        audit::record(
            ctx,
            &admin,
            None,
            json!({ "id": notification.id, "userId": notification.user_id }),
        )
        .await?;
    }
    NotificationPayload::new(result)
}
