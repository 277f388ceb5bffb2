//! Sending on a WebSocket. A write waits whenever the client is not reading.

use std::{
    cell::Cell, collections::VecDeque, future::poll_fn, io::ErrorKind, net::Shutdown, rc::Rc,
    time::Duration,
};

use actix_codec::Encoder;
use actix_http::ws::{CloseReason, Codec, Item, Message};
use actix_web::rt::net::TcpStream;
use bytes::{Buf, Bytes, BytesMut};
use tokio::{
    sync::{Mutex, Notify},
    time::timeout,
};

use super::{PIECE, pieces};

pub(super) struct FrameWriter {
    stream: Rc<TcpStream>,
    patience: Duration,
    unsent: Mutex<Unsent>,
    /// These go out between the frames of a long message.
    ping_is_due: Cell<bool>,
    pong: Cell<Option<Bytes>>,
    has_failed: Cell<bool>,
    /// Notified when a write has failed or taken too long.
    pub blocked: Notify,
}

/// Empty between messages, unless one's operation was stopped halfway. The next write then finishes it.
#[derive(Default)]
struct Unsent {
    codec: Codec,
    encoded: BytesMut,
    frames: VecDeque<Message>,
}

impl FrameWriter {
    pub(super) fn new(stream: Rc<TcpStream>, patience: Duration) -> Self {
        let (unsent, ping_is_due, pong, has_failed, blocked) = Default::default();
        Self { stream, patience, unsent, ping_is_due, pong, has_failed, blocked }
    }

    /// A long text goes in frames, so that only a little of it is ever copied.
    pub(super) async fn send_text(&self, head: String, payload: Bytes, tail: &'static str) -> bool {
        if payload.len() <= PIECE {
            let text = head + &String::from_utf8_lossy(&payload) + tail;
            return self.send([Message::Text(text.into())]).await;
        }
        let (first, last) = (Item::FirstText(head.into()), Item::Last(tail.into()));
        let items = [first].into_iter().chain(pieces(payload).map(Item::Continue)).chain([last]);
        self.send(items.map(Message::Continuation)).await
    }

    pub(super) async fn ping(&self) {
        self.ping_is_due.set(true);
        self.flush_unless_busy().await;
    }

    pub(super) async fn pong(&self, bytes: Bytes) {
        self.pong.set(Some(bytes));
        self.flush_unless_busy().await;
    }

    async fn flush_unless_busy(&self) {
        if let Ok(mut unsent) = self.unsent.try_lock() {
            self.flush_or_fail(&mut unsent).await;
        }
    }

    /// Returns whether all of them were written.
    async fn send(&self, frames: impl IntoIterator<Item = Message>) -> bool {
        let mut unsent = self.unsent.lock().await;
        // What is left goes first, so that stopped operations cannot pile up messages.
        if !self.flush_or_fail(&mut unsent).await {
            return false;
        }
        unsent.frames.extend(frames);
        self.flush_or_fail(&mut unsent).await
    }

    async fn flush_or_fail(&self, unsent: &mut Unsent) -> bool {
        if self.has_failed.get() || self.flush(unsent).await.is_none() {
            self.has_failed.set(true);
            self.blocked.notify_one();
        }
        !self.has_failed.get()
    }

    pub(super) async fn close(&self, reason: CloseReason) {
        let mut unsent = self.unsent.lock().await;
        unsent.frames = [Message::Close(Some(reason))].into();
        self.flush(&mut unsent).await;
        let _ = socket2::SockRef::from(&*self.stream).shutdown(Shutdown::Write);
    }

    async fn flush(&self, unsent: &mut Unsent) -> Option<()> {
        loop {
            if unsent.encoded.is_empty() {
                let control = (self.pong.take().map(Message::Pong))
                    .or_else(|| self.ping_is_due.take().then(|| Message::Ping(Bytes::new())));
                let Some(frame) = control.or_else(|| unsent.frames.pop_front()) else {
                    *unsent = Unsent::default();
                    return Some(());
                };
                unsent.codec.encode(frame, &mut unsent.encoded).ok()?;
            }
            let ready = poll_fn(|context| self.stream.poll_write_ready(context));
            timeout(self.patience, ready).await.ok()?.ok()?;
            match self.stream.try_write(&unsent.encoded) {
                Ok(length) => unsent.encoded.advance(length),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Err(_) => return None,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use tokio::{io::AsyncReadExt, net::TcpListener};

    use super::*;

    #[tokio::test]
    async fn stopped_writes_do_not_pile_up_and_a_pong_overtakes_a_long_message() {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let mut client = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        let writer =
            FrameWriter::new(Rc::new(listener.accept().await.unwrap().0), Duration::from_mins(1));
        let long = Bytes::from(vec![b'x'; 32 << 20]);
        for _ in 0..3 {
            assert!(writer.send_text(String::new(), long.clone(), "").now_or_never().is_none());
        }
        assert!(writer.unsent.try_lock().unwrap().frames.len() <= long.len() / PIECE + 2);

        let read = async {
            writer.pong("here".into()).now_or_never().unwrap();
            let mut start = vec![0; long.len() / 2];
            client.read_exact(&mut start).await.unwrap();
            assert!(start.windows(6).any(|frame| frame == b"\x8a\x04here"));
        };
        tokio::select! {
            biased;
            _ = writer.send_text("next".into(), Bytes::new(), "") => panic!("it was all read"),
            () = read => {}
        }
    }
}
