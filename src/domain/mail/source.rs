//! Where an identity's mail lies, and how it is signed in to.

use async_trait::async_trait;
use entity::{
    identity::{IdentityStatus, IdentityType, MailRight, Model as Identity},
    user::Model as User,
};
use sea_orm::EntityTrait;
use uuid::Uuid;

use super::{Mail, MailResult};
use crate::{
    clients::{
        mail_server::{
            Failure,
            store::{Store, refusal},
        },
        sieve::Scripts,
    },
    domain::{
        identities::{self, shared},
        users::mailbox,
    },
    kernel::{Kernel, access::Viewer},
    platform::error::{Reason, Result, reason},
};

/// Where the site itself keeps mail.
#[async_trait]
pub(crate) trait SiteStore: Send + Sync {
    /// By which it knows the identity's mailbox. None if it has none.
    fn name_of(&self, kernel: &Kernel, user: &User, identity: &Identity) -> Option<String>;

    /// Whether it opens a mailbox whose owner is away, or that has none.
    fn opens_unattended(&self) -> bool;

    async fn open(
        &self,
        kernel: &Kernel,
        user: &StoreUser<'_>,
        identity: &Identity,
    ) -> MailResult<Box<dyn Store>>;

    /// None if it has no rules.
    async fn open_scripts(
        &self,
        kernel: &Kernel,
        user: &StoreUser<'_>,
    ) -> MailResult<Option<Box<dyn Scripts>>>;
}

/// Whose mailbox the site's store is to open.
pub(crate) struct StoreUser<'a> {
    pub name: &'a str,
    /// Empty for a shared mailbox.
    pub id: &'a str,
    /// It is for a shared mailbox, a webhook or push.
    pub is_unattended: bool,
}

impl<'a> StoreUser<'a> {
    /// A username can come to equal a shared mailbox's name, as when a leaver returns.
    async fn own(
        kernel: &Kernel,
        name: &'a str,
        identity: &'a Identity,
        is_unattended: bool,
    ) -> MailResult<Self> {
        let goes_by_username =
            kernel.settings.mail.store.as_ref().is_some_and(|store| {
                store.login == crate::platform::settings::StoreLogin::Username
            });
        if goes_by_username && shared::has_store_name(kernel.db.reader(), name).await? {
            return Err(refusal(
                "The mailbox with your username is a shared one. Ask an administrator.",
            )
            .into());
        }
        Ok(Self { name, id: &identity.user_id, is_unattended })
    }

    fn shared(name: &'a str) -> Self {
        Self { name, id: "", is_unattended: true }
    }
}

/// When this changes, the connections that were opened before are closed.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Remote { credentials_version: i32 },
    SiteStore { name: String },
    Shared { credentials_version: i32 },
}

impl Mail {
    /// Why its owner cannot read the identity's mail, if they cannot.
    pub(crate) fn why_unreadable(
        &self,
        viewer: &Viewer,
        user: &User,
        identity: &Identity,
    ) -> Option<Reason> {
        Some(match identity.kind {
            _ if !identity.allows(MailRight::Read) => {
                reason!(READING_NOT_GRANTED, "You may not read this shared mailbox.")
            }
            _ if self.can_open(&viewer.kernel, user, identity) => return None,
            _ if !user.enabled || user.blocked => {
                reason!(READER_DISABLED, "This user is disabled.")
            }
            _ if identity.status != IdentityStatus::Active => {
                reason!(ACCOUNT_SWITCHED_OFF, "This account is switched off or deleted.")
            }
            IdentityType::Local if self.site_store.is_none() => {
                reason!(SITE_WITHOUT_STORE, "This site keeps no mail, so this address only sends.")
            }
            IdentityType::Local => mailbox::address_of(&viewer.kernel, user)
                .and_then(Result::err)
                .unwrap_or_else(|| {
                    reason!(
                        USERNAME_NOT_A_MAILBOX,
                        "Your username cannot be the name of a mailbox here. Ask an administrator."
                    )
                }),
            IdentityType::Remote | IdentityType::Shared => {
                reason!(ACCOUNT_WITHOUT_IMAP, "This account has no IMAP server, so it only sends.")
            }
        })
    }

    /// Whatever the user's rights in it are.
    pub(crate) fn can_open(&self, kernel: &Kernel, user: &User, identity: &Identity) -> bool {
        self.source(kernel, user, identity).is_some()
    }

