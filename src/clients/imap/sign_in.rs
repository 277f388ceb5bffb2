//! From a host name to a session.

use std::collections::HashSet;

use base64::{Engine, prelude::BASE64_STANDARD};
use entity::identity::{CheckOutcome, Security, Server};
use secrecy::ExposeSecret;

use super::{
    Session,
    command::Command,
    connection::{Answer, Connection},
    refusal::{failure_of, is_passing, not_imap},
    response::{Response, Value, Verdict},
};
use crate::clients::mail_server::{
    Cause, Connector, Credential, Failure, last_word, sasl_oauthbearer, sasl_plain, sasl_xoauth2,
    store::Outcome,
};

impl Session {
    pub(crate) async fn open(
        connector: &Connector,
        server: &Server,
        credential: &Credential,
    ) -> Result<Self, Failure> {
        Self::open_for(connector, server, credential, "").await
    }

    /// With a `user`, the server's login is a master login that acts for them.
    #[tracing::instrument(target = "trace", name = "imap.open", skip_all)]
    pub(crate) async fn open_for(
        connector: &Connector,
        server: &Server,
        credential: &Credential,
        user: &str,
    ) -> Outcome<Self> {
        let mut connection =
            Connection::new(connector.open_unlimited(server).await?, connector.timeout);
        let Response::Status(greeting) =
            connector.within("the server's greeting", connection.reader.next()).await?
        else {
            return Err(not_imap());
        };
        let mut offered = match greeting.verdict {
            Verdict::Ok if greeting.tag == "*" => greeting.code("CAPABILITY").map(words),
            Verdict::Bye => return Err(failure_of(&greeting)),
            _ => return Err(not_imap()),
        };
        if server.security == Security::Starttls {
            if !connection.run(Command::new("STARTTLS")).await?.is_ok() {
                return Err(Failure::new(
                    CheckOutcome::WrongSecurity,
                    "The server does not offer STARTTLS.",
                ));
            }
            // What was said or sent ahead without TLS is dropped.
            let secured = connector.secure(&server.host, connection.into_stream()).await?;
            (connection, offered) = (Connection::new(secured, connector.timeout), None);
        }
        let disabled = connector.disabled_extensions.clone();
        let mut offered = capabilities(&mut connection, offered).await?;
        offered.retain(|name| name != "SASL-IR" || !disabled.contains(name));
        let answer = sign_in(&mut connection, &offered, server, credential, user).await;
        let lacks_tokens = matches!(credential, Credential::Bearer(_))
            && !["AUTH=XOAUTH2", "AUTH=OAUTHBEARER"].iter().any(|name| offered.contains(*name));
        let answer = answer.map_err(|failure| Failure {
            message: credential.hidden_in(&failure.message),
            cause: if lacks_tokens && failure.outcome == CheckOutcome::LoginRefused {
                Cause::NoMechanism
            } else {
                failure.cause
            },
            ..failure
        })?;
        let mut offered = capabilities(&mut connection, told_in(&answer)).await?;
        offered.retain(|name| !disabled.contains(name));
        connection.pipelines = !disabled.iter().any(|name| name == "PIPELINING");
        let literals = [("LITERAL+", usize::MAX), ("LITERAL-", 4096)];
        connection.eager_bytes =
            literals.into_iter().find(|(name, _)| offered.contains(*name)).map(|(_, most)| most);
        Ok(Self {
            connection,
            offered,
            disabled,
            is_exchange: greeting.text.contains("Microsoft Exchange"),
            namespaces: None,
            selected: None,
            told_changes: 0,
            told_other_changes: 0,
        })
    }
}

fn words(text: &str) -> HashSet<String> {
    text.split(' ').take(500).map(str::to_ascii_uppercase).collect()
}

fn told_in(answer: &Answer) -> Option<HashSet<String>> {
    let line = answer
        .said
        .lines("CAPABILITY")
        .last()
        .map(|line| line.iter().map(Value::text).collect::<Vec<_>>().join(" "));
    answer.status.code("CAPABILITY").or(line.as_deref()).map(words)
}

