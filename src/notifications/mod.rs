//! Telling people what happened: in their inbox, and by mail.

use entity::{
    change::{ChangeKind, ObjectType},
    delivery::{self, DeliveryStatus},
    job::JobKind,
    notification::{self, NotificationKind},
    user::Model as User,
};
use uuid::Uuid;

mod event;
mod inbox;
mod leases;
mod postman;
mod sender;
mod templates;

pub use event::Event;
pub use inbox::{count, deliveries_of, get, list, mark_read, unread_counts};
pub use postman::Postman;
pub use sender::built_in_sender;
pub use templates::{Rendered, render};

use crate::{
    clock::Time,
    error::Result,
    jobs,
    mail::address::Address,
    storage::{Tx, rows},
};

/// The kinds that warn of a takeover, which therefore cannot be muted.
pub fn is_security(kind: NotificationKind) -> bool {
    !matches!(kind, NotificationKind::Welcome | NotificationKind::SendFailed)
}

/// When the last of a notification's addresses was sent to, once none is pending.
pub fn sent_at(deliveries: &[delivery::Model]) -> Option<Time> {
    let is_done = deliveries.iter().all(|delivery| delivery.status != DeliveryStatus::Pending);
    deliveries.iter().filter_map(|delivery| delivery.sent_at).max().filter(|_| is_done)
}

/// Puts the event in a locked user's inbox and queues its mail, as part of the write that caused it.
pub(crate) async fn notify(tx: &mut Tx, user: &User, event: Event<'_>) -> Result<()> {
    let (kind, mut data) = event.into_record();
    data["name"] = user.display_name().into();
    let id = Uuid::now_v7();
    let inbox_seq =
        tx.announce(&user.id, ChangeKind::Created, ObjectType::Notification, id.to_string())?;
    let notification = notification::Model {
        id,
        user_id: Some(user.id.clone()),
        kind,
        template: None,
        data,
        languages: user.languages.clone(),
        inbox_seq: Some(inbox_seq),
        send_after: tx.now,
        read_at: None,
        created_at: tx.now,
    };
    rows::insert(&tx.db, [notification]).await?;

    let address = user
        .email
        .as_deref()
        .and_then(Address::parse)
        .filter(|_| !user.muted_kinds.0.contains(&kind));
    let Some(address) = address else { return Ok(()) };
    let delivery = delivery::Model {
        id: Uuid::now_v7(),
        notification_id: id,
        user_id: Some(user.id.clone()),
        address: address.to_string(),
        status: DeliveryStatus::Pending,
        attempts: 0,
        last_error: None,
        sent_at: None,
    };
    jobs::enqueue(tx, JobKind::Delivery, Some(&user.id), &[delivery.id], tx.now).await?;
    rows::insert(&tx.db, [delivery]).await
}
