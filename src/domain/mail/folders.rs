//! An account's folders: reading, making, renaming and deleting them.

use std::sync::Arc;

use chrono::SubsecRound;
use formats::{
    folders::{Folder, FolderName, Role},
    search::{Criteria, Header, SEEN},
};
use serde_json::json;

use super::{
    Account, Mail, MailError, MailResult, account::require_change, counts::Tally, ids::MailboxId,
    placements::Placement,
};
use crate::{
    clients::mail_server::{
        Cause,
        exchange::Within,
        store::{self, NewMail, Quota, is_refusal, refusal},
    },
    kernel::access::Owner,
    platform::{
        error::{Code, UserError, reason},
        validation,
    },
};

#[derive(Clone)]
pub(crate) struct Mailbox {
    pub account: Account,
    pub folder: Arc<Folder>,
}

impl Mailbox {
    pub(crate) fn id(&self) -> String {
        self.account.mailbox_id(&self.folder.name).text()
    }

    pub(crate) fn parent_id(&self) -> Option<String> {
        self.folder.parent.as_ref().map(|parent| self.account.mailbox_id(parent).text())
    }

    pub(crate) async fn counts(&self) -> MailResult<Tally> {
        if self.folder.holds_messages {
            self.account.tally(&self.folder.name).await
        } else {
            Ok(Tally::default())
        }
    }
}

impl Account {
    /// `with_counts` finds those of them all at once, for [`Mailbox::counts`].
    pub(crate) async fn mailboxes(&self, with_counts: bool) -> MailResult<Vec<Mailbox>> {
        let list = async {
            if with_counts {
                self.reading("counts", self.survey()).await?;
            }
            Ok(self.folders().await?.all.iter().map(|folder| self.mailbox_of(folder)).collect())
        };
        // A list of messages beside it may find sooner that the server hangs.
        tokio::select! {
            biased;
            list = list => list,
            failure = self.pool.health.until_down_again(&self.source) => Err(failure.into()),
        }
    }

    pub(crate) async fn quota(&self) -> MailResult<Option<Quota>> {
        self.reading("quota", async { Ok(self.lease().await?.quota().await?) }).await
    }

    pub(crate) async fn with_role(&self, role: Role) -> MailResult<Option<Mailbox>> {
        Ok(self.folders().await?.with_role(role).map(|folder| self.mailbox_of(folder)))
    }

    pub(super) async fn named(&self, name: &FolderName) -> MailResult<Option<Mailbox>> {
        Ok(self.folders().await?.named(name).map(|folder| self.mailbox_of(folder)))
    }

    fn remembered(&self, name: &FolderName) -> Option<Mailbox> {
        Some(self.mailbox_of(self.remembered_folders()?.named(name)?))
    }

    /// For a folder that was there a moment ago.
    pub(super) async fn expected(&self, name: &FolderName) -> MailResult<Mailbox> {
        if let Some(mailbox) = self.remembered(name) {
            return Ok(mailbox);
        }
        Ok(self
            .named(name)
            .await?
            .ok_or_else(|| refusal("The server does not list the folder."))?)
    }

    async fn just_made(&self, name: &FolderName) -> MailResult<Mailbox> {
        self.folders().await?;
        self.expected(name).await
    }

    fn mailbox_of(&self, folder: &Arc<Folder>) -> Mailbox {
        Mailbox { account: self.clone(), folder: folder.clone() }
    }
}

pub(crate) async fn mailbox(
    feature: &Arc<Mail>,
    owner: &Owner,
    id: &str,
) -> MailResult<Option<Mailbox>> {
    let Some(id) = MailboxId::parse(id) else { return Ok(None) };
    let Some(account) = Account::find(feature, owner, id.identity).await? else { return Ok(None) };
    // No program can rename or delete the inbox, so the server need not be asked for its list again.
    if id.name == FolderName::inbox()
        && let Some(inbox) = account.remembered(&id.name)
    {
        return Ok(Some(inbox));
    }
    account.named(&id.name).await
}

pub(super) fn no_such_mailbox(field: &str) -> UserError {
    Code::NotFound.at(field, reason!(MAILBOX_NOT_FOUND, "You have no such mailbox."))
}

/// What the server refuses, the person may be able to fix.
fn fixable(field: &'static str) -> impl Fn(MailError) -> MailError {
    move |error| match error {
        MailError::Account(failure) if is_refusal(&failure) => {
            let code = if failure.cause == Cause::Full { Code::TooLarge } else { Code::Invalid };
            code.at(field, failure.reason()).into()
        }
        other => other,
    }
}

async fn free_name(
    account: &Account,
    parent: Option<&FolderName>,
    level: &str,
) -> MailResult<FolderName> {
    let folders = account.folders().await?;
    let name = folders.name_below(parent, level.trim()).map_err(|advice| {
        Code::Invalid.at("name", reason!(FOLDER_NAME_INVALID, "{detail}", detail = advice))
    })?;
    if folders.named(&name).is_some_and(|folder| folder.holds_messages) {
        return Err(Code::Duplicate
            .at("name", reason!(MAILBOX_EXISTS, "There is a mailbox of this name already."))
            .into());
    }
    Ok(name)
}

