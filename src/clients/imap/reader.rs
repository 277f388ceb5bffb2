//! A server's responses, one at a time and within limits of size.

use std::io::ErrorKind;

use entity::identity::CheckOutcome;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, BufReader, ReadHalf};

use super::response::{Parser, Response, Status, VALUE_BYTES, Value};
use crate::clients::mail_server::{
    Failure,
    connector::{Stream, lost},
    store::Outcome,
};

/// A longer line is parsed in pieces.
const PIECE_BYTES: u64 = 256 << 10;
const LONGEST_VALUE: usize = 4 << 20;
/// What the answers of one round trip may take in memory.
const ANSWER_BYTES: usize = 64 << 20;
/// What their structures may take together, and what each may have even when that is used up.
const STRUCTURES_BYTES: usize = 2 << 20;
const STRUCTURE_BYTES: usize = 48 << 10;
/// Of a header, and of one that comes when half of the room is gone.
const HEADER_BYTES: [usize; 2] = [256 << 10, 4 << 10];

pub(super) struct Reader {
    stream: BufReader<ReadHalf<Stream>>,
    /// The number of messages in the selected folder.
    pub exists: u32,
    /// How often the server has said that one of them came, went or was marked.
    pub changes: u32,
    /// How often it has told of other folders.
    pub other_changes: u32,
    /// Of each piece of a message, the rest is skipped.
    piece_bytes: usize,
    room: usize,
    structure_room: usize,
}

impl Reader {
    pub(super) fn new(stream: ReadHalf<Stream>) -> Self {
        let stream = BufReader::new(stream);
        Self {
            stream,
            exists: 0,
            changes: 0,
            other_changes: 0,
            piece_bytes: 0,
            room: ANSWER_BYTES,
            structure_room: 0,
        }
    }

    pub(super) fn into_stream(self) -> ReadHalf<Stream> {
        self.stream.into_inner()
    }

    pub(super) fn begin_answers(&mut self, piece_bytes: usize) {
        (self.piece_bytes, self.room, self.structure_room) =
            (piece_bytes, ANSWER_BYTES, STRUCTURES_BYTES);
    }

    /// Only this wait can be broken off without losing a part of a response.
    pub(super) async fn has_begun(&mut self) {
        let _ = self.stream.fill_buf().await;
    }

    pub(super) async fn next(&mut self) -> Outcome<Response> {
        let mut line = Vec::new();
        let mut is_whole = self.read_on(&mut line).await?;
        let status = Status::parse(&line);
        if status.is_some() || !line.starts_with(b"* ") {
            while !is_whole {
                is_whole = self.read_on(&mut line).await?;
            }
            self.use_room(line.len() + 2 * VALUE_BYTES)?;
            return Ok(match status {
                _ if line.starts_with(b"+") => Response::Prompt,
                Some(status) => Response::Status(Status::parse(&line).unwrap_or(status)),
                None => Response::Data(Vec::new()),
            });
        }
        let mut parser = Parser::new(self.structure_room.max(STRUCTURE_BYTES));
        line.drain(..2);
        loop {
            while !is_whole {
                line.drain(..parser.start_of_line(&line));
                self.use_room(std::mem::take(&mut parser.bytes))?;
                is_whole = self.read_on(&mut line).await?;
            }
            let length = parser.line(&line);
            self.use_room(std::mem::take(&mut parser.bytes) + 2 * VALUE_BYTES)?;
            let Some(length) = length else { break };
            let most = parser.literal_room(HEADER_BYTES[usize::from(self.room < ANSWER_BYTES / 2)]);
            parser.push(Value::Text(self.literal(length, most.unwrap_or(self.piece_bytes)).await?));
            line.clear();
            is_whole = self.read_on(&mut line).await?;
        }
        self.structure_room =
            self.structure_room.saturating_sub(parser.nested_bytes.saturating_sub(STRUCTURE_BYTES));
        let values = parser.finish();
        self.take_note_of(&values);
        Ok(Response::Data(values))
    }

    fn take_note_of(&mut self, values: &[Value]) {
        match values {
            [count, word] if word.is("EXISTS") => {
                let count = count.number().unwrap_or(self.exists);
                self.changes = self.changes.wrapping_add(u32::from(count != self.exists));
                self.exists = count;
            }
            [word, ..] if word.is("STATUS") || word.is("LIST") => {
                self.other_changes = self.other_changes.wrapping_add(1);
            }
            [_, word, ..] if word.is("EXPUNGE") || word.is("FETCH") => {
                self.exists = self.exists.saturating_sub(u32::from(word.is("EXPUNGE")));
                self.changes = self.changes.wrapping_add(1);
            }
            _ => {}
        }
    }

    /// Adds the next piece of a line, without the line's end. True if that was the last.
    async fn read_on(&mut self, line: &mut Vec<u8>) -> Outcome<bool> {
        if line.len() > LONGEST_VALUE {
            return Err(too_large());
        }
        let read = (&mut self.stream)
            .take(PIECE_BYTES)
            .read_until(b'\n', line)
            .await
            .map_err(|error| lost(&error))?;
        if line.pop_if(|last| *last == b'\n').is_some() {
            line.pop_if(|last| *last == b'\r');
            return Ok(true);
        }
        if read as u64 == PIECE_BYTES {
            Ok(false)
        } else {
            Err(lost(&ErrorKind::UnexpectedEof.into()))
        }
    }

    async fn literal(&mut self, length: u64, most: usize) -> Outcome<Vec<u8>> {
        let kept = usize::try_from(length).map_or(most, |length| length.min(most));
        if kept > self.room {
            return Err(too_large());
        }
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

fn too_large() -> Failure {
    Failure::new(CheckOutcome::ProtocolError, "The server's answer is too large.")
}
