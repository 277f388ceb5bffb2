//! The operations that run on one WebSocket, and what they send on it.
//!
//! Each is a task of its own, and waits for the socket only between two results. So a client that
//! reads slowly never leaves a statement or a transaction standing.

use std::{
    pin::{Pin, pin},
    rc::Rc,
    sync::Arc,
    time::Duration,
};

use actix_ws::{Item, Session};
use bytes::Bytes;
use futures_util::{Stream, StreamExt};
use serde_json::{Value, json};
use tokio::{
    sync::{Mutex, Notify},
    task::AbortHandle,
    time::timeout,
};

use super::{Body, PIECE, pieces};
use crate::api::graphql::engine::complete_errors;

pub struct Operations {
    running: Vec<(String, AbortHandle)>,
    pub writer: Rc<SocketWriter>,
}

/// The way to the client. Its queue is short, so a write waits whenever the client is not reading.
pub struct SocketWriter {
    pub session: Session,
    patience: Duration,
    request_id: String,
    /// Notified when a write has failed or taken too long.
    pub blocked: Notify,
    /// Held for a whole message, whose frames no other may come between.
    turn: Arc<Mutex<()>>,
}

impl Operations {
    pub fn new(session: Session, patience: Duration, request_id: String) -> Self {
        let writer = SocketWriter {
            session,
            patience,
            request_id,
            blocked: Notify::new(),
            turn: Arc::default(),
        };
        Self { running: Vec::new(), writer: Rc::new(writer) }
    }

    pub fn ids(&mut self) -> impl ExactSizeIterator<Item = &str> {
        self.running.retain(|(_, task)| !task.is_finished());
        self.running.iter().map(|(id, _)| id.as_str())
    }

    pub fn start(&mut self, id: &str, results: impl Stream<Item = Body> + 'static) {
        let (writer, own_id) = (self.writer.clone(), id.to_owned());
        let run = async move {
            let mut results = pin!(results);
            // Boxed, so that the many subscribers who only wait do not each carry room for a write.
            while Box::pin(writer.deliver(&own_id, writer.logged(pin!(results.next())).await)).await
            {
            }
        };
        let task = actix_web::rt::spawn(run);
        self.running.reserve_exact(1);
        self.running.push((id.to_owned(), task.abort_handle()));
    }

    pub fn stop(&mut self, id: &str) {
        self.running
            .extract_if(.., |(running, _)| running == id)
            .for_each(|(_, task)| task.abort());
    }
}

impl Drop for Operations {
    fn drop(&mut self) {
        self.running.iter().for_each(|(_, task)| task.abort());
    }
}

impl SocketWriter {
    /// Gives what the work logs the request's id. A span that lived as long as the socket would
    /// cost memory, and keep the request's trace open.
    pub fn logged<F: Future>(&self, mut work: Pin<&mut F>) -> impl Future<Output = F::Output> {
        std::future::poll_fn(move |context| {
            let span = tracing::error_span!("request", id = %self.request_id);
            span.in_scope(|| work.as_mut().poll(context))
        })
    }

    /// Sends an operation's result, or with None its end. Returns whether the operation goes on.
    pub async fn deliver(self: &Rc<Self>, id: &str, body: Option<Body>) -> bool {
        let (kind, payload) = match body {
            Some(body) if body.data.is_some() => ("next", body.into_json(&self.request_id).await),
            Some(mut body) => {
                complete_errors(&mut body.errors, &self.request_id);
                ("error", serde_json::to_vec(&body.errors).unwrap_or_default().into())
            }
            None => {
                self.send(&json!({ "type": "complete", "id": id })).await;
                return false;
            }
        };
        let head = format!(r#"{{"type":"{kind}","id":{},"payload":"#, Value::from(id));
        self.send_text(head, payload, "}").await && kind == "next"
    }

    pub async fn send(self: &Rc<Self>, message: &Value) -> bool {
        self.send_text(message.to_string(), Bytes::new(), "").await
    }

    /// A long text goes in frames, so that the socket's queue never holds more than a little of it.
    async fn send_text(self: &Rc<Self>, head: String, payload: Bytes, tail: &'static str) -> bool {
        let turn = self.turn.clone().lock_owned().await;
        if payload.len() <= PIECE {
            let text = head + &String::from_utf8_lossy(&payload) + tail;
            return self.write(async |session| session.text(text).await).await;
        }
        let middle = pieces(payload).map(Item::Continue);
        let frames = [Item::FirstText(head.into())]
            .into_iter()
            .chain(middle)
            .chain([Item::Last(tail.into())]);
        // A task of its own, since a message must be finished even if its operation is stopped.
        let writer = self.clone();
        let send_all = actix_web::rt::spawn(async move {
            let _turn = turn;
            for frame in frames {
                if !writer.write(async |session| session.continuation(frame).await).await {
                    return false;
                }
            }
            true
        });
        send_all.await.unwrap_or_default()
    }

    pub async fn write(
        &self,
        write: impl AsyncFnOnce(&mut Session) -> Result<(), actix_ws::Closed>,
    ) -> bool {
        let written = timeout(self.patience, write(&mut self.session.clone())).await;
        let is_written = matches!(written, Ok(Ok(())));
        if !is_written {
            self.blocked.notify_one();
        }
        is_written
    }
}
