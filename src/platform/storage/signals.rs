//! Waking whoever waits for a row, on this node and on the others.
//!
//! A signal carries no data and may be lost: listeners read the database, and also poll it slowly.
//! `NOTIFY` is sent after the commit and in batches, because inside a transaction it takes a lock
//! that makes all commits wait for each other.

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, Mutex},
    time::Duration,
};

use entity::job::JobKind;
use sea_orm::{ConnectionTrait, DbBackend, Statement};
use sqlx::{PgPool, postgres::PgListener};
use tokio::sync::{Notify, watch};
use uuid::Uuid;

use super::{Db, Options};
use crate::platform::locks::lock;

const CHANNEL: &str = "postern";
/// A payload holds under 8,000 bytes, and a topic a little over 512.
const TOPICS_A_PAYLOAD: usize = 14;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Topic(String);

impl Topic {
    pub fn user(id: &str) -> Self {
        Self(format!("user:{id}"))
    }

    /// The user may have lost the right to be connected.
    pub fn access(user_id: &str) -> Self {
        Self(format!("access:{user_id}"))
    }

    /// Anybody may have.
    pub(crate) fn any_access() -> Self {
        Self::access("")
    }

    pub fn jobs(kind: JobKind) -> Self {
        Self(format!("jobs:{}", kind.name()))
    }
}

pub struct Signals {
    listeners: Mutex<HashMap<Topic, watch::Sender<()>>>,
    /// What the other nodes have yet to hear. None on SQLite, which has no other nodes.
    unsent: Option<Mutex<HashSet<Topic>>>,
    has_unsent: Notify,
    /// By which a node knows its own signals when they come back.
    node: String,
}

pub struct Listener {
    signals: Arc<Signals>,
    topic: Topic,
    receiver: watch::Receiver<()>,
}

impl Listener {
    /// Returns at once if the topic was raised since the last call.
    pub async fn raised(&mut self) {
        // The sender lives for as long as any listener does.
        let _ = self.receiver.changed().await;
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let mut listeners = lock(&self.signals.listeners);
        if listeners.get(&self.topic).is_some_and(|sender| sender.receiver_count() == 1) {
            listeners.remove(&self.topic);
        }
    }
}

impl Signals {
    pub fn new(db: &Db) -> Arc<Self> {
        let unsent = (db.backend() == DbBackend::Postgres).then(Mutex::default);
        Arc::new(Self {
            listeners: Mutex::default(),
            unsent,
            has_unsent: Notify::new(),

            node: Uuid::new_v4().to_string(),
        })
    }

    pub fn listen(self: &Arc<Self>, topic: Topic) -> Listener {
        let receiver = lock(&self.listeners).entry(topic.clone()).or_default().subscribe();
        Listener { signals: self.clone(), topic, receiver }
    }

    pub fn raise(&self, topic: Topic) {
        self.wake(&topic);
        if let Some(unsent) = &self.unsent {
            lock(unsent).insert(topic);
            self.has_unsent.notify_one();
        }
    }

    fn wake(&self, topic: &Topic) {
        if let Some(sender) = lock(&self.listeners).get(topic) {
            sender.send_replace(());
        }
    }

    /// Exchanges signals with the other nodes, until it is dropped.
    pub async fn exchange(&self, db: &Db) -> std::convert::Infallible {
        let Options::Postgres(options) = db.node.options.clone() else {
            return std::future::pending().await;
        };
        let pool = &PgPool::connect_lazy_with(*options);
        let receive = async {
            loop {
                if let Err(error) = self.receive(pool).await {
                    tracing::warn!("cannot listen to the other nodes: {error}");
                }

                tokio::time::sleep(Duration::from_secs(1)).await;
            }
        };
        let send = async {
            loop {
                self.has_unsent.notified().await;
                self.flush(db).await;
                // Lets a batch gather when writes come fast.
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
        };
        tokio::select! {
            never = receive => never,
            never = send => never,
        }
    }

    /// Sends what the other nodes have yet to hear.
    pub async fn flush(&self, db: &Db) {
        let Some(unsent) = &self.unsent else { return };
        let topics: Vec<String> = lock(unsent).drain().map(|topic| topic.0).collect();
        let payloads: Vec<String> = topics
            .chunks(TOPICS_A_PAYLOAD)
            .map(|chunk| format!("{}\n{}", self.node, chunk.join("\n")))
            .collect();
        let notify = Statement::from_sql_and_values(
            DbBackend::Postgres,
            "SELECT pg_notify($1, payload) FROM unnest($2::text[]) AS payload",
            [CHANNEL.into(), payloads.into()],
        );
        if let Err(error) = db.writer.execute_raw(notify).await {
            tracing::warn!("cannot signal the other nodes: {error}");
        }
    }

    /// Returns when the connection is lost.
    async fn receive(&self, pool: &PgPool) -> Result<(), sqlx::Error> {
        let mut listener = PgListener::connect_with(pool).await?;
        listener.listen(CHANNEL).await?;
        // Anything may have happened while nobody was listening.
        for sender in lock(&self.listeners).values() {
            sender.send_replace(());
        }
        while let Some(notification) = listener.try_recv().await? {
            let mut lines = notification.payload().lines();
            if lines.next() != Some(&self.node) {
                lines.for_each(|topic| self.wake(&Topic(topic.to_owned())));
            }
        }
        Ok(())
    }
}
