//! Writing a notification with its deliveries, and dropping it when it is old.

use std::collections::HashSet;

use entity::{
    Texts,
    change::{ChangeKind, ObjectType},
    delivery::{self, DeliveryStatus},
    job::Model as Job,
    notification::{Column, Entity, Model as Notification, NotificationKind},
    push_subscription as push,
    user::Model as User,
};
use formats::address::{self, Address};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, sea_query::Expr};
use secrecy::SecretString;
use serde_json::{Value, json};
use uuid::Uuid;

use super::{ANNOUNCE, DELIVERY, Event, is_security, unverified};
use crate::{
    kernel::{Kernel, jobs, transaction::Tx},
    platform::{
        clock::{self, Time, span},
        error::Result,
        storage::rows,
    },
};

/// A notification about to be queued. Addresses and languages are copied, so that what happens to
/// the user later does not redirect it.
pub(crate) struct Queued {
    pub user_id: Option<String>,
    pub kind: NotificationKind,
    pub template: Option<String>,
    pub data: Value,
    /// Those that are no address, and repeats, are dropped.
    pub addresses: Vec<String>,
    /// Those of `addresses` that the user has merely typed.
    pub unverified: Vec<String>,
    pub languages: Vec<String>,
    pub send_after: Time,
    /// A secret link and its expiry. Such a notification never enters the inbox.
    pub link: Option<(SecretString, Time)>,
    /// The hashes of an idempotency key and of the content that came with it.
    pub idempotency: Option<(String, String)>,
}

/// Puts the event in a locked user's inbox and queues its mail, as part of the write that caused it.
pub(crate) async fn notify(tx: &mut Tx, user: &User, event: Event<'_>) -> Result<()> {
    Queued::of(event, Some(user), tx.now).write(tx).await.map(drop)
}

impl Queued {
    pub(crate) fn of(event: Event<'_>, user: Option<&User>, now: Time) -> Self {
        let (kind, mut data) = event.into_record();
        data["at"] = clock::format(now).into();
        if let Some(user) = user {
            data["name"] = user.display_name().into();
        }
        let mut queued = Self::new(kind, data, user, now);
        // A link is for the one address that it proves, and has limits of its own.
        if let Some(user) = user.filter(|_| kind != NotificationKind::CredentialReset) {
            queued.unverified.extend(unverified::address_of(user));
            queued
                .addresses
                .extend(user.former_verified_email.clone().filter(|_| is_security(kind)));
            queued
                .unverified
                .retain(|address| Some(address) != user.former_verified_email.as_ref());
        }
        queued
    }

    /// Due now, to the user's own address unless they have muted the kind.
    pub(crate) fn new(kind: NotificationKind, data: Value, user: Option<&User>, now: Time) -> Self {
        Self {
            user_id: user.map(|user| user.id.clone()),
            kind,
            template: None,
            data,
            addresses: user
                .filter(|user| !user.muted_kinds.0.contains(&kind))
                .and_then(|user| user.email.clone())
                .into_iter()
                .collect(),
            unverified: Vec::new(),
            languages: user.map(|user| user.languages.0.clone()).unwrap_or_default(),
            send_after: now,
            link: None,
            idempotency: None,
        }
    }

    /// For a cause that may be met again, which `key` names. Its user must be locked.
    pub(crate) async fn write_once(self, tx: &mut Tx, key: &str) -> Result<()> {
        let key = crate::platform::encryption::fingerprint(key);
        if Entity::find().filter(Column::IdempotencyKey.eq(&key)).one(&tx.db).await?.is_none() {
            Self { idempotency: Some((key, String::new())), ..self }.write(tx).await?;
        }
        Ok(())
    }

