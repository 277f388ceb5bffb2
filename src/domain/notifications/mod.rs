//! Telling people what happened: in their inbox, and by mail.

use entity::{
    delivery::{self, DeliveryStatus},
    notification::NotificationKind,
};

mod enqueue;
mod event;
mod feature;
mod leases;
mod list;
mod mailer;
mod queue;
mod remote;
mod samples;
mod sender;
mod store;
mod templates;
pub(crate) mod unverified;

pub(crate) use enqueue::{NewNotification, enqueue};
pub(crate) use event::Event;
use feature::ANNOUNCE;
pub(crate) use feature::{DELIVERY, Notifications, PUSH_NOTIFICATION};
pub(crate) use leases::{Lease, Outcome, Report};
pub(crate) use list::{count, deliveries_of, get, mark_read, page, render, title, unread_counts};
pub(crate) use mailer::NotificationMailer;
pub(crate) use queue::{
    OutboxFilter, Stats, cancel, claim, count_outbox, outbox, report, retry, stats,
};
pub(crate) use remote::{RemoteSender, SENDER_DOCUMENTS};
pub(crate) use samples::previews;
pub(crate) use store::{Queued, notify};

use crate::platform::clock::Time;

/// The kinds that warn of a takeover, which therefore cannot be muted.
pub(crate) fn is_security(kind: NotificationKind) -> bool {
    use NotificationKind::{Custom, SendFailed, Test, Welcome};
    !matches!(kind, Welcome | SendFailed | Test | Custom)
}

/// When the last of a notification's addresses was sent to, once none is pending.
pub(crate) fn sent_at(deliveries: &[delivery::Model]) -> Option<Time> {
    let is_done = deliveries.iter().all(|delivery| delivery.status != DeliveryStatus::Pending);
    deliveries.iter().filter_map(|delivery| delivery.sent_at).max().filter(|_| is_done)
}
