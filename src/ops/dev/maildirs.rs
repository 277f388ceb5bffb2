//! The Maildirs that `postern dev` has in place of an IMAP server.

use std::path::{Path, PathBuf};

use async_trait::async_trait;
use chrono::TimeDelta;
use entity::{
    identity::{self, IdentityType, Model as Identity},
    local_alias,
    user::{self, Model as User},
};
use formats::address::Address;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use crate::{
    clients::{
        mail_server::store::Store,
        maildir::{self, Maildir},
        sieve::{ScriptFolder, Scripts},
    },
    domain::{
        identities::shared,
        mail::{MailResult, SiteStore, StoreUser},
    },
    kernel::Kernel,
    platform::error::{Error, Result},
};

/// The made-up servers of the sample's second account.
pub(crate) const SAMPLE_HOST: &str = "imap.work.example";
pub(crate) const SAMPLE_SMTP_HOST: &str = "smtp.work.example";

/// Each with its folder, its age in hours, and whether it has been read.
const SAMPLES: [(&str, &str, i64, bool); 8] = [
    (include_str!("samples/plan-1.eml"), "", 50, true),
    (include_str!("samples/plan-2.eml"), ".Sent", 49, true),
    (include_str!("samples/japanese.eml"), "", 30, true),
    (include_str!("samples/arabic.eml"), "", 26, false),
    (include_str!("samples/russian.eml"), "", 20, true),
    (include_str!("samples/invoice.eml"), "", 6, false),
    (include_str!("samples/newsletter.eml"), "", 3, false),
    (include_str!("samples/plan-3.eml"), "", 1, false),
];
const IN_A_NAME: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'@').remove(b'.');

#[derive(Clone)]
pub(crate) struct Maildirs(PathBuf);

#[async_trait]
impl SiteStore for Maildirs {
    /// A path below the root. None for an account on a real server.
    fn name_of(&self, _: &Kernel, user: &User, identity: &Identity) -> Option<String> {
        let own = as_file_name(&user.username);
        match identity.kind {
            IdentityType::Local => Some(own),
            IdentityType::Shared => None,
            IdentityType::Remote => identity
                .imap
                .as_ref()
                .filter(|server| server.host == SAMPLE_HOST)
                .map(|_| format!("{own}/work")),
        }
    }

    fn opens_unattended(&self) -> bool {
        true
    }

    async fn open(
        &self,
        kernel: &Kernel,
        user: &StoreUser<'_>,
        identity: &Identity,
    ) -> MailResult<Box<dyn Store>> {
        prepare(kernel, &self.folder_of(user), &identity.identifier).await?;
        Ok(Box::new(Maildir::new(self.folder_of(user))))
    }

    async fn open_scripts(
        &self,
        _: &Kernel,
        user: &StoreUser<'_>,
    ) -> MailResult<Option<Box<dyn Scripts>>> {
        Ok(Some(Box::new(ScriptFolder(self.folder_of(user).join("sieve")))))
    }
}

fn as_file_name(name: &str) -> String {
    let name = utf8_percent_encode(name, IN_A_NAME).to_string();
    name.strip_prefix('.').map_or(name.clone(), |rest| format!("%2E{rest}"))
}

impl Maildirs {
    pub(crate) fn within(folder: &Path) -> Self {
        Self(folder.join("maildir"))
    }

    /// No user's name begins with a plus.
    fn shared(&self, name: &str) -> PathBuf {
        self.0.join("+shared").join(as_file_name(name))
    }

    fn folder_of(&self, user: &StoreUser<'_>) -> PathBuf {
        if user.id.is_empty() { self.shared(user.name) } else { self.0.join(user.name) }
    }

    /// Makes the identity's Maildir, if it should have one, and returns it.
    pub(crate) async fn prepare(
        &self,
        kernel: &Kernel,
        user: &User,
        identity: &Identity,
    ) -> Result<Option<PathBuf>> {
        let Some(name) = self.name_of(kernel, user, identity) else { return Ok(None) };
        let folder = self.0.join(name);
        prepare(kernel, &folder, &identity.identifier).await.map(|()| Some(folder))
    }

    /// Puts the mail in the inbox of whoever has this local address, or of the shared mailbox.
    pub(super) async fn deliver(&self, kernel: &Kernel, to: &Address, mail: Vec<u8>) -> Result<()> {
        let Some(folder) = self.prepare_for(kernel, to).await? else { return Ok(()) };
        let written =
            tokio::task::spawn_blocking(move || maildir::deliver(&folder, &mail, None, false))
                .await;
        written.map_err(Error::internal)?.map_err(Error::internal)
    }

    async fn prepare_for(&self, kernel: &Kernel, to: &Address) -> Result<Option<PathBuf>> {
        let db = kernel.db.reader();
        if let Some(name) = shared::with_address(db, &to.key()).await?.and_then(|it| it.store_name)
        {
            return prepare(kernel, &self.shared(&name), &name)
                .await
                .map(|()| Some(self.shared(&name)));
        }
        let theirs = match local_alias::Entity::find_by_id(to.key()).one(db).await? {
            Some(alias) => identity::Column::UserId.eq(alias.user_id),
            None => identity::Column::IdentifierKey.eq(to.key()),
        };
        let local = identity::Entity::find()
            .filter(identity::Column::Kind.eq(IdentityType::Local))
            .filter(theirs);
        let Some(identity) = local.one(db).await? else { return Ok(None) };
        let Some(user) = user::Entity::find_by_id(&identity.user_id).one(db).await? else {
            return Ok(None);
        };
        self.prepare(kernel, &user, &identity).await
    }
}

/// Makes the Maildir if it is missing. A user's own begins with the samples.
async fn prepare(kernel: &Kernel, folder: &Path, address: &str) -> Result<()> {
    static ALONE: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());
    let _alone = ALONE.lock().await;
    let (folder, address, now) = (folder.to_owned(), address.to_owned(), kernel.clock.now());
    let is_own = address.ends_with(&format!("@{}", kernel.domain));
    let make = move || {
        for (mail, below, hours, is_seen) in SAMPLES.into_iter().filter({
            let is_new = is_own && !folder.join("new").exists();
            move |_| is_new
        }) {
            let time = now - TimeDelta::hours(hours);
            let mail = mail
                .replace("\r\n", "\n")
                .replace("{address}", &address)
                .replace("{date}", &time.to_rfc2822());
            maildir::deliver(
                &folder.join(below),
                mail.replace('\n', "\r\n").as_bytes(),
                Some(time),
                is_seen,
            )?;
        }
        std::fs::create_dir_all(folder.join("new"))
    };
    tokio::task::spawn_blocking(make).await.map_err(Error::internal)?.map_err(Error::internal)
}
