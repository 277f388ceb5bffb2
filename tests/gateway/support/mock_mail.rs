//! Mock SMTP and IMAP servers without TLS, for what Dovecot cannot be made to do on cue.
//!
//! Both take any name with [`PASSWORD`] or a token. SMTP answers 550 to a recipient that starts with `refuse`,
//! 421 to `choke`, and 450, once, to one that starts with `defer`.

use std::{
    collections::HashSet,
    io,
    sync::{Arc, Mutex, MutexGuard},
};

use base64::{Engine, prelude::BASE64_STANDARD};
use mail_parser::{Message, MessageParser};
use serde_json::{Value, json};
use tokio::{
    io::{AsyncBufReadExt, AsyncWriteExt, BufReader},
    net::{TcpListener, TcpStream},
};

use super::eventually;

pub const PASSWORD: &str = "correct horse battery";

#[derive(Clone, Debug)]
pub struct Mail {
    pub from: String,
    pub to: Vec<String>,
    pub raw: Vec<u8>,
}

impl Mail {
    pub fn parsed(&self) -> Message<'_> {
        MessageParser::default().parse(&self.raw).unwrap()
    }

    pub fn subject(&self) -> String {
        self.parsed().subject().unwrap_or_default().to_owned()
    }

    pub fn text(&self) -> String {
        self.parsed().body_text(0).unwrap_or_default().replace("\r\n", "\n")
    }
}

/// What the server does in place of answering a command.
#[derive(Clone, Copy)]
pub enum Fault {
    Answer(&'static str),
    Silence,
    HangUp,
}

#[derive(Default)]
pub struct Log {
    pub connections: usize,
    /// Every password or token that was offered.
    pub secrets: Vec<String>,
    pub mails: Vec<Mail>,
    /// The step at which to misbehave: `GREETING`, a command's verb, or `.`, where the mail is kept all the same.
    pub fault: Option<(&'static str, Fault)>,
    pub faults_hit: usize,
    /// Tokens that it no longer takes. Any other that starts with `access` is good.
    pub revoked: Vec<String>,
    /// Explains a bad token in a challenge first, as Google does.
    pub challenges: bool,
    /// Has the standard OAUTHBEARER in place of XOAUTH2.
    pub lacks_xoauth2: bool,
    /// SMTP gives this answer to any recipient past so many.
    pub most_recipients: Option<(usize, &'static str)>,
    /// SMTP refuses a mail, and hangs up, as soon as it has read more.
    pub most_bytes: Option<usize>,
    deferred: HashSet<String>,
}

pub struct MockSmtp {
    pub port: u16,
    log: Arc<Mutex<Log>>,
}

pub struct MockImap {
    pub port: u16,
    log: Arc<Mutex<Log>>,
}

impl MockSmtp {
    pub async fn start() -> Self {
        Self::on_port(0).await
    }

    pub async fn on_port(port: u16) -> Self {
        let (port, log) = listen(port, smtp).await;
        Self { port, log }
    }

    pub fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap()
    }

    pub fn input(&self) -> Value {
        server_input(self.port)
    }

    pub fn mails_for(&self, address: &str) -> Vec<Mail> {
        self.log()
            .mails
            .iter()
            .filter(|mail| mail.to.iter().any(|to| to == address))
            .cloned()
            .collect()
    }

    /// Waits for a mail to that address whose subject holds `words`.
    pub async fn mail(&self, address: &str, words: &str) -> Mail {
        let find = async || {
            self.mails_for(address).into_iter().find(|mail| mail.subject().contains(words))
        };
        eventually(&format!("a mail to {address} about {words:?}"), find).await
    }
}

impl MockImap {
    pub async fn start() -> Self {
        let (port, log) = listen(0, imap).await;
        Self { port, log }
    }

    pub fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap()
    }

    pub fn input(&self) -> Value {
        server_input(self.port)
    }
}

fn server_input(port: u16) -> Value {
    json!({ "host": "127.0.0.1", "port": port, "security": "NONE", "password": PASSWORD })
}

struct Peer {
    stream: BufReader<TcpStream>,
    log: Arc<Mutex<Log>>,
}

async fn listen<F: Future<Output = io::Result<()>> + Send + 'static>(
    port: u16,
    talk: fn(Peer) -> F,
) -> (u16, Arc<Mutex<Log>>) {
    let listener = TcpListener::bind(("127.0.0.1", port)).await.unwrap();
    let (port, log) = (listener.local_addr().unwrap().port(), Arc::new(Mutex::new(Log::default())));
    let shared = log.clone();
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            shared.lock().unwrap().connections += 1;
            tokio::spawn(talk(Peer { stream: BufReader::new(stream), log: shared.clone() }));
        }
    });
    (port, log)
}

impl Peer {
    async fn line(&mut self) -> io::Result<String> {
        let mut line = String::new();
        self.stream.read_line(&mut line).await?;
        line.strip_suffix("\r\n")
            .map(str::to_owned)
            .ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
    }

    async fn say(&mut self, line: &str) -> io::Result<()> {
        self.stream.write_all(format!("{line}\r\n").as_bytes()).await
    }

