//! Changes to much mail. Each is a job that survives a restart, works in slices, and can be undone for a day.

use std::{collections::HashSet, time::Duration};

use chrono::TimeDelta;
use entity::{
    Texts,
    bulk_action::{BulkStatus, Column, Entity, Model as Row},
    bulk_slice,
    identity::MailRight,
};
use formats::folders::Role;
use sea_orm::{
    ColumnTrait, ConnectionTrait, EntityTrait, PaginatorTrait, QueryFilter, QuerySelect,
    QueryTrait,
    sea_query::{Expr, ExprTrait},
};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

mod across_accounts;
mod job;
mod later_moves;
mod selection;
mod slice;
mod stored;
mod work;

pub(super) use job::carry_out;
use selection::Named;
pub(super) use stored::encrypted_columns;

use super::{Marks, change::missing, folders::no_such_mailbox, ids::MailboxId};
use crate::{
    domain::identities,
    kernel::{
        Kernel,
        access::Owner,
        jobs::{self, JobKind},
        transaction::Tx,
    },
    platform::{
        error::{Code, Result, UserError, reason},
        storage::rows,
        validation,
    },
};

/// By the time of a restore, its mail has gone elsewhere.
pub(super) const BULK_ACTION: JobKind = JobKind::new("BULK_ACTION").ending_with_a_restore();
const MOST_IDS: usize = 10_000;
const MOST_OPEN: u64 = 100;
const AWAITED_FOR: Duration = Duration::from_secs(2);
const KEPT_FOR: TimeDelta = TimeDelta::days(1);
const OPEN: [BulkStatus; 2] = [BulkStatus::Running, BulkStatus::Waiting];

/// Where the messages go, once they are marked.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Destination {
    None,
    /// A mailbox's id.
    Mailbox(String),
    Role(Role),
    Erased,
}

#[derive(Serialize, Deserialize)]
enum Order {
    Apply { named: Vec<Named>, except: Vec<Named>, marks: Marks, destination: Destination },
    Undo(Uuid),
}

pub(crate) struct BulkAction {
    pub id: Uuid,
    pub status: BulkStatus,
    pub done: i32,
    pub total: i32,
    pub problems: Vec<UserError>,
}

pub(crate) struct NewAction {
    pub id: Option<String>,
    pub ids: Vec<String>,
    pub except: Vec<String>,
    pub marks: Marks,
    pub destination: Destination,
}

pub(crate) async fn bulk_action(owner: &Owner, id: &str) -> Result<Option<BulkAction>> {
    let Some(id) = validation::uuid(id) else { return Ok(None) };
    let Some(row) = find(owner.kernel.db.reader(), owner.id(), id).await? else { return Ok(None) };
    let problems = stored::problems(&owner.kernel, &row)?;
    Ok(Some(BulkAction {
        id,
        status: row.status,
        done: row.done_count,
        total: row.total_count,
        problems,
    }))
}

async fn find(db: &impl ConnectionTrait, user_id: &str, id: Uuid) -> Result<Option<Row>> {
    Ok(Entity::find_by_id((user_id.to_owned(), id)).one(db).await?)
}

pub(crate) async fn apply(
    owner: &Owner,
    NewAction { id, ids, except, marks, destination }: NewAction,
) -> Result<BulkAction> {
    validation::count("ids", ids.len(), MOST_IDS)?;
    validation::count("except", except.len(), MOST_IDS)?;
    let id = id.map_or(Some(Uuid::now_v7()), |id| validation::uuid(&id));
    let id = id.ok_or_else(|| Code::Invalid.at("id", reason!(ID_INVALID, "Expected a UUID.")))?;
    if destination == Destination::None && marks.add.is_empty() && marks.remove.is_empty() {
        return Err(Code::Invalid
            .at("action", reason!(ACTION_EMPTY, "Say what to do with the messages."))
            .into());
    }
    let mut identities = identities::of_owner(owner).await?;
    identities.retain(|identity| identity.allows(MailRight::Read));
    let own: Vec<Uuid> = identities.iter().map(|identity| identity.id).collect();
    if matches!(&destination, Destination::Mailbox(id) if MailboxId::parse(id).is_none_or(|id| !own.contains(&id.identity)))
    {
        return Err(no_such_mailbox("action.moveTo").into());
    }
    // An exception that is not understood would change what should be spared, so none is passed over.
    let read = |field: &str, ids: &[String]| -> Result<Vec<Named>, UserError> {
        let is_own = |named: &Named| named.accounts().all(|account| own.contains(&account));
        let each = ids.iter().enumerate().map(|(at, id)| {
            Named::parse(owner, id)
                .filter(is_own)
                .ok_or_else(|| Code::NotFound.at(&format!("{field}.{at}"), missing()))
        });
        each.collect()
    };
    let named = read("ids", &ids)?;
    let target =
        if let Destination::Mailbox(id) = &destination { MailboxId::parse(id) } else { None };
    let touched: HashSet<Uuid> =
        named.iter().flat_map(Named::accounts).chain(target.map(|id| id.identity)).collect();
    identities
        .iter()
        .filter(|one| touched.contains(&one.id))
        .try_for_each(super::account::require_change)?;
    let order = Order::Apply { named, except: read("except", &except)?, marks, destination };
    let (tx, _) = owner.begin().await?;
    start(owner, tx, id, &order).await
}