async fn capabilities(
    connection: &mut Connection,
    told: Option<HashSet<String>>,
) -> Outcome<HashSet<String>> {
    match told {
        Some(told) => Ok(told),
        None => Ok(told_in(&connection.run(Command::new("CAPABILITY")).await?).unwrap_or_default()),
    }
}

async fn sign_in(
    connection: &mut Connection,
    offered: &HashSet<String>,
    server: &Server,
    credential: &Credential,
    user: &str,
) -> Outcome<Answer> {
    let name = &server.username;
    let sasl = |mechanism: &str, secrets: &[&str]| {
        let mut replies: Vec<String> = secrets
            .iter()
            .copied()
            .chain([last_word(mechanism)])
            .map(|reply| BASE64_STANDARD.encode(reply))
            .collect();
        let command = Command::new(format!("AUTHENTICATE {mechanism}"));
        // A token can be too long for a command's line.
        if mechanism == "PLAIN" && offered.contains("SASL-IR") && replies[0].len() < 900 {
            return (command.words(&replies.remove(0)), replies, true);
        }
        (command, replies, false)
    };
    let mut ways = Vec::new();
    match credential {
        Credential::Password(password) => {
            if offered.contains("AUTH=PLAIN") || !user.is_empty() {
                ways.push(sasl("PLAIN", &[&format!("{user}{}", sasl_plain(name, password))]));
            }
            let password = password.expose_secret();
            // Neither of these can act for another user.
            if user.is_empty() && !offered.contains("LOGINDISABLED") {
                ways.push((
                    Command::new("LOGIN").text(name.as_bytes()).text(password.as_bytes()),
                    Vec::new(),
                    true,
                ));
            } else if user.is_empty() && offered.contains("AUTH=LOGIN") {
                ways.push(sasl("LOGIN", &[name, password]));
            }
        }
        Credential::Bearer(token) => {
            ways.extend([
                sasl("XOAUTH2", &[&sasl_xoauth2(name, token)]),
                sasl("OAUTHBEARER", &[&sasl_oauthbearer(server, token)]),
            ]);
            if offered.contains("AUTH=OAUTHBEARER") && !offered.contains("AUTH=XOAUTH2") {
                ways.reverse();
            }
        }
    }
    let needs_tls =
        || Failure::new(CheckOutcome::WrongSecurity, "The server takes no password without TLS.");
    let mut failure = match server.security {
        Security::None => needs_tls(),
        _ => Failure::new(
            CheckOutcome::LoginRefused,
            "The server does not offer this kind of sign-in.",
        ),
    };
    for (command, replies, holds_secret) in ways {
        let answer = connection.converse(&command, &replies).await?;
        if answer.is_ok() {
            return Ok(answer);
        }
        let text = credential.hidden_in(&answer.status.text);
        if is_passing(&answer.status) {
            return Err(Failure::temporary(&text).caused_by(failure_of(&answer.status).cause));
        }
        if answer.status.code("PRIVACYREQUIRED").is_some() {
            return Err(needs_tls());
        }
        failure = Failure::new(
            CheckOutcome::LoginRefused,
            format!("The server refused the sign-in: {text}"),
        );
        if !["AUTHENTICATIONFAILED", "AUTHORIZATIONFAILED", "EXPIRED"]
            .iter()
            .any(|code| answer.status.code(code).is_some())
        {
            failure.cause = Cause::UnclearRefusal;
        } else if answer.status.code("AUTHORIZATIONFAILED").is_some() {
            failure.cause = Cause::NotAuthorized;
        }
        // A server that lacks a mechanism refuses before it prompts, so a wrong secret is never tried twice.
        if answer.was_prompted || (holds_secret && answer.status.verdict != Verdict::Bad) {
            break;
        }
    }
    Err(failure)
}
