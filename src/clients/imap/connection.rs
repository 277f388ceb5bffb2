//! Commands and their answers on one connection, within limits of time.

use std::{
    collections::HashMap,
    io::ErrorKind,
    time::{Duration, Instant},
};

use tokio::io::{AsyncWriteExt, WriteHalf};

use super::{
    command::Command,
    fetch::Told,
    reader::Reader,
    refusal::{failure_of, not_imap},
    response::{Response, Status, Value, Verdict},
};
use crate::clients::mail_server::{
    Failure,
    connector::{Stream, lost},
    store::Outcome,
};

pub(super) struct Connection {
    pub reader: Reader,
    writer: WriteHalf<Stream>,
    timeout: Duration,
    tag: u32,
    /// Also true for good once it has broken.
    pub is_busy: bool,
    /// Whether a command may be sent before the last is answered.
    pub pipelines: bool,
    /// The longest literal that may be sent without waiting for a prompt.
    pub eager_bytes: Option<usize>,
}

/// What a server has said apart from its verdicts.
#[derive(Default)]
pub(super) struct Said {
    /// In a batch, all but the FETCH responses.
    pub data: Vec<Vec<Value>>,
    pub fetched: Told,
    pub notes: Vec<Status>,
}

impl Said {
    pub(super) fn add(&mut self, mut line: Vec<Value>) {
        match &mut line[..] {
            [_, kind, Value::List(items)] if kind.is("FETCH") => {
                self.fetched.add(std::mem::take(items));
            }
            // A move brings one for each message, and it matters only whether there are any.
            [_, kind]
                if kind.is("EXPUNGE")
                    && self.data.last().is_some_and(|last| last.get(1) == Some(kind)) => {}
            _ => self.data.push(line),
        }
    }

    pub(super) fn code(&self, name: &str) -> Option<&str> {
        self.notes.iter().find_map(|status| status.code(name))
    }

    /// What follows the name in each response of that kind.
    pub(super) fn lines(&self, name: &str) -> impl Iterator<Item = &[Value]> {
        let lines = self
            .data
            .iter()
            .filter_map(move |line| line.split_first().filter(|(first, _)| first.is(name)));
        lines.map(|(_, rest)| rest)
    }
}

pub(super) struct Answer {
    pub said: Said,
    pub status: Status,
    pub was_prompted: bool,
}

impl Answer {
    pub(super) fn is_ok(&self) -> bool {
        self.status.verdict == Verdict::Ok
    }
}

/// Commands that go out together. They stand in stages, of which each but the first begins with a command that
/// servers carry out only when all before it are done. So what is said belongs to the first stage that is not.
#[derive(Default)]
pub(super) struct Batch {
    /// Each with its stage.
    commands: Vec<(usize, Command)>,
    stages: usize,
    /// Of each piece of a message, the rest is skipped.
    pub piece_bytes: usize,
    pub patience: Option<Duration>,
    pub deadline: Option<Instant>,
}

impl Batch {
    pub(super) fn of(commands: impl IntoIterator<Item = Command>) -> Self {
        let commands = commands.into_iter().map(|command| (0, command)).collect();
        Self { commands, stages: 1, ..Self::default() }
    }

    pub(super) fn begin_stage(&mut self) -> usize {
        self.stages += 1;
        self.stages - 1
    }

    /// Returns its number.
    pub(super) fn add(&mut self, command: Command) -> usize {
        self.commands.push((self.stages.saturating_sub(1), command));
        self.commands.len() - 1
    }
}

pub(super) struct Answers {
    /// Of each command, with its tag.
    pub tags: Vec<String>,
    verdicts: Vec<Option<Status>>,
    pub stages: Vec<Said>,
    /// What was said of folders, at whichever stage.
    pub of_folders: Said,
    pub breakdown: Option<Failure>,
    /// The first command without a verdict.
    open: usize,
}

impl Answers {
    pub(super) fn verdict(&self, command: usize) -> Outcome<&Status> {
        self.verdicts[command]
            .as_ref()
            .ok_or_else(|| self.breakdown.clone().unwrap_or_else(not_imap))
    }

    pub(super) fn ok(&self, command: usize) -> Outcome<&Status> {
        let status = self.verdict(command)?;
        if status.verdict == Verdict::Ok { Ok(status) } else { Err(failure_of(status)) }
    }

    pub(super) fn all_ok(self) -> Outcome<Self> {
        (0..self.tags.len()).try_for_each(|command| self.ok(command).map(drop))?;
        Ok(self)
    }

    /// The rest of each code of that name, in a verdict or a note.
    pub(super) fn codes(&self, name: &str) -> impl Iterator<Item = &str> {
        let notes = self.stages.iter().flat_map(|said| &said.notes);
        notes.chain(self.verdicts.iter().flatten()).filter_map(move |status| status.code(name))
    }