    /// Its user, if it has one, must be locked.
    pub(crate) async fn write(self, tx: &mut Tx) -> Result<Notification> {
        let (id, user_id) = (Uuid::now_v7(), self.user_id.as_deref());
        let mut inbox_seq = None;
        match user_id.filter(|_| self.link.is_none()) {
            Some(user_id) if self.send_after <= tx.now => {
                inbox_seq = Some(enter_inbox(tx, user_id, id).await?);
            }
            Some(_) => {
                jobs::enqueue(tx, ANNOUNCE, user_id, &[id], self.send_after).await?;
            }
            None => {}
        }
        let (idempotency_key, content_digest) = self.idempotency.unzip();
        let notification = Notification {
            id,
            user_id: self.user_id.clone(),
            kind: self.kind,
            template: self.template,
            data: self.data,
            languages: Texts(self.languages),
            link: self
                .link
                .as_ref()
                .map(|(link, _)| tx.kernel.keyring.encrypt(link, &link_context(id)))
                .transpose()?,
            expires_at: self.link.map(|(_, expiry)| expiry),
            idempotency_key,
            content_digest,
            inbox_seq,
            send_after: self.send_after,
            read_at: None,
            created_at: tx.now,
        };
        rows::insert(&tx.db, [notification.clone()]).await?;

        let mut seen = HashSet::new();
        let addresses = self
            .addresses
            .iter()
            .filter_map(|text| Address::parse(text))
            .filter(|address| seen.insert(address.key()));
        let pending = |address: Address| delivery::Model {
            id: Uuid::now_v7(),
            notification_id: id,
            user_id: self.user_id.clone(),
            address: address.to_string(),
            status: DeliveryStatus::Pending,
            attempts: 0,
            last_error: None,
            sent_at: None,
        };
        let (mut deliveries, mut plain, mut marked) = (Vec::new(), Vec::new(), Vec::new());
        for address in addresses {
            let is_unverified =
                self.unverified.iter().any(|text| address::key_of(text) == address.key());
            if !is_unverified
                || unverified::admits(tx, user_id.unwrap_or_default(), &address).await?
            {
                let delivery = pending(address);
                (if is_unverified { &mut marked } else { &mut plain }).push(delivery.id);
                deliveries.push(delivery);
            }
        }
        rows::insert(&tx.db, deliveries).await?;
        for (ids, payload) in [(plain, None), (marked, Some(unverified::mark()))] {
            jobs::enqueue_all(tx, DELIVERY, user_id, &ids, payload, self.send_after.max(tx.now))
                .await?;
        }
        Ok(notification)
    }
}

pub(super) fn link_context(id: Uuid) -> String {
    format!("link\n{id}")
}

async fn enter_inbox(tx: &mut Tx, user_id: &str, id: Uuid) -> Result<i64> {
    let browsers = push::Entity::find()
        .filter(push::Column::UserId.eq(user_id))
        .select_only()
        .column(push::Column::Id);
    let browsers: Vec<Uuid> = browsers.into_tuple().all(&tx.db).await?;
    if !browsers.is_empty() {
        jobs::enqueue_all(
            tx,
            super::PUSH_NOTIFICATION,
            Some(user_id),
            &browsers,
            Some(json!(id)),
            tx.now,
        )
        .await?;
    }
    tx.announce(user_id, ChangeKind::Created, ObjectType::Notification, id.to_string())
}

/// Tells the user of a change to a notification, if they can see it.
pub(super) fn announce_update(tx: &mut Tx, notification: &Notification) -> Result<()> {
    match notification.user_id.as_ref().filter(|_| notification.inbox_seq.is_some()) {
        Some(user_id) => tx
            .announce(
                user_id,
                ChangeKind::Updated,
                ObjectType::Notification,
                notification.id.to_string(),
            )
            .map(drop),
        None => Ok(()),
    }
}

/// Puts a delayed notification in its user's inbox, now that it is due.
pub(super) async fn announce(kernel: Kernel, job: Job) -> Result<()> {
    let Some((mut tx, user)) = jobs::begin_for_user(&kernel, &job).await? else { return Ok(()) };
    if jobs::is_held(&tx, &job).await? {
        let seq = enter_inbox(&mut tx, &user.id, job.subject_id).await?;
        Entity::update_many()
            .col_expr(Column::InboxSeq, Expr::value(seq))
            .filter(Column::Id.eq(job.subject_id))
            .exec(&tx.db)
            .await?;
        jobs::finish(&tx.db, [job.id]).await?;
    }
    tx.commit().await
}

/// Wipes expired links and drops old records: a locked user's, or those that have no user. A
/// record with mail still to send stays, however old.
pub(super) async fn prune_expired(tx: &mut Tx, user_id: Option<&str>) -> Result<()> {
    let whose = || user_id.map_or(Column::UserId.is_null(), |id| Column::UserId.eq(id));
    let wipe = Entity::update_many().col_expr(Column::Link, Expr::value(None::<Vec<u8>>));
    wipe.filter(whose())
        .filter(Column::Link.is_not_null())
        .filter(Column::ExpiresAt.lt(tx.now))
        .exec(&tx.db)
        .await?;

    let is_done = Expr::cust(
        "NOT EXISTS (SELECT 1 FROM deliveries WHERE notification_id = notifications.id AND status = 'PENDING')",
    );
    let old = Entity::find()
        .filter(whose())
        .filter(Column::SendAfter.lt(tx.now - span(tx.kernel.settings.retention.notifications)));
    let old: Vec<(Uuid, Option<i64>)> = old
        .filter(is_done)
        .select_only()
        .columns([Column::Id, Column::InboxSeq])
        .into_tuple()
        .all(&tx.db)
        .await?;
    for batch in old.chunks(1000) {
        Entity::delete_many()
            .filter(rows::among(&tx.db, Column::Id, batch.iter().map(|(id, _)| *id)))
            .exec(&tx.db)
            .await?;
    }
    for (id, user_id) in
        old.into_iter().filter_map(|(id, inbox_seq)| Some((id, inbox_seq.and(user_id)?)))
    {
        tx.announce(user_id, ChangeKind::Deleted, ObjectType::Notification, id.to_string())?;
    }
    Ok(())
}
