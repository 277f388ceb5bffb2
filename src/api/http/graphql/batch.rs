//! Several requests in one body, as Apollo's `BatchHttpLink` sends them.
//!
//! They run in order, and each sees what the earlier ones wrote. The limits hold for all together.

use std::sync::Arc;

use async_graphql::parser::types::OperationType;
use bytes::Bytes;
use serde_json::Value;
use tracing::Instrument;

use super::{Body, cached_or_run, params};
use crate::{
    api::graphql::engine::{Api, Demand, Prepared},
    domain::sign_in::{Peer, SignIn},
    kernel::access::Caller,
    platform::error::{Error, Result},
};

const MAX_REQUESTS: usize = 100;

/// The JSON of one reply for each request.
pub(super) async fn run(
    api: &Arc<Api>,
    sign_in: &SignIn,
    requests: Vec<Value>,
    caller: Caller,
    request_id: &str,
) -> Result<Vec<Bytes>> {
    let count = requests.len();
    if count == 0 {
        return Err(Error::BadInput("The batch holds no request.".into()));
    }
    if count > MAX_REQUESTS {
        return Err(Error::LimitExceeded(format!(
            "A batch holds at most {MAX_REQUESTS} requests."
        )));
    }
    let (mut checked, mut demand) = (Vec::new(), Demand::default());
    for request in requests {
        let prepared = async {
            let call = params::from_value(request)?;
            // Before the work of checking it, and also if it is then refused.
            demand.add_text(&call);
            demand.check(&caller.settings().limits)?;
            let prepared = api.check(call, caller.clone()).await?;
            demand.add(&prepared);
            if prepared.kind == OperationType::Subscription {
                return Err(
                    Error::BadInput("A subscription cannot be part of a batch.".into()).into()
                );
            }
            Ok::<Prepared, Body>(prepared)
        };
        checked.push(prepared.await);
        if let Err(passed) = demand.check(&caller.settings().limits) {
            // Clients expect an answer for each request, so each gets the same refusal.
            let refusal = Body::from(passed).into_json(request_id).await;
            return Ok(vec![refusal; count]);
        }
    }

    let has_write = checked.iter().flatten().any(|one| one.kind == OperationType::Mutation);
    let run = run_in_turn(api.clone(), checked, Peer::of(sign_in, caller), request_id.to_owned());
    if !has_write {
        return Ok(run.await);
    }
    // A task of its own, so that a client who leaves does not stop it between two writes.
    actix_web::rt::spawn(run.in_current_span()).await.map_err(|_| Error::panicked())
}

async fn run_in_turn(
    api: Arc<Api>,
    checked: Vec<Result<Prepared, Body>>,
    peer: Peer,
    request_id: String,
) -> Vec<Bytes> {
    let (api, request_id) = (&api, &request_id);
    let (mut budget, mut replies) = (None, Vec::new());
    for (index, prepared) in checked.into_iter().enumerate() {
        let current = async {
            let prepared = prepared?;
            let budget = budget.get_or_insert_with(|| prepared.budget.clone()).clone();
            budget.check()?;
            // The first was counted against the rate limit, and its user read, with the batch itself.
            Ok::<_, Body>(if index == 0 {
                prepared
            } else {
                prepared.continuing(peer.call().await?, budget)
            })
        };
        replies.push(match current.await {
            Ok(prepared) => cached_or_run(api, prepared, request_id).await,
            Err(refusal) => refusal.into_json(request_id).await,
        });
    }
    replies
}
