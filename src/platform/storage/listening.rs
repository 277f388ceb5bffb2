//! The connection on which a node hears the others' signals.

use std::{sync::Arc, time::Duration};

use sea_orm::{ConnectionTrait, DbBackend, DbErr, Statement};
use sqlx::{
    Executor,
    postgres::{PgListener, PgPoolOptions},
};
use tokio::time::timeout;

use super::{
    CONNECTION_WAIT, Db,
    servers::{Servers, refusal},
    signals::CHANNEL,
};

/// How PostgreSQL lists a node's connection.
const NODE: &str = "postern listener";
/// After this long without a signal, the server is asked whether it is still there.
const HEARTBEAT: Duration = Duration::from_secs(2);
const ANSWER_TIME: Duration = Duration::from_secs(4);

pub(super) struct Listening(PgListener);

impl Listening {
    pub(super) async fn as_node(servers: &Arc<Servers>) -> sqlx::Result<Self> {
        Self::open(servers, NODE).await
    }

    pub(super) async fn on_trial(servers: &Arc<Servers>) -> sqlx::Result<Self> {
        Self::open(servers, "postern").await
    }

    async fn open(servers: &Arc<Servers>, name: &str) -> sqlx::Result<Self> {
        let host = servers.find().await?.application_name(name);
        let pool = PgPoolOptions::new().max_connections(1).acquire_timeout(ANSWER_TIME);
        let listen = async {
            let mut listener = PgListener::connect_with(&pool.connect_lazy_with(host)).await?;
            // It would stay with this host.
            listener.eager_reconnect(false);
            listener.listen(CHANNEL).await?;
            Ok(Self(listener))
        };
        timeout(CONNECTION_WAIT, listen).await.unwrap_or_else(|_| Err(refusal("no answer in time")))
    }

    /// The next signal's payload. Fails when the connection has ended, or gone silent.
    pub(super) async fn next(&mut self) -> sqlx::Result<String> {
        loop {
            if let Ok(received) = timeout(HEARTBEAT, self.0.try_recv()).await {
                let signal = received?.ok_or_else(|| refusal("the connection has ended"))?;
                return Ok(signal.payload().to_owned());
            }
            let beat = timeout(ANSWER_TIME, self.0.execute("SELECT 1")).await;
            beat.map_err(|_| refusal("the connection has gone silent"))??;
        }
    }
}

impl Db {
    /// On PostgreSQL. On SQLite it is always 0.
    pub(crate) async fn running_nodes(&self) -> Result<i64, DbErr> {
        if self.backend() == DbBackend::Sqlite {
            return Ok(0);
        }
        let count = Statement::from_sql_and_values(
            DbBackend::Postgres,
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND application_name = $1",
            [NODE.into()],
        );
        let mut nodes = 0;
        // The server lists the connections of a node that has just stopped for a moment longer.
        for _ in 0..20 {
            let row = self.reader.query_one_raw(count.clone()).await?;
            nodes = row.map_or(Ok(0), |row| row.try_get_by_index(0))?;
            if nodes == 0 {
                break;
            }
            tokio::time::sleep(std::time::Duration::from_millis(100)).await;
        }
        Ok(nodes)
    }
}
