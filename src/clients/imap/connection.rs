//! Commands and their answers on one connection, within limits of time and size.

use std::{io::ErrorKind, time::Duration};

use entity::identity::CheckOutcome;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};

use super::{
    command::Command,
    response::{Parser, Response, Status, Value, Verdict},
};
use crate::clients::mail_server::{
    Failure,
    connector::{Stream, lost},
    store::{Outcome, refusal},
};

const LINE_BYTES: u64 = 4 << 20;
/// What the answer to one command may take in memory, where each value counts so much more than its text.
const ANSWER_BYTES: usize = 64 << 20;
const VALUE_BYTES: usize = 48;
/// The codes (RFC 5530) and the words with which a server says that it will serve later.
const PASSING_CODES: [&str; 5] = ["UNAVAILABLE", "SERVERBUG", "INUSE", "LIMIT", "THROTTLED"];
const PASSING_WORDS: [&str; 8] = [
    "simultaneous connections",
    "too many connections",
    "number of connections",
    "throttl",
    "try again later",
    "temporar",
    "server unavailable",
    "bandwidth limit",
];

pub(super) struct Connection {
    pub stream: BufReader<Stream>,
    timeout: Duration,
    tag: u32,
    /// Also true for good once it has broken.
    pub is_busy: bool,
    /// The number of messages in the selected folder.
    pub exists: u32,
    /// How often the server has said that a message came, went or was marked.
    pub changes: u32,
    room: usize,
}

pub(super) struct Answer {
    pub data: Vec<Vec<Value>>,
    /// The untagged ones.
    pub notes: Vec<Status>,
    pub status: Status,
    pub was_prompted: bool,
}

impl Answer {
    pub(super) fn is_ok(&self) -> bool {
        self.status.verdict == Verdict::Ok
    }

    pub(super) fn ok(self) -> Outcome<Self> {
        if self.is_ok() { Ok(self) } else { Err(failure_of(&self.status)) }
    }

    pub(super) fn code(&self, name: &str) -> Option<&str> {
        self.notes.iter().chain([&self.status]).find_map(|status| status.code(name))
    }

    /// What follows the name in each response of that kind.
    pub(super) fn lines(&self, name: &str) -> impl Iterator<Item = &[Value]> {
        self.data
            .iter()
            .filter_map(move |line| line.split_first().filter(|(first, _)| first.is(name)))
            .map(|(_, rest)| rest)
    }
}

pub(super) fn is_passing(status: &Status) -> bool {
    let text = status.text.to_lowercase();
    status.verdict == Verdict::Bye
        || PASSING_CODES.iter().any(|code| status.code(code).is_some())
        || PASSING_WORDS.iter().any(|words| text.contains(words))
}

pub(super) fn failure_of(status: &Status) -> Failure {
    if is_passing(status) {
        Failure::temporary(&status.text)
    } else if status.verdict == Verdict::No {
        refusal(format!("The server refused: {}", status.text))
    } else {
        Failure::new(
            CheckOutcome::ProtocolError,
            format!("The server rejects our command: {}", status.text),
        )
    }
}

pub(super) fn not_imap() -> Failure {
    Failure::new(CheckOutcome::ProtocolError, "The server's answer is not IMAP. Check the port.")
}

impl Connection {
    pub(super) fn new(stream: Stream, timeout: Duration) -> Self {
        let stream = BufReader::with_capacity(16 << 10, stream);
        Self { stream, timeout, tag: 0, is_busy: false, exists: 0, changes: 0, room: ANSWER_BYTES }
    }

    pub(super) async fn run(&mut self, command: Command) -> Outcome<Answer> {
        self.converse(command, &[]).await
    }

    pub(super) async fn ok(&mut self, command: Command) -> Outcome<Answer> {
        self.run(command).await?.ok()
    }

