//! Reading the users of requests that arrive together in one statement.
//!
//! The statement starts after each of its requests did, so none of them sees an older state than
//! a statement of its own would have shown.

use std::sync::{Arc, Mutex};

use entity::{
    ended_session,
    user::{self, Model as User},
};
use sea_orm::{ColumnTrait, EntityTrait, ExprTrait, QueryFilter, QueryTrait, sea_query::Expr};
use tokio::sync::oneshot;
use tracing::Instrument;

use crate::{
    kernel::{Kernel, access::Session},
    platform::{
        clock::Time,
        error::{Error, Result},
        locks::lock,
        storage::rows,
    },
};

/// Keeps a statement within SQLite's limit on parameters.
const AT_ONCE: usize = 200;

/// The requests of one thread that wait for their user.
#[derive(Default)]
pub(super) struct UserBatchReader(Mutex<Vec<WaitingRequest>>);

struct WaitingRequest {
    user_id: String,
    digests: [String; 4],
    issued_at: Time,
    answer: oneshot::Sender<Result<Option<Arc<User>>>>,
}

/// None if the user is unknown, or if any session among those that arrived may have been ended.
pub(super) async fn user_of(
    reader: &Arc<UserBatchReader>,
    kernel: &Kernel,
    session: &Session,
) -> Result<Option<Arc<User>>> {
    let (answer, answered) = oneshot::channel();
    let request = WaitingRequest {
        user_id: session.profile.id.clone(),
        digests: session.digests.clone(),
        issued_at: session.profile.as_of,
        answer,
    };
    let waiting = {
        let mut waiting = lock(&reader.0);
        waiting.push(request);
        waiting.len()
    };
    if waiting % AT_ONCE == 1 {
        // It starts once the thread has taken up the other requests that are ready.
        tokio::spawn(read_batch(reader.clone(), kernel.clone()).in_current_span());
    }
    answered.await.map_err(|stopped| Error::Unavailable(stopped.into()))?
}

async fn read_batch(reader: Arc<UserBatchReader>, kernel: Kernel) {
    let requests = {
        let mut waiting = lock(&reader.0);
        // The last, partial group first, so that each full one is left for the task that it started.
        let start = waiting.len().saturating_sub(1) / AT_ONCE * AT_ONCE;
        waiting.split_off(start)
    };
    let users = read(&kernel, &requests).await;
    for WaitingRequest { user_id, answer, .. } in requests {
        let _ = answer.send(match &users {
            Ok(users) => Ok(users.iter().find(|user| user.id == user_id).cloned()),
            Err(error) => Err(error.repeated()),
        });
    }
}

async fn read(kernel: &Kernel, requests: &[WaitingRequest]) -> Result<Vec<Arc<User>>> {
    let db = kernel.db.reader();
    let digests: std::collections::BTreeSet<_> =
        requests.iter().flat_map(|request| request.digests.clone()).collect();
    let earliest = requests.iter().map(|request| request.issued_at).min();
    let ends = ended_session::Entity::find()
        .filter(rows::among(db, ended_session::Column::Digest, digests))
        .filter(ended_session::Column::EndedAt.gt(earliest));
    let ids = requests.iter().map(|request| request.user_id.clone());
    let users = user::Entity::find()
        .filter(rows::among(db, user::Column::Id, ids))
        .filter(Expr::exists(ends.into_query()).not());
    Ok(users.all(db).await?.into_iter().map(Arc::new).collect())
}