    fn said_at(&mut self, batch: &Batch) -> &mut Said {
        let stage =
            batch.commands.get(self.open).or(batch.commands.last()).map_or(0, |(stage, _)| *stage);
        &mut self.stages[stage]
    }

    fn take_data(&mut self, batch: &Batch, line: Vec<Value>) {
        let is_of_folders = line.first().is_some_and(|word| {
            ["LIST", "LSUB", "STATUS", "NAMESPACE"].iter().any(|kind| word.is(kind))
        });
        if is_of_folders { &mut self.of_folders } else { self.said_at(batch) }.add(line);
    }

    fn take_verdict(&mut self, command: usize, status: Status) {
        self.verdicts[command] = Some(status);
        while self.verdicts.get(self.open).is_some_and(Option::is_some) {
            self.open += 1;
        }
    }
}

impl Connection {
    pub(super) fn new(stream: Stream, timeout: Duration) -> Self {
        let (reader, writer) = tokio::io::split(stream);
        Self {
            reader: Reader::new(reader),
            writer,
            timeout,
            tag: 0,
            is_busy: false,
            pipelines: false,
            eager_bytes: None,
        }
    }

    /// What was read ahead is dropped.
    pub(super) fn into_stream(self) -> Stream {
        self.reader.into_stream().unsplit(self.writer)
    }

    pub(super) async fn run(&mut self, command: Command) -> Outcome<Answer> {
        self.converse(&command, &[]).await
    }

    /// Fails unless the server says OK to each.
    pub(super) async fn all_ok(
        &mut self,
        commands: impl IntoIterator<Item = Command>,
    ) -> Outcome<Answers> {
        self.run_together(&Batch::of(commands)).await.all_ok()
    }

    /// Gives each prompt after the command the next of `replies`.
    pub(super) async fn converse(
        &mut self,
        command: &Command,
        replies: &[String],
    ) -> Outcome<Answer> {
        self.begin(0)?;
        let tag = self.next_tag();
        let answer = self.talk(&tag, command, replies).await?;
        self.is_busy = false;
        Ok(answer)
    }

    async fn talk(&mut self, tag: &str, command: &Command, replies: &[String]) -> Outcome<Answer> {
        let limit = self.time_for(command.runs.iter().map(|(_, literal)| literal.len()).sum());
        let talk = async {
            let (mut said, mut replies, mut was_prompted) =
                (Said::default(), replies.iter(), false);
            let mut line = format!("{tag} ").into_bytes();
            for (run, literal) in &command.runs {
                write(
                    &mut self.writer,
                    &[&line, &run[..], format!(" {{{}}}\r\n", literal.len()).as_bytes()].concat(),
                )
                .await?;
                if let Some(status) = self.until_turn(tag, &mut said).await? {
                    return Ok(Answer { said, status, was_prompted });
                }
                write(&mut self.writer, literal).await?;
                line.clear();
            }
            write(&mut self.writer, &[&line, &command.end[..], b"\r\n"].concat()).await?;
            loop {
                if let Some(status) = self.until_turn(tag, &mut said).await? {
                    return Ok(Answer { said, status, was_prompted });
                }
                was_prompted = true;
                write(
                    &mut self.writer,
                    format!("{}\r\n", replies.next().ok_or_else(not_imap)?).as_bytes(),
                )
                .await?;
            }
        };
        in_time(limit, talk).await
    }

    pub(super) async fn run_together(&mut self, batch: &Batch) -> Answers {
        let mut answers = Answers {
            tags: batch.commands.iter().map(|_| self.next_tag()).collect(),
            verdicts: vec![None; batch.commands.len()],
            stages: (0..batch.stages.max(1)).map(|_| Said::default()).collect(),
            of_folders: Said::default(),
            breakdown: None,
            open: 0,
        };
        let limit = batch
            .deadline
            .map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
        let work = async {
            self.begin(batch.piece_bytes)?;
            while answers.open < batch.commands.len() {
                self.run_next(batch, &mut answers).await?;
            }
            self.is_busy = false;
            Ok(())
        };
        let breakdown = in_time(limit, work).await.err();
        Answers { breakdown, ..answers }
    }

