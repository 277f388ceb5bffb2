//! The operations that run on one WebSocket, and what they send on it.
//!
//! Each is a task of its own, and waits for the socket only between two results. So a client that
//! reads slowly never leaves a statement or a transaction standing.

use std::{
    pin::{Pin, pin},
    rc::Rc,
    time::Duration,
};

use actix_ws::Session;
use futures_util::{Stream, StreamExt};
use serde_json::{Value, json};
use tokio::{sync::Notify, task::AbortHandle, time::timeout};

use super::Body;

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
}

impl Operations {
    pub fn new(session: Session, patience: Duration, request_id: String) -> Self {
        let writer = SocketWriter { session, patience, request_id, blocked: Notify::new() };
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
    pub async fn deliver(&self, id: &str, body: Option<Body>) -> bool {
        let has_data = |body: &Body| {
            body.data.as_ref().is_some_and(|data| *data != async_graphql::Value::Null)
        };
        let message = match body.map(|body| body.completed(&self.request_id)) {
            Some(body) if has_data(&body) => json!({ "type": "next", "id": id, "payload": body }),
            Some(body) => json!({ "type": "error", "id": id, "payload": body.errors }),
            None => json!({ "type": "complete", "id": id }),
        };
        self.send(&message).await && message["type"] == "next"
    }

    pub async fn send(&self, message: &Value) -> bool {
        self.write(async |session| session.text(message.to_string()).await).await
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
