//! Filing a sent mail in its account's Sent folder. A job of its own, so it cannot hold up or repeat a send.

use entity::{
    draft::Model as Draft,
    identity::{Model as Identity, SentCopy},
    job::Model as Job,
};

use super::attempt::open;
use crate::{
    clients::mail::Failure,
    domain::{
        app::App,
        drafts::{identity_of, mime},
        history, identities,
        jobs::{self, MAX_ATTEMPTS},
    },
    platform::error::Result,
};

/// The SMTP servers of providers that file what is sent through them.
const SELF_FILING: [&str; 4] =
    ["smtp.gmail.com", "smtp.googlemail.com", "smtp.office365.com", "smtp-mail.outlook.com"];

pub fn is_wanted(identity: &Identity) -> bool {
    let files_itself = matches!(identity.oauth_provider.as_deref(), Some("microsoft" | "google"))
        || identity.smtp.as_ref().is_some_and(|server| SELF_FILING.contains(&server.host.as_str()));
    identity.imap.is_some()
        && (identity.sent_copy == SentCopy::Always
            || (identity.sent_copy == SentCopy::Auto && !files_itself))
}

pub async fn file_copy(app: App, job: Job) -> Result<()> {
    let Some((tx, _, draft)) = open(&app, &job).await? else { return Ok(()) };
    let identity = identity_of(&tx.db, &draft).await?;
    drop(tx);
    let failure = append(&app, &draft, &identity).await?.err();

    let Some((mut tx, _, stored)) = open(&app, &job).await? else { return Ok(()) };
    if failure.as_ref().is_some_and(|failure| !failure.is_permanent && job.attempts < MAX_ATTEMPTS)
    {
        let until = tx.now + jobs::back_off(job.attempts);
        jobs::postpone(&mut tx, &job, until).await?;
    } else {
        jobs::finish(&tx.db, [job.id]).await?;
    }
    let draft = Draft { sent_copy_error: failure.map(|failure| failure.message), ..stored.clone() };
    history::save(&mut tx, Some(&stored), draft).await?;
    tx.commit().await
}

async fn append(app: &App, draft: &Draft, identity: &Identity) -> Result<Result<(), Failure>> {
    let mut session = match identities::open_imap(app, identity).await? {
        Ok(session) => session,
        Err(failure) => return Ok(Err(failure.permanent_if_settings_are_wrong())),
    };
    let mail = mime::as_mail(app, draft, identity, draft.send_at.unwrap_or(draft.updated_at), None)
        .await?;
    let outcome = session.file_as_sent(&mail).await;
    session.close().await;
    Ok(outcome)
}
