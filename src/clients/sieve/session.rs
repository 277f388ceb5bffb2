//! A ManageSieve client (RFC 5804).

use std::collections::HashMap;

use async_trait::async_trait;
use base64::{Engine, prelude::BASE64_STANDARD};
use entity::identity::{CheckOutcome, Security, Server};
use formats::sieve::wire::{self, Word};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader, Take};

use super::Scripts;
use crate::clients::mail_server::{
    Cause, Connector, Credential, Failure,
    connector::{Stream, lost},
    last_word, sasl_oauthbearer, sasl_plain, sasl_xoauth2,
    store::{Outcome, refusal},
};

/// Of all that a server says in one session.
const MOST_BYTES: u64 = 16 << 20;
const LINE_BYTES: u64 = 16 << 10;
/// Of one answer.
const MOST_WORDS: usize = 2000;

pub(crate) struct Session {
    stream: BufReader<Take<Stream>>,
    connector: Connector,
    /// In upper case, each with its value.
    offered: HashMap<String, String>,
}

type Line = Vec<Word>;

impl Session {
    /// Ends with the server's greeting.
    pub(crate) async fn connect(connector: &Connector, server: &Server) -> Outcome<Self> {
        Self::greeted(connector, connector.open_unlimited(server).await?).await
    }

    async fn greeted(connector: &Connector, stream: Stream) -> Outcome<Self> {
        let stream = BufReader::new(stream.take(MOST_BYTES));
        let mut session = Self { stream, connector: connector.clone(), offered: HashMap::new() };
        let greeting = session.answer(None).await?;
        session.note_capabilities(&greeting);
        Ok(session)
    }

    /// With a `user`, the server's login is a master login that acts for them.
    pub(crate) async fn sign_in(
        mut self,
        server: &Server,
        credential: &Credential,
        user: &str,
    ) -> Outcome<Self> {
        if server.security == Security::Starttls {
            if !self.offered.contains_key("STARTTLS") {
                return Err(Failure::new(
                    CheckOutcome::WrongSecurity,
                    "The server does not offer STARTTLS.",
                ));
            }
            self.run("STARTTLS", &[]).await?;
            // What was said without TLS is dropped.
            let secured =
                self.connector.secure(&server.host, self.stream.into_inner().into_inner()).await?;
            self = Self::greeted(&self.connector, secured).await?;
        }
        let ways = match credential {
            Credential::Password(password) => {
                vec![("PLAIN", format!("{user}{}", sasl_plain(&server.username, password)))]
            }
            Credential::Bearer(token) => vec![
                ("XOAUTH2", sasl_xoauth2(&server.username, token)),
                ("OAUTHBEARER", sasl_oauthbearer(server, token)),
            ],
        };
        let (mechanism, secret) =
            ways.into_iter().find(|(name, _)| self.has("SASL", name)).ok_or_else(|| {
                Failure::new(
                    CheckOutcome::LoginRefused,
                    "The server does not offer this kind of sign-in.",
                )
                .caused_by(Cause::NoMechanism)
            })?;
        self.send(
            "AUTHENTICATE",
            &[mechanism.as_bytes(), BASE64_STANDARD.encode(secret).as_bytes()],
        )
        .await?;
        self.answer(Some(last_word(mechanism))).await.map_err(|failure| {
            let outcome =
                if failure.is_permanent { CheckOutcome::LoginRefused } else { failure.outcome };
            Failure::new(outcome, credential.hidden_in(&failure.message))
        })?;
        let capabilities = self.run("CAPABILITY", &[]).await?;
        self.note_capabilities(&capabilities);
        Ok(self)
    }

    /// Whether a capability's value lists the word.
    pub(crate) fn has(&self, capability: &str, word: &str) -> bool {
        self.offered
            .get(capability)
            .is_some_and(|all| all.split(' ').any(|one| one.eq_ignore_ascii_case(word)))
    }

    fn note_capabilities(&mut self, lines: &[Line]) {
        let entries =
            lines.iter().map(|line| (text(line.first()).to_ascii_uppercase(), text(line.get(1))));
        self.offered.extend(entries);
    }

    async fn run(&mut self, verb: &str, texts: &[&[u8]]) -> Outcome<Vec<Line>> {
        self.send(verb, texts).await?;
        self.answer(None).await
    }