/// A repeat gives the same action.
pub(crate) async fn undo(owner: &Owner, id: &str) -> Result<BulkAction> {
    let (tx, _) = owner.begin().await?;
    let done = find(&tx.db, owner.id(), validation::uuid(id).unwrap_or_default()).await?;
    let done = done.ok_or_else(|| {
        Code::NotFound.at(
            "id",
            reason!(ACTION_NOT_FOUND, "You have no such action, or it is over a day old."),
        )
    })?;
    if matches!(
        stored::order(&owner.kernel, &done)?,
        Order::Apply { destination: Destination::Erased, .. }
    ) {
        return Err(Code::WrongState
            .at("id", reason!(ERASURE_IS_FINAL, "An erasure cannot be undone."))
            .into());
    }
    rows::update(&tx.db, &done, &Row { is_stopped: true, updated_at: tx.now, ..done.clone() })
        .await?;
    let digest = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, done.id.as_bytes());
    let id = uuid::Builder::from_random_bytes(
        digest.as_ref().first_chunk().copied().unwrap_or_default(),
    )
    .into_uuid();
    start(owner, tx, id, &Order::Undo(done.id)).await
}

async fn start(owner: &Owner, mut tx: Tx, id: Uuid, order: &Order) -> Result<BulkAction> {
    let (kernel, now) = (&owner.kernel, tx.now);
    if let Some(earlier) = find(&tx.db, owner.id(), id).await? {
        if serde_json::to_string(&stored::order(kernel, &earlier)?).ok()
            != serde_json::to_string(order).ok()
        {
            return Err(Code::Conflict
                .at("id", reason!(ACTION_ID_TAKEN, "This id was used for another action."))
                .into());
        }
    } else {
        let open = Entity::find()
            .filter(Column::UserId.eq(owner.id()))
            .filter(Column::Status.is_in(OPEN))
            .select_only()
            .column(Column::Id);
        if matches!(order, Order::Apply { .. }) && open.count(&tx.db).await? >= MOST_OPEN {
            return Err(Code::TooLarge
                .because(reason!(
                    TOO_MANY_ACTIONS,
                    "{limit} actions of yours are not yet done. Wait for them.",
                    limit = MOST_OPEN
                ))
                .into());
        }
        let (user_id, status, planned) =
            (owner.id().to_owned(), BulkStatus::Running, Texts::default());
        let mut row = Row {
            user_id,
            id,
            status,
            done_count: 0,
            total_count: 0,
            planned,
            is_stopped: false,
            created_at: now,
            updated_at: now,
            problems: None,
            order: None,
        };
        stored::set_order(kernel, &mut row, order)?;
        rows::insert(&tx.db, [row]).await?;
        jobs::enqueue(&mut tx, BULK_ACTION, Some(owner.id()), &[id], now).await?;
    }
    tx.commit().await?;

    let status =
        Entity::find_by_id((owner.id().to_owned(), id)).select_only().column(Column::Status);
    let ended = async {
        while status.clone().into_tuple().one(kernel.db.reader()).await?
            == Some(BulkStatus::Running)
        {
            tokio::time::sleep(Duration::from_millis(15)).await;
        }
        Result::<()>::Ok(())
    };
    tokio::time::timeout(AWAITED_FOR, ended).await.unwrap_or(Ok(()))?;
    bulk_action(owner, &id.to_string()).await?.ok_or_else(crate::platform::error::Error::erased)
}

pub(super) async fn forget_old(tx: &Tx) -> Result<()> {
    let is_old = || Column::UpdatedAt.lt(tx.now - KEPT_FOR).and(Column::Status.is_not_in(OPEN));
    let old = Entity::find()
        .filter(is_old())
        .select_only()
        .columns([Column::UserId, Column::Id])
        .into_query();
    let action = Expr::tuple([
        Expr::col(bulk_slice::Column::UserId),
        Expr::col(bulk_slice::Column::ActionId),
    ]);
    bulk_slice::Entity::delete_many().filter(action.in_subquery(old)).exec(&tx.db).await?;
    Entity::delete_many().filter(is_old()).exec(&tx.db).await?;
    Ok(())
}

/// Their jobs have been dropped.
pub(super) async fn fail_open(kernel: &Kernel) -> Result<()> {
    let failed = Entity::update_many().col_expr(Column::Status, Expr::value(BulkStatus::Failed));
    failed.filter(Column::Status.is_in(OPEN)).exec(kernel.db.writer()).await?;
    Ok(())
}
