//! The operator's way out for mail: an SMTP relay, or in `dev` a folder.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use anyhow::Context;
use entity::identity::{CheckOutcome, Server};
use formats::address::Address;
use futures_util::future::BoxFuture;
use secrecy::ExposeSecret;

use super::{Session, Verdict};
use crate::{
    clients::mail_server::{Connector, Credential, Failure, parse_url},
    platform::{locks::lock, settings},
};

/// Servers close idle connections, and firewalls forget them without a word.
const MAX_IDLE: Duration = Duration::from_secs(20);

pub(crate) enum Relay {
    Smtp(Box<SmtpRelay>),
    Files(Arc<FileRelay>),
    /// For load tests: it accepts every mail and keeps none.
    Discard,
}

pub(crate) struct SmtpRelay {
    connector: Connector,
    server: Server,
    credential: Option<Credential>,
    idle: Mutex<Vec<(Session, Instant)>>,
}

/// Writes each mail to a file.
pub(crate) struct FileRelay {
    pub folder: PathBuf,
    /// A made-up SMTP host whose mail comes here too.
    pub stands_in_for: &'static str,
    /// Gets each mail once it is written, for each of its recipients.
    pub then: Box<dyn Fn(Address, Vec<u8>) -> BoxFuture<'static, ()> + Send + Sync>,
}

/// One mail's way out, in the steps of [`Session`].
pub(crate) enum Channel {
    Smtp(Box<Session>),
    File { relay: Arc<FileRelay>, to: Vec<Address>, mail: Vec<u8> },
    Discard,
}

impl Relay {
    pub(crate) const DISCARDS: &str =
        "`mail.relay_url` is discard://, so mail counts as sent and is dropped";

    pub(crate) fn from_settings(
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

    pub(crate) fn stands_in_for(&self, server: &Server) -> bool {
        matches!(self, Self::Files(relay) if relay.stands_in_for == server.host)
    }

    pub(crate) async fn open(&self) -> Result<Channel, Failure> {
        Ok(match self {
            Self::Smtp(relay) => Channel::Smtp(Box::new(
                Session::open(&relay.connector, &relay.server, relay.credential.as_ref()).await?,
            )),
            Self::Files(relay) => {
                Channel::File { relay: relay.clone(), to: Vec::new(), mail: Vec::new() }
            }
            Self::Discard => Channel::Discard,
        })
    }

    /// Sends one mail to one address, over a connection left by an earlier one if there is any.
    pub(crate) async fn deliver(&self, from: &Address, to: &Address, mail: &[u8]) -> Verdict {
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
    pub(crate) async fn offer(
        &mut self,
        from: &Address,
        recipients: &[Address],
    ) -> Result<Vec<Verdict>, Failure> {
        match self {
            Self::Smtp(session) => return session.offer(from, recipients).await,
            Self::File { to, .. } => recipients.clone_into(to),
            Self::Discard => {}
        }
        Ok(vec![Ok(()); recipients.len()])
    }

    pub(crate) async fn upload(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        match self {
            Self::Smtp(session) => session.upload(bytes).await?,
            Self::File { mail, .. } => bytes.clone_into(mail),
            Self::Discard => {}
        }
        Ok(())
    }

    pub(crate) async fn close(self) {
        if let Self::Smtp(session) = self {
            session.close().await;
        }
    }

    pub(crate) async fn commit(&mut self) -> Result<Verdict, Failure> {
        match self {
            Self::Smtp(session) => session.commit().await,
            Self::Discard => Ok(Ok(())),
            Self::File { relay, to, mail } => {
                let folder = &relay.folder;
                // Named so that they sort by time, and renamed so that none is seen half written.
                let path = folder.join(uuid::Uuid::now_v7().to_string());
                let write = async {
                    tokio::fs::create_dir_all(&folder).await?;
                    tokio::fs::write(&path, &mail).await?;
                    tokio::fs::rename(&path, path.with_extension("eml")).await?;
                    for address in to.drain(..) {
                        (relay.then)(address, mail.clone()).await;
                    }
                    std::io::Result::Ok(())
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
