//! An SMTP client that knows, for each recipient and at each moment, what the server has accepted.

use std::{
    future::poll_fn,
    io,
    pin::Pin,
    task::{Poll, ready},
};

use base64::{Engine, prelude::BASE64_STANDARD};
use entity::identity::{CheckOutcome, Security, Server};
use formats::{address::Address, mime::compose::Transport};
use mail_send::SmtpClient;
use secrecy::ExposeSecret;
use smtp_proto::{
    AUTH_LOGIN, AUTH_OAUTHBEARER, AUTH_PLAIN, AUTH_XOAUTH2, EXT_8BIT_MIME, EXT_SIZE, EXT_SMTP_UTF8,
    EXT_START_TLS, EhloResponse, Response,
};
use tokio::io::{AsyncBufRead, AsyncWrite, BufReader};

use crate::clients::mail_server::{
    Connector, Credential, Failure,
    connector::{Stream, lost},
    last_word, sasl_oauthbearer, sasl_plain, sasl_xoauth2,
};

type Reply = Response<String>;

pub(crate) mod relay;

/// How servers say that they take no more recipients on this connection.
const FULL: [&str; 4] =
    ["too many recipients", "recipient limit", "too many invalid recipients", "too many errors"];

/// The server's answer for one recipient.
pub(crate) type Verdict = Result<(), Failure>;

/// What a server has said to one recipient's name.
pub(crate) enum Naming {
    Answered(Verdict),
    /// It takes no more recipients for this mail.
    Full(Failure),
}

pub(crate) struct Session {
    /// Buffered, so that an answer can be noticed without being read.
    client: SmtpClient<BufReader<Stream>>,
    connector: Connector,
    offers: EhloResponse<String>,
    /// Of the last mail that was announced or uploaded.
    mail_bytes: usize,
}

impl Session {
    #[tracing::instrument(target = "trace", name = "smtp.open", skip_all)]
    pub(crate) async fn open(
        connector: &Connector,
        server: &Server,
        credential: Option<&Credential>,
    ) -> Result<Self, Failure> {
        if credential.is_none() {
            connector.check_sending_without_sign_in()?;
        }
        let mut client = SmtpClient {
            stream: BufReader::new(connector.open(server).await?),
            timeout: connector.timeout,
        };
        let greeting = connector
            .within("the server's greeting", async { client.read().await.map_err(broken) })
            .await?;
        if greeting.code != 220 {
            return Err(unwelcome(&greeting));
        }
        let mut offers = match client.ehlo(&connector.own_name).await {
            Err(mail_send::Error::UnexpectedReply(reply)) if matches!(reply.code, 500 | 502) => {
                let hello =
                    client.cmd(format!("HELO {}\r\n", connector.own_name)).await.map_err(broken)?;
                accepted(&hello).map_err(|_| unwelcome(&hello))?;
                EhloResponse::default()
            }
            other => other.map_err(broken)?,
        };
        if server.security == Security::Starttls {
            if !offers.has_capability(EXT_START_TLS) {
                return Err(Failure::new(
                    CheckOutcome::WrongSecurity,
                    "The server does not offer STARTTLS.",
                ));
            }
            let reply = client.cmd("STARTTLS\r\n").await.map_err(broken)?;
            if reply.code != 220 {
                return Err(unwelcome(&reply));
            }
            client.stream =
                BufReader::new(connector.secure(&server.host, client.stream.into_inner()).await?);
            offers = client.ehlo(&connector.own_name).await.map_err(broken)?;
        }
        let mut session = Self { client, connector: connector.clone(), offers, mail_bytes: 0 };
        if let Some(credential) = credential {
            session.sign_in(server, credential).await?;
        }
        Ok(session)
    }

    /// Every secret goes after a prompt: on the `AUTH` line itself a long one breaks the line limit.
    async fn sign_in(&mut self, server: &Server, credential: &Credential) -> Result<(), Failure> {
        let username = &server.username;
        let offered = |mechanism| self.offers.auth_mechanisms & mechanism != 0;
        let (mechanism, answers) = match credential {
            Credential::Password(password) if offered(AUTH_PLAIN) => {
                ("PLAIN", vec![sasl_plain(username, password)])
            }
            Credential::Password(password) if offered(AUTH_LOGIN) => {
                ("LOGIN", vec![username.clone(), password.expose_secret().to_owned()])
            }
            Credential::Bearer(token) if offered(AUTH_XOAUTH2) => {
                ("XOAUTH2", vec![sasl_xoauth2(username, token)])
            }
            Credential::Bearer(token) if offered(AUTH_OAUTHBEARER) => {
                ("OAUTHBEARER", vec![sasl_oauthbearer(server, token)])
            }
            _ if server.security == Security::None && self.offers.has_capability(EXT_START_TLS) => {
                return Err(Failure::new(
                    CheckOutcome::WrongSecurity,
                    "The server offers no sign-in without TLS.",
                ));
            }
            // A relay that goes by the client's address has no sign-in.
            Credential::Password(_) if !self.asks_for_sign_in() => {
                return self.connector.check_sending_without_sign_in();
            }
            _ => {
                return Err(Failure::new(
                    CheckOutcome::LoginRefused,
                    "The server does not offer this kind of sign-in.",
                ));
            }
        };
        let mut reply = self.command(&format!("AUTH {mechanism}")).await?;

        for answer in answers.iter().map(String::as_str).chain([last_word(mechanism)]) {
            if reply.code == 334 {
                reply = self.command(&BASE64_STANDARD.encode(answer)).await?;
            }
        }
        let answer = credential.hidden_in(&words(&reply));
        match reply.code {
            235 => Ok(()),
            400..500 => Err(Failure::temporary(&answer)),
            _ => Err(Failure::new(
                CheckOutcome::LoginRefused,
                format!("The server refused the sign-in: {answer}"),
            )),
        }
    }