    pub(crate) fn store_opens_unattended(&self) -> bool {
        self.site_store.as_ref().is_some_and(|store| store.opens_unattended())
    }

    /// None if it cannot be opened.
    pub(super) fn source(
        &self,
        kernel: &Kernel,
        user: &User,
        identity: &Identity,
    ) -> Option<Source> {
        let credentials_version = identity.credentials_version;
        if identity.is_shared() {
            return Some(Source::Shared { credentials_version });
        }
        (user.enabled && !user.blocked && identity.status == IdentityStatus::Active)
            .then_some(())?;
        let name = self.site_store.as_ref().and_then(|store| store.name_of(kernel, user, identity));
        let is_remote = identity.kind == IdentityType::Remote && identity.imap.is_some();
        name.map(|name| Source::SiteStore { name })
            .or(is_remote.then_some(Source::Remote { credentials_version }))
    }

    /// As the database says now. `owner` is empty for a shared mailbox. None if it can no longer be opened.
    pub(super) async fn present(
        &self,
        kernel: &Kernel,
        owner: &str,
        id: Uuid,
    ) -> Result<Option<(Identity, Source)>> {
        let db = kernel.db.reader();
        if owner.is_empty() {
            let mailbox = shared::find(db, id).await?;
            return Ok(mailbox.map(|it| {
                (
                    shared::as_identity(&it),
                    Source::Shared { credentials_version: it.credentials_version },
                )
            }));
        }
        let user = entity::user::Entity::find_by_id(owner).one(db).await?;
        let Some((user, identity)) = user.zip(identities::find(db, owner, &id.to_string()).await?)
        else {
            return Ok(None);
        };
        Ok(self.source(kernel, &user, &identity).map(|source| (identity, source)))
    }

    pub(super) async fn open(
        &self,
        kernel: &Kernel,
        source: &Source,
        identity: &Identity,
        is_unattended: bool,
    ) -> MailResult<Box<dyn Store>> {
        match source {
            Source::SiteStore { name } => {
                self.store()?
                    .open(
                        kernel,
                        &StoreUser::own(kernel, name, identity, is_unattended).await?,
                        identity,
                    )
                    .await
            }
            Source::Remote { .. } => Ok(Box::new(
                identities::open_imap_unless_refused(&self.identities, kernel, identity).await??,
            )),
            Source::Shared { .. } => {
                let mailbox = shared_mailbox(kernel, identity).await?;
                match &mailbox.store_name {
                    Some(name) => {
                        self.store()?.open(kernel, &StoreUser::shared(name), identity).await
                    }
                    None => {
                        Ok(Box::new(shared::open_imap(&self.identities, kernel, &mailbox).await??))
                    }
                }
            }
        }
    }

    pub(super) async fn open_scripts(
        &self,
        kernel: &Kernel,
        source: &Source,
        identity: &Identity,
    ) -> MailResult<Option<Box<dyn Scripts>>> {
        let remote = match source {
            Source::SiteStore { name } => {
                let user = StoreUser::own(kernel, name, identity, false).await?;
                return self.store()?.open_scripts(kernel, &user).await;
            }
            Source::Remote { .. } => identity.clone(),
            Source::Shared { .. } => {
                let mailbox = shared_mailbox(kernel, identity).await?;
                if let Some(name) = &mailbox.store_name {
                    return self.scripts_at_store(kernel, name).await;
                }
                shared::as_identity(&mailbox)
            }
        };
        let session = identities::open_sieve(&self.identities, kernel, &remote).await??;
        Ok(session.map(|session| Box::new(session) as _))
    }

    /// Of a mailbox that is, or is about to be, a shared one.
    pub(crate) async fn scripts_at_store(
        &self,
        kernel: &Kernel,
        name: &str,
    ) -> MailResult<Option<Box<dyn Scripts>>> {
        self.store()?.open_scripts(kernel, &StoreUser::shared(name)).await
    }

    fn store(&self) -> Result<&dyn SiteStore, Failure> {
        self.site_store.as_deref().ok_or_else(|| refusal("The site no longer has a mail store."))
    }
}

async fn shared_mailbox(
    kernel: &Kernel,
    identity: &Identity,
) -> MailResult<entity::shared_mailbox::Model> {
    let found = shared::find(kernel.db.reader(), identity.id).await?;
    Ok(found.ok_or_else(|| refusal("The shared mailbox has been removed."))?)
}
