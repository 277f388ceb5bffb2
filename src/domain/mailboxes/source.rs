//! Where an identity's mail lies, and how it is signed in to.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use entity::{
    identity::{CheckOutcome, IdentityStatus, IdentityType, Model as Identity, Server},
    user::Model as User,
};

use super::MailResult;
use crate::{
    clients::mail::{
        Connector, Credential, Failure, address::Address, imap::Session, maildir::Maildir,
        parse_url, store::Store,
    },
    domain::{app::App, auth::Viewer, dev_mail, identities},
    platform::settings::{Settings, StoreLogin},
};

/// When this changes, the connections that were opened before are closed.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Remote { credentials_version: i32 },
    SiteStore { login: String },
    Maildir(PathBuf),
}

/// The site's own IMAP server, with a master login.
pub struct SiteStore {
    server: Server,
    credential: Credential,
    connector: Connector,
    login: StoreLogin,
}

impl SiteStore {
    pub fn new(settings: &Settings, connector: &Connector) -> anyhow::Result<Option<Self>> {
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
            login: store.login,
        }))
    }

    /// The master login opens any mailbox, so this is a name that the user cannot have chosen.
    fn login_of(&self, user: &User, domain: &str) -> Option<String> {
        let login = match self.login {
            StoreLogin::Email => {
                let email = user.email.as_ref().filter(|_| user.email_verified)?;
                let address = Address::parse(email).filter(|address| address.domain == domain)?;
                // Parsing drops marks of no width, and the address that was verified had them.
                email.starts_with(&format!("{}@", address.local)).then(|| address.to_string())?
            }
            StoreLogin::Username => user.username.clone(),
        };
        // A server may fold other letters into those of another's name.
        let is_plain =
            login.bytes().all(|byte| byte.is_ascii_graphic() && !b"*\\\"".contains(&byte));
        (is_plain && !login.is_empty() && !login.eq_ignore_ascii_case(&self.server.username))
            .then_some(login)
    }

    /// A master login needs a user to act for, and none is known here. So a refused sign-in proves nothing.
    pub async fn probe(&self) -> Result<String, Failure> {
        match self.open(&self.server.username).await {
            Ok(session) => session.close().await,
            Err(failure) if failure.outcome != CheckOutcome::LoginRefused => return Err(failure),
            Err(_) => {
                return Ok(
                    "It answers. To try the master login, read a user's mailboxes.".to_owned()
                );
            }
        }
        Ok("It answers, and takes the master login.".to_owned())
    }

    async fn open(&self, login: &str) -> Result<Session, Failure> {
        let opened =
            Session::open_for(&self.connector, &self.server, &self.credential, login).await;
        opened.map_err(|failure| Failure { is_ours: true, ..failure })
    }
}

pub fn can_read(app: &App, user: &User, identity: &Identity) -> bool {
    Source::of(app, user, identity).is_some()
}

impl Viewer {
    /// Whether its owner can read the identity's mail.
    pub(crate) fn finds_readable(&self, user: &User, identity: &Identity) -> bool {
        can_read(&self.app, user, identity)
    }
}

impl Source {
    /// None if its mail cannot be read.
    pub fn of(app: &App, user: &User, identity: &Identity) -> Option<Self> {
        (user.enabled && !user.blocked && identity.status == IdentityStatus::Active)
            .then_some(())?;
        if let Some(folder) = dev_mail::folder_of(app, user, identity) {
            return Some(Self::Maildir(folder));
        }
        match identity.kind {
            IdentityType::Remote => identity
                .imap
                .as_ref()
                .map(|_| Self::Remote { credentials_version: identity.credentials_version }),
            IdentityType::Local => Some(Self::SiteStore {
                login: app.site_store.as_ref()?.login_of(user, &app.domain)?,
            }),
        }
    }

    pub async fn open(&self, app: &App, identity: &Identity) -> MailResult<Box<dyn Store>> {
        Ok(match (self, &app.site_store) {
            (Self::Maildir(folder), _) => {
                dev_mail::prepare(app, folder, &identity.identifier).await?;
                Box::new(Maildir::new(folder.clone()))
            }
            (Self::SiteStore { login }, Some(store)) => Box::new(store.open(login).await?),
            _ => Box::new(identities::open_imap_unless_refused(app, identity).await??),
        })
    }
}
