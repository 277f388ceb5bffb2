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

use sea_orm::{ConnectionTrait, DbBackend, Statement};
use tokio::sync::{Notify, watch};
use uuid::Uuid;

use super::{Db, Options, Servers, listening::Listening, servers::plainly};
use crate::platform::locks::lock;

pub(super) const CHANNEL: &str = "postern";
/// A payload holds under 8,000 bytes, and a topic a little over 512.
const TOPICS_A_PAYLOAD: usize = 14;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Topic(String);

impl Topic {
    pub(crate) fn user(id: &str) -> Self {
        Self(format!("user:{id}"))
    }

    /// Its servers may have changed.
    pub(crate) fn shared_mailbox(id: Uuid) -> Self {
        Self(format!("shared:{id}"))
    }

    /// The user may have lost the right to be connected.
    pub(crate) fn access(user_id: &str) -> Self {
        Self(format!("access:{user_id}"))
    }

    /// Anybody may have.
    pub(crate) fn any_access() -> Self {
        Self::access("")
    }

    pub(crate) fn jobs(kind: &str) -> Self {
        Self(format!("jobs:{kind}"))
    }

    /// The inboxes that are watched with no client connected may be others.
    pub(crate) fn watches() -> Self {
        Self("watches".to_owned())
    }

    /// The schema has changed, or a copy has become the site's own.
    pub(crate) fn instance() -> Self {
        Self("instance".to_owned())
    }
}

impl std::fmt::Display for Topic {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

pub(crate) struct Signals {
    listeners: Mutex<HashMap<Topic, watch::Sender<()>>>,
    /// What the other nodes have yet to hear. None on SQLite, which has no other nodes.
    unsent: Option<Mutex<HashSet<Topic>>>,
    has_unsent: Notify,
    /// By which a node knows its own signals when they come back.
    node: String,
}

pub(crate) struct Listener {
    signals: Arc<Signals>,
    topic: Topic,
    receiver: watch::Receiver<()>,
}

impl Listener {
    /// Returns at once if the topic was raised since the last call.
    pub(crate) async fn raised(&mut self) {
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
    pub(crate) fn new(db: &Db) -> Arc<Self> {
        let unsent = (db.backend() == DbBackend::Postgres).then(Mutex::default);
        Arc::new(Self {
            listeners: Mutex::default(),
            unsent,
            has_unsent: Notify::new(),

            node: Uuid::new_v4().to_string(),
        })
    }

    pub(crate) fn listen(self: &Arc<Self>, topic: Topic) -> Listener {
        let receiver = lock(&self.listeners).entry(topic.clone()).or_default().subscribe();
        Listener { signals: self.clone(), topic, receiver }
    }

    pub(crate) fn raise(&self, topic: Topic) {
        self.wake(&topic);
        if let Some(unsent) = &self.unsent {
            lock(unsent).insert(topic);
            self.has_unsent.notify_one();
        }
    }

    /// On this node alone.
    pub(crate) fn wake(&self, topic: &Topic) {
        if let Some(sender) = lock(&self.listeners).get(topic) {
            sender.send_replace(());
        }
    }

    /// Exchanges signals with the other nodes, until it is dropped.
    pub(crate) async fn exchange(&self, db: &Db) -> std::convert::Infallible {
        let Options::Postgres(primary) = &db.node.options else {
            return std::future::pending().await;
        };
        let receive = async {
            loop {
                // After a connection that has lasted, the next is made at once.
                let pause = tokio::time::sleep(Duration::from_secs(1));
                let Err(error) =
                    self.receive(db.node.direct.as_ref().unwrap_or(primary), primary).await;
                tracing::warn!(
                    "cannot listen to the other nodes, and will connect again: {}",
                    plainly(&error)
                );
                pause.await;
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
    pub(crate) async fn flush(&self, db: &Db) {
        let Some(unsent) = &self.unsent else { return };
        let topics: Vec<String> = lock(unsent).drain().map(|topic| topic.0).collect();
        let payloads: Vec<String> = topics
            .chunks(TOPICS_A_PAYLOAD)
            .map(|chunk| format!("{}\n{}", self.node, chunk.join("\n")))
            .collect();
        if let Err(error) = notify(db, payloads).await {
            tracing::warn!("cannot signal the other nodes: {error}");
        }
    }

    /// Returns when the connection is lost.
    async fn receive(
        &self,
        direct: &Arc<Servers>,
        primary: &Servers,
    ) -> sqlx::Result<std::convert::Infallible> {
        let mut listening = Listening::as_node(direct).await?;
        // Anything may have happened while nobody was listening, a crash of the server too.
        primary.start_generation();
        for sender in lock(&self.listeners).values() {
            sender.send_replace(());
        }
        loop {
            let payload = listening.next().await?;
            let mut lines = payload.lines();
            if lines.next() != Some(&self.node) {
                lines.for_each(|topic| self.wake(&Topic(topic.to_owned())));
            }
        }
    }
}

impl Db {
    /// Whether a signal comes back. None on SQLite.
    pub(crate) async fn try_signal(&self) -> Option<anyhow::Result<()>> {
        let Options::Postgres(primary) = &self.node.options else { return None };
        let round_trip = async {
            let key = if self.node.direct.is_some() { "listen_url" } else { "url" };
            let mut listening = Listening::on_trial(self.node.direct.as_ref().unwrap_or(primary))
                .await
                .map_err(|error| {
                    anyhow::anyhow!("Cannot listen at `database.{key}`: {}", plainly(&error))
                })?;
            // It names no topic, so running nodes ignore it.
            let mark = Uuid::new_v4().to_string();
            let heard = async {
                notify(self, vec![mark.clone()]).await.ok()?;
                while listening.next().await.ok()? != mark {}
                Some(())
            };
            tokio::time::timeout(Duration::from_secs(5), heard).await.ok().flatten().ok_or_else(|| anyhow::anyhow!(
                "A signal did not come back, so changes on other nodes show up to a minute late. Behind a transaction pooler, set `database.listen_url` to a direct connection to the same database."
            ))
        };
        Some(round_trip.await)
    }
}

async fn notify(db: &Db, payloads: Vec<String>) -> Result<(), sea_orm::DbErr> {
    let notify = Statement::from_sql_and_values(
        DbBackend::Postgres,
        "SELECT pg_notify($1, payload) FROM unnest($2::text[]) AS payload",
        [CHANNEL.into(), payloads.into()],
    );
    db.writer.execute_raw(notify).await.map(drop)
}
