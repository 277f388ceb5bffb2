//! One push. A job holds ids only, so what the browser shows is read when it is sent.

use std::sync::Arc;

use async_trait::async_trait;
use entity::{
    draft::ParticipantType,
    job::Model as Job,
    push_subscription::{Column, Entity, Model as Row},
    user,
};
use formats::search::SEEN;
use reqwest::StatusCode;
use sea_orm::{EntityTrait, QueryFilter};
use secrecy::ExposeSecret;
use serde_json::{Value, json};
use uuid::Uuid;

use super::{Push, Recipient, context, feature::PUSH_MAIL, vapid};
use crate::{
    clients::mail_server::exchange::HeaderFields,
    domain::{
        mail::{self, Account, MailResult, MessageId, News, Unattended, Wanted},
        notifications,
        watches::Listener,
    },
    kernel::{Kernel, access::Owner, jobs, transaction::Tx},
    platform::{
        error::{Error, Result},
        storage::rows,
        validation,
    },
};

/// Some ten minutes in all. Later, it would be no news.
const MOST_ATTEMPTS: i32 = 6;
/// How long a push service keeps it for a browser that is off.
const KEPT_SECONDS: u32 = 24 * 60 * 60;
/// Of a title or a body. A push holds under 4,000 bytes.
const TEXT_CHARS: usize = 200;

#[async_trait]
impl Listener for Push {
    fn join(&self) -> &'static str {
        "JOIN push_subscriptions ON push_subscriptions.user_id = identities.user_id"
    }

    async fn queue(&self, tx: &mut Tx, _: Uuid, readers: &[String], news: &News) -> Result<()> {
        let browsers = Entity::find()
            .filter(rows::among(&tx.db, Column::UserId, readers.to_vec()))
            .all(&tx.db)
            .await?;
        let each = browsers.iter().flat_map(|browser| {
            news.message_ids
                .iter()
                .map(|id| (Uuid::now_v7(), &*browser.user_id, browser.id, json!(id)))
        });
        let all = each.collect();
        jobs::enqueue_each(tx, PUSH_MAIL, all).await
    }
}

pub(super) async fn push(feature: Arc<Push>, kernel: Kernel, job: Job) -> Result<()> {
    let is_done = Box::pin(try_once(&feature, &kernel, &job)).await.unwrap_or_else(|error| {
        error.log();
        false
    });
    if is_done || job.attempts >= MOST_ATTEMPTS {
        return jobs::finish(kernel.db.writer(), [job.id]).await;
    }
    let mut tx = Tx::begin(&kernel).await?;
    jobs::retry(&mut tx, &job).await?;
    tx.commit().await
}

/// False if it is worth another try.
async fn try_once(feature: &Push, kernel: &Kernel, job: &Job) -> Result<bool> {
    let (db, id) = (kernel.db.reader(), jobs::payload::<String>(job)?);
    let user = user::Entity::find_by_id(job.user_id.as_deref().unwrap_or_default()).one(db).await?;
    let Some(user) = user.filter(|user| user.enabled) else { return Ok(true) };
    let owner = Owner::new(kernel, Arc::new(user));
    let shown = if job.kind == PUSH_MAIL.name() {
        let Ok(shown) = mail::apart(of_mail(feature, &owner, &id).await)? else { return Ok(false) };
        shown
    } else {
        of_notification(feature, &owner, &id).await?
    };
    // Read last, so that a logout during the wait for the mail server counts.
    match shown.zip(Entity::find_by_id(job.subject_id).one(db).await?) {
        Some((shown, browser)) => send(feature, kernel, &browser, &shown).await,
        None => Ok(true),
    }
}

fn short(text: &str) -> String {
    validation::tidy(text).chars().take(TEXT_CHARS).collect()
}

/// None if it has been read or moved meanwhile, or the grant has ended.
async fn of_mail(feature: &Push, owner: &Owner, id: &str) -> MailResult<Option<Value>> {
    let Some(parsed) = MessageId::parse(id) else { return Ok(None) };
    let identity_id = parsed.mailbox.identity;
    let Some(account) = Account::find(&feature.mail, owner, identity_id).await? else {
        return Ok(None);
    };
    let wanted = Wanted { header: HeaderFields::Envelope, ..Wanted::default() };
    let message = Unattended::new(account).message(parsed, wanted).await?;
    Ok(message.filter(|message| !message.has_flag(SEEN)).map(|message| {
        let from = message.participants().into_iter().find(|person| person.kind == ParticipantType::From);
        let sender = from.map(|from| from.label.unwrap_or(from.address)).unwrap_or_default();
        json!({ "type": "MESSAGE", "title": short(&sender), "body": short(&message.subject()), "messageId": id, "identityId": identity_id })
    }))
}

async fn of_notification(feature: &Push, owner: &Owner, id: &str) -> Result<Option<Value>> {
    let found = notifications::get(owner, id).await?;
    Ok(found.filter(|it| it.read_at.is_none() && !owner.user().muted_kinds.0.contains(&it.kind)).map(|it| {
        let (title, body) = notifications::render(&feature.notifications, &owner.viewer(), &it, None);
        json!({ "type": "NOTIFICATION", "title": short(&title), "body": short(&body), "notificationId": id })
    }))
}

async fn send(feature: &Push, kernel: &Kernel, browser: &Row, shown: &Value) -> Result<bool> {
    let recipient = kernel
        .keyring
        .decrypt(browser.recipient.as_deref().unwrap_or_default(), &context(browser.id))?;
    let recipient: Recipient =
        serde_json::from_str(recipient.expose_secret()).map_err(Error::internal)?;
    let (endpoint, (public, auth)) =
        (recipient.endpoint.parse().map_err(Error::internal)?, recipient.keys()?);
    let body = web_push_native::encrypt(shown.to_string().into_bytes(), &public, &auth);
    let body =
        body.map_err(|error| Error::internal(anyhow::anyhow!("cannot encrypt a push: {error}")))?;
    let authorization = vapid::authorization(kernel, &endpoint).await?;
    let fill = |post: reqwest::RequestBuilder| {
        post.header("authorization", authorization)
            .header("content-encoding", "aes128gcm")
            .header("content-type", "application/octet-stream")
            .header("ttl", KEPT_SECONDS)
            .body(body)
    };
    let Ok(status) = feature.http.post(&endpoint, fill).await else { return Ok(false) };
    if [StatusCode::NOT_FOUND, StatusCode::GONE].contains(&status) {
        Entity::delete_by_id(browser.id).exec(kernel.db.writer()).await?;
    } else if !status.is_success() {
        tracing::warn!(%status, "a push service refused a push");
    }
    Ok(!(status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS))
}