    pub(crate) fn asks_for_sign_in(&self) -> bool {
        self.offers.has_capability(smtp_proto::EXT_AUTH)
    }

    pub(crate) fn transport(&self) -> Transport {
        Transport {
            utf8: self.offers.has_capability(EXT_SMTP_UTF8),
            eight_bit: self.offers.has_capability(EXT_8BIT_MIME),
        }
    }

    /// Names the sender and the recipients. Returns one verdict a recipient.
    pub(crate) async fn offer(
        &mut self,
        from: &Address,
        recipients: &[Address],
    ) -> Result<Vec<Verdict>, Failure> {
        self.announce(from, recipients.iter().any(|address| !address.local.is_ascii()), &[])
            .await?;
        let mut verdicts = Vec::new();
        for recipient in recipients {
            verdicts.push(match self.name(recipient).await? {
                Naming::Answered(verdict) => verdict,
                Naming::Full(failure) => Err(failure),
            });
        }
        Ok(verdicts)
    }

    /// Names the sender, and says what the mail needs. `mail` is empty where it is not yet known.
    #[tracing::instrument(target = "trace", name = "smtp.envelope", skip_all)]
    pub(crate) async fn announce(
        &mut self,
        from: &Address,
        is_international: bool,
        mail: &[u8],
    ) -> Verdict {
        let transport = self.transport();
        carries(transport, from)?;
        self.mail_bytes = mail.len();
        if (1..mail.len()).contains(&self.offers.size) {
            let message = format!(
                "The mail has {} bytes, and the server takes at most {}.",
                mail.len(),
                self.offers.size
            );
            return Err(Failure::new(CheckOutcome::ProtocolError, message).permanent());
        }
        let options = [
            (
                self.offers.has_capability(EXT_SIZE) && !mail.is_empty(),
                format!(" SIZE={}", mail.len()),
            ),
            (transport.eight_bit && !mail.is_ascii(), " BODY=8BITMIME".to_owned()),
            (
                transport.utf8 && (is_international || !from.local.is_ascii()),
                " SMTPUTF8".to_owned(),
            ),
        ];
        let options: String =
            options.into_iter().filter_map(|(applies, option)| applies.then_some(option)).collect();
        let reply = self.command(&format!("MAIL FROM:<{from}>{options}")).await?;
        self.verdict_on_mail(&reply)
    }

    /// `Err` means that the connection has ended, and says nothing of this recipient.
    pub(crate) async fn name(&mut self, recipient: &Address) -> Result<Naming, Failure> {
        if let Err(failure) = carries(self.transport(), recipient) {
            return Ok(Naming::Answered(Err(failure)));
        }
        let reply = self.command(&format!("RCPT TO:<{recipient}>")).await?;
        let words = reply.message.to_lowercase();
        let too_many = reply.esc[1..] == [5, 3] || FULL.iter().any(|phrase| words.contains(phrase));
        // RFC 821 had 552 where 452 belongs. The class 2 is of one mailbox, such as a full one.
        match reply.code {
            421 => Err(refusal(&reply)),
            400.. if too_many || (reply.code == 452 && reply.esc[1] != 2) => {
                Ok(Naming::Full(Failure { is_permanent: false, ..refusal(&reply) }))
            }
            _ => Ok(Naming::Answered(accepted(&reply))),
        }
    }

    /// Sends all of the mail but the final dot. A failure up to here means that it was not sent.
    pub(crate) async fn upload(&mut self, mail: &[u8]) -> Result<(), Failure> {
        self.try_upload(mail).await?
    }

    /// As [`Self::upload`]. The outer failure is of a connection that ended before the mail began.
    #[tracing::instrument(target = "trace", name = "smtp.data", skip_all)]
    pub(crate) async fn try_upload(&mut self, mail: &[u8]) -> Result<Verdict, Failure> {
        self.mail_bytes = mail.len();
        let reply = self.command("DATA").await?;
        match reply.code {
            354 => {}
            421 => return Err(refusal(&reply)),
            _ => return Ok(Err(refusal(&reply))),
        }
        for chunk in with_dots_doubled(mail).chunks(64 << 10) {
            let write = async { Ok(write_unless_answered(&mut self.client.stream, chunk).await) };
            let failure = match self.connector.within("the server to take the mail", write).await {
                Ok(Ok(())) => continue,
                Ok(Err(error)) => self.early_refusal().await.unwrap_or_else(|| lost(&error)),
                Err(late) => late,
            };
            return Ok(Err(failure));
        }
        Ok(Ok(()))
    }

