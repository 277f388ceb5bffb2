//! Reading a request's body within bounds on time and memory.

use std::{sync::Arc, time::Duration};

use actix_web::{FromRequest, HttpMessage, HttpRequest, dev};
use bytes::{Bytes, BytesMut};
use futures_util::StreamExt;
use serde_json::Value;
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::timeout,
};

use crate::{
    app::App,
    error::{Error, Result},
    input,
    settings::Limits,
};

/// A client that takes longer over one body is holding a connection for nothing.
const BODY_TIME: Duration = Duration::from_mins(1);
/// What a body may take without asking, so that large ones cannot crowd out the usual request.
const FREE_BYTES: usize = 32 * 1024;
const LARGEST_AT_ONCE: usize = 8;

/// The memory that all of a node's large bodies may hold together, a permit a byte.
#[derive(Clone)]
pub struct BodyBudget(Arc<Semaphore>);

impl BodyBudget {
    pub fn new(limits: &Limits) -> Self {
        let bytes = limits.request_bytes.saturating_mul(LARGEST_AT_ONCE);
        Self(Arc::new(Semaphore::new(bytes.min(Semaphore::MAX_PERMITS))))
    }
}

/// Not yet read, so that a caller can be refused first.
pub struct RequestBody {
    request: HttpRequest,
    payload: dev::Payload,
}

impl FromRequest for RequestBody {
    type Error = actix_web::Error;
    type Future = std::future::Ready<actix_web::Result<Self>>;

    fn from_request(request: &HttpRequest, payload: &mut dev::Payload) -> Self::Future {
        std::future::ready(Ok(Self::new(request, payload.take())))
    }
}

impl RequestBody {
    pub fn new(request: &HttpRequest, payload: dev::Payload) -> Self {
        Self { request: request.clone(), payload }
    }

    pub async fn json(self, app: &App) -> Result<Value> {
        input::json(&self.bytes(app).await?)
    }

    pub async fn bytes(mut self, app: &App) -> Result<Bytes> {
        let read = timeout(BODY_TIME, self.read(&app.settings.limits)).await;
        read.unwrap_or_else(|_| Err(broken_off()))
    }

    async fn read(&mut self, limits: &Limits) -> Result<Bytes> {
        let (mut body, mut held) = (BytesMut::new(), None::<OwnedSemaphorePermit>);
        let within_limit = |length| {
            let refusal = || format!("The request is larger than {} bytes.", limits.request_bytes);
            (length <= limits.request_bytes)
                .then_some(())
                .ok_or_else(|| Error::LimitExceeded(refusal()))
        };
        while let Some(chunk) =
            timeout(limits.slow_reader, self.payload.next()).await.map_err(|_| broken_off())?
        {
            let chunk = chunk.map_err(|_| broken_off())?;
            let length = body.len() + chunk.len();
            within_limit(length)?;
            if let Some(budget) =
                self.request.app_data::<BodyBudget>().filter(|_| length > FREE_BYTES)
            {
                let bytes = u32::try_from(chunk.len()).unwrap_or(u32::MAX);
                let permit = budget.0.clone().try_acquire_many_owned(bytes).map_err(|_| {
                    Error::Unavailable(anyhow::anyhow!("too many large requests are in progress"))
                })?;
                match &mut held {
                    Some(earlier) => earlier.merge(permit),
                    None => held = Some(permit),
                }
            }
            body.extend_from_slice(&chunk);
        }
        // What is made of the body lives until the request is answered.
        if let Some(permit) = held {
            self.request.extensions_mut().insert(permit);
        }
        Ok(body.freeze())
    }
}

fn broken_off() -> Error {
    Error::BadInput("The request's body broke off or came too slowly.".into())
}
