//! An account's folders: reading, making, renaming and deleting them.

use std::sync::Arc;

use formats::folders::{Folder, FolderName, Role};

use super::{Account, Mail, MailError, MailResult, ids::MailboxId};
use crate::{
    clients::mail_server::store::{self, Counts, Filter, is_refusal, refusal},
    kernel::access::Owner,
    platform::{
        error::{Code, UserError, reason},
        locks::lock,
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

    pub(crate) async fn counts(&self) -> MailResult<Counts> {
        self.account.count(std::slice::from_ref(self)).await?;
        Ok(lock(&self.account.counts)
            .get(&self.folder.name)
            .cloned()
            .unwrap_or(Ok(Counts::default()))?)
    }
}

impl Account {
    pub(crate) async fn mailboxes(&self) -> MailResult<Vec<Mailbox>> {
        Ok(self.folders().await?.all.iter().map(|folder| self.mailbox_of(folder)).collect())
    }

    pub(crate) async fn with_role(&self, role: Role) -> MailResult<Option<Mailbox>> {
        Ok(self.folders().await?.with_role(role).map(|folder| self.mailbox_of(folder)))
    }

    pub(super) async fn named(&self, name: &FolderName) -> MailResult<Option<Mailbox>> {
        Ok(self.folders().await?.named(name).map(|folder| self.mailbox_of(folder)))
    }

    /// For a folder that was there a moment ago.
    pub(super) async fn expected(&self, name: &FolderName) -> MailResult<Mailbox> {
        Ok(self
            .named(name)
            .await?
            .ok_or_else(|| refusal("The server does not list the folder."))?)
    }

    fn mailbox_of(&self, folder: &Arc<Folder>) -> Mailbox {
        Mailbox { account: self.clone(), folder: folder.clone() }
    }

    /// Finds the counts of them all at once, for [`Mailbox::counts`].
    pub(crate) async fn count(&self, mailboxes: &[Mailbox]) -> MailResult<()> {
        let folders =
            mailboxes.iter().map(|mailbox| &mailbox.folder).filter(|folder| folder.holds_messages);
        let mut names: Vec<FolderName> = folders.map(|folder| folder.name.clone()).collect();
        let mut is_done = || {
            names.retain(|name| !lock(&self.counts).contains_key(name));
            names.is_empty()
        };
        if is_done() {
            return Ok(());
        }
        self.reading("counts", async {
            let mut store = self.lease(names.first()).await?;
            // Another field may have asked meanwhile.
            names.retain(|name| !lock(&self.counts).contains_key(name));
            let counts = store.counts(&names).await?;
            lock(&self.counts).extend(names.iter().cloned().zip(counts));
            Ok(())
        })
        .await
    }
}

pub(crate) async fn mailbox(
    feature: &Arc<Mail>,
    owner: &Owner,
    id: &str,
) -> MailResult<Option<Mailbox>> {
    let Some(id) = MailboxId::parse(id) else { return Ok(None) };
    let Some(account) = Account::find(feature, owner, id.identity).await? else { return Ok(None) };
    account.named(&id.name).await
}

pub(super) fn no_such_mailbox(field: &str) -> UserError {
    Code::NotFound.at(field, reason!(MAILBOX_NOT_FOUND, "You have no such mailbox."))
}

/// What the server refuses, the person may be able to fix.
fn fixable(field: &'static str) -> impl Fn(MailError) -> MailError {
    move |error| match error {
        MailError::Account(failure) if is_refusal(&failure) => {
            Code::Invalid.at(field, failure.reason()).into()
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
    let work = async { Ok(account.lease(None).await?.create(&name).await?) };
    account.writing("folder_change", work).await.map_err(fixable("name"))?;
    account.renewed().expected(&name).await
}

async fn changeable(feature: &Arc<Mail>, owner: &Owner, id: &str) -> MailResult<Mailbox> {
    let found = mailbox(feature, owner, id).await?.ok_or_else(|| no_such_mailbox("id"))?;
    if found.folder.role == Some(Role::Inbox) {
        return Err(Code::Invalid
            .at("id", reason!(INBOX_FIXED, "The inbox cannot be renamed or deleted."))
            .into());
    }
    Ok(found)
}

pub(crate) async fn rename(
    feature: &Arc<Mail>,
    owner: &Owner,
    id: &str,
    level: &str,
) -> MailResult<Mailbox> {
    let Mailbox { account, folder } = changeable(feature, owner, id).await?;
    if folder.path.last().is_some_and(|last| last == level.trim()) {
        return Ok(Mailbox { account, folder });
    }
    let name = free_name(&account, folder.parent.as_ref(), level).await?;
    account.pool.close_those_in(&folder.name);
    let work = async { Ok(account.lease(None).await?.rename(&folder.name, &name).await?) };
    account.writing("folder_change", work).await.map_err(fixable("name"))?;
    account.renewed().expected(&name).await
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
        let mut store = account.lease(None).await?;
        if store.select(name).await?.is_some() && store.count(&Filter::default()).await? > 0 {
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
        let (mut store, path) =
            (account.lease(None).await?, account.identity.sent_mailbox.as_ref());
        let name = store::folder_for(&mut *store, Role::Sent, path.map(|path| &path.0[..])).await?;
        let filter =
            Filter { headers: vec![("Message-ID", message_id.to_owned())], ..Filter::default() };
        if may_be_there
            && store.select(&name).await?.is_some()
            && !store.newest(&filter, None, 1).await?.is_empty()
        {
            return Ok(());
        }
        Ok(store.append(&name, mail).await?)
    };
    account.within("sent_copy", 8 + 2 * u32::try_from(mail.len() >> 20).unwrap_or(1000), work).await
}
