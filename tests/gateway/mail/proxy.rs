//! A mock in front of real Dovecot. It passes everything on, but for what a test has it change.

use std::sync::{Arc, Mutex, MutexGuard};

use tokio::{
    io::{AsyncBufReadExt, AsyncWriteExt, BufReader},
    net::{TcpListener, TcpStream},
    sync::{Notify, mpsc},
};

use super::inbox::{DOVECOT, Inbox};
use crate::support::{Gateway, eventually};

/// What becomes of a command that holds some words.
#[derive(Clone, Copy)]
pub enum Rule {
    /// In place of the server. `$` stands for the tag.
    Answer(&'static str),
    Silence,
    /// The connection ends, as when Dovecot cannot read a mail.
    HangUp,
    /// The server carries it out, and the connection ends before the answer. It applies once.
    LoseAnswer,
    /// It waits for [`Proxy::resume`]. It applies once.
    Pause,
}

/// What happens once, at whichever command comes at some step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mishap {
    /// The connection ends, and the server never gets the command.
    CutBefore,
    /// As [`Rule::LoseAnswer`].
    CutAfter,
    /// The command waits for [`Proxy::resume`].
    Pause,
}

#[derive(Default)]
pub struct Log {
    /// After so many more commands. It is None again once it has happened.
    pub mishap: Option<(usize, Mishap)>,
    /// Asks the server for the whole of each part, as if it knew no ranges.
    pub ignores_ranges: bool,
    pub rules: Vec<(&'static str, Rule)>,
    /// In place of the server's, both before and after the sign-in.
    pub capabilities: Option<&'static str>,
    /// In each line from the server, the first text becomes the second.
    pub replacements: Vec<(&'static str, &'static str)>,
    pub commands: Vec<String>,
    /// How often the gateway has sent something and then waited.
    pub round_trips: usize,
    /// That the server has sent.
    pub bytes: usize,
    /// A sign-in beyond so many connections is refused.
    pub room: Option<usize>,
    pub open: usize,
    pub most_open: usize,
}

pub struct Proxy {
    pub port: u16,
    log: Arc<Mutex<Log>>,
    dismissal: Arc<Notify>,
    resumption: Arc<Notify>,
}

impl Proxy {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let proxy = Self {
            port: listener.local_addr().unwrap().port(),
            log: Arc::default(),
            dismissal: Arc::default(),
            resumption: Arc::default(),
        };
        let shared = (proxy.log.clone(), proxy.dismissal.clone(), proxy.resumption.clone());
        tokio::spawn(async move {
            while let Ok((near, _)) = listener.accept().await {
                let (log, dismissal, resumption) = shared.clone();
                tokio::spawn(async move {
                    {
                        let mut log = log.lock().unwrap();
                        log.open += 1;
                        log.most_open = log.most_open.max(log.open);
                    }
                    carry(near, &log, &dismissal, &resumption).await;
                    log.lock().unwrap().open -= 1;
                });
            }
        });
        proxy
    }

    /// A new account behind it.
    pub async fn inbox(&self, gateway: &Gateway) -> Inbox {
        let inbox = Inbox::at(gateway, DOVECOT, self.port, "nosent").await;
        self.until_open(0).await;
        inbox
    }

    pub fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap()
    }

    pub fn count(&self, words: &str) -> usize {
        self.log().commands.iter().filter(|command| command.contains(words)).count()
    }

    /// The round trips and bytes that some work takes, on all connections together.
    pub async fn cost_of<T>(&self, work: impl Future<Output = T>) -> (usize, usize, T) {
        let now = || {
            let log = self.log();
            (log.round_trips, log.bytes)
        };
        let (before, result) = (now(), work.await);
        (now().0 - before.0, now().1 - before.1, result)
    }

    /// Ends each connection with BYE, as when a token expires.
    pub fn dismiss_all(&self) {
        self.dismissal.notify_waiters();
    }

    pub fn resume(&self) {
        self.resumption.notify_one();
    }

    pub async fn until_mishap(&self) {
        eventually("the mishap", async || self.log().mishap.is_none().then_some(())).await;
    }

    pub async fn until_open(&self, count: usize) {
        eventually(&format!("{count} connections"), async || {
            (self.log().open == count).then_some(())
        })
        .await;
    }
}

