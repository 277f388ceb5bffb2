//! Which inboxes are watched, and by which node. A node holds its watches under one lease.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
    time::Duration,
};

use entity::{
    lease,
    mail_watch::{Column, Entity},
};
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait,
    Statement, sea_query::Expr,
};
use tokio_util::task::AbortOnDropHandle;
use uuid::Uuid;

use super::{Watches, follow};
use crate::{
    domain::mail::WatchKey,
    kernel::{Kernel, jobs, leases},
    platform::{clock::Time, error::Result, storage::signals::Topic},
};

/// How soon the watches of a node that died are taken up.
const LEASE: Duration = Duration::from_secs(10);
/// Between two rounds: while more are to be taken, while any inbox is watched, and otherwise.
const PAUSES: [Duration; 3] =
    [Duration::from_millis(500), Duration::from_secs(3), Duration::from_mins(1)];
/// So that a node's sign-ins do not all come at once, and other nodes get a share.
const TAKEN_AT_ONCE: u64 = 50;

pub(super) async fn hold_and_follow(feature: Arc<Watches>, kernel: Kernel) {
    let (holder, mut running) = (Uuid::new_v4(), HashMap::new());
    kernel
        .stopping
        .run_until_cancelled(keep_running(&feature, &kernel, holder, &mut running))
        .await;
    if running.drain().count() > 0 {
        // Another node need not wait for the lease to end.
        leases::release(&kernel, holder).await;
        kernel.signals.raise(Topic::watches());
        kernel.signals.flush(&kernel.db).await;
    }
}

async fn keep_running(
    feature: &Arc<Watches>,
    kernel: &Kernel,
    holder: Uuid,
    running: &mut HashMap<WatchKey, AbortOnDropHandle<()>>,
) {
    let mut changes = kernel.signals.listen(Topic::watches());
    loop {
        let pause = match Box::pin(round(feature, kernel, holder)).await {
            Ok((held, pause)) => {
                running.retain(|key, _| held.contains(key));
                for key in held {
                    let start = |key: &WatchKey| {
                        AbortOnDropHandle::new(tokio::spawn(follow(
                            feature.clone(),
                            kernel.clone(),
                            key.clone(),
                        )))
                    };
                    running.entry(key).or_insert_with_key(start);
                }
                pause
            }
            // They go on meanwhile, as two nodes at one inbox queue nothing twice.
            Err(error) => {
                error.log();
                PAUSES[1]
            }
        };
        tokio::select! {
            _ = async { tokio::join!(changes.raised(), tokio::time::sleep(PAUSES[0] / 5)) } => {}
            () = tokio::time::sleep(pause) => {}
        }
    }
}

/// Returns the watches that this node holds, and the pause until the next round.
async fn round(
    feature: &Watches,
    kernel: &Kernel,
    holder: Uuid,
) -> Result<(HashSet<WatchKey>, Duration)> {
    if !jobs::may_reach_outside(kernel).await? {
        return Ok((HashSet::new(), PAUSES[1]));
    }
    let (db, now) = (kernel.db.writer(), kernel.clock.now());
    if !keep_those_wanted(feature, kernel, now).await? {
        return Ok((HashSet::new(), PAUSES[2]));
    }
    leases::take(kernel, &format!("watches {holder}"), holder, LEASE).await?;
    let alive = lease::Entity::find()
        .filter(lease::Column::HeldUntil.gt(now))
        .select_only()
        .column(lease::Column::Holder);
    let is_free = Condition::any()
        .add(Column::Holder.is_null())
        .add(Column::Holder.not_in_subquery(alive.into_query()));
    let keys = || Entity::find().select_only().columns([Column::Owner, Column::IdentityId]);
    let some = keys().filter(is_free.clone()).limit(TAKEN_AT_ONCE).into_query();
    let take = Entity::update_many().col_expr(Column::Holder, Expr::value(holder)).filter(is_free);
    let take = take.filter(sea_orm::ExprTrait::in_subquery(
        Expr::tuple([Expr::col(Column::Owner), Expr::col(Column::IdentityId)]),
        some,
    ));
    let pause = PAUSES[usize::from(take.exec(db).await?.rows_affected == 0)];
    let held: Vec<(String, Uuid)> =
        keys().filter(Column::Holder.eq(holder)).into_tuple().all(kernel.db.reader()).await?;
    Ok((
        held.into_iter().map(|(owner, identity_id)| WatchKey { owner, identity_id }).collect(),
        pause,
    ))
}

/// Adds and drops watches as listeners and identities come and go. False if there are none.
async fn keep_those_wanted(feature: &Watches, kernel: &Kernel, now: Time) -> Result<bool> {
    let local =
        if feature.mail.store_opens_unattended() { "OR identities.kind = 'LOCAL'" } else { "" };
    let each = feature.listeners.iter().map(|listener| format!(
        "SELECT CASE WHEN identities.kind = 'SHARED' THEN '' ELSE identities.user_id END AS owner, identities.id AS identity_id
         FROM identities {} WHERE identities.status = 'ACTIVE' AND (identities.kind = 'SHARED' OR identities.imap IS NOT NULL {local})",
        listener.join()
    ));
    let (wanted, backend) = (each.collect::<Vec<_>>().join(" UNION "), kernel.db.backend());
    // An idle site only reads.
    let any = Statement::from_string(
        backend,
        format!(
            "SELECT owner FROM mail_watches UNION ALL SELECT owner FROM ({wanted}) AS wanted LIMIT 1"
        ),
    );
    if kernel.db.reader().query_one_raw(any).await?.is_none() {
        return Ok(false);
    }
    let same =
        "mail_watches.owner = wanted.owner AND mail_watches.identity_id = wanted.identity_id";
    let add = format!(
        "INSERT INTO mail_watches (owner, identity_id, created_at) SELECT owner, identity_id, $1 FROM ({wanted}) AS wanted
         WHERE NOT EXISTS (SELECT 1 FROM mail_watches WHERE {same}) ON CONFLICT DO NOTHING"
    );
    let drop = format!(
        "DELETE FROM mail_watches WHERE (owner, identity_id) IN (SELECT owner, identity_id FROM mail_watches EXCEPT SELECT owner, identity_id FROM ({wanted}) AS wanted)"
    );
    kernel
        .db
        .writer()
        .execute_raw(Statement::from_sql_and_values(backend, add, [now.into()]))
        .await?;
    kernel.db.writer().execute_raw(Statement::from_string(backend, drop)).await?;
    Ok(true)
}
