//! Where encrypted access tokens wait to be used again. Losing any of it costs one refresh, no more.

use std::time::Duration;

use anyhow::Context;
use quick_cache::sync::Cache;
use secrecy::ExposeSecret;

use crate::platform::settings;

/// A Redis that is slower than this is treated as down.
const PATIENCE: Duration = Duration::from_secs(2);

pub(crate) struct TokenCache {
    redis: Option<redis::Client>,
    /// Used without Redis, and while it is down or takes no writes.
    local: Cache<String, Vec<u8>>,
}

impl TokenCache {
    pub(crate) fn new(settings: &settings::Redis) -> anyhow::Result<Self> {
        let redis = settings.url.as_ref().map(|url| {
            redis::Client::open(url.expose_secret()).ok().context("`redis.url` is not a Redis URL")
        });
        Ok(Self { redis: redis.transpose()?, local: Cache::new(5000) })
    }

    pub(crate) async fn get(&self, key: &str) -> Option<Vec<u8>> {
        self.ask::<Option<Vec<u8>>>(redis::cmd("GET").arg(key))
            .await
            .flatten()
            .or_else(|| self.local.get(key))
    }

    pub(crate) async fn put(&self, key: &str, value: Vec<u8>, lifetime: Duration) {
        if self
            .ask::<()>(
                redis::cmd("SET").arg(key).arg(&value).arg("EX").arg(lifetime.as_secs().max(1)),
            )
            .await
            .is_none()
        {
            self.local.insert(key.to_owned(), value);
        }
    }

    pub(crate) async fn is_reachable(&self) -> bool {
        self.ask::<String>(&redis::cmd("PING")).await.is_some()
    }

    pub(crate) async fn remove(&self, key: &str) {
        self.local.remove(key);
        self.ask::<()>(redis::cmd("DEL").arg(key)).await;
    }

    /// A connection a command: each is followed by a whole talk with a mail server, and this way
    /// there is no state to go stale when Redis restarts.
    #[tracing::instrument(target = "trace", name = "redis", skip_all)]
    async fn ask<T: redis::FromRedisValue>(&self, command: &redis::Cmd) -> Option<T> {
        let client = self.redis.as_ref()?;
        let config = redis::AsyncConnectionConfig::new()
            .set_connection_timeout(Some(PATIENCE))
            .set_response_timeout(Some(PATIENCE));
        let ask = async {
            command
                .query_async(
                    &mut client.get_multiplexed_async_connection_with_config(&config).await?,
                )
                .await
        };
        ask.await
            .inspect_err(|error: &redis::RedisError| {
                tracing::warn!("going on without Redis: {error}");
            })
            .ok()
    }
}
