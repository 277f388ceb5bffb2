//! What follows a send on the IMAP server: the copy in Sent, and the mark on the mail that was
//! answered. A job of its own, so it cannot hold up or repeat a send.

use std::sync::Arc;

use entity::{
    change::{ChangeKind, ObjectType},
    draft::Model as Draft,
    identity::{Model as Identity, SentCopy},
    job::Model as Job,
    user::Model as User,
};

use super::attempt::open;
use crate::{
    clients::mail::Failure,
    domain::{
        app::App,
        drafts::{identity_of, mime},
        history::{self, Versioned},
        jobs::{self, MAX_ATTEMPTS},
        mailboxes::{self, Account},
    },
    platform::error::Result,
};

/// The SMTP servers of providers that file what is sent through them.
const SELF_FILING: [&str; 4] =
    ["smtp.gmail.com", "smtp.googlemail.com", "smtp.office365.com", "smtp-mail.outlook.com"];

pub fn is_wanted(app: &App, user: &User, identity: &Identity) -> bool {
    let files_itself = matches!(identity.oauth_provider.as_deref(), Some("microsoft" | "google"))
        || identity.smtp.as_ref().is_some_and(|server| SELF_FILING.contains(&server.host.as_str()));
    mailboxes::can_read(app, user, identity)
        && (identity.sent_copy == SentCopy::Always
            || (identity.sent_copy == SentCopy::Auto && !files_itself))
}

pub async fn file_copy(app: App, job: Job) -> Result<()> {
    let Some((tx, user, draft)) = open(&app, &job).await? else { return Ok(()) };
    let identity = identity_of(&tx.db, &draft).await?;
    drop(tx);
    let failure = append(&app, &user, &draft, identity, job.attempts > 1).await?.err();
    let failure = failure.map(Failure::permanent_if_settings_are_wrong);
    let mut unmarked = None;
    if let Some(origin) = &draft.origin {
        unmarked =
            mailboxes::apart(mailboxes::mark_answered(&app, Arc::new(user), origin).await)?.err();
    }
    let unmarked = unmarked.map(Failure::permanent_if_settings_are_wrong);

    let Some((mut tx, _, stored)) = open(&app, &job).await? else { return Ok(()) };
    if job.attempts < MAX_ATTEMPTS
        && failure.iter().chain(&unmarked).any(|failure| !failure.is_permanent)
    {
        let until = tx.now + jobs::back_off(job.attempts);
        jobs::postpone(&mut tx, &job, until).await?;
    } else {
        jobs::finish(&tx.db, [job.id]).await?;
    }
    let draft = Draft { sent_copy_error: failure.map(|failure| failure.message), ..stored.clone() };
    if draft == stored && !draft.is_deleted() {
        // So that an app which shows the conversation can load it again.
        tx.announce(&draft.user_id, ChangeKind::Updated, ObjectType::Draft, draft.id.to_string())?;
    }
    history::save(&mut tx, Some(&stored), draft).await?;
    tx.commit().await
}

async fn append(
    app: &App,
    user: &User,
    draft: &Draft,
    identity: Identity,
    is_retry: bool,
) -> Result<Result<(), Failure>> {
    let is_wanted = is_wanted(app, user, &identity);
    let Some(account) = Account::for_user(app, user, Arc::new(identity)).filter(|_| is_wanted)
    else {
        return Ok(Ok(()));
    };
    let mail = match mime::as_sent(app, draft, &account.identity, None).await? {
        Ok(mail) => mail,
        Err(failure) => return Ok(Err(failure)),
    };
    mailboxes::apart(mailboxes::file_as_sent(&account, &mail, &draft.message_id, is_retry).await)
}
