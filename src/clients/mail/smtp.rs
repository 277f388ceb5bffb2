//! An SMTP client that knows, for each recipient and at each moment, what the server has accepted.

use base64::{Engine, prelude::BASE64_STANDARD};
use entity::identity::{CheckOutcome, Security, Server};
use mail_send::SmtpClient;
use secrecy::ExposeSecret;
use smtp_proto::{
    AUTH_LOGIN, AUTH_OAUTHBEARER, AUTH_PLAIN, AUTH_XOAUTH2, EXT_SMTP_UTF8, EXT_START_TLS,
    EhloResponse, Response,
};
use tokio::io::AsyncWriteExt;

use super::{
    Connector, Credential, Failure,
    address::Address,
    connector::{Stream, lost},
    last_word, sasl_oauthbearer, sasl_plain, sasl_xoauth2,
};

type Reply = Response<String>;

/// The server's answer for one recipient.
pub type Verdict = Result<(), Failure>;

pub struct Session {
    client: SmtpClient<Stream>,
    connector: Connector,
    offers: EhloResponse<String>,
}

impl Session {
    #[tracing::instrument(target = "trace", name = "smtp.open", skip_all)]
    pub async fn open(
        connector: &Connector,
        server: &Server,
        credential: Option<&Credential>,
    ) -> Result<Self, Failure> {
        let mut client =
            SmtpClient { stream: connector.open(server).await?, timeout: connector.timeout };
        let greeting = connector
            .within("the server's greeting", async { client.read().await.map_err(broken) })
            .await?;
        if greeting.code != 220 {
            return Err(unwelcome(&greeting));
        }
        let mut offers = client.ehlo(&connector.own_name).await.map_err(broken)?;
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
            client.stream = connector.secure(&server.host, client.stream).await?;
            offers = client.ehlo(&connector.own_name).await.map_err(broken)?;
        }
        let mut session = Self { client, connector: connector.clone(), offers };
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

    /// Names the sender and the recipients. Returns one verdict a recipient.
    #[tracing::instrument(target = "trace", name = "smtp.envelope", skip_all)]
    pub async fn offer(
        &mut self,
        from: &Address,
        recipients: &[Address],
    ) -> Result<Vec<Verdict>, Failure> {
        let has_utf8 = self.offers.has_capability(EXT_SMTP_UTF8);
        let fits = |address: &Address| {
            let message =
                "The server cannot carry an address with such letters before the @ (no SMTPUTF8).";
            let refusal = || Failure::new(CheckOutcome::ProtocolError, message).permanent();
            (has_utf8 || address.local.is_ascii()).then_some(()).ok_or_else(refusal)
        };
        fits(from)?;
        let is_international =
            recipients.iter().chain([from]).any(|address| !address.local.is_ascii());
        let option = if has_utf8 && is_international { " SMTPUTF8" } else { "" };
        accepted(&self.command(&format!("MAIL FROM:<{from}>{option}")).await?)?;

        let mut verdicts = Vec::new();
        for recipient in recipients {
            verdicts.push(match fits(recipient) {
                Ok(()) => accepted(&self.command(&format!("RCPT TO:<{recipient}>")).await?),
                refused => refused,
            });
        }
        Ok(verdicts)
    }

    /// Sends all of the mail but the final dot. A failure up to here means that it was not sent.
    #[tracing::instrument(target = "trace", name = "smtp.data", skip_all)]
    pub async fn upload(&mut self, mail: &[u8]) -> Result<(), Failure> {
        let reply = self.command("DATA").await?;
        if reply.code != 354 {
            return Err(refusal(&reply));
        }
        for chunk in with_dots_doubled(mail).chunks(64 << 10) {
            let write =
                async { self.client.stream.write_all(chunk).await.map_err(|error| lost(&error)) };
            self.connector.within("the server to take the mail", write).await?;
        }
        Ok(())
    }

    /// Sends the final dot. `Err` means that the answer was lost, so the mail may have been sent.
    #[tracing::instrument(target = "trace", name = "smtp.accept", skip_all)]
    pub async fn commit(&mut self) -> Result<Verdict, Failure> {
        // Servers scan a mail before they answer, and giving up too soon leaves its result unknown.
        self.client.timeout = self.connector.timeout * 3;
        let reply = self.command(".").await;
        self.client.timeout = self.connector.timeout;
        Ok(accepted(&reply?))
    }

    pub async fn close(mut self) {
        self.client.timeout = std::time::Duration::from_secs(1);
        let _ = self.command("QUIT").await;
    }

    async fn command(&mut self, line: &str) -> Result<Reply, Failure> {
        self.client.cmd(format!("{line}\r\n")).await.map_err(broken)
    }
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
