//! Hourly limits that hold across nodes and restarts.

use chrono::TimeDelta;
use entity::usage::{self, Column, Entity};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use uuid::Uuid;

use crate::{
    kernel::transaction::Tx,
    platform::{
        clock::Time,
        encryption::fingerprint,
        error::{Code, Error, Result, reason},
        storage::rows,
    },
};

const HOUR: TimeDelta = TimeDelta::hours(1);

pub(crate) struct HourlyLimit {
    /// What is counted, as the error names it.
    pub what: &'static str,
    pub whose: String,
    /// 0 is no limit.
    pub per_hour: u32,
}

impl HourlyLimit {
    /// Books `amount` for the time `at`, which may lie ahead. Returns the id for a refund.
    pub(crate) async fn take(&self, tx: &Tx, amount: usize, at: Time) -> Result<Option<Uuid>> {
        if self.per_hour == 0 {
            return Ok(None);
        }
        let digest = fingerprint(&format!("{}:{}", self.what, self.whose));
        tx.lock_name(&digest).await?;
        let near =
            Entity::find().filter(Column::Digest.eq(&digest)).filter(Column::UsedAt.gt(at - HOUR));
        let near = near.filter(Column::UsedAt.lt(at + HOUR)).all(&tx.db).await?;
        let amount = i32::try_from(amount).unwrap_or(i32::MAX);
        if i64::from(amount) > i64::from(self.per_hour) {
            return Err(Code::TooLarge
                .because(reason!(
                    OVER_HOURLY_LIMIT,
                    "At most {limit} {what} are allowed.",
                    limit = self.per_hour,
                    what = self.what
                ))
                .into());
        }
        // The fullest hour that holds `at` starts at an earlier booking, or at `at` itself.
        let booked_from = |start: Time| {
            near.iter()
                .filter(|usage| (start..start + HOUR).contains(&usage.used_at))
                .map(|usage| i64::from(usage.amount))
                .sum()
        };
        let starts = near.iter().map(|usage| usage.used_at).filter(|start| *start < at);
        if starts.map(booked_from).fold(booked_from(at), i64::max) + i64::from(amount)
            > i64::from(self.per_hour)
        {
            let oldest = near.iter().map(|usage| usage.used_at).min().unwrap_or(at);
            return Err(Error::RateLimited {
                what: self.what,
                wait: (oldest + HOUR - at).to_std().unwrap_or_default(),
            });
        }
        let id = Uuid::now_v7();
        rows::insert(&tx.db, [usage::Model { id, digest, amount, used_at: at }]).await?;
        Ok(Some(id))
    }
}

pub(crate) async fn refund(tx: &Tx, id: Uuid) -> Result<()> {
    Entity::delete_by_id(id).exec(&tx.db).await?;
    Ok(())
}

pub(crate) async fn forget_expired(tx: &Tx) -> Result<()> {
    Entity::delete_many().filter(Column::UsedAt.lt(tx.now - HOUR)).exec(&tx.db).await?;
    Ok(())
}
