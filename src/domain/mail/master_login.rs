//! The site's own IMAP server, on which one login acts for each user.

use anyhow::{Context, ensure};
use async_trait::async_trait;
use entity::{
    identity::{CheckOutcome, IdentityType, Model as Identity, Server},
    user::Model as User,
};

use super::{MailResult, SiteStore};
use crate::{
    clients::{
        imap::Session,
        mail_server::{Connector, Credential, Failure, parse_url, store::Store},
    },
    domain::users::mailbox,
    kernel::Kernel,
    platform::settings::{Settings, StoreLogin},
};

pub(crate) struct MasterLogin {
    server: Server,
    credential: Credential,
    connector: Connector,
}

impl MasterLogin {
    pub(crate) fn new(settings: &Settings, connector: &Connector) -> anyhow::Result<Option<Self>> {
        let Some(store) = &settings.mail.store else { return Ok(None) };
        let (server, password) =
            parse_url(&store.imap_url, "imap").context("`mail.store.imap_url`")?;
        ensure!(
            server.username.is_empty() && password.is_none(),
            "`mail.store.imap_url` takes no login. Put it in `master_user` and `master_password`."
        );
        ensure!(!store.master_user.trim().is_empty(), "`mail.store.master_user` is empty.");
        ensure!(
            store.login == StoreLogin::Email || !settings.accounts.signup,
            "`mail.store.login` cannot be \"username\" with `accounts.signup`: whoever signed up under a mailbox's name could read it."
        );
        Ok(Some(Self {
            server: Server { username: store.master_user.clone(), ..server },
            credential: Credential::Password(store.master_password.clone()),
            connector: connector.unguarded(),
        }))
    }

    /// A master login needs a user to act for, and none is known here. So a refused sign-in proves nothing.
    pub(crate) async fn probe(&self) -> Result<String, Failure> {
        match self.sign_in(&self.server.username).await {
            Ok(session) => session.try_and_close().await?,
            Err(failure) if failure.outcome != CheckOutcome::LoginRefused => return Err(failure),
            Err(_) => {
                return Ok(
                    "It answers. To try the master login, read a user's mailboxes.".to_owned()
                );
            }
        }
        Ok("It answers, and takes the master login.".to_owned())
    }

    async fn sign_in(&self, login: &str) -> Result<Session, Failure> {
        let opened =
            Session::open_for(&self.connector, &self.server, &self.credential, login).await;
        opened.map_err(|failure| Failure { is_ours: true, ..failure })
    }
}

#[async_trait]
impl SiteStore for MasterLogin {
    fn name_of(&self, kernel: &Kernel, user: &User, identity: &Identity) -> Option<String> {
        mailbox::login_of(kernel, user).filter(|_| identity.kind == IdentityType::Local)
    }

    async fn open(&self, _: &Kernel, name: &str, _: &Identity) -> MailResult<Box<dyn Store>> {
        Ok(Box::new(self.sign_in(name).await?))
    }
}
