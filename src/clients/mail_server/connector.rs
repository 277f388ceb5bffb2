//! From a host name to a secured stream, with the cause named when that fails.

use std::{fmt::Debug, io, net::SocketAddr, sync::Arc, time::Duration};

use entity::identity::{CheckOutcome, Security, Server};
use futures_util::future::select_ok;
use quick_cache::sync::Cache;
use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWrite},
    net::TcpStream,
};
use tokio_rustls::{
    TlsConnector,
    rustls::{self, pki_types::ServerName},
};

use super::{Failure, guard};
use crate::platform::{settings, tls};

/// SMTP has only short answers, so a server that sends more than this is cut off.
const READ_LIMIT: u64 = 4 << 20;
/// A server this slow to greet may be waiting for a TLS handshake.
const SUSPICIOUS_SILENCE: Duration = Duration::from_millis(1500);
/// The head start of each of a host's addresses over the next.
const STAGGER: Duration = Duration::from_millis(300);

/// Those of IMAP, and of SMTP.
const MAIL_PORTS: [u16; 6] = [143, 993, 25, 465, 587, 2525];

pub(crate) trait Io: AsyncRead + AsyncWrite + Debug + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Debug + Send + Unpin> Io for T {}

pub(crate) type Stream = Box<dyn Io>;

#[derive(Clone)]
pub(crate) struct Connector {
    tls: TlsConnector,
    allow_private: bool,
    allow_plaintext: bool,
    extra_ports: Arc<[u16]>,
    /// Where a server has greeted without TLS. When such a one is slow, a second connection only slows it more.
    greeters: Arc<Cache<SocketAddr, ()>>,
    pub timeout: Duration,
    /// What we call ourselves in `EHLO`.
    pub own_name: String,
    /// Of IMAP, in upper case.
    pub disabled_extensions: Arc<[String]>,
}

impl Connector {
    pub(crate) fn new(settings: &settings::Mail) -> anyhow::Result<Self> {
        let own_name = settings.domain.as_deref().and_then(formats::address::ascii_domain);
        Ok(Self {
            tls: Arc::new(anyhow::Context::context(
                tls::client_config(settings.ca_file.as_deref()),
                "`mail.ca_file`",
            )?)
            .into(),
            allow_private: settings.allow_private_hosts,
            allow_plaintext: settings.allow_plaintext,
            extra_ports: settings.extra_ports.clone().into(),
            greeters: Arc::new(Cache::new(100)),
            timeout: settings.timeout,
            disabled_extensions: settings
                .disabled_extensions
                .iter()
                .map(|name| name.trim().to_ascii_uppercase())
                .collect(),
            own_name: own_name.unwrap_or_else(|| "localhost".to_owned()),
        })
    }

    /// For servers that the operator named, which may be anywhere.
    #[must_use]
    pub(crate) fn unguarded(&self) -> Self {
        Self { allow_private: true, allow_plaintext: true, ..self.clone() }
    }

    /// For a port that Postern chooses, and no user.
    #[must_use]
    pub(crate) fn allowing_port(&self, port: u16) -> Self {
        Self { extra_ports: [port].into(), ..self.clone() }
    }

    /// Other ports would let a user probe any service that trusts our address.
    pub(crate) fn check_port(&self, port: u16) -> Result<(), Failure> {
        if self.allow_private || MAIL_PORTS.contains(&port) || self.extra_ports.contains(&port) {
            return Ok(());
        }
        let advice = format!(
            "Port {port} is not one for mail. The site's operator can allow it with `extra_ports = [{port}]` under `[mail]`."
        );
        Err(Failure::new(CheckOutcome::HostNotAllowed, advice))
    }

    /// A relay that trusts our address would let a user send as anyone.
    pub(crate) fn check_sending_without_sign_in(&self) -> Result<(), Failure> {
        let advice = "This site sends only through SMTP servers that take a password. Its operator can allow others with `allow_private_hosts = true` under `[mail]`.";
        self.allow_private
            .then_some(())
            .ok_or_else(|| Failure::new(CheckOutcome::HostNotAllowed, advice))
    }

    /// Returns a stream on which the server's greeting is next. STARTTLS is left to the protocol.
    pub(crate) async fn open(&self, server: &Server) -> Result<Stream, Failure> {
        self.open_as(server, capped).await
    }

    /// For a protocol that limits each answer itself.
    pub(crate) async fn open_unlimited(&self, server: &Server) -> Result<Stream, Failure> {
        self.open_as(server, |tcp| Box::new(tcp)).await
    }

    async fn open_as(
        &self,
        server: &Server,
        stream: fn(TcpStream) -> Stream,
    ) -> Result<Stream, Failure> {
        if server.security == Security::None && !self.allow_plaintext {
            return Err(Failure::new(
                CheckOutcome::WrongSecurity,
                "Connections without TLS are not allowed here.",
            ));
        }
        let addresses = self.resolve(&server.host, server.port).await?;
        self.check_port(server.port)?;
        let (tcp, address) = self.within("the connection", connect_any(&addresses)).await?;
        if server.security == Security::Tls {
            return self.secure(&server.host, stream(tcp)).await;
        }
        let greeting = async {
            let mut first_byte = [0];
            tokio::select! {
                read = tcp.peek(&mut first_byte) => Ok(read.is_ok_and(|bytes| bytes > 0)),
                true = self.speaks_tls(&server.host, address), if !self.greeters.contains_key(&address) => {
                    Err(Failure::new(CheckOutcome::WrongSecurity, "This port expects TLS from the start. Choose TLS."))
                }
            }
        };
        if self.within("the server's greeting", greeting).await? {
            self.greeters.insert(address, ());
        }
        Ok(stream(tcp))
    }

