//! Every encrypted value in the database: checking that the keys decrypt them, and moving them to the first key.

use entity::{grant, identity, identity::Protocol, notification};
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, Iterable, ModelTrait, PrimaryKeyToColumn, QueryFilter,
    QuerySelect, Select,
    sea_query::{Expr, ExprTrait},
};

use crate::{
    domain::{app::App, identities, notifications},
    platform::{encryption::Keyring, error::Result, storage::Db},
};

#[derive(Default)]
pub struct RotationReport {
    pub resealed: u64,
    pub discarded: u64,
    /// Decrypted by no key, and left as they are.
    pub unreadable: u64,
}

/// How many stored secrets were encrypted with a key that the settings lack.
pub async fn count_orphans(app: &App) -> Result<u64> {
    count_orphans_in(&app.db, &app.keyring).await
}

pub(super) async fn count_orphans_in(db: &Db, keyring: &Keyring) -> Result<u64> {
    Ok(orphans::<identity::Entity>(db, keyring, identity::Column::ImapPassword).await?
        + orphans::<identity::Entity>(db, keyring, identity::Column::SmtpPassword).await?
        + orphans::<grant::Entity>(db, keyring, grant::Column::RefreshToken).await?
        + orphans::<notification::Entity>(db, keyring, notification::Column::Link).await?)
}

async fn orphans<E: EntityTrait>(db: &Db, keyring: &Keyring, column: E::Column) -> Result<u64> {
    let query = encrypted_with_none_of::<E>(column, keyring.ids())
        .select_only()
        .expr(Expr::cust("count(*)"));
    Ok(query.into_tuple::<i64>().one(db.reader()).await?.unwrap_or_default().unsigned_abs())
}

/// Each value is replaced on its own, and only if it is still the one that was read. So this can be
/// stopped at any point, and never undoes what a running node writes meanwhile.
pub async fn rotate(app: &App, discard_unreadable: bool) -> Result<RotationReport> {
    let mut rotation = Rotation { app, discard_unreadable, report: RotationReport::default() };
    let password =
        |protocol| move |row: &identity::Model| identities::password_context(row, protocol);
    rotation
        .column::<identity::Entity>(identity::Column::ImapPassword, password(Protocol::Imap), false)
        .await?;
    rotation
        .column::<identity::Entity>(identity::Column::SmtpPassword, password(Protocol::Smtp), false)
        .await?;
    rotation
        .column::<grant::Entity>(
            grant::Column::RefreshToken,
            |row| identities::grant_context(&row.user_id, row.identity_id),
            true,
        )
        .await?;
    rotation
        .column::<notification::Entity>(
            notification::Column::Link,
            |row| notifications::link_context(row.id),
            false,
        )
        .await?;
    Ok(rotation.report)
}

struct Rotation<'a> {
    app: &'a App,
    discard_unreadable: bool,
    report: RotationReport,
}

impl Rotation<'_> {
    /// `is_whole_row` says that a row is nothing without this value.
    async fn column<E: EntityTrait>(
        &mut self,
        column: E::Column,
        context: impl Fn(&E::Model) -> String,
        is_whole_row: bool,
    ) -> Result<()> {
        let (db, keyring) = (&self.app.db, &self.app.keyring);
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
                self.report.unreadable += skipped;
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
                        self.report.resealed +=
                            replace(Some(keyring.encrypt(&secret, &context(&row))?))
                                .exec(db.writer())
                                .await?
                                .rows_affected;
                    }
                    Err(_) if !self.discard_unreadable => skipped += 1,
                    Err(_) if is_whole_row => {
                        self.report.discarded += E::delete_many()
                            .filter(unchanged)
                            .exec(db.writer())
                            .await?
                            .rows_affected;
                    }
                    Err(_) => {
                        self.report.discarded +=
                            replace(None).exec(db.writer()).await?.rows_affected;
                    }
                }
            }
        }
    }
}

/// A encrypted value starts with the id of its key.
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