pub(crate) async fn create(
    feature: &Arc<Mail>,
    owner: &Owner,
    identity_id: &str,
    level: &str,
    parent_id: Option<&str>,
) -> MailResult<Mailbox> {
    let unknown = || {
        Code::NotFound.at(
            "identityId",
            reason!(IDENTITY_NOT_READABLE, "You have no such identity whose mail can be read."),
        )
    };
    let account = Account::find(feature, owner, validation::uuid(identity_id).ok_or_else(unknown)?)
        .await?
        .ok_or_else(unknown)?;
    require_change(&account.identity)?;
    let mut parent = None;
    if let Some(id) = parent_id {
        let id = MailboxId::parse(id)
            .filter(|id| id.identity == account.identity.id)
            .ok_or_else(|| no_such_mailbox("parentId"))?;
        parent = Some(
            account
                .named(&id.name)
                .await?
                .ok_or_else(|| no_such_mailbox("parentId"))?
                .folder
                .name
                .clone(),
        );
    }
    let name = free_name(&account, parent.as_ref(), level).await?;
    account
        .audit("mailboxCreate", json!({ "mailboxId": account.mailbox_id(&name).text() }))
        .await?;
    let work = async { Ok(account.lease().await?.create(&name).await?) };
    account.writing("folder_change", work).await.map_err(fixable("name"))?;
    account.renewed().just_made(&name).await
}

async fn changeable(feature: &Arc<Mail>, owner: &Owner, id: &str) -> MailResult<Mailbox> {
    let found = mailbox(feature, owner, id).await?.ok_or_else(|| no_such_mailbox("id"))?;
    require_change(&found.account.identity)?;
    if found.folder.role == Some(Role::Inbox) {
        return Err(Code::Invalid
            .at("id", reason!(INBOX_FIXED, "The inbox cannot be renamed or deleted."))
            .into());
    }
    Ok(found)
}

/// Also returns the path that it had.
pub(crate) async fn rename(
    feature: &Arc<Mail>,
    owner: &Owner,
    id: &str,
    level: &str,
) -> MailResult<(Vec<String>, Mailbox)> {
    let Mailbox { account, folder } = changeable(feature, owner, id).await?;
    if folder.path.last().is_some_and(|last| last == level.trim()) {
        return Ok((folder.path.clone(), Mailbox { account, folder }));
    }
    let name = free_name(&account, folder.parent.as_ref(), level).await?;
    let [old, new] = [&folder.name, &name].map(|name| account.mailbox_id(name).text());
    account.audit("mailboxRename", json!({ "mailboxId": old, "newId": new })).await?;
    account.pool.close_those_in(&folder.name);
    let work = async { Ok(account.lease().await?.rename(&folder.name, &name).await?) };
    account.writing("folder_change", work).await.map_err(fixable("name"))?;
    Ok((folder.path.clone(), account.renewed().just_made(&name).await?))
}

/// Returns the id.
pub(crate) async fn delete(feature: &Arc<Mail>, owner: &Owner, id: &str) -> MailResult<String> {
    let found = changeable(feature, owner, id).await?;
    let (account, name) = (&found.account, &found.folder.name);
    if account.folders().await?.all.iter().any(|other| other.parent.as_ref() == Some(name)) {
        return Err(Code::WrongState
            .at(
                "id",
                reason!(
                    MAILBOX_HOLDS_MAILBOXES,
                    "The mailbox holds other mailboxes. Delete those first."
                ),
            )
            .into());
    }
    account.pool.close_those_in(name);
    let work = async {
        let mut store = account.lease().await?;
        if store
            .visit(Tally::visit(name))
            .await?
            .as_ref()
            .map(Tally::of)
            .transpose()?
            .is_some_and(|tally| tally.total > 0)
        {
            return Err(Code::WrongState
                .at(
                    "id",
                    reason!(
                        MAILBOX_HOLDS_MESSAGES,
                        "The mailbox holds messages. Move or delete them first."
                    ),
                )
                .into());
        }
        account.audit("mailboxDelete", json!({ "mailboxId": found.id() })).await?;
        Ok(store.delete(name).await?)
    };
    account.writing("folder_change", work).await.map_err(fixable("id"))?;
    Ok(found.id())
}

/// With `may_be_there`, an earlier attempt's answer may have been lost.
pub(crate) async fn file_as_sent(
    account: &Account,
    mail: &[u8],
    message_id: &str,
    may_be_there: bool,
) -> MailResult<()> {
    let work = async {
        let (mut store, path) = (account.lease().await?, account.identity.sent_mailbox.as_ref());
        let name = store::folder_for(&mut *store, Role::Sent, path.map(|path| &path.0[..])).await?;
        let copy = Criteria::Header(Header::MessageId, message_id.to_owned());
        if may_be_there
            && store.select(&name).await?.is_some()
            && !store.search(Within::ALL, copy).await?.is_empty()
        {
            return Ok(());
        }
        let received_at = account.kernel.clock.now().trunc_subsecs(0);
        let (target, first_uid) = store.next_uid(&name).await?;
        let place = super::ids::Place { mailbox: account.mailbox_id(&name), validity: target };
        let placement =
            Placement::announce(account, &place, first_uid, [(mail.len(), received_at)]).await?;
        let uid = store
            .append(
                &name,
                NewMail { bytes: mail, flags: &[SEEN.to_owned()], received_at: Some(received_at) },
            )
            .await?;
        placement.settle(&Vec::from_iter(uid)).await;
        Ok(())
    };
    account.within("sent_copy", 8 + 2 * u32::try_from(mail.len() >> 20).unwrap_or(1000), work).await
}
