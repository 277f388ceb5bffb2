//! Whoever is at the other end of a socket or a stream.

use std::sync::Arc;

use super::SignIn;
use crate::{
    kernel::{
        Kernel,
        access::{Caller, Token, no_token},
    },
    platform::{
        error::{Error, Result},
        storage::signals::Topic,
    },
};

pub(crate) struct Peer {
    feature: SignIn,
    kernel: Kernel,
    client: Arc<str>,
    token: Option<Arc<Token>>,
}

impl Peer {
    /// For a connection that outlasts the request.
    pub(crate) fn of(feature: &SignIn, caller: Caller) -> Self {
        let (kernel, client, token) = caller.into_parts();
        Self { feature: feature.clone(), kernel, client, token }
    }

    /// For each operation, so that each counts against the rate limit and sees the present.
    pub(crate) async fn call(&self) -> Result<Caller> {
        if let Some(token) = &self.token {
            self.feature.verifier.still_good(token, self.kernel.clock.now())?;
        }
        super::admit(&self.feature, &self.kernel, self.token.clone(), &self.client).await
    }

    /// Returns, with the reason, when the connection must end.
    pub(crate) async fn ended(&self) -> Error {
        let clock = &self.kernel.clock;
        match self.token.as_deref().ok_or_else(no_token) {
            Ok(token) => tokio::select! {
                () = clock.sleep_until(token.expires_at) => Error::Unauthenticated("The token has expired. Reconnect with a fresh one.".into()),
                refusal = self.revoked(token) => refusal,
            },
            // There is nothing to wait for without a token, so such a connection is not kept.
            Err(missing) => {
                clock.sleep_until(clock.now() + chrono::TimeDelta::minutes(1)).await;
                missing
            }
        }
    }

    /// Returns when the user is disabled or erased, or the session logged out.
    async fn revoked(&self, token: &Token) -> Error {
        if token.client_id().is_some() {
            return std::future::pending().await;
        }
        let [mut own, mut any] = [Topic::access(&token.subject), Topic::any_access()]
            .map(|topic| self.kernel.signals.listen(topic));
        loop {
            let pause = match Box::pin(super::user_of(&self.feature, &self.kernel, token)).await {
                Err(refusal @ Error::Unauthenticated(_)) => return refusal,
                // The signal that brought us here will not come again.
                Err(_) => chrono::TimeDelta::milliseconds(fastrand::i64(500..2500)),
                Ok(_) => chrono::TimeDelta::minutes(1),
            };
            tokio::select! {
                () = own.raised() => {}
                () = any.raised() => {}
                () = self.kernel.clock.sleep_until(self.kernel.clock.now() + pause) => {}
            }
        }
    }
}