    pub(crate) async fn secure(&self, host: &str, stream: Stream) -> Result<Stream, Failure> {
        let name = ServerName::try_from(host.to_owned())
            .map_err(|_| Failure::new(CheckOutcome::HostNotFound, "This is not a host name."))?;
        let handshake = async {
            self.tls.connect(name, stream).await.map_err(|error| handshake_failure(&error))
        };
        Ok(Box::new(self.within("the TLS handshake", handshake).await?))
    }

    /// Puts the time limit on one step.
    pub(crate) async fn within<T>(
        &self,
        step: &str,
        work: impl Future<Output = Result<T, Failure>>,
    ) -> Result<T, Failure> {
        let late =
            || Failure::new(CheckOutcome::TimedOut, format!("Time ran out waiting for {step}."));
        tokio::time::timeout(self.timeout, work).await.unwrap_or_else(|_| Err(late()))
    }

    /// The name is looked up once, and only the addresses checked here are ever dialled.
    pub(crate) async fn resolve(&self, host: &str, port: u16) -> Result<Vec<SocketAddr>, Failure> {
        let unknown =
            || Failure::new(CheckOutcome::HostNotFound, format!("No host is named {host}."));
        let lookup = async { tokio::net::lookup_host((host, port)).await.map_err(|_| unknown()) };
        let found: Vec<SocketAddr> = self.within("the name's look-up", lookup).await?.collect();
        if found.is_empty() {
            return Err(unknown());
        }
        let allowed: Vec<SocketAddr> = found
            .into_iter()
            .filter(|address| self.allow_private || guard::is_public(address.ip()))
            .take(6)
            .collect();
        if allowed.is_empty() {
            return Err(Failure::new(
                CheckOutcome::HostNotAllowed,
                format!("{host} is not a public address."),
            ));
        }
        Ok(allowed)
    }

    /// Asks on a second connection, so that the first stays good for a server that is merely slow.
    async fn speaks_tls(&self, host: &str, address: SocketAddr) -> bool {
        tokio::time::sleep(SUSPICIOUS_SILENCE).await;
        let Ok(tcp) = TcpStream::connect(address).await else { return false };
        self.secure(host, capped(tcp))
            .await
            .map_or_else(|failure| failure.outcome == CheckOutcome::BadCertificate, |_| true)
    }
}

async fn connect_any(addresses: &[SocketAddr]) -> Result<(TcpStream, SocketAddr), Failure> {
    let attempts = addresses.iter().zip(0..).map(|(&address, turn)| {
        Box::pin(async move {
            if turn > 0 {
                tokio::time::sleep(STAGGER * turn).await;
            }
            let tcp = TcpStream::connect(address).await?;
            tcp.set_nodelay(true)?;
            io::Result::Ok((tcp, address))
        })
    });
    match select_ok(attempts).await {
        Ok((connected, _)) => Ok(connected),
        Err(error) => Err(Failure::new(
            CheckOutcome::Unreachable,
            format!("Cannot connect: {}.", error.kind()),
        )),
    }
}

fn capped(tcp: TcpStream) -> Stream {
    let (read, write) = tcp.into_split();
    Box::new(tokio::io::join(read.take(READ_LIMIT), write))
}

fn handshake_failure(error: &io::Error) -> Failure {
    match error.get_ref().and_then(|inner| inner.downcast_ref::<rustls::Error>()) {
        Some(rustls::Error::InvalidCertificate(cause)) => {
            Failure::new(CheckOutcome::BadCertificate, tls::explain(cause))
        }
        Some(rustls::Error::InvalidMessage(_)) => Failure::new(
            CheckOutcome::WrongSecurity,
            "This port does not start with TLS. Choose STARTTLS.",
        ),
        Some(rustls::Error::AlertReceived(_) | rustls::Error::PeerIncompatible(_)) => Failure::new(
            CheckOutcome::ProtocolError,
            "The server refused the TLS handshake. It may be too old for TLS 1.2, or want a client certificate.",
        ),
        Some(_) => Failure::new(CheckOutcome::ProtocolError, "The server broke the rules of TLS."),
        None => lost(error),
    }
}

pub(crate) fn lost(error: &io::Error) -> Failure {
    Failure::new(CheckOutcome::Unreachable, format!("The connection was lost: {}.", error.kind()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A label that is too long for DNS fails in the resolver, with nothing sent.
    #[tokio::test]
    async fn a_name_that_does_not_resolve_is_reported_as_not_found() {
        let connector = Connector::new(&settings::Mail::default()).ok();
        let found = match &connector {
            Some(connector) => connector.resolve(&"x".repeat(300), 993).await.err(),
            None => None,
        };
        assert_eq!(found.map(|failure| failure.outcome), Some(CheckOutcome::HostNotFound));
    }
}
