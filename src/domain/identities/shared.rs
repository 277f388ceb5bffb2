//! A shared mailbox's own servers. They are reached as an identity's are, by one that belongs to nobody.

use std::sync::Arc;

use chrono::TimeDelta;
use entity::{
    identity::{CheckOutcome, IdentityType, Model as Identity, Protocol},
    shared_mailbox::{Column, Entity, Model as SharedMailbox},
};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, sea_query::Expr};
use uuid::Uuid;

use super::{Identities, ServerInput, check::try_servers, save::refuse_failed, servers};
use crate::{
    clients::{imap, mail_server::Failure},
    kernel::{Kernel, encrypted_columns::EncryptedColumn},
    platform::error::Result,
};

/// A provider locks an account that keeps getting its password wrong.
const REFUSAL_PAUSE: TimeDelta = TimeDelta::minutes(30);

pub(crate) async fn find(db: &impl ConnectionTrait, id: Uuid) -> Result<Option<SharedMailbox>> {
    Ok(Entity::find_by_id(id).one(db).await?)
}

pub(crate) async fn with_address(
    db: &impl ConnectionTrait,
    key: &str,
) -> Result<Option<SharedMailbox>> {
    Ok(Entity::find().filter(Column::AddressKey.eq(key)).one(db).await?)
}

pub(crate) async fn has_store_name(db: &impl ConnectionTrait, name: &str) -> Result<bool> {
    Ok(Entity::find()
        .filter(Column::StoreName.eq(name.to_ascii_lowercase()))
        .one(db)
        .await?
        .is_some())
}

/// For connecting, and never for showing.
pub(crate) fn as_identity(mailbox: &SharedMailbox) -> Identity {
    let SharedMailbox {
        id,
        address,
        imap,
        smtp,
        imap_password,
        smtp_password,
        credentials_version,
        created_at,
        ..
    } = mailbox.clone();
    Identity {
        kind: IdentityType::Shared,
        imap,
        smtp,
        imap_password,
        smtp_password,
        credentials_version,
        ..super::keyless("", id, address, Protocol::Imap, created_at)
    }
}

pub(crate) fn encrypted_columns() -> Vec<EncryptedColumn> {
    let password = |column, context| EncryptedColumn::of::<Entity>(column, context, false);
    vec![
        password(Column::ImapPassword, |row| servers::context(&as_identity(row), Protocol::Imap)),
        password(Column::SmtpPassword, |row| servers::context(&as_identity(row), Protocol::Smtp)),
    ]
}

/// The mailbox with these servers. They are tried if they or their passwords change, or were refused.
pub(crate) async fn with_servers(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    mailbox: SharedMailbox,
    imap: Option<&ServerInput>,
    smtp: Option<&ServerInput>,
) -> Result<SharedMailbox> {
    let (mut identity, typed) =
        (as_identity(&mailbox), imap.and_then(|imap| imap.password.as_ref()));
    let following =
        imap.and_then(|imap| servers::smtp_following(kernel, &identity, imap, Some(smtp)));
    let mut differs = mailbox.refused_at.is_some();
    for (protocol, given) in [(Protocol::Imap, imap), (Protocol::Smtp, following.as_ref().or(smtp))]
    {
        differs |= servers::set(kernel, &mut identity, protocol, given, typed)?;
    }
    if !differs {
        return Ok(mailbox);
    }
    refuse_failed(&try_servers(feature, kernel, &identity, &[]).await?)?;
    let Identity { imap, smtp, imap_password, smtp_password, .. } = identity;
    let credentials_version = mailbox.credentials_version + 1;
    Ok(SharedMailbox {
        imap,
        smtp,
        imap_password,
        smtp_password,
        credentials_version,
        refused_at: None,
        ..mailbox
    })
}

pub(crate) async fn open_imap(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    mailbox: &SharedMailbox,
) -> Result<Result<imap::Session, Failure>> {
    let now = kernel.clock.now();
    if mailbox.refused_at.is_some_and(|time| now < time + REFUSAL_PAUSE) {
        return Ok(Err(Failure::new(
            CheckOutcome::LoginRefused,
            "The server refuses this shared mailbox's password. Tell an administrator.",
        )));
    }
    let opened = super::open_imap(feature, kernel, &as_identity(mailbox)).await?;
    if opened.as_ref().is_err_and(|failure| failure.outcome == CheckOutcome::LoginRefused) {
        let refused = Entity::update_many()
            .col_expr(Column::RefusedAt, Expr::value(now))
            .filter(Column::Id.eq(mailbox.id));
        refused
            .filter(Column::CredentialsVersion.eq(mailbox.credentials_version))
            .exec(kernel.db.writer())
            .await?;
    }
    Ok(opened)
}
