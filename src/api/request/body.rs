//! Reading a request's body within bounds on time and memory.

use std::time::Duration;

use actix_web::{FromRequest, HttpMessage, HttpRequest, dev};
use bytes::{Bytes, BytesMut};
use futures_util::StreamExt;
use serde_json::Value;
use tokio::time::timeout;

use super::Subject;
use crate::{
    ops::Node,
    platform::{
        blocking,
        error::{Error, Result},
        limits::shared_limit::SharedLimit,
        settings::Limits,
        validation,
    },
};

/// A client that takes longer over one body is holding a connection for nothing.
const BODY_TIME: Duration = Duration::from_mins(1);
/// What a body may take without asking, so that large ones cannot crowd out the usual request.
pub(crate) const FREE_BYTES: usize = 32 * 1024;

/// Not yet read, so that a caller can be refused first.
pub(crate) struct RequestBody {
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
    pub(crate) fn new(request: &HttpRequest, payload: dev::Payload) -> Self {
        Self { request: request.clone(), payload }
    }

    pub(crate) async fn json(self, node: &Node) -> Result<Value> {
        let body = self.bytes(node).await?;
        blocking::run_if(body.len() > blocking::LARGE, move || validation::json(&body)).await?
    }

    pub(crate) async fn bytes(mut self, node: &Node) -> Result<Bytes> {
        let read = timeout(BODY_TIME, self.read(&node.settings.limits)).await;
        read.unwrap_or_else(|_| Err(broken_off()))
    }

    async fn read(&mut self, limits: &Limits) -> Result<Bytes> {
        let (mut body, mut held) = (BytesMut::new(), None);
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
                self.request.app_data::<SharedLimit>().filter(|_| length > FREE_BYTES)
            {
                let share = held.get_or_insert_with(|| {
                    // All who have shown no token count as one caller.
                    budget.share(self.request.extensions().get().map_or("", |Subject(id)| id))
                });
                share.grow(chunk.len())?;
            }
            body.extend_from_slice(&chunk);
        }
        // What is made of the body lives until the request is answered.
        if let Some(share) = held {
            self.request.extensions_mut().insert(share);
        }
        Ok(body.freeze())
    }
}

fn broken_off() -> Error {
    Error::BadInput("The request's body broke off or came too slowly.".into())
}
