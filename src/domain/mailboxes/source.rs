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
            StoreLogin::Email => held_address(user, domain).ok()?.to_string(),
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

/// The address whose mailbox is the user's, or why they have none. None unless the store goes by e-mail.
pub(crate) fn address_of_mailbox(app: &App, user: &User) -> Option<Result<Address, &'static str>> {
    let store = app.site_store.as_ref().filter(|store| store.login == StoreLogin::Email)?;
    let is_unusable = "Your e-mail cannot be the name of a mailbox here, so no reply could reach you. Ask an administrator.";
    let usable = |address| store.login_of(user, &app.domain).map(|_| address).ok_or(is_unusable);
    Some(held_address(user, &app.domain).and_then(usable))
}

fn held_address(user: &User, domain: &str) -> Result<Address, &'static str> {
    let email = user.email.as_deref().unwrap_or_default();
    // Parsing drops marks of no width, and the address that was verified had them.
    let is_ours = |address: &Address| {
        address.domain == domain && email.starts_with(&format!("{}@", address.local))
    };
    let address = Address::parse(email).filter(is_ours).ok_or(
        "Your e-mail is not in this site's domain, so you have no mailbox here and no reply could reach you. Send from another account, or ask an administrator.",
    )?;
    if !user.email_verified {
        return Err(
            "Your e-mail is not verified, so you have no mailbox here and no reply could reach you. Verify it, and sign in again.",
        );
    }
    if user.held_email != Some(address.key()) {
        return Err(
            "Another user has your e-mail and its mailbox, so no reply could reach you. Ask an administrator.",
        );
    }
    Ok(address)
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
