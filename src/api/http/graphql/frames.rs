//! Joining the frames of a WebSocket message.
//!
//! The library's own joiner keeps each frame with the buffer that it came in, so that tiny frames
//! can hold far more memory than the limit on a message.

use actix_ws::{Item, Message, MessageStream, ProtocolError};

pub struct JoinedFrames {
    frames: MessageStream,
    limit: usize,
    unfinished: Vec<u8>,
}

impl JoinedFrames {
    pub fn new(frames: MessageStream, limit: usize) -> Self {
        Self { frames: frames.max_frame_size(limit), limit, unfinished: Vec::new() }
    }

    /// Gives a text that came in several frames as one. Safe to cancel.
    pub async fn recv(&mut self) -> Option<Result<Message, ProtocolError>> {
        loop {
            let (bytes, is_last) = match self.frames.recv().await? {
                Ok(Message::Continuation(Item::FirstText(bytes) | Item::Continue(bytes))) => {
                    (bytes, false)
                }
                Ok(Message::Continuation(Item::Last(bytes))) => (bytes, true),
                whole => return Some(whole),
            };
            if self.unfinished.len() + bytes.len() > self.limit {
                return Some(Err(ProtocolError::Overflow));
            }
            self.unfinished.extend_from_slice(&bytes);
            if is_last {
                let text = String::from_utf8(std::mem::take(&mut self.unfinished));
                let text = text.map_err(|error| ProtocolError::Io(std::io::Error::other(error)));
                return Some(text.map(|text| Message::Text(text.into())));
            }
        }
    }
}
