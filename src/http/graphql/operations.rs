//! The operations that run on one WebSocket.
//!
//! Each is a task of its own, and waits for the socket only between two results. So a client that
//! reads slowly never leaves a statement or a transaction standing.

use std::{collections::HashMap, pin::pin};

use futures_util::{Stream, StreamExt};
use tokio::{sync::mpsc, task::AbortHandle};
use tracing::Instrument;

use super::Body;

/// The task that it comes from, and None after that task's last result.
type Message = Box<(tokio::task::Id, Option<Body>)>;

pub struct Operations {
    running: HashMap<String, AbortHandle>,
    sender: mpsc::Sender<Message>,
    receiver: mpsc::Receiver<Message>,
}

impl Operations {
    pub fn new() -> Self {
        let (sender, receiver) = mpsc::channel(1);
        Self { running: HashMap::new(), sender, receiver }
    }

    pub fn count(&self) -> usize {
        self.running.len()
    }

    pub fn has(&self, id: &str) -> bool {
        self.running.contains_key(id)
    }

    pub fn start(&mut self, id: String, results: impl Stream<Item = Body> + 'static) {
        let sender = self.sender.clone();
        let run = async move {
            let mut results = pin!(results);
            loop {
                let message = Box::new((tokio::task::id(), results.next().await));
                let is_last = message.1.is_none();
                if sender.send(message).await.is_err() || is_last {
                    return;
                }
            }
        };
        self.running.insert(id, actix_web::rt::spawn(run.in_current_span()).abort_handle());
    }

    pub fn stop(&mut self, id: &str) {
        if let Some(task) = self.running.remove(id) {
            task.abort();
        }
    }

    /// An operation's id with its next result, or with None at its end.
    pub async fn next(&mut self) -> Option<(String, Option<Body>)> {
        loop {
            let (from, body) = *self.receiver.recv().await?;
            // One that was stopped may have left a result behind, and its id may be in use again.
            if let Some((id, _)) = self.running.iter().find(|(_, task)| task.id() == from) {
                return Some((id.clone(), body));
            }
        }
    }
}

impl Drop for Operations {
    fn drop(&mut self) {
        self.running.values().for_each(AbortHandle::abort);
    }
}
