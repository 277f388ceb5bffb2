use std::{path::PathBuf, time::Duration};

use anyhow::Context;
use formats::address::{Address, Mailbox, ascii_domain};
use secrecy::SecretString;
use serde::Deserialize;

use super::list;

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Mail {
    pub domain: Option<String>,
    #[serde(deserialize_with = "list")]
    pub other_domains: Vec<String>,
    pub relay_url: Option<SecretString>,
    pub from: Option<String>,
    pub allow_private_hosts: bool,
    pub allow_plaintext: bool,
    /// That users' servers may have, besides the usual ones.
    #[serde(deserialize_with = "ports")]
    pub extra_ports: Vec<u16>,
    pub ca_file: Option<PathBuf>,
    /// For each step of a talk with a mail server. Dovecot alone may hold a sign-in for 15 s.
    #[serde(with = "humantime_serde")]
    pub timeout: Duration,
    /// Between two checks of a remote identity. Zero turns them off.
    #[serde(with = "humantime_serde")]
    pub check_interval: Duration,
    /// Between two looks at a watched inbox on a server without IDLE.
    #[serde(with = "humantime_serde")]
    pub poll_interval: Duration,
    /// To IMAP servers, on one node.
    pub max_connections: usize,
    #[serde(deserialize_with = "list")]
    pub disabled_extensions: Vec<String>,
    pub store: Option<Store>,
}

impl Default for Mail {
    fn default() -> Self {
        Self {
            domain: None,
            other_domains: Vec::new(),
            relay_url: None,
            from: None,
            allow_private_hosts: false,
            allow_plaintext: false,
            extra_ports: Vec::new(),
            ca_file: None,
            timeout: Duration::from_secs(20),
            check_interval: Duration::from_hours(24),
            poll_interval: Duration::from_secs(5),
            max_connections: 5000,
            disabled_extensions: Vec::new(),
            store: None,
        }
    }
}

impl Mail {
    /// That of local addresses, in ASCII.
    pub fn own_domain(&self) -> anyhow::Result<String> {
        let domain = self.domain.as_deref().context(
            "`mail.domain` is not set. Every user gets an address in it. Give it, such as example.org, \
             in the settings file or in POSTERN_MAIL__DOMAIN.",
        )?;
        checked_domain("mail.domain", domain)
    }

    /// In ASCII too.
    pub fn other_domains(&self) -> anyhow::Result<Vec<String>> {
        self.other_domains
            .iter()
            .map(|domain| checked_domain("mail.other_domains", domain))
            .collect()
    }

    /// Of notifications.
    pub fn sender(&self) -> anyhow::Result<Mailbox> {
        let from = match &self.from {
            Some(from) => from.clone(),
            None => format!("no-reply@{}", self.own_domain()?),
        };
        Mailbox::parse(&from).context("`mail.from` must look like `Example <no-reply@example.org>`")
    }

    pub fn is_sender(&self, address: &Address) -> bool {
        self.sender().is_ok_and(|sender| sender.address.key() == address.key())
    }
}

fn checked_domain(key: &str, domain: &str) -> anyhow::Result<String> {
    let ascii = ascii_domain(domain.trim()).filter(|domain| domain.contains('.'));
    ascii.with_context(|| {
        format!("`{key}` must be a domain name such as example.org, not {domain:?}")
    })
}

/// A variable gives them as text, with commas between.
fn ports<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<u16>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a list of ports")]
    enum Written {
        List(Vec<u16>),
        One(u16),
        Text(String),
    }
    match Written::deserialize(deserializer)? {
        Written::List(ports) => Ok(ports),
        Written::One(port) => Ok(vec![port]),
        Written::Text(text) => {
            let ports = text.split(',').map(|port| port.trim().parse()).collect::<Result<_, _>>();
            ports.map_err(|_| serde::de::Error::custom("expected a list of ports"))
        }
    }
}

/// The IMAP server that holds local identities' mail.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Store {
    pub imap_url: String,
    pub sieve_url: Option<String>,
    #[serde(default, deserialize_with = "super::values::word")]
    auth: StoreAuth,
    pub master_user: Option<String>,
    pub master_password: Option<SecretString>,
    #[serde(default)]
    #[serde(deserialize_with = "super::values::word")]
    pub login: StoreLogin,
}

impl Store {
    /// Whether people are signed in with their own tokens.
    pub fn takes_tokens(&self) -> bool {
        self.auth == StoreAuth::Token
            || (self.auth == StoreAuth::Unsaid && self.master_user.is_none())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoreAuth {
    #[default]
    #[serde(skip)]
    Unsaid,
    Token,
    Master,
}

/// By which name the store knows a user.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum StoreLogin {
    #[default]
    Email,
    Username,
}
