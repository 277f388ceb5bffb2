//! Receiving WebSocket messages within bounds on memory.
//!
//! The library's own joiner keeps each frame with the buffer that it came in, so that tiny frames
//! can hold far more memory than the limit on a message.

use std::{cell::RefCell, rc::Rc};

use actix_web::{FromRequest, HttpRequest, dev, error::PayloadError, web::Payload};
use actix_ws::{Item, Message, MessageStream, ProtocolError};
use futures_util::{FutureExt, StreamExt};

use crate::{
    api::request::FREE_BYTES,
    platform::shared_limit::{Reservation, SharedLimit},
};

/// The bytes of the message that is arriving. Those of a large one count as a request's body does.
#[derive(Default)]
pub struct Unread {
    bytes: usize,
    memory: Option<(SharedLimit, Reservation)>,
    was_crowded_out: bool,
}

impl Unread {
    pub fn watch(request: &HttpRequest, payload: Payload) -> (Rc<RefCell<Self>>, Option<Payload>) {
        let memory =
            request.app_data::<SharedLimit>().map(|limit| (limit.clone(), limit.share("")));
        let unread = Rc::new(RefCell::new(Self { memory, ..Self::default() }));
        let watcher = unread.clone();
        let counted = payload.map(move |chunk| {
            chunk.and_then(|chunk| watcher.borrow_mut().add(chunk.len()).map(|()| chunk))
        });
        let mut counted = dev::Payload::Stream { payload: counted.boxed_local() };
        (unread, Payload::from_request(request, &mut counted).now_or_never().and_then(Result::ok))
    }

    fn add(&mut self, bytes: usize) -> Result<(), PayloadError> {
        self.bytes += bytes;
        if let Some((_, held)) = self.memory.as_mut().filter(|_| self.bytes > FREE_BYTES) {
            self.was_crowded_out = held.reach(self.bytes).is_err();
        }
        if self.was_crowded_out { Err(PayloadError::Overflow) } else { Ok(()) }
    }

    fn clear(&mut self) {
        self.bytes = 0;
        self.memory.iter_mut().for_each(|(_, held)| held.release());
    }
}

pub struct JoinedFrames {
    frames: MessageStream,
    limit: usize,
    unfinished: Vec<u8>,
    unread: Rc<RefCell<Unread>>,
}

impl JoinedFrames {
    pub fn new(frames: MessageStream, limit: usize, unread: Rc<RefCell<Unread>>) -> Self {
        Self { frames: frames.max_frame_size(limit), limit, unfinished: Vec::new(), unread }
    }

    /// Until this is called, the socket shares its memory with all others that have shown no token.
    pub fn count_for(&self, subject: &str) {
        if let Some((limit, held)) = &mut self.unread.borrow_mut().memory {
            *held = limit.share(subject);
        }
    }

    pub fn was_crowded_out(&self) -> bool {
        self.unread.borrow().was_crowded_out
    }

    /// Gives a text that came in several frames as one. Safe to cancel.
    pub async fn recv(&mut self) -> Option<Result<Message, ProtocolError>> {
        loop {
            let (bytes, is_last) = match self.frames.recv().await? {
                Ok(Message::Continuation(Item::FirstText(bytes) | Item::Continue(bytes))) => {
                    (bytes, false)
                }
                Ok(Message::Continuation(Item::Last(bytes))) => (bytes, true),
                whole => {
                    if self.unfinished.is_empty() {
                        self.unread.borrow_mut().clear();
                    }
                    return Some(whole);
                }
            };
            if self.unfinished.len() + bytes.len() > self.limit {
                return Some(Err(ProtocolError::Overflow));
            }
            self.unfinished.extend_from_slice(&bytes);
            if is_last {
                self.unread.borrow_mut().clear();
                let text = String::from_utf8(std::mem::take(&mut self.unfinished));
                let text = text.map_err(|error| ProtocolError::Io(std::io::Error::other(error)));
                return Some(text.map(|text| Message::Text(text.into())));
            }
        }
    }
}