    /// Gives each prompt after the command the next of `replies`.
    pub(super) async fn converse(
        &mut self,
        command: Command,
        replies: &[String],
    ) -> Outcome<Answer> {
        let megabytes = command.runs.iter().map(|(_, literal)| literal.len()).sum::<usize>() >> 20;
        let limit = self.timeout.saturating_mul(1 + u32::try_from(megabytes).unwrap_or(1000));
        let tag = self.begin()?;
        let talk = async {
            let (mut answer, mut replies) = (Gathered::default(), replies.iter());
            let mut line = format!("{tag} ").into_bytes();
            for (run, literal) in &command.runs {
                self.write(
                    &[&line, &run[..], format!(" {{{}}}\r\n", literal.len()).as_bytes()].concat(),
                )
                .await?;
                if let Some(status) =
                    self.until_turn(&tag, &mut answer, command.literal_bytes).await?
                {
                    return Ok(answer.with(status));
                }
                self.write(literal).await?;
                line.clear();
            }
            self.write(&[&line, &command.end[..], b"\r\n"].concat()).await?;
            loop {
                if let Some(status) =
                    self.until_turn(&tag, &mut answer, command.literal_bytes).await?
                {
                    return Ok(answer.with(status));
                }
                answer.was_prompted = true;
                self.write(format!("{}\r\n", replies.next().ok_or_else(not_imap)?).as_bytes())
                    .await?;
            }
        };
        let answer = in_time(limit, talk).await?;
        self.is_busy = false;
        Ok(answer)
    }

    /// Sends commands without literals all at once. Returns the data of them all, and each one's verdict.
    pub(super) async fn run_together(
        &mut self,
        commands: &[Command],
    ) -> Outcome<(Vec<Vec<Value>>, Vec<Status>)> {
        let (limit, first) = (self.timeout, self.begin()?);
        let tags: Vec<String> =
            (0..commands.len()).map(|index| format!("{first}x{index}")).collect();
        let talk = async {
            let lines = tags
                .iter()
                .zip(commands)
                .map(|(tag, command)| [tag.as_bytes(), b" ", &command.end, b"\r\n"].concat());
            self.write(&lines.collect::<Vec<_>>().concat()).await?;
            let (mut data, mut verdicts) = (Vec::new(), Vec::<Status>::new());
            while verdicts.len() < tags.len() {
                match self.read(4096).await? {
                    Response::Status(status) if tags.contains(&status.tag) => verdicts.push(status),
                    Response::Data(line) => data.push(line),
                    _ => {}
                }
            }
            verdicts.sort_by_key(|status| tags.iter().position(|tag| *tag == status.tag));
            Ok((data, verdicts))
        };
        let answers = in_time(limit, talk).await?;
        self.is_busy = false;
        Ok(answers)
    }

    /// Waits in IDLE until the folder changes, or for `longest`. False if the server refuses.
    pub(super) async fn idle(&mut self, longest: Duration) -> Outcome<bool> {
        let (limit, tag, seen, mut ignored) =
            (self.timeout, self.begin()?, self.changes, Gathered::default());
        self.write(format!("{tag} IDLE\r\n").as_bytes()).await?;
        if in_time(limit, self.until_turn(&tag, &mut ignored, 0)).await?.is_some() {
            self.is_busy = false;
            return Ok(false);
        }
        let end = tokio::time::Instant::now() + longest;
        // Only this wait can be broken off without losing a part of a response.
        while self.changes == seen
            && tokio::time::timeout_at(end, self.stream.fill_buf()).await.is_ok()
        {
            if let Response::Status(status) = in_time(limit, self.read(0)).await?
                && (status.verdict == Verdict::Bye || status.tag == tag)
            {
                return Err(failure_of(&status));
            }
        }
        self.write(b"DONE\r\n").await?;
        let status =
            in_time(limit, self.until_turn(&tag, &mut ignored, 0)).await?.ok_or_else(not_imap)?;
        self.is_busy = false;
        ignored.with(status).ok().map(|_| true)
    }

    fn begin(&mut self) -> Outcome<String> {
        if std::mem::replace(&mut self.is_busy, true) {
            return Err(lost(&ErrorKind::NotConnected.into()));
        }
        (self.tag, self.room) = (self.tag.wrapping_add(1), ANSWER_BYTES);
        Ok(format!("p{}", self.tag))
    }

    async fn write(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.stream.write_all(bytes).await.map_err(|error| lost(&error))?;
        self.stream.flush().await.map_err(|error| lost(&error))
    }

