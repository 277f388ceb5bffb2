//! The operations that run on one WebSocket, and what they send on it.
//!
//! Each is a task of its own, and waits for the socket only between two results. So a client that
//! reads slowly never leaves a statement or a transaction standing.

use std::{
    pin::{Pin, pin},
    rc::Rc,
};

use bytes::Bytes;
use futures_util::{Stream, StreamExt};
use serde_json::{Value, json};
use tokio::task::AbortHandle;

use super::{Body, writer::FrameWriter};
use crate::api::graphql::engine::complete_errors;

pub(super) struct Operations {
    running: Vec<(String, AbortHandle)>,
    pub writer: Rc<SocketWriter>,
}

/// The way to the client.
pub(super) struct SocketWriter {
    pub frames: FrameWriter,
    request_id: String,
}

impl Operations {
    pub(super) fn new(frames: FrameWriter, request_id: String) -> Self {
        Self { running: Vec::new(), writer: Rc::new(SocketWriter { frames, request_id }) }
    }

    pub(super) fn ids(&mut self) -> impl ExactSizeIterator<Item = &str> {
        self.running.retain(|(_, task)| !task.is_finished());
        self.running.iter().map(|(id, _)| id.as_str())
    }

    pub(super) fn start(&mut self, id: &str, results: impl Stream<Item = Body> + 'static) {
        let (writer, own_id) = (self.writer.clone(), id.to_owned());
        let run = async move {
            let mut results = pin!(results);
            // Boxed, so that the many subscribers who only wait do not each carry room for a write.
            loop {
                let next = writer.logged(pin!(results.next())).await;
                if !Box::pin(writer.deliver(&own_id, next)).await {
                    return;
                }
            }
        };
        let task = actix_web::rt::spawn(run);
        self.running.reserve_exact(1);
        self.running.push((id.to_owned(), task.abort_handle()));
    }

    pub(super) fn stop(&mut self, id: &str) {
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
    pub(super) fn logged<F: Future>(
        &self,
        mut work: Pin<&mut F>,
    ) -> impl Future<Output = F::Output> {
        std::future::poll_fn(move |context| {
            let span = tracing::error_span!("request", id = %self.request_id);
            span.in_scope(|| work.as_mut().poll(context))
        })
    }

    /// Sends an operation's result, or with None its end. Returns whether the operation goes on.
    pub(super) async fn deliver(&self, id: &str, body: Option<Body>) -> bool {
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
        self.frames.send_text(head, payload, "}").await && kind == "next"
    }

    pub(super) async fn send(&self, message: &Value) -> bool {
        self.frames.send_text(message.to_string(), Bytes::new(), "").await
    }
}
