//! Every encrypted value in the database: checking that the keys decrypt them, and moving them to the first key.

use std::sync::Arc;

use async_trait::async_trait;
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, Iterable, ModelTrait, PrimaryKeyToColumn, QueryFilter,
    QuerySelect, Select,
    sea_query::{Expr, ExprTrait},
};

use super::{Feature, Kernel};
use crate::platform::error::Result;

pub(crate) struct EncryptedColumn(Box<dyn Values>);

impl EncryptedColumn {
    /// `context` is what a row's value was encrypted for. `is_whole_row` says that a row is nothing without it.
    pub(crate) fn of<E: EntityTrait<Model: Sync>>(
        column: E::Column,
        context: fn(&E::Model) -> String,
        is_whole_row: bool,
    ) -> Self {
        Self(Box::new(Typed::<E> { column, context, is_whole_row }))
    }
}

#[derive(Default)]
pub(crate) struct RotationReport {
    pub encrypted_anew: u64,
    pub discarded: u64,
    /// Decrypted by no key, and left as they are.
    pub unreadable: u64,
}

fn all(features: &[Arc<dyn Feature>]) -> Vec<EncryptedColumn> {
    features.iter().flat_map(|feature| feature.encrypted_columns()).collect()
}

/// How many stored secrets were encrypted with a key that the settings lack.
pub(crate) async fn count_orphans(kernel: &Kernel, features: &[Arc<dyn Feature>]) -> Result<u64> {
    let mut count = 0;
    for column in all(features) {
        count += column.0.orphans(kernel).await?;
    }
    Ok(count)
}

/// Each value is replaced on its own, and only if it is still the one that was read. So this can be
/// stopped at any point, and never undoes what a running node writes meanwhile.
pub(crate) async fn rotate(
    kernel: &Kernel,
    features: &[Arc<dyn Feature>],
    discard_unreadable: bool,
) -> Result<RotationReport> {
    let mut report = RotationReport::default();
    for column in all(features) {
        column.0.rotate(kernel, discard_unreadable, &mut report).await?;
    }
    Ok(report)
}

/// Hides the table's type.
#[async_trait]
trait Values: Send + Sync {
    async fn orphans(&self, kernel: &Kernel) -> Result<u64>;
    async fn rotate(
        &self,
        kernel: &Kernel,
        discard_unreadable: bool,
        report: &mut RotationReport,
    ) -> Result<()>;
}

struct Typed<E: EntityTrait> {
    column: E::Column,
    context: fn(&E::Model) -> String,
    is_whole_row: bool,
}

#[async_trait]
impl<E: EntityTrait<Model: Sync>> Values for Typed<E> {
    async fn orphans(&self, kernel: &Kernel) -> Result<u64> {
        let query = encrypted_with_none_of::<E>(self.column, kernel.keyring.ids())
            .select_only()
            .expr(Expr::cust("count(*)"));
        Ok(query
            .into_tuple::<i64>()
            .one(kernel.db.reader())
            .await?
            .unwrap_or_default()
            .unsigned_abs())
    }

    async fn rotate(
        &self,
        kernel: &Kernel,
        discard_unreadable: bool,
        report: &mut RotationReport,
    ) -> Result<()> {
        let (db, keyring) = (&kernel.db, &kernel.keyring);
        let &Self { column, context, is_whole_row } = self;
        let keys = || E::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column);
        let mut skipped = 0;
        loop {
            // What is done drops out of the selection, so only what cannot be done is stepped over.
            let pending = keys().fold(
                encrypted_with_none_of::<E>(column, keyring.ids().take(1)),
                sea_orm::QueryOrder::order_by_asc,
            );
            let rows = pending.offset(skipped).limit(200).all(db.reader()).await?;
            if rows.is_empty() {
                report.unreadable += skipped;
                return Ok(());
            }
            for row in rows {
                let unchanged = keys().chain([column]).fold(Condition::all(), |all, column| {
                    all.add(ColumnTrait::eq(&column, row.get(column)))
                });
                let replace = |value: Option<Vec<u8>>| {
                    E::update_many().col_expr(column, Expr::value(value)).filter(unchanged.clone())
                };
                let encrypted = if let sea_orm::Value::Bytes(Some(bytes)) = row.get(column) {
                    bytes
                } else {
                    Vec::new()
                };
                match keyring.decrypt(&encrypted, &context(&row)) {
                    Ok(secret) => {
                        report.encrypted_anew +=
                            replace(Some(keyring.encrypt(&secret, &context(&row))?))
                                .exec(db.writer())
                                .await?
                                .rows_affected;
                    }
                    Err(_) if !discard_unreadable => skipped += 1,
                    Err(_) if is_whole_row => {
                        report.discarded += E::delete_many()
                            .filter(unchanged)
                            .exec(db.writer())
                            .await?
                            .rows_affected;
                    }
                    Err(_) => {
                        report.discarded += replace(None).exec(db.writer()).await?.rows_affected;
                    }
                }
            }
        }
    }
}

/// An encrypted value starts with the id of its key.
fn encrypted_with_none_of<E: EntityTrait>(
    column: E::Column,
    key_ids: impl Iterator<Item = Vec<u8>>,
) -> Select<E> {
    let key_id = sea_orm::sea_query::Func::cust("substr").args([
        Expr::col(column),
        Expr::val(1),
        Expr::val(4),
    ]);
    E::find().filter(key_id.is_not_in(key_ids))
}
