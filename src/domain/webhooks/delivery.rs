//! Queueing an event, and posting it until its receiver takes it.

use std::sync::Arc;

use async_trait::async_trait;
use aws_lc_rs::hmac;
use base64::{Engine, prelude::BASE64_STANDARD};
use chrono::TimeDelta;
use entity::{
    draft::Model as Draft,
    identity::MailRight,
    job::Model as Job,
    user,
    webhook::{Column, Entity, Model as Row, WebhookEvent},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use super::{Webhooks, feature::WEBHOOK, key_of, url_of};
use crate::{
    domain::{identities, mail::News, users, watches::Listener},
    kernel::{Kernel, jobs, transaction::Tx},
    platform::{
        clock,
        error::{Error, Result},
    },
};

const RETRIED_FOR: TimeDelta = TimeDelta::days(3);
/// So that a receiver which is back does not wait half a day for its oldest events.
const LONGEST_PAUSE: TimeDelta = TimeDelta::hours(1);

/// The body of a request, and the payload of its job.
#[derive(Serialize, Deserialize)]
struct Event {
    #[serde(rename = "type")]
    kind: WebhookEvent,
    timestamp: String,
    data: Value,
}

async fn hooks_for(
    tx: &Tx,
    event: WebhookEvent,
    identity_id: Uuid,
    users: &[String],
) -> Result<Vec<Row>> {
    let all = Entity::find().filter(Column::IdentityId.eq(identity_id)).all(&tx.db).await?;
    Ok(all
        .into_iter()
        .filter(|hook| hook.events.0.contains(&event) && users.contains(&hook.user_id))
        .collect())
}

/// Each of `events` is a name and the data. An event's id follows from its name, so it is the same also after a restore.
async fn queue(
    tx: &mut Tx,
    hooks: &[Row],
    kind: WebhookEvent,
    events: &[(String, Value)],
) -> Result<()> {
    let timestamp = clock::format(tx.now);
    let mut all = Vec::new();
    for hook in hooks {
        for (name, data) in events {
            let id = jobs::id_for(format!("{} {} {name}", hook.id, kind.name()).as_bytes());
            all.push((
                id,
                &*hook.user_id,
                hook.id,
                json!(Event { kind, timestamp: timestamp.clone(), data: data.clone() }),
            ));
        }
    }
    jobs::enqueue_each(tx, WEBHOOK, all).await
}

/// Drafts are private, so only their author's webhooks hear of them.
pub(crate) async fn announce_draft(tx: &mut Tx, kind: WebhookEvent, draft: &Draft) -> Result<()> {
    let hooks =
        hooks_for(tx, kind, draft.identity_id, std::slice::from_ref(&draft.user_id)).await?;
    let data = json!({ "identityId": draft.identity_id, "draftId": draft.id });
    queue(tx, &hooks, kind, &[(format!("{} {}", draft.id, draft.revision), data)]).await
}

#[async_trait]
impl Listener for Webhooks {
    fn join(&self) -> &'static str {
        "JOIN webhooks ON webhooks.user_id = identities.user_id AND webhooks.identity_id = identities.id"
    }

    async fn queue(
        &self,
        tx: &mut Tx,
        identity_id: Uuid,
        readers: &[String],
        news: &News,
    ) -> Result<()> {
        let hooks = hooks_for(tx, WebhookEvent::MessageArrived, identity_id, readers).await?;
        let event =
            |id: &String| (id.clone(), json!({ "identityId": identity_id, "messageId": id }));
        let mut events: Vec<_> = news.message_ids.iter().map(event).collect();
        if news.is_reset {
            events.push((
                news.heard.clone(),
                json!({ "identityId": identity_id, "messageId": null, "reset": true }),
            ));
        }
        queue(tx, &hooks, WebhookEvent::MessageArrived, &events).await
    }
}

pub(super) async fn post(feature: Arc<Webhooks>, kernel: Kernel, job: Job) -> Result<()> {
    let Some((hook, is_granted)) = with_its_grant(&kernel, job.subject_id).await? else {
        return jobs::finish(kernel.db.writer(), [job.id]).await;
    };
    let event: Event = jobs::payload(&job)?;
    let (id, seconds, body) = (
        format!("msg_{}", job.id.simple()),
        kernel.clock.now().timestamp(),
        json!(event).to_string(),
    );
    let signature = hmac::sign(
        &hmac::Key::new(hmac::HMAC_SHA256, &key_of(&kernel, &hook)?),
        format!("{id}.{seconds}.{body}").as_bytes(),
    );
    let fill = |post: reqwest::RequestBuilder| {
        post.header("content-type", "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", seconds)
            .header("webhook-signature", format!("v1,{}", BASE64_STANDARD.encode(signature)))
            .body(body)
    };
    let status = if is_granted {
        feature.http.post(&url_of(&kernel, &hook)?.parse().map_err(Error::internal)?, fill).await
    } else {
        Err("The service account's role cannot be confirmed until it next calls with a new token."
            .to_owned())
    };
    let mut error = status.map_or_else(Some, |status| {
        (!status.is_success()).then(|| format!("Its server answers {status}."))
    });

    let mut tx = Tx::begin(&kernel).await?;
    let is_too_old = event.timestamp < clock::format(tx.now - RETRIED_FOR);
    if error.is_some() && !is_too_old {
        let until = tx.now + jobs::back_off(job.attempts).min(LONGEST_PAUSE);
        jobs::postpone(&mut tx, &job, until).await?;
    } else {
        error = error.map(|why| format!("An event was given up after three days. {why}"));
        jobs::finish(&tx.db, [job.id]).await?;
    }
    if error != hook.last_error {
        Entity::update_many()
            .col_expr(Column::LastError, Expr::value(error))
            .filter(Column::Id.eq(hook.id))
            .exec(&tx.db)
            .await?;
    }
    tx.commit().await
}

/// A grant that is known to have ended takes the webhook with it. One that is only in doubt does not.
async fn with_its_grant(kernel: &Kernel, id: Uuid) -> Result<Option<(Row, bool)>> {
    let db = kernel.db.reader();
    let Some(hook) = Entity::find_by_id(id).one(db).await? else { return Ok(None) };
    let user = user::Entity::find_by_id(&hook.user_id).one(db).await?;
    let Some((user, identity)) =
        user.zip(identities::find(db, &hook.user_id, &hook.identity_id.to_string()).await?)
    else {
        return Ok(None);
    };
    let identity = users::with_confirmed_rights(kernel, &user, identity).await?;
    Ok(Some((hook, identity.allows(MailRight::Read))))
}