    /// Runs as many of the open commands as need not wait for the server.
    async fn run_next(&mut self, batch: &Batch, answers: &mut Answers) -> Outcome<()> {
        let first = answers.open;
        let (mut bytes, mut numbers) = (Vec::new(), HashMap::new());
        for (number, (_, command)) in batch.commands.iter().enumerate().skip(first) {
            let is_eager = command
                .runs
                .iter()
                .all(|(_, literal)| self.eager_bytes.is_some_and(|most| literal.len() <= most));
            if !is_eager || (number > first && !self.pipelines) {
                break;
            }
            bytes.extend([answers.tags[number].as_bytes(), b" "].concat());
            for (run, literal) in &command.runs {
                bytes.extend(
                    [&run[..], format!(" {{{}+}}\r\n", literal.len()).as_bytes(), literal].concat(),
                );
            }
            bytes.extend([&command.end[..], b"\r\n"].concat());
            numbers.insert(answers.tags[number].clone(), number);
        }
        if numbers.is_empty() {
            let Answer { said, status, .. } =
                self.talk(&answers.tags[first], &batch.commands[first].1, &[]).await?;
            answers.said_at(batch).notes.extend(said.notes);
            said.data.into_iter().for_each(|line| answers.take_data(batch, line));
            answers.take_verdict(first, status);
            return Ok(());
        }
        let (limit, Self { reader, writer, .. }) = (self.time_for(bytes.len()), self);
        let read = async {
            if let Some(patience) = batch.patience.filter(|_| first == 0) {
                tokio::time::timeout(patience, reader.has_begun())
                    .await
                    .map_err(|_| Failure::late())?;
            }
            while !numbers.is_empty() {
                match in_time(limit, reader.next()).await? {
                    Response::Status(status) if status.verdict == Verdict::Bye => {
                        return Err(failure_of(&status));
                    }
                    Response::Status(status) => match numbers.remove(&status.tag) {
                        Some(number) => answers.take_verdict(number, status),
                        None => answers.said_at(batch).notes.push(status),
                    },
                    Response::Data(line) => answers.take_data(batch, line),
                    Response::Prompt => {}
                }
            }
            Ok(())
        };
        // Side by side, since a server stops reading while its answers are not read.
        tokio::try_join!(write(writer, &bytes), read).map(drop)
    }

    /// Waits in IDLE until the server tells of a change, or for `longest`. False if it refuses.
    pub(super) async fn idle(&mut self, longest: Duration) -> Outcome<bool> {
        self.begin(0)?;
        let told = |reader: &Reader| (reader.changes, reader.other_changes);
        let (limit, tag, seen, mut ignored) =
            (self.timeout, self.next_tag(), told(&self.reader), Said::default());
        write(&mut self.writer, format!("{tag} IDLE\r\n").as_bytes()).await?;
        if in_time(limit, self.until_turn(&tag, &mut ignored)).await?.is_some() {
            self.is_busy = false;
            return Ok(false);
        }
        let end = tokio::time::Instant::now() + longest;
        while told(&self.reader) == seen
            && tokio::time::timeout_at(end, self.reader.has_begun()).await.is_ok()
        {
            if let Response::Status(status) = in_time(limit, self.reader.next()).await?
                && (status.verdict == Verdict::Bye || status.tag == tag)
            {
                return Err(failure_of(&status));
            }
        }
        write(&mut self.writer, b"DONE\r\n").await?;
        let status =
            in_time(limit, self.until_turn(&tag, &mut ignored)).await?.ok_or_else(not_imap)?;
        self.is_busy = false;
        if status.verdict == Verdict::Ok { Ok(true) } else { Err(failure_of(&status)) }
    }

    fn begin(&mut self, piece_bytes: usize) -> Outcome<()> {
        if std::mem::replace(&mut self.is_busy, true) {
            return Err(lost(&ErrorKind::NotConnected.into()));
        }
        self.reader.begin_answers(piece_bytes);
        Ok(())
    }

    fn next_tag(&mut self) -> String {
        self.tag = self.tag.wrapping_add(1);
        format!("p{}", self.tag)
    }

    fn time_for(&self, sent_bytes: usize) -> Duration {
        self.timeout.saturating_mul(1 + u32::try_from(sent_bytes >> 20).unwrap_or(1000))
    }

    /// Reads up to the command's verdict, or up to a prompt, which gives None.
    async fn until_turn(&mut self, tag: &str, said: &mut Said) -> Outcome<Option<Status>> {
        loop {
            match self.reader.next().await? {
                Response::Prompt => return Ok(None),
                Response::Status(status) if status.tag == tag => return Ok(Some(status)),
                Response::Status(status) if status.verdict == Verdict::Bye => {
                    return Err(failure_of(&status));
                }
                Response::Status(status) => said.notes.push(status),
                Response::Data(line) => said.data.push(line),
            }
        }
    }
}

async fn write(writer: &mut WriteHalf<Stream>, bytes: &[u8]) -> Outcome<()> {
    writer.write_all(bytes).await.map_err(|error| lost(&error))?;
    writer.flush().await.map_err(|error| lost(&error))
}

async fn in_time<T>(limit: Duration, work: impl Future<Output = Outcome<T>>) -> Outcome<T> {
    tokio::time::timeout(limit, work).await.unwrap_or_else(|_| Err(Failure::late()))
}
