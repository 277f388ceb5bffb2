//! Receiving WebSocket messages within bounds on memory. Between messages it holds no buffer.

use std::{future::poll_fn, io::ErrorKind, rc::Rc};

use actix_codec::Decoder;
use actix_http::ws::{Codec, Frame, Item};
use actix_web::rt::net::TcpStream;
use bytes::BytesMut;

use crate::{
    api::request::FREE_BYTES,
    platform::limits::shared_limit::{Reservation, SharedLimit},
};

const READ_BYTES: usize = 16 * 1024;

pub(super) enum Broken {
    /// The client has left.
    Closed,
    /// The node has no memory to spare for so large a message.
    CrowdedOut,
    Invalid,
}

pub(super) struct JoinedFrames {
    stream: Rc<TcpStream>,
    codec: Codec,
    limit: usize,
    undecoded: BytesMut,
    unfinished: Vec<u8>,
    /// The bytes of a large message count as those of a request's body do.
    memory: SharedLimit,
    held: Reservation,
}

impl JoinedFrames {
    pub(super) fn new(
        stream: Rc<TcpStream>,
        undecoded: BytesMut,
        limit: usize,
        memory: SharedLimit,
    ) -> Self {
        let (codec, held) = (Codec::new().max_size(limit), memory.share(""));
        Self { stream, codec, limit, undecoded, unfinished: Vec::new(), memory, held }
    }

    /// Until this is called, the socket shares its memory with all others that have shown no token.
    pub(super) fn count_for(&mut self, subject: &str) {
        self.held = self.memory.share(subject);
    }

    /// Gives a text that came in several frames as one. Safe to cancel.
    pub(super) async fn recv(&mut self) -> Result<Frame, Broken> {
        loop {
            match self.codec.decode(&mut self.undecoded).map_err(|_| Broken::Invalid)? {
                Some(frame) => {
                    if self.undecoded.is_empty() {
                        self.undecoded = BytesMut::new();
                    }
                    if let Some(whole) = self.join(frame)? {
                        if self.unfinished.is_empty() {
                            self.held.release();
                        }
                        return Ok(whole);
                    }
                }
                None => self.read().await?,
            }
        }
    }

    fn join(&mut self, frame: Frame) -> Result<Option<Frame>, Broken> {
        let (bytes, is_last) = match frame {
            Frame::Continuation(Item::FirstText(bytes) | Item::Continue(bytes)) => (bytes, false),
            Frame::Continuation(Item::Last(bytes)) => (bytes, true),
            whole => return Ok(Some(whole)),
        };
        if self.unfinished.len() + bytes.len() > self.limit {
            return Err(Broken::Invalid);
        }
        self.unfinished.extend_from_slice(&bytes);
        Ok(is_last.then(|| Frame::Text(std::mem::take(&mut self.unfinished).into())))
    }

    async fn read(&mut self) -> Result<(), Broken> {
        poll_fn(|context| self.stream.poll_read_ready(context))
            .await
            .map_err(|_| Broken::Closed)?;
        let mut chunk = [0; READ_BYTES];
        match self.stream.try_read(&mut chunk) {
            Ok(length @ 1..) => self.undecoded.extend_from_slice(&chunk[..length]),
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            _ => return Err(Broken::Closed),
        }
        match self.undecoded.len() + self.unfinished.len() {
            ..=FREE_BYTES => Ok(()),
            bytes => self.held.reach(bytes).map_err(|_| Broken::CrowdedOut),
        }
    }

    /// Until the client leaves. Closing with bytes unread would reset the connection, and the client
    /// might then not learn why.
    pub(super) async fn discard(&mut self) {
        self.unfinished = Vec::new();
        self.held.release();
        loop {
            self.undecoded = BytesMut::new();
            if self.read().await.is_err() {
                return;
            }
        }
    }
}