    /// A server may refuse a mail, and hang up, while it is still coming.
    async fn early_refusal(&mut self) -> Option<Failure> {
        let reply = self.last_words().await?;
        self.verdict_on_mail(&reply).err()
    }

    async fn last_words(&mut self) -> Option<Reply> {
        tokio::time::timeout(std::time::Duration::from_secs(1), self.client.read()).await.ok()?.ok()
    }

    fn verdict_on_mail(&self, reply: &Reply) -> Verdict {
        let limit = match self.offers.size {
            0 => String::new(),
            size => format!(", and the server names a limit of {size}"),
        };
        accepted(reply).map_err(|failure| match reply.code {
            552 if self.mail_bytes > 0 => Failure {
                message: format!(
                    "{} (the mail has {} bytes{limit})",
                    failure.message, self.mail_bytes
                ),
                ..failure
            },
            _ => failure,
        })
    }

    /// Sends the final dot. `Err` means that the answer was lost, so the mail may have been sent.
    #[tracing::instrument(target = "trace", name = "smtp.accept", skip_all)]
    pub(crate) async fn commit(&mut self) -> Result<Verdict, Failure> {
        // Servers scan a mail before they answer, and giving up too soon leaves its result unknown.
        self.client.timeout = self.connector.timeout * 3;
        let reply = self.command(".").await;
        self.client.timeout = self.connector.timeout;
        let reply = match reply {
            Ok(reply) => reply,
            Err(lost) => self.last_words().await.filter(|reply| reply.code >= 300).ok_or(lost)?,
        };
        // A server that is shutting down, or has lost the next one, says so even if the mail is through.
        // Only the class 7, of policy, is a decision against the mail.
        if reply.code == 421 && reply.esc[1] != 7 {
            return Err(refusal(&reply));
        }
        Ok(self.verdict_on_mail(&reply))
    }

    pub(crate) async fn close(mut self) {
        self.client.timeout = std::time::Duration::from_secs(1);
        let _ = self.command("QUIT").await;
    }

    async fn command(&mut self, line: &str) -> Result<Reply, Failure> {
        self.client.cmd(format!("{line}\r\n")).await.map_err(broken)
    }
}

fn carries(transport: Transport, address: &Address) -> Verdict {
    let message =
        "The server cannot carry an address with such letters before the @ (no SMTPUTF8).";
    let refusal = || Failure::new(CheckOutcome::ProtocolError, message).permanent();
    (transport.utf8 || address.local.is_ascii()).then_some(()).ok_or_else(refusal)
}

/// Fails as soon as the server says anything, or hangs up.
async fn write_unless_answered(stream: &mut BufReader<Stream>, mut bytes: &[u8]) -> io::Result<()> {
    poll_fn(|context| {
        while !bytes.is_empty() {
            if Pin::new(&mut *stream).poll_fill_buf(context)?.is_ready() {
                return Poll::Ready(Err(io::ErrorKind::ConnectionAborted.into()));
            }
            match ready!(Pin::new(&mut *stream).poll_write(context, bytes))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                written => bytes = &bytes[written..],
            }
        }
        Poll::Ready(Ok(()))
    })
    .await
}

fn with_dots_doubled(mail: &[u8]) -> Vec<u8> {
    let mut wire = Vec::with_capacity(mail.len() + 64);
    for line in mail.split_inclusive(|&byte| byte == b'\n') {
        if line.starts_with(b".") {
            wire.push(b'.');
        }
        wire.extend_from_slice(line);
    }
    if !wire.ends_with(b"\r\n") {
        wire.extend_from_slice(b"\r\n");
    }
    wire
}

fn words(reply: &Reply) -> String {
    format!("{} {}", reply.code, reply.message)
}

fn accepted(reply: &Reply) -> Verdict {
    if (200..300).contains(&reply.code) { Ok(()) } else { Err(refusal(reply)) }
}

fn refusal(reply: &Reply) -> Failure {
    Failure {
        is_permanent: reply.code >= 500,
        ..Failure::new(CheckOutcome::ProtocolError, words(reply))
    }
}

fn unwelcome(reply: &Reply) -> Failure {
    match reply.code {
        400..500 => Failure::temporary(&words(reply)),
        _ => Failure::new(
            CheckOutcome::ProtocolError,
            format!("The server turned us away: {}", words(reply)),
        ),
    }
}

fn broken(error: mail_send::Error) -> Failure {
    match error {
        mail_send::Error::Io(error) => lost(&error),
        mail_send::Error::Timeout => {
            Failure::new(CheckOutcome::TimedOut, "Time ran out waiting for the server's answer.")
        }
        mail_send::Error::UnexpectedReply(reply) => unwelcome(&reply),
        _ => Failure::new(
            CheckOutcome::ProtocolError,
            "The server hung up, or its answer is not SMTP.",
        ),
    }
}
