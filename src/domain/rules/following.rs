//! Keeping our script in step with the folders and the addresses that it names.

use std::sync::Arc;

use entity::job::Model as Job;
use formats::sieve::{Folder, Script};
use sea_orm::EntityTrait;

use super::{alone, checks, open};
use crate::{
    clients::mail_server::Cause,
    domain::mail::{self, Account, Mail, MailResult, Mailbox},
    kernel::{Kernel, access::Owner, jobs, transaction::Tx},
    platform::error::{Code, Result, UserError, reason},
};

async fn update(
    kernel: &Kernel,
    account: &Account,
    change: impl AsyncFnOnce(&mut Script) -> MailResult<()>,
) -> MailResult<()> {
    let work = async {
        let Some(mut stored) = open(account).await? else { return Ok(()) };
        stored.update_ours(change).await
    };
    Box::pin(alone(kernel, account, work)).await
}

/// With the error, the folder has its new name, and rules may still have the old one.
pub(crate) async fn rename_mailbox(
    feature: &Arc<Mail>,
    owner: &Owner,
    id: &str,
    level: &str,
) -> MailResult<(Mailbox, Option<UserError>)> {
    let (old, renamed) = mail::rename(feature, owner, id, level).await?;
    let (account, new) = (renamed.account.clone(), renamed.folder.path.clone());
    let follow = async move |script: &mut Script| {
        for folder in script.rules.iter_mut().filter_map(|rule| rule.move_to.as_mut()) {
            let Some(below) = folder.path.strip_prefix(&old[..]) else { continue };
            let path = [&new, below].concat();
            if let Ok(name) = account.name_in_rules(&path).await? {
                *folder = Folder { path, name };
            }
        }
        Ok(())
    };
    let stale = update(&owner.kernel, &renamed.account, follow).await.err().map(|_| {
        Code::ConnectionFailed.because(reason!(RULES_NOT_RENAMED, "The folder has its new name, but the rules could not be reached. Choose it again in any rule that names it."))
    });
    Ok((renamed, stale))
}

pub(super) async fn follow_addresses(feature: Arc<Mail>, kernel: Kernel, job: Job) -> Result<()> {
    let user = entity::user::Entity::find_by_id(job.user_id.as_deref().unwrap_or_default());
    let Some(user) = user.one(kernel.db.reader()).await? else { return Ok(()) };
    let mut failure = None;
    if let Some(account) =
        Account::find(&feature, &Owner::new(&kernel, Arc::new(user)), job.subject_id).await?
    {
        let addresses = checks::answered_addresses(&account.identity);
        let follow = async move |script: &mut Script| {
            script
                .vacation
                .iter_mut()
                .for_each(|vacation| vacation.addresses.clone_from(&addresses));
            Ok(())
        };
        failure = mail::apart(update(&kernel, &account, follow).await)?.err();
    }
    let mut tx = Tx::begin(&kernel).await?;
    match failure {
        Some(failure) if failure.cause == Cause::NeedsToken => {
            jobs::await_token(&mut tx, &job).await?;
        }
        Some(failure)
            if !failure.clone().permanent_if_settings_are_wrong().is_permanent
                && job.attempts < jobs::MAX_ATTEMPTS =>
        {
            jobs::retry(&mut tx, &job).await?;
        }
        _ => jobs::finish(&tx.db, [job.id]).await?,
    }
    tx.commit().await
}
