//! The site's own IMAP and ManageSieve servers. A person is signed in with their own token, or by a master login.

use anyhow::{Context, ensure};
use async_trait::async_trait;
use entity::{
    identity::{CheckOutcome, IdentityType, Model as Identity, Server},
    user::Model as User,
};
use secrecy::{ExposeSecret, SecretString};

use super::{MailError, MailResult, SiteStore, StoreUser};
use crate::{
    clients::{
        imap,
        mail_server::{
            Cause, Connector, Credential, Failure, parse_url,
            store::{Outcome, Store},
        },
        sieve::{self, Scripts},
    },
    domain::users::{self, mailbox},
    kernel::Kernel,
    platform::settings::{Settings, StoreLogin},
};

/// Each refusal slows the next sign-in down.
const MOST_TOKENS_TRIED: usize = 2;
/// With a name beside it and in base64, a longer one may not fit Dovecot's buffer.
const TOKEN_BYTES: usize = 5800;

pub(crate) struct OwnStore {
    imap: Server,
    sieve: Option<Server>,
    master: Option<(String, Credential)>,
    takes_tokens: bool,
    connector: Connector,
}

#[derive(Clone)]
pub(crate) enum StoreSecret {
    Token(SecretString),
    Master,
}

fn server(key: &str, url: &str, protocol: &str) -> anyhow::Result<Server> {
    let (server, password) =
        parse_url(url, protocol).with_context(|| format!("`mail.store.{key}`"))?;
    ensure!(
        server.username.is_empty() && password.is_none(),
        "`mail.store.{key}` takes no login. Put it in `master_user` and `master_password`."
    );
    Ok(server)
}

impl OwnStore {
    pub(crate) fn new(settings: &Settings, connector: &Connector) -> anyhow::Result<Option<Self>> {
        let Some(store) = &settings.mail.store else { return Ok(None) };
        let imap = server("imap_url", &store.imap_url, "imap")?;
        let sieve =
            store.sieve_url.as_deref().map(|url| server("sieve_url", url, "sieve")).transpose()?;
        ensure!(
            store.master_user.as_ref().is_none_or(|name| !name.trim().is_empty()),
            "`mail.store.master_user` is empty."
        );
        let master =
            store.master_user.clone().zip(store.master_password.clone().map(Credential::Password));
        let is_wanted =
            store.master_user.is_some() || store.master_password.is_some() || !store.takes_tokens();
        ensure!(
            master.is_some() || !is_wanted,
            "A master login needs both `mail.store.master_user` and `mail.store.master_password`."
        );
        ensure!(
            store.login == StoreLogin::Email || !settings.accounts.signup,
            "`mail.store.login` cannot be \"username\" with `accounts.signup`: whoever signed up under a mailbox's name could read it."
        );
        Ok(Some(Self {
            imap,
            sieve,
            master,
            takes_tokens: store.takes_tokens(),
            connector: connector.unguarded(),
        }))
    }

    /// The server with the name to sign in with, the secret, and whom a master login acts for.
    fn login<'a>(
        &self,
        server: &Server,
        name: &'a str,
        secret: StoreSecret,
    ) -> Outcome<(Server, Credential, &'a str)> {
        let named = |username: &str| Server { username: username.to_owned(), ..server.clone() };
        match (secret, &self.master) {
            (StoreSecret::Token(token), _) => Ok((named(name), Credential::Bearer(token), "")),
            (StoreSecret::Master, Some((master, password))) => {
                Ok((named(master), password.clone(), name))
            }
            (StoreSecret::Master, None) => Err(Failure::new(
                CheckOutcome::LoginRefused,
                "The site has no master login for its store.",
            )),
        }
    }

    pub(crate) async fn imap(&self, name: &str, secret: StoreSecret) -> Outcome<imap::Session> {
        let (server, credential, user) = self.login(&self.imap, name, secret)?;
        let opened = imap::Session::open_for(&self.connector, &server, &credential, user).await;
        opened.map_err(|failure| match &credential {
    Credential::Bearer(token) if token.expose_secret().len() > TOKEN_BYTES && failure.message.contains("was lost") => Failure::new(CheckOutcome::LoginRefused,
        format!("The store hung up on a token of {} bytes, and Dovecot takes about 6,000. Switch off Full scope allowed for the app's client in Keycloak.", token.expose_secret().len())).caused_by(Cause::TokenTooLong),
    _ => failure,
})
    }

    /// None without `sieve_url`.
    pub(crate) async fn sieve(
        &self,
        name: &str,
        secret: StoreSecret,
    ) -> Outcome<Option<sieve::Session>> {
        let Some(server) = &self.sieve else { return Ok(None) };
        let (server, credential, user) = self.login(server, name, secret)?;
        let session = sieve::Session::connect(&self.connector, &server).await?;
        session.sign_in(&server, &credential, user).await.map(Some)
    }

    async fn sign_in<T, Opening: Future<Output = Outcome<T>>>(
        &self,
        kernel: &Kernel,
        user: &StoreUser<'_>,
        open: impl Fn(StoreSecret) -> Opening,
    ) -> MailResult<T> {
        let ours = |failure| MailError::Account(Failure { is_ours: true, ..failure });
        if !self.takes_tokens {
            return open(StoreSecret::Master).await.map_err(ours);
        }
        let mut failure = Failure::new(
            CheckOutcome::NeedsSignIn,
            "This mailbox opens only while its owner is signed in.",
        );
        let mut tried = 0;
        for token in kernel.live_tokens.of(user.id, kernel.clock.now()) {
            if users::with_access(kernel, &token.session).await?.is_none() {
                kernel.live_tokens.forget(&token);
            } else if tried < MOST_TOKENS_TRIED {
                tried += 1;
                match open(StoreSecret::Token(token.bearer.clone())).await {
                    Err(refusal) if refusal.outcome == CheckOutcome::LoginRefused => {
                        failure = refusal;
                    }
                    other => return other.map_err(ours),
                }
            }
        }
        if user.is_unattended && self.master.is_some() {
            return open(StoreSecret::Master).await.map_err(ours);
        }
        Err(ours(failure.caused_by(Cause::NeedsToken)))
    }
}

#[async_trait]
impl SiteStore for OwnStore {
    fn name_of(&self, kernel: &Kernel, user: &User, identity: &Identity) -> Option<String> {
        mailbox::login_of(kernel, user).filter(|_| identity.kind == IdentityType::Local)
    }

    fn opens_unattended(&self) -> bool {
        self.master.is_some()
    }

    async fn open(
        &self,
        kernel: &Kernel,
        user: &StoreUser<'_>,
        _: &Identity,
    ) -> MailResult<Box<dyn Store>> {
        Ok(Box::new(self.sign_in(kernel, user, |secret| self.imap(user.name, secret)).await?))
    }

    async fn open_scripts(
        &self,
        kernel: &Kernel,
        user: &StoreUser<'_>,
    ) -> MailResult<Option<Box<dyn Scripts>>> {
        if self.sieve.is_none() {
            return Ok(None);
        }
        let session = self.sign_in(kernel, user, |secret| self.sieve(user.name, secret)).await?;
        Ok(session.map(|session| Box::new(session) as _))
    }
}
