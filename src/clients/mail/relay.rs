//! The operator's way out for mail: an SMTP relay, or in `dev` a folder.

use std::{
    path::PathBuf,
    sync::Mutex,
    time::{Duration, Instant},
};

use anyhow::{Context, bail};
use entity::identity::{CheckOutcome, Security, Server};
use percent_encoding::percent_decode_str;
use secrecy::ExposeSecret;
use url::Url;

use super::{
    Connector, Credential, Failure,
    address::Address,
    smtp::{Session, Verdict},
};
use crate::platform::{locks::lock, settings};

/// Servers close idle connections, and firewalls forget them without a word.
const MAX_IDLE: Duration = Duration::from_secs(20);

pub enum Relay {
    Smtp(Box<SmtpRelay>),
    Folder(PathBuf),
    /// For load tests: it accepts every mail and keeps none.
    Discard,
}

pub struct SmtpRelay {
    connector: Connector,
    server: Server,
    credential: Option<Credential>,
    idle: Mutex<Vec<(Session, Instant)>>,
}

/// One mail's way out, in the steps of [`Session`].
pub enum Channel {
    Smtp(Box<Session>),
    Folder { folder: PathBuf, mail: Vec<u8> },
    Discard,
}

impl Relay {
    pub(crate) const DISCARDS: &str =
        "`mail.relay_url` is discard://, so mail counts as sent and is dropped";

    pub fn from_settings(
        settings: &settings::Mail,
        connector: &Connector,
    ) -> anyhow::Result<Option<Self>> {
        let Some(url) = &settings.relay_url else { return Ok(None) };
        if url.expose_secret() == "discard://" {
            tracing::warn!("{}", Self::DISCARDS);
            return Ok(Some(Self::Discard));
        }
        let (server, credential) =
            parse_url(url.expose_secret(), "smtp").context("`mail.relay_url`")?;
        let relay = SmtpRelay {
            connector: connector.unguarded(),
            server,
            credential,
            idle: Mutex::default(),
        };
        Ok(Some(Self::Smtp(Box::new(relay))))
    }

    pub async fn open(&self) -> Result<Channel, Failure> {
        Ok(match self {
            Self::Smtp(relay) => Channel::Smtp(Box::new(
                Session::open(&relay.connector, &relay.server, relay.credential.as_ref()).await?,
            )),
            Self::Folder(folder) => Channel::Folder { folder: folder.clone(), mail: Vec::new() },
            Self::Discard => Channel::Discard,
        })
    }

    /// Sends one mail to one address, over a connection left by an earlier one if there is any.
    pub async fn deliver(&self, from: &Address, to: &Address, mail: &[u8]) -> Verdict {
        let to = std::slice::from_ref(to);
        let mut reused = None;
        if let Some(mut channel) = self.take_idle() {
            // A failure here says only that the connection has gone stale.
            reused = channel.offer(from, to).await.ok().map(|verdicts| (channel, verdicts));
        }
        let (mut channel, verdicts) = if let Some(reused) = reused {
            reused
        } else {
            let mut channel = self.open().await?;
            let verdicts = channel.offer(from, to).await?;
            (channel, verdicts)
        };
        verdicts.into_iter().collect::<Verdict>()?;
        channel.upload(mail).await?;
        channel.commit().await??;
        if let (Self::Smtp(relay), Channel::Smtp(session)) = (self, channel) {
            lock(&relay.idle).push((*session, Instant::now()));
        }
        Ok(())
    }

    fn take_idle(&self) -> Option<Channel> {
        let Self::Smtp(relay) = self else { return None };
        let mut idle = lock(&relay.idle);
        idle.retain(|(_, since)| since.elapsed() < MAX_IDLE);
        idle.pop().map(|(session, _)| Channel::Smtp(Box::new(session)))
    }
}

impl Channel {
    pub async fn offer(
        &mut self,
        from: &Address,
        recipients: &[Address],
    ) -> Result<Vec<Verdict>, Failure> {
        match self {
            Self::Smtp(session) => session.offer(from, recipients).await,
            Self::Folder { .. } | Self::Discard => Ok(vec![Ok(()); recipients.len()]),
        }
    }

    pub async fn upload(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        match self {
            Self::Smtp(session) => session.upload(bytes).await?,
            Self::Folder { mail, .. } => bytes.clone_into(mail),
            Self::Discard => {}
        }
        Ok(())
    }

    pub async fn close(self) {
        if let Self::Smtp(session) = self {
            session.close().await;
        }
    }

    pub async fn commit(&mut self) -> Result<Verdict, Failure> {
        match self {
            Self::Smtp(session) => session.commit().await,
            Self::Discard => Ok(Ok(())),
            Self::Folder { folder, mail } => {
                // Named so that they sort by time, and renamed so that none is seen half written.
                let path = folder.join(uuid::Uuid::now_v7().to_string());
                let write = async {
                    tokio::fs::create_dir_all(&folder).await?;
                    tokio::fs::write(&path, &mail).await?;
                    tokio::fs::rename(&path, path.with_extension("eml")).await
                };
                Ok(write.await.map_err(|error| {
                    Failure::new(
                        CheckOutcome::Unreachable,
                        format!("Cannot write the mail: {error}"),
                    )
                }))
            }
        }
    }
}

/// Reads `smtp://user:password@host:port` and its like; `protocol` is `smtp` or `imap`. No error
/// quotes the URL, which may hold a password.
pub fn parse_url(text: &str, protocol: &str) -> anyhow::Result<(Server, Option<Credential>)> {
    let expected = format!(
        "expected {protocol}://user:password@host:port, with odd characters percent-encoded"
    );
    let url = Url::parse(text).context(expected.clone())?;
    let security = match (url.scheme().strip_prefix(protocol), url.query()) {
        (Some("s"), None) => Security::Tls,
        (Some(""), None) => Security::Starttls,
        (Some(""), Some("tls=none")) => Security::None,
        _ => bail!(
            "use {protocol}:// for STARTTLS, {protocol}s:// for TLS, or {protocol}://…?tls=none for neither"
        ),
    };
    let usual_port = match (protocol, security) {
        ("imap", Security::Tls) => 993,
        ("imap", _) => 143,
        (_, Security::Tls) => 465,
        (_, Security::Starttls) => 587,
        (_, Security::None) => 25,
    };
    let decode = |part: &str| percent_decode_str(part).decode_utf8_lossy().into_owned();
    let server = Server {
        host: url.host_str().context(expected)?.trim_matches(['[', ']']).to_owned(),
        port: url.port().unwrap_or(usual_port),
        security,
        username: decode(url.username()),
    };
    Ok((server, url.password().map(|password| Credential::Password(decode(password).into()))))
}
