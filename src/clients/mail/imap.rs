//! Signing in to an IMAP server, and filing sent mail there.

use std::io::ErrorKind;

use async_imap::{
    Authenticator, Client,
    error::Error,
    imap_proto::{NameAttribute, Response, Status},
};
use entity::identity::{CheckOutcome, Security, Server};
use futures_util::TryStreamExt;
use secrecy::ExposeSecret;

use super::{
    Connector, Credential, Failure,
    connector::{Stream, lost},
    last_word, sasl_oauthbearer, sasl_plain, sasl_xoauth2,
};

/// The response codes (RFC 5530) with which a server says that the fault is not the user's.
const TEMPORARY: [&str; 4] = ["UNAVAILABLE", "SERVERBUG", "INUSE", "LIMIT"];

/// Where servers that mark no folder as `\Sent` usually keep sent mail.
const SENT_NAMES: [&str; 5] = ["Sent", "INBOX.Sent", "INBOX/Sent", "Sent Items", "Sent Messages"];

pub struct Session {
    connector: Connector,
    imap: async_imap::Session<Stream>,
}

impl Session {
    #[tracing::instrument(target = "trace", name = "imap.open", skip_all)]
    pub async fn open(
        connector: &Connector,
        server: &Server,
        credential: &Credential,
    ) -> Result<Self, Failure> {
        let mut client = Client::new(connector.open(server).await?);
        connector.within("the server's greeting", greeting(&mut client)).await?;
        if server.security == Security::Starttls {
            let request = async {
                client.run_command_and_check_ok("STARTTLS", None).await.map_err(|error| match error
                {
                    Error::No(_) | Error::Bad(_) => Failure::new(
                        CheckOutcome::WrongSecurity,
                        "The server does not offer STARTTLS.",
                    ),
                    other => broken(&other),
                })
            };
            connector.within("STARTTLS", request).await?;
            client = Client::new(connector.secure(&server.host, client.into_inner()).await?);
        }
        let imap = connector.within("the sign-in", sign_in(client, server, credential)).await?;
        Ok(Self { connector: connector.clone(), imap })
    }

    #[tracing::instrument(target = "trace", name = "imap.append", skip_all)]
    pub async fn file_as_sent(&mut self, mail: &[u8]) -> Result<(), Failure> {
        let list = async { self.imap.list(None, Some("*")).await?.try_collect::<Vec<_>>().await };
        let folders = self
            .connector
            .within("the list of folders", async { list.await.map_err(|error| broken(&error)) })
            .await?;
        let marked =
            folders.iter().find(|folder| folder.attributes().contains(&NameAttribute::Sent));
        let named = || {
            folders.iter().find(|folder| {
                SENT_NAMES.iter().any(|name| name.eq_ignore_ascii_case(folder.name()))
            })
        };
        let missing = || {
            Failure::new(CheckOutcome::ProtocolError, "The mailbox has no Sent folder.").permanent()
        };
        // The name goes back as it came, so its encoding does not matter.
        let folder = marked.or_else(named).ok_or_else(missing)?.name();

        let mut patient = self.connector.clone();
        patient.timeout *= 1 + u32::try_from(mail.len() >> 20).unwrap_or(1000);
        let append = async {
            self.imap.append(folder, Some("(\\Seen)"), None, mail).await.map_err(|error| {
                match &error {
                    Error::No(text) => Failure::new(
                        CheckOutcome::ProtocolError,
                        format!("The server refused the copy: {}", answer_in(text)),
                    ),
                    Error::Append => Failure::new(
                        CheckOutcome::ProtocolError,
                        "The server refused the copy. The mailbox may be full.",
                    ),
                    other => broken(other),
                }
            })
        };
        patient.within("the server to take the copy", append).await
    }

    pub async fn close(mut self) {
        let _ = tokio::time::timeout(std::time::Duration::from_secs(1), self.imap.logout()).await;
    }
}

async fn greeting(client: &mut Client<Stream>) -> Result<(), Failure> {
    let response = client.read_response().await.map_err(|error| broken(&error.into()))?;
    match response.ok_or_else(|| broken(&Error::ConnectionLost))?.parsed() {
        Response::Data { status: Status::Ok, .. } => Ok(()),
        Response::Data { status: Status::Bye, outcome } => {
            Err(Failure::temporary(outcome.information.as_deref().unwrap_or_default()))
        }
        _ => Err(not_imap()),
    }
}

async fn sign_in(
    client: Client<Stream>,
    server: &Server,
    credential: &Credential,
) -> Result<async_imap::Session<Stream>, Failure> {
    let username = &server.username;
    let (mechanism, response) = match credential {
        Credential::Password(password) => ("PLAIN", sasl_plain(username, password)),
        Credential::Bearer(token) => ("XOAUTH2", sasl_xoauth2(username, token)),
    };
    // A server that lacks a mechanism refuses before it prompts, so a wrong secret is never tried twice.
    let mut answer = Once(Some(response), mechanism);
    let result = match client.authenticate(mechanism, &mut answer).await {
        Err((Error::No(_) | Error::Bad(_), client)) if answer.0.is_some() => match credential {
            // Second choice, as it carries only ASCII.
            Credential::Password(password) => {
                client.login(username, password.expose_secret()).await
            }
            Credential::Bearer(token) => {
                client
                    .authenticate(
                        "OAUTHBEARER",
                        &mut Once(Some(sasl_oauthbearer(server, token)), "OAUTHBEARER"),
                    )
                    .await
            }
        },
        other => other,
    };
    result.map_err(|(error, _)| match &error {
        Error::No(text) | Error::Bad(text) => {
            let answer = answer_in(text);
            if TEMPORARY.iter().any(|code| answer.to_uppercase().contains(&format!("[{code}]"))) {
                Failure::temporary(&credential.hidden_in(&answer))
            } else if answer.contains("[PRIVACYREQUIRED]") {
                Failure::new(
                    CheckOutcome::WrongSecurity,
                    "The server takes no password without TLS.",
                )
            } else {
                Failure::new(
                    CheckOutcome::LoginRefused,
                    format!("The server refused the sign-in: {}", credential.hidden_in(&answer)),
                )
            }
        }
        other => broken(other),
    })
}

/// Answers the first prompt of a mechanism. Any later one is answered so that the server concludes.
struct Once(Option<String>, &'static str);

impl Authenticator for &mut Once {
    type Response = String;

    fn process(&mut self, _challenge: &[u8]) -> String {
        self.0.take().unwrap_or_else(|| last_word(self.1).to_owned())
    }
}

/// The server's words, which the library hands over only inside `code: …, info: Some("…")`.
fn answer_in(error: &str) -> String {
    let quoted = error.split_once("info: Some(").and_then(|(_, rest)| rest.strip_suffix(')'));
    quoted.and_then(|quoted| serde_json::from_str(quoted).ok()).unwrap_or_default()
}

/// Never quotes the library's text, which may repeat raw bytes from either side.
fn broken(error: &Error) -> Failure {
    match error {
        Error::ConnectionLost => lost(&ErrorKind::UnexpectedEof.into()),
        Error::Io(error) if error.kind() != ErrorKind::Other => lost(error),
        _ => not_imap(),
    }
}

fn not_imap() -> Failure {
    Failure::new(CheckOutcome::ProtocolError, "The server's answer is not IMAP. Check the port.")
}