    async fn send(&mut self, verb: &str, texts: &[&[u8]]) -> Outcome<()> {
        let (stream, bytes) = (self.stream.get_mut().get_mut(), wire::command(verb, texts));
        let write = async {
            stream.write_all(bytes.trim_ascii_start()).await.map_err(|error| lost(&error))?;
            stream.flush().await.map_err(|error| lost(&error))
        };
        self.connector.within("the rules' server", write).await
    }

    /// The lines before an OK. `to_a_challenge` is said once, during a sign-in.
    async fn answer(&mut self, mut to_a_challenge: Option<&str>) -> Outcome<Vec<Line>> {
        let (connector, mut lines, mut room) = (self.connector.clone(), Vec::new(), MOST_WORDS);
        let read = async {
            loop {
                let line = self.line(&mut room).await?;
                let has = |wanted: &str| {
                    line.iter().any(|word| matches!(word, Word::Atom(atom) if atom == wanted))
                };
                match line.first() {
                    Some(Word::Atom(verdict)) => {
                        return match verdict.as_str() {
                            "OK" => Ok(lines),
                            "NO" if !has("TRYLATER") => {
                                Err(refusal(format!("The server refused: {}", text(line.last()))))
                            }
                            "NO" | "BYE" => Err(Failure::temporary(&text(line.last()))),
                            _ => Err(not_sieve()),
                        };
                    }
                    _ => match to_a_challenge.take() {
                        Some(reply) => {
                            self.send("", &[BASE64_STANDARD.encode(reply).as_bytes()]).await?;
                        }
                        None => lines.push(line),
                    },
                }
            }
        };
        connector.within("the rules' server", read).await
    }

    async fn line(&mut self, room: &mut usize) -> Outcome<Line> {
        let mut line = Vec::new();
        loop {
            let mut bytes = Vec::new();
            (&mut self.stream)
                .take(LINE_BYTES)
                .read_until(b'\n', &mut bytes)
                .await
                .map_err(|error| lost(&error))?;
            if !bytes.ends_with(b"\n") {
                return Err(Failure::new(
                    CheckOutcome::Unreachable,
                    "The server hung up, or its answer is too long.",
                ));
            }
            let (words, literal) = wire::words(&bytes).ok_or_else(not_sieve)?;
            *room = room.checked_sub(1 + words.len()).ok_or_else(not_sieve)?;
            line.extend(words);
            let Some(length) = literal else { return Ok(line) };
            // If it is cut short, so is the rest of its line.
            let mut content = Vec::new();
            (&mut self.stream)
                .take(length as u64)
                .read_to_end(&mut content)
                .await
                .map_err(|error| lost(&error))?;
            line.push(Word::Text(content));
        }
    }
}

fn text(word: Option<&Word>) -> String {
    match word {
        Some(Word::Text(bytes)) => String::from_utf8_lossy(bytes).into_owned(),
        _ => String::new(),
    }
}

fn not_sieve() -> Failure {
    Failure::new(
        CheckOutcome::ProtocolError,
        "The server's answer is not ManageSieve. Check the port.",
    )
}

#[async_trait]
impl Scripts for Session {
    async fn list(&mut self) -> Outcome<Vec<(String, bool)>> {
        let lines = self.run("LISTSCRIPTS", &[]).await?;
        Ok(lines.iter().map(|line| (text(line.first()), line.len() > 1)).collect())
    }

    async fn get(&mut self, name: &str) -> Outcome<Vec<u8>> {
        match self.run("GETSCRIPT", &[name.as_bytes()]).await?.into_iter().flatten().next() {
            Some(Word::Text(script)) => Ok(script),
            _ => Err(not_sieve()),
        }
    }

    async fn put(&mut self, name: &str, text: &[u8]) -> Outcome<()> {
        self.run("PUTSCRIPT", &[name.as_bytes(), text]).await.map(drop)
    }

    async fn activate(&mut self, name: &str) -> Outcome<()> {
        self.run("SETACTIVE", &[name.as_bytes()]).await.map(drop)
    }

    fn makes_folders(&self) -> bool {
        self.has("SIEVE", "mailbox")
    }

    fn most_forwards(&self) -> Option<usize> {
        self.offered.get("MAXREDIRECTS")?.parse().ok()
    }
}