    /// Gives the usual answer unless a fault is set for this step.
    async fn answer(&mut self, step: &str, tag: &str, usual: &str) -> io::Result<()> {
        let fault = {
            let mut log = self.log.lock().unwrap();
            let fault = log.fault.filter(|(at, _)| *at == step).map(|(_, fault)| fault);
            log.faults_hit += usize::from(fault.is_some());
            fault
        };
        match fault {
            None => self.say(&format!("{tag}{usual}")).await,
            Some(Fault::Answer(other)) => self.say(&format!("{tag}{other}")).await,
            Some(Fault::HangUp) => Err(io::ErrorKind::ConnectionAborted.into()),
            Some(Fault::Silence) => std::future::pending().await,
        }
    }

    /// Reads the answer to a SASL prompt, and says whether it is good.
    async fn sasl(&mut self, prompt: &str) -> io::Result<bool> {
        self.say(prompt).await?;
        let answer =
            String::from_utf8(BASE64_STANDARD.decode(self.line().await?).unwrap()).unwrap();
        let token = answer
            .split_once("\x01auth=Bearer ")
            .and_then(|(_, rest)| rest.strip_suffix("\x01\x01"));
        let secret = token.or(answer.rsplit('\0').next()).unwrap().to_owned();
        let (is_good, challenges) = {
            let mut log = self.log.lock().unwrap();
            log.secrets.push(secret.clone());
            (
                secret == PASSWORD
                    || (token.is_some()
                        && secret.starts_with("access")
                        && !log.revoked.contains(&secret)),
                log.challenges,
            )
        };
        if !is_good && challenges {
            self.say(&format!(
                "{prompt}{}",
                BASE64_STANDARD.encode(r#"{"status":"400","schemes":"Bearer"}"#)
            ))
            .await?;
            assert_eq!(self.line().await?, "");
        }
        Ok(is_good)
    }

    fn verdict(&self, recipient: &str) -> &'static str {
        if recipient.starts_with("refuse") {
            "550 5.1.1 No such mailbox"
        } else if recipient.starts_with("choke") {
            "421 4.3.0 Closing"
        } else if recipient.starts_with("defer")
            && self.log.lock().unwrap().deferred.insert(recipient.to_owned())
        {
            "450 4.2.0 Try again later"
        } else {
            "250 OK"
        }
    }
}

async fn smtp(mut peer: Peer) -> io::Result<()> {
    peer.answer("GREETING", "", "220 mock ESMTP").await?;
    let mut mail = Mail { from: String::new(), to: Vec::new(), raw: Vec::new() };
    loop {
        let line = peer.line().await?;
        let verb = line.split(' ').next().unwrap();
        let address = line.split(['<', '>']).nth(1).unwrap_or_default().to_owned();
        let usual = match verb {
            "EHLO" if peer.log.lock().unwrap().lacks_xoauth2 => "250-mock\r\n250 AUTH OAUTHBEARER",
            "EHLO" => "250-mock\r\n250-SMTPUTF8\r\n250 AUTH PLAIN XOAUTH2",
            "HELO" => "250 mock",
            "AUTH" if line.len() > 510 => "500 Line too long",
            "AUTH" if peer.sasl("334 ").await? => "235 2.7.0 Welcome",
            "AUTH" => "535 5.7.8 Authentication failed",
            "MAIL" => {
                mail = Mail { from: address, to: Vec::new(), raw: Vec::new() };
                "250 OK"
            }
            "RCPT" => {
                let limit = peer
                    .log
                    .lock()
                    .unwrap()
                    .most_recipients
                    .filter(|(most, _)| mail.to.len() >= *most);
                let verdict = limit.map_or_else(|| peer.verdict(&address), |(_, answer)| answer);
                mail.to.extend(verdict.starts_with('2').then_some(address));
                verdict
            }
            "DATA" => "354 Go on",
            "QUIT" => return peer.say("221 Bye").await,
            _ => "502 5.5.1 Unknown command",
        };
        peer.answer(verb, "", usual).await?;
        if verb == "DATA" {
            while let line = peer.line().await?
                && line != "."
            {
                mail.raw.extend(line.strip_prefix('.').unwrap_or(&line).bytes().chain(*b"\r\n"));
                let limit =
                    peer.log.lock().unwrap().most_bytes.filter(|most| mail.raw.len() > *most);
                if let Some(most) = limit {
                    return peer.say(&format!("552 5.3.4 At most {most} bytes")).await;
                }
            }
            peer.log.lock().unwrap().mails.push(mail.clone());
            peer.answer(".", "", "250 Queued").await?;
        }
    }
}

async fn imap(mut peer: Peer) -> io::Result<()> {
    peer.answer("GREETING", "", "* OK [CAPABILITY IMAP4rev1 AUTH=PLAIN] mock ready").await?;
    loop {
        let line = peer.line().await?;
        let mut words = line.split(' ');
        let (tag, verb) = (words.next().unwrap(), words.next().unwrap_or_default());
        let usual = match verb {
            "AUTHENTICATE"
                if line.ends_with("XOAUTH2") && peer.log.lock().unwrap().lacks_xoauth2 =>
            {
                "NO Unsupported authentication mechanism."
            }
            "AUTHENTICATE" if peer.sasl("+ ").await? => "OK Logged in",
            "AUTHENTICATE" => "NO [AUTHENTICATIONFAILED] Authentication failed.",
            "LOGOUT" | "LIST" | "NOOP" => "OK Done",
            _ => "BAD Unknown command",
        };
        peer.answer(verb, &format!("{tag} "), usual).await?;
    }
}
