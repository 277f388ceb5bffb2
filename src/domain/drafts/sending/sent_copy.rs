//! What follows a send on the IMAP server: the copy in Sent, and the mark on the mail that was
//! answered. A job of its own, so it cannot hold up or repeat a send.

use std::sync::Arc;

use entity::{
    change::{ChangeKind, ObjectType},
    draft::Model as Draft,
    identity::{CheckOutcome, Model as Identity, SentCopy},
    job::{self, Model as Job},
    user::Model as User,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};

use super::attempt::open;
use crate::{
    clients::mail_server::{Cause, Failure},
    domain::{
        drafts::{Drafts, SENT_COPY, identity_of, mime},
        identities,
        mail::{self, Account},
    },
    kernel::{
        Kernel,
        history::{self, Versioned},
        jobs::{self, MAX_ATTEMPTS},
    },
    platform::error::Result,
};

/// The SMTP servers of providers that file what is sent through them.
const SELF_FILING: [&str; 4] =
    ["smtp.gmail.com", "smtp.googlemail.com", "smtp.office365.com", "smtp-mail.outlook.com"];

pub(super) fn is_wanted(
    feature: &Drafts,
    kernel: &Kernel,
    user: &User,
    identity: &Identity,
) -> bool {
    let files_itself = matches!(identity.oauth_provider.as_deref(), Some("microsoft" | "google"))
        || identity.smtp.as_ref().is_some_and(|server| SELF_FILING.contains(&server.host.as_str()));
    feature.mail.can_open(kernel, user, identity)
        && (identity.sent_copy == SentCopy::Always
            || (identity.sent_copy == SentCopy::Auto && !files_itself))
}

pub(crate) async fn file_copy(feature: Arc<Drafts>, kernel: Kernel, job: Job) -> Result<()> {
    let Some((tx, user, draft)) = open(&kernel, &job).await? else { return Ok(()) };
    let identity = identity_of(&tx.db, &draft).await?;
    drop(tx);
    let identity = with_its_servers(&kernel, identity).await?;
    let failure = append(&feature, &kernel, &user, &draft, identity, job.attempts > 1).await?.err();
    let failure = failure.map(Failure::permanent_if_settings_are_wrong);
    let mut unmarked = None;
    if let Some(origin) = &draft.origin {
        unmarked =
            mail::apart(mail::settle_origin(&feature.mail, &kernel, Arc::new(user), origin).await)?
                .err();
    }
    let unmarked = unmarked.map(Failure::permanent_if_settings_are_wrong);

    let Some((mut tx, _, stored)) = open(&kernel, &job).await? else { return Ok(()) };
    let needs_token = |failure: &Failure| failure.cause == Cause::NeedsToken;
    if failure.iter().chain(&unmarked).any(needs_token) {
        jobs::await_token(&mut tx, &job).await?;
    } else if job.attempts < MAX_ATTEMPTS
        && failure.iter().chain(&unmarked).any(|failure| !failure.is_permanent)
    {
        jobs::retry(&mut tx, &job).await?;
    } else {
        jobs::finish(&tx.db, [job.id]).await?;
    }
    let draft = Draft {
        sent_copy_error: failure
            .filter(|failure| failure.outcome != CheckOutcome::NeedsSignIn || !needs_token(failure))
            .map(|failure| failure.message),
        ..stored.clone()
    };
    if draft == stored && !draft.is_deleted() {
        // So that an app which shows the conversation can load it again.
        tx.announce(&draft.user_id, ChangeKind::Updated, ObjectType::Draft, draft.id.to_string())?;
    }
    history::save(&mut tx, Some(&stored), draft).await?;
    tx.commit().await
}

/// Only the shared mailbox itself knows whether its provider files what is sent.
async fn with_its_servers(kernel: &Kernel, mut identity: Identity) -> Result<Identity> {
    if identity.is_shared() {
        identity.smtp = identities::shared::find(kernel.db.reader(), identity.id)
            .await?
            .and_then(|mailbox| mailbox.smtp);
    }
    Ok(identity)
}

/// From its second attempt on, a job looks whether its copy is in the folder already.
pub(crate) async fn doubt_queued_copies(kernel: &Kernel) -> Result<()> {
    job::Entity::update_many()
        .col_expr(job::Column::Attempts, Expr::value(1))
        .filter(job::Column::Kind.eq(SENT_COPY))
        .filter(job::Column::Attempts.eq(0))
        .exec(kernel.db.writer())
        .await?;
    Ok(())
}

async fn append(
    feature: &Drafts,
    kernel: &Kernel,
    user: &User,
    draft: &Draft,
    identity: Identity,
    is_retry: bool,
) -> Result<Result<(), Failure>> {
    let is_wanted = is_wanted(feature, kernel, user, &identity);
    let Some(account) =
        Account::for_user(&feature.mail, kernel, user, Arc::new(identity)).filter(|_| is_wanted)
    else {
        return Ok(Ok(()));
    };
    let mail = match mime::as_sent(kernel, draft, &account.identity, None).await? {
        Ok(mail) => mail,
        Err(failure) => return Ok(Err(failure)),
    };
    mail::apart(mail::file_as_sent(&account, &mail, &draft.message_id, is_retry).await)
}