    /// Reads up to the command's verdict, or up to a prompt, which gives None.
    async fn until_turn(
        &mut self,
        tag: &str,
        answer: &mut Gathered,
        literal_bytes: usize,
    ) -> Outcome<Option<Status>> {
        loop {
            match self.read(literal_bytes).await? {
                Response::Prompt => return Ok(None),
                Response::Status(status) if status.tag == tag => return Ok(Some(status)),
                Response::Status(status) if status.verdict == Verdict::Bye => {
                    return Err(failure_of(&status));
                }
                Response::Status(status) => answer.notes.push(status),
                Response::Data(line) => answer.data.push(line),
            }
        }
    }

    pub(super) async fn read(&mut self, literal_bytes: usize) -> Outcome<Response> {
        let mut line = self.line().await?;
        if line.starts_with(b"+") {
            return Ok(Response::Prompt);
        }
        if let Some(status) = Status::parse(&line) {
            return Ok(Response::Status(status));
        }
        if !line.starts_with(b"* ") {
            return Ok(Response::Data(Vec::new()));
        }
        let mut parser = Parser::default();
        line.drain(..2);
        loop {
            let length = parser.line(&line);
            self.use_room(std::mem::take(&mut parser.values) * VALUE_BYTES)?;
            let Some(length) = length else { break };
            parser.push(Value::Text(self.literal(length, literal_bytes).await?));
            line = self.line().await?;
        }
        let values = parser.finish();
        match &values[..] {
            [count, word] if word.is("EXISTS") => {
                let count = count.number().unwrap_or(self.exists);
                self.changes = self.changes.wrapping_add(u32::from(count != self.exists));
                self.exists = count;
            }
            [_, word, ..] if word.is("EXPUNGE") || word.is("FETCH") => {
                self.exists = self.exists.saturating_sub(u32::from(word.is("EXPUNGE")));
                self.changes = self.changes.wrapping_add(1);
            }
            _ => {}
        }
        Ok(Response::Data(values))
    }

    async fn line(&mut self) -> Outcome<Vec<u8>> {
        let mut line = Vec::new();
        (&mut self.stream)
            .take(LINE_BYTES)
            .read_until(b'\n', &mut line)
            .await
            .map_err(|error| lost(&error))?;
        self.use_room(line.len() + 2 * VALUE_BYTES)?;
        if line.pop_if(|last| *last == b'\n').is_none() {
            return Err(if line.len() as u64 == LINE_BYTES {
                too_large()
            } else {
                lost(&ErrorKind::UnexpectedEof.into())
            });
        }
        line.pop_if(|last| *last == b'\r');
        Ok(line)
    }

    async fn literal(&mut self, length: u64, most: usize) -> Outcome<Vec<u8>> {
        let kept = usize::try_from(length).map_or(most, |length| length.min(most));
        self.use_room(kept)?;
        let mut bytes = vec![0; kept];
        self.stream.read_exact(&mut bytes).await.map_err(|error| lost(&error))?;
        let mut rest = (&mut self.stream).take(length - kept as u64);
        tokio::io::copy_buf(&mut rest, &mut tokio::io::sink())
            .await
            .map_err(|error| lost(&error))?;
        Ok(bytes)
    }

    fn use_room(&mut self, bytes: usize) -> Outcome<()> {
        self.room = self.room.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }
}

#[derive(Default)]
struct Gathered {
    data: Vec<Vec<Value>>,
    notes: Vec<Status>,
    was_prompted: bool,
}

impl Gathered {
    fn with(self, status: Status) -> Answer {
        Answer { data: self.data, notes: self.notes, status, was_prompted: self.was_prompted }
    }
}

async fn in_time<T>(limit: Duration, work: impl Future<Output = Outcome<T>>) -> Outcome<T> {
    let late =
        || Failure::new(CheckOutcome::TimedOut, "Time ran out waiting for the server's answer.");
    tokio::time::timeout(limit, work).await.unwrap_or_else(|_| Err(late()))
}

fn too_large() -> Failure {
    Failure::new(CheckOutcome::ProtocolError, "The server's answer is too large.")
}
