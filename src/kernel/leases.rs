//! Having something to oneself across all nodes, for work that is too long for a transaction.

use std::time::{Duration, Instant};

use entity::lease::{self, Column, Entity};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, sea_query::Expr};
use uuid::Uuid;

use crate::{
    kernel::{Kernel, transaction::Tx},
    platform::{
        clock::span,
        error::{Error, Result},
        storage::rows,
    },
};

/// Takes the name, or keeps it for longer. False while another has it.
pub(crate) async fn take(
    kernel: &Kernel,
    name: &str,
    holder: Uuid,
    length: Duration,
) -> Result<bool> {
    let (db, now) = (kernel.db.writer(), kernel.clock.now());
    let held_until = now + span(length);
    let is_free = Condition::any().add(Column::Holder.eq(holder)).add(Column::HeldUntil.lt(now));
    let update = Entity::update_many()
        .col_expr(Column::Holder, Expr::value(holder))
        .col_expr(Column::HeldUntil, Expr::value(held_until));
    Ok(update.filter(Column::Name.eq(name)).filter(is_free).exec(db).await?.rows_affected > 0
        || rows::insert_if_new(db, lease::Model { name: name.to_owned(), holder, held_until })
            .await?)
}

/// Waits for its turn, and does work that ends within `length`.
pub(crate) async fn during<T>(
    kernel: &Kernel,
    name: &str,
    length: Duration,
    work: impl Future<Output = T>,
) -> Result<T> {
    let (holder, began) = (Uuid::new_v4(), Instant::now());
    while !take(kernel, name, holder, length).await? {
        if began.elapsed() > kernel.settings.mail.timeout {
            return Err(Error::Unavailable(anyhow::anyhow!("a lease did not come free in time")));
        }
        tokio::time::sleep(Duration::from_millis(fastrand::u64(20..100))).await;
    }
    let result = work.await;
    release(kernel, holder).await;
    Ok(result)
}

/// If that fails, it runs out by itself.
pub(crate) async fn release(kernel: &Kernel, holder: Uuid) {
    if let Err(error) =
        Entity::delete_many().filter(Column::Holder.eq(holder)).exec(kernel.db.writer()).await
    {
        Error::from(error).log();
    }
}

pub(super) async fn forget_expired(tx: &Tx) -> Result<()> {
    Entity::delete_many().filter(Column::HeldUntil.lt(tx.now)).exec(&tx.db).await?;
    Ok(())
}
