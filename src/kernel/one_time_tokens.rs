//! Single-use tokens: random, stored hashed, and short-lived.

use chrono::TimeDelta;
use entity::ticket::{Column, Entity, Model as Ticket, Purpose};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, sea_query::Expr};
use serde_json::Value;

use crate::{
    kernel::{Kernel, transaction::Tx},
    platform::{
        clock::Time,
        encryption::{self, fingerprint},
        error::{Code, Result, UserError, reason},
        storage::rows,
    },
};

/// Longer than any use takes. After a crash during one, the token works again.
const HOLD: TimeDelta = TimeDelta::minutes(3);

pub(crate) struct NewTicket {
    pub purpose: Purpose,
    pub user_id: Option<String>,
    pub address: Option<String>,
    pub details: Value,
    pub expires_at: Time,
}

/// Returns the token, which exists nowhere else.
pub(crate) async fn issue(tx: &Tx, new: NewTicket) -> Result<String> {
    let NewTicket { purpose, user_id, address, details, expires_at } = new;
    let token = encryption::random_token();
    let ticket = Ticket {
        digest: fingerprint(&token),
        purpose,
        user_id,
        address,
        details,
        expires_at,
        held_until: Time::UNIX_EPOCH,
    };
    rows::insert(&tx.db, [ticket]).await?;
    Ok(token)
}

/// Runs `work` while nobody else can use the token. Success uses it up; any failure leaves it good.
pub(crate) async fn redeem<T>(
    kernel: &Kernel,
    purpose: Purpose,
    token: &str,
    unknown: UserError,
    work: impl AsyncFnOnce(Ticket) -> Result<T>,
) -> Result<T> {
    let (now, digest) = (kernel.clock.now(), fingerprint(token.trim()));
    let hold = |until: Time| {
        Entity::update_many()
            .col_expr(Column::HeldUntil, Expr::value(until))
            .filter(Column::Digest.eq(&digest))
    };
    let free = hold(now + HOLD)
        .filter(Column::Purpose.eq(purpose))
        .filter(Column::ExpiresAt.gt(now))
        .filter(Column::HeldUntil.lt(now));
    let ticket = free.exec_with_returning(kernel.db.writer()).await?.pop().ok_or(unknown)?;
    let result = work(ticket).await;
    if result.is_ok() {
        Entity::delete_by_id(&digest).exec(kernel.db.writer()).await?;
    } else {
        hold(Time::UNIX_EPOCH).exec(kernel.db.writer()).await?;
    }
    result
}

/// None if it is unknown, used or expired.
pub(crate) async fn purpose_of(kernel: &Kernel, token: &str) -> Result<Option<Purpose>> {
    let live = Entity::find_by_id(fingerprint(token.trim()))
        .filter(Column::ExpiresAt.gt(kernel.clock.now()));
    Ok(live.one(kernel.db.reader()).await?.map(|ticket| ticket.purpose))
}

pub(crate) fn invalid(field: &str) -> UserError {
    Code::TokenInvalid
        .at(field, reason!(LINK_INVALID, "This is unknown, used or expired. Start again."))
}

pub(crate) async fn revoke_all(
    db: &impl ConnectionTrait,
    user_id: &str,
    purpose: Purpose,
) -> Result<()> {
    Entity::delete_many()
        .filter(Column::UserId.eq(user_id))
        .filter(Column::Purpose.eq(purpose))
        .exec(db)
        .await?;
    Ok(())
}

pub(crate) async fn forget_expired(tx: &Tx) -> Result<()> {
    Entity::delete_many().filter(Column::ExpiresAt.lt(tx.now)).exec(&tx.db).await?;
    Ok(())
}