impl Log {
    fn judge(&mut self, line: &str) -> (Option<Rule>, Option<Mishap>) {
        self.commands.push(line.to_owned());
        let rule = self.rules.iter().find(|(words, _)| line.contains(words)).map(|(_, rule)| *rule);
        let is_full =
            line.contains("AUTHENTICATE") && self.room.is_some_and(|room| self.open > room);
        let rule = is_full
            .then_some(Rule::Answer("$ NO [LIMIT] Maximum number of connections exceeded"))
            .or(rule);
        self.rules.retain(|(words, rule)| {
            !(matches!(rule, Rule::LoseAnswer | Rule::Pause) && line.contains(words))
        });
        let mishap = self.mishap.take_if(|(left, _)| *left == 0).map(|(_, mishap)| mishap);
        if let Some((left, _)) = &mut self.mishap {
            *left -= 1;
        }
        (if mishap == Some(Mishap::CutAfter) { Some(Rule::LoseAnswer) } else { rule }, mishap)
    }
}

async fn carry(
    near: TcpStream,
    log: &Mutex<Log>,
    dismissal: &Notify,
    resumption: &Notify,
) -> Option<()> {
    let (from_client, mut to_client) = near.into_split();
    let (from_server, mut to_server) =
        TcpStream::connect(("127.0.0.1", DOVECOT)).await.ok()?.into_split();
    let (answers, mut outgoing) = mpsc::unbounded_channel::<String>();
    let lost_tag = Mutex::new(None::<String>);
    let upward = async {
        let mut lines = BufReader::with_capacity(1 << 18, from_client).lines();
        while let Some(mut line) = lines.next_line().await.ok()? {
            let tag = line.split(' ').next()?.to_owned();
            let (rule, mishap) = log.lock().unwrap().judge(&line);
            log.lock().unwrap().round_trips += usize::from(lines.get_ref().buffer().is_empty());
            match (rule, mishap) {
                (_, Some(Mishap::CutBefore)) => return None,
                (_, Some(Mishap::Pause)) | (Some(Rule::Pause), _) => resumption.notified().await,
                _ => {}
            }
            while log.lock().unwrap().ignores_ranges
                && let Some(start) = line.find("]<")
            {
                line.replace_range(start + 1..=start + line[start..].find('>')?, "");
            }
            match rule {
                Some(Rule::Answer(answer)) => {
                    answers.send(answer.replace('$', &tag) + "\r\n").ok()?;
                }
                Some(Rule::Silence) => {}
                Some(Rule::HangUp) => return None,
                lost => {
                    lost.filter(|rule| matches!(rule, Rule::LoseAnswer))
                        .inspect(|_| *lost_tag.lock().unwrap() = Some(format!("{tag} ")));
                    to_server.write_all(format!("{line}\r\n").as_bytes()).await.ok()?;
                }
            }
        }
        Some(())
    };
    let downward = async {
        let mut from_server = BufReader::new(from_server);
        loop {
            // With its end as it came, since a piece of a file can begin between CR and LF.
            let mut line = String::new();
            if from_server.read_line(&mut line).await.ok()? == 0 {
                return Some(());
            }
            let mut log = log.lock().unwrap();
            log.bytes += line.len();
            if let Some((own, (before, rest))) =
                log.capabilities.zip(line.split_once("CAPABILITY "))
            {
                line = format!(
                    "{before}CAPABILITY IMAP4rev1 {own}{}",
                    rest.find(']').map_or("\r\n", |end| &rest[end..])
                );
            }
            lost_tag
                .lock()
                .unwrap()
                .as_ref()
                .is_none_or(|tag| !line.starts_with(tag))
                .then_some(())?;
            answers
                .send(log.replacements.iter().fold(line, |line, (old, new)| line.replace(old, new)))
                .ok()?;
        }
    };
    let writing = async {
        to_client.as_ref().set_nodelay(true).ok()?;
        let mut lines = Vec::new();
        while outgoing.recv_many(&mut lines, 4096).await > 0 {
            to_client.write_all(std::mem::take(&mut lines).concat().as_bytes()).await.ok()?;
        }
        Some(())
    };
    tokio::select! {
        biased;
        _ = writing => {}
        _ = upward => {}
        _ = downward => {}
        () = dismissal.notified() => to_client.write_all(b"* BYE Session invalidated - AccessTokenExpired\r\n").await.ok()?,
    }
    None
}
