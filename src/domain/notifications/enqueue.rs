//! Notifications that another program asks for.

use entity::notification::{Column, Entity, Model as Notification, NotificationKind as Kind};
use formats::address::Address;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Notifications, Queued};
use crate::{
    kernel::{access::Notifier, transaction::Tx},
    platform::{
        clock::Time,
        encryption::fingerprint,
        error::{Code, Result, UserError, reason},
        validation,
    },
};

const MAX_ADDRESSES: usize = 100;
const DATA_BYTES: usize = 64 << 10;

#[derive(Serialize)]
pub(crate) struct NewNotification {
    pub kind: Kind,
    pub template: Option<String>,
    pub data: Option<Value>,
    pub user_id: Option<String>,
    pub addresses: Option<Vec<String>>,
    pub languages: Option<Vec<String>>,
    pub send_after: Option<Time>,
    pub idempotency_key: Option<String>,
}

pub(crate) async fn enqueue(
    feature: &Notifications,
    notifier: &Notifier,
    new: NewNotification,
) -> Result<Notification> {
    notifier.confirm().await?;
    check(&new)?;
    let languages = new
        .languages
        .as_deref()
        .map(|tags| validation::language_tags("input.languages", tags))
        .transpose()?;
    // A key is its caller's own, so two programs need not agree on theirs.
    let idempotency = new.idempotency_key.as_ref().map(|key| {
        (fingerprint(&format!("{}\n{key}", notifier.id)), fingerprint(&json!(new).to_string()))
    });

    let mut tx = Tx::begin(&notifier.kernel).await?;
    if let Some((key, content)) = &idempotency {
        tx.lock_name(key).await?;
        match Entity::find().filter(Column::IdempotencyKey.eq(key)).one(&tx.db).await? {
            Some(first) if first.content_digest.as_ref() == Some(content) => return Ok(first),
            Some(_) => {
                return Err(Code::Conflict
                    .at(
                        "input.idempotencyKey",
                        reason!(IDEMPOTENCY_KEY_REUSED, "This key was used with other content."),
                    )
                    .into());
            }
            None => {}
        }
    }
    let mut user = None;
    if let Some(id) = &new.user_id {
        user = Some(tx.lock_user(id).await?.ok_or_else(|| {
            Code::NotFound.at("input.userId", reason!(USER_NOT_FOUND, "There is no such user."))
        })?);
    }
    let usual = Queued::new(new.kind, new.data.unwrap_or_else(|| json!({})), user.as_ref(), tx.now);
    let queued = Queued {
        template: new.template,
        addresses: new.addresses.unwrap_or(usual.addresses),
        languages: languages.unwrap_or(usual.languages),
        send_after: new.send_after.unwrap_or(usual.send_after),
        idempotency,
        ..usual
    };
    // Better refused now than found broken when it is due.
    let trial = feature.mailer.templates.words(
        queued.kind,
        queued.template.as_deref(),
        &queued.languages,
        &queued.data,
        tx.now,
    );
    let words = trial.map_err(|error| {
        Code::Invalid.at(
            "input.template",
            reason!(TEMPLATE_INVALID, "{detail}", detail = format!("{error:#}")),
        )
    })?;
    if queued.kind == Kind::Custom {
        let whole = feature.mailer.templates.check_fields(&words, &queued.data);
        whole.map_err(|error| {
            Code::Invalid.at(
                "input.data",
                reason!(TEMPLATE_DATA_INVALID, "{detail}", detail = format!("{error:#}")),
            )
        })?;
    }
    let notification = queued.write(&mut tx).await?;
    tx.commit().await?;
    Ok(notification)
}

fn check(new: &NewNotification) -> Result<(), UserError> {
    match (new.kind, &new.template) {
        (Kind::Test, None) | (Kind::Custom, Some(_)) => {}
        (Kind::Test | Kind::Custom, _) => {
            return Err(Code::Invalid.at(
                "input.template",
                reason!(
                    TEMPLATE_DOES_NOT_FIT_KIND,
                    "CUSTOM needs a template, and TEST takes none."
                ),
            ));
        }
        _ => {
            return Err(Code::Invalid.at(
                "input.kind",
                reason!(
                    KIND_NOT_QUEUEABLE,
                    "Only TEST and CUSTOM can be queued. The gateway makes the others."
                ),
            ));
        }
    }
    for (field, text) in [
        ("input.template", &new.template),
        ("input.userId", &new.user_id),
        ("input.idempotencyKey", &new.idempotency_key),
    ] {
        validation::line(field, text.as_deref().unwrap_or_default())?;
        if text.as_deref() == Some("") {
            return Err(Code::Invalid.at(
                field,
                reason!(EMPTY_BUT_OPTIONAL, "This cannot be empty. Leave it out instead."),
            ));
        }
    }
    if let Some(data) = &new.data {
        if !data.is_object() {
            return Err(
                Code::Invalid.at("input.data", reason!(NOT_AN_OBJECT, "Expected an object."))
            );
        }
        // With escaped backslashes out of the way, what is left of `\u0000` is a real NUL.
        validation::text(
            "input.data",
            &data.to_string().replace(r"\\", "__").replace(r"\u0000", "\0"),
            DATA_BYTES,
        )?;
    }
    let addresses = new.addresses.as_deref().unwrap_or_default();
    validation::count("input.addresses", addresses.len(), MAX_ADDRESSES)?;
    match addresses.iter().position(|address| Address::parse(address).is_none()) {
        Some(index) => Err(Code::InvalidRecipient.at(
            &format!("input.addresses.{index}"),
            reason!(ADDRESS_INVALID, "This is not a mail address."),
        )),
        None if addresses.is_empty() && new.user_id.is_none() => Err(Code::NoRecipients.at(
            "input.addresses",
            reason!(NOTIFICATION_WITHOUT_RECIPIENT, "Give a user or an address."),
        )),
        None => Ok(()),
    }
}
