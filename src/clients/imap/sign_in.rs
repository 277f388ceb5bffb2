//! From a host name to a session.

use std::{
    collections::{HashMap, HashSet},
    time::Instant,
};

use base64::{Engine, prelude::BASE64_STANDARD};
use entity::identity::{CheckOutcome, Security, Server};
use secrecy::ExposeSecret;

use super::{
    Session,
    command::Command,
    connection::{Answer, Connection, failure_of, is_passing, not_imap},
    response::{Response, Value, Verdict},
};
use crate::clients::mail_server::{
    Connector, Credential, Failure, last_word, sasl_oauthbearer, sasl_plain, sasl_xoauth2,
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
            connector.within("the server's greeting", connection.read(0)).await?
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
            let secured = connector.secure(&server.host, connection.stream.into_inner()).await?;
            (connection, offered) = (Connection::new(secured, connector.timeout), None);
        }
        let offered = capabilities(&mut connection, offered).await?;
        let answer = sign_in(&mut connection, &offered, server, credential, user).await;
        let answer = answer.map_err(|failure| Failure {
            message: credential.hidden_in(&failure.message),
            ..failure
        })?;
        let mut offered = capabilities(&mut connection, told_in(&answer)).await?;
        let disabled = connector.disabled_extensions.clone();
        offered.retain(|name| !disabled.contains(name));
        // NetEase's servers open no folder for a client that has not named itself.
        if offered.contains("ID") {
            connection.run(Command::new(r#"ID ("name" "Postern")"#)).await?;
        }
        // Exchange accepts a sign-in to a mailbox that it then cannot serve.
        connection
            .ok(Command::new(r#"LIST "" "INBOX""#))
            .await
            .map_err(|failure| Failure { is_permanent: false, ..failure })?;
        Ok(Self {
            connection,
            offered,
            disabled,
            selected: None,
            may_remove: false,
            selected_at: Instant::now(),
            told_changes: 0,
            hidden: HashMap::new(),
        })
    }
}

fn words(text: &str) -> HashSet<String> {
    text.split(' ').take(500).map(str::to_ascii_uppercase).collect()
}

fn told_in(answer: &Answer) -> Option<HashSet<String>> {
    let line = answer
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
        let replies = secrets
            .iter()
            .copied()
            .chain([last_word(mechanism)])
            .map(|reply| BASE64_STANDARD.encode(reply));
        (Command::new(format!("AUTHENTICATE {mechanism}")), replies.collect::<Vec<_>>())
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
    for (command, replies) in ways {
        let answer = connection.converse(command, &replies).await?;
        if answer.is_ok() {
            return Ok(answer);
        }
        let text = credential.hidden_in(&answer.status.text);
        if is_passing(&answer.status) {
            return Err(Failure::temporary(&text));
        }
        if answer.code("PRIVACYREQUIRED").is_some() {
            return Err(needs_tls());
        }
        failure = Failure::new(
            CheckOutcome::LoginRefused,
            format!("The server refused the sign-in: {text}"),
        );
        // A server that lacks a mechanism refuses before it prompts, so a wrong secret is never tried twice.
        if answer.was_prompted {
            break;
        }
    }
    Err(failure)
}
