//! Telling a service account what happens in a shared mailbox, by Standard Webhooks. Events carry ids only.

mod delivery;
mod feature;

use std::collections::HashMap;

use base64::{Engine, prelude::BASE64_STANDARD};
pub(crate) use delivery::announce_draft;
use entity::{
    identity::MailRight,
    job,
    webhook::{Column, Entity, Events, Model as Row, WebhookEvent},
};
use feature::WEBHOOK;
pub(crate) use feature::Webhooks;
use sea_orm::{ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect};
use secrecy::ExposeSecret;
use serde_json::json;
use uuid::Uuid;

use crate::{
    domain::{audit, identities, mail::Account, watches},
    kernel::{Kernel, access::Owner, jobs},
    platform::{
        encryption::generate_key,
        error::{Code, Error, Result, reason},
        storage::rows,
        validation,
    },
};

const MOST_AN_ACCOUNT: u64 = 20;

pub(crate) struct Webhook {
    pub id: Uuid,
    pub url: String,
    pub events: Vec<WebhookEvent>,
    pub last_error: Option<String>,
    pub pending_count: i64,
}

fn context(purpose: &str, id: Uuid) -> String {
    format!("webhook {purpose}\n{id}")
}

fn url_of(kernel: &Kernel, row: &Row) -> Result<String> {
    let url =
        kernel.keyring.decrypt(row.url.as_deref().unwrap_or_default(), &context("url", row.id))?;
    Ok(url.expose_secret().to_owned())
}

fn key_of(kernel: &Kernel, row: &Row) -> Result<Vec<u8>> {
    let secret = kernel
        .keyring
        .decrypt(row.secret.as_deref().unwrap_or_default(), &context("secret", row.id))?;
    BASE64_STANDARD.decode(secret.expose_secret()).map_err(Error::internal)
}

/// The oldest first.
pub(crate) async fn list(owner: &Owner) -> Result<Vec<Webhook>> {
    let db = owner.kernel.db.reader();
    let queued = job::Entity::find()
        .filter(job::Column::Kind.eq(WEBHOOK))
        .filter(job::Column::UserId.eq(owner.id()));
    let counts = queued
        .select_only()
        .column(job::Column::SubjectId)
        .column_as(job::Column::Id.count(), "count")
        .group_by(job::Column::SubjectId);
    let counts: HashMap<Uuid, i64> = counts.into_tuple().all(db).await?.into_iter().collect();
    let shown = |row: Row| {
        Ok(Webhook {
            id: row.id,
            url: url_of(&owner.kernel, &row)?,
            pending_count: counts.get(&row.id).copied().unwrap_or(0),
            events: row.events.0,
            last_error: row.last_error,
        })
    };
    Entity::find()
        .filter(Column::UserId.eq(owner.id()))
        .order_by_asc(Column::Id)
        .all(db)
        .await?
        .into_iter()
        .map(shown)
        .collect()
}

/// Also returns its secret. `owner` is None for a service account without a grant.
pub(crate) async fn create(
    feature: &Webhooks,
    owner: Option<Owner>,
    identity_id: &str,
    url: &str,
    mut events: Vec<WebhookEvent>,
) -> Result<(Webhook, String)> {
    let unreadable = || {
        Code::NotFound.at(
            "identityId",
            reason!(IDENTITY_NOT_READABLE, "You have no such identity whose mail can be read."),
        )
    };
    let (owner, identity_id) = owner.zip(validation::uuid(identity_id)).ok_or_else(unreadable)?;
    let account =
        Account::find(&feature.mail, &owner, identity_id).await?.ok_or_else(unreadable)?;
    events.sort();
    events.dedup();
    if events.is_empty() {
        return Err(Code::Invalid
            .at("events", reason!(WEBHOOK_WITHOUT_EVENTS, "Name at least one event."))
            .into());
    }
    let url = feature.http.accept(url).await.map_err(|why| {
        Code::Invalid.at(
            "url",
            reason!(URL_NOT_ALLOWED, "Postern cannot post to this address. {detail}", detail = why),
        )
    })?;
    let (kernel, id, secret) = (&owner.kernel, Uuid::now_v7(), generate_key());
    let (watch, address) =
        (watches::from_now(kernel, account.clone()).await?, &account.identity.identifier);

    let (mut tx, user) = owner.begin().await?;
    let present = identities::find(&tx.db, owner.id(), &identity_id.to_string()).await?;
    present.filter(|identity| identity.allows(MailRight::Read)).ok_or_else(unreadable)?;
    if Entity::find().filter(Column::UserId.eq(owner.id())).count(&tx.db).await? >= MOST_AN_ACCOUNT
    {
        return Err(Code::TooLarge
            .because(reason!(
                TOO_MANY_WEBHOOKS,
                "You have {limit} webhooks, which is the limit.",
                limit = MOST_AN_ACCOUNT
            ))
            .into());
    }
    let encrypted =
        |purpose, text: &str| kernel.keyring.encrypt(&text.into(), &context(purpose, id)).map(Some);
    let row = Row {
        id,
        user_id: user.id.clone(),
        identity_id,
        url: encrypted("url", url.as_str())?,
        events: Events(events.clone()),
        secret: encrypted("secret", &secret)?,
        last_error: None,
    };
    rows::insert(&tx.db, [row]).await?;
    watches::begin(&mut tx, watch).await?;
    audit::Entry {
        actor: user.actor(),
        action: "webhookCreate",
        target: Some(address),
        detail: json!({ "id": id }),
    }
    .record_in(&tx)
    .await?;
    tx.commit().await?;
    Ok((
        Webhook { id, url: url.into(), events, last_error: None, pending_count: 0 },
        format!("whsec_{secret}"),
    ))
}

pub(crate) async fn delete(owner: Option<Owner>, id: &str) -> Result<Uuid> {
    let missing =
        || Code::NotFound.at("id", reason!(WEBHOOK_NOT_FOUND, "You have no such webhook."));
    let (owner, id) = owner.zip(validation::uuid(id)).ok_or_else(missing)?;
    let (tx, user) = owner.begin().await?;
    let deleted =
        Entity::delete_many().filter(Column::Id.eq(id)).filter(Column::UserId.eq(owner.id()));
    let hook = deleted.exec_with_returning(&tx.db).await?.pop().ok_or_else(missing)?;
    let mailbox = identities::shared::find(&tx.db, hook.identity_id).await?;
    let target = mailbox.as_ref().map(|mailbox| &*mailbox.address);
    audit::Entry {
        actor: user.actor(),
        action: "webhookDelete",
        target,
        detail: json!({ "id": id }),
    }
    .record_in(&tx)
    .await?;
    jobs::cancel(&tx, WEBHOOK, Some(owner.id()), [id]).await?;
    tx.commit().await.map(|()| id)
}
