//! The note of a move or erasure, written before the server is told, so that a later request on any
//! node can finish it. Holding the note also keeps two such changes out of one folder.

use std::time::Duration;

use chrono::TimeDelta;
use entity::departure::{Column, Entity, Model as Row};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, UpdateMany, sea_query::Expr};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use super::{Account, MailResult, ids::Place};
use crate::{
    kernel::{Kernel, transaction::Tx},
    platform::{
        clock::{Time, span},
        encryption::fingerprint,
        error::Result,
        storage::rows,
    },
};

/// How soon another request can go on after a node has died. A live one keeps extending its hold.
const HOLD: Duration = Duration::from_secs(15);
const KEPT_FOR: TimeDelta = TimeDelta::days(30);

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Intent {
    /// Each UID, with a hash by which its copy is known.
    pub messages: Vec<(u32, String)>,
    /// A hash of the target's name, and its first UID that can be a copy. None for a plain erasure.
    pub target: Option<(String, u32)>,
}

pub(super) struct Journal {
    kernel: Kernel,
    row: Row,
    /// Then the note is for all members, whoever wrote it.
    is_shared: bool,
}

impl Journal {
    /// Waits for any other request that works on the folder. Returns what an earlier one left unfinished.
    pub(super) async fn hold(account: &Account, place: &Place) -> Result<(Self, Option<Intent>)> {
        let kernel = account.kernel.without_budget();
        let row = Row {
            user_id: account.identity.user_id.clone(),
            folder: fingerprint(&place.id(0).text()),
            holder: Uuid::new_v4(),
            held_until: Time::UNIX_EPOCH,
            intent: None,
        };
        let journal = Self { kernel, row, is_shared: account.identity.is_shared() };
        let db = journal.kernel.db.writer();
        loop {
            let now = journal.kernel.clock.now();
            let held_until = now + span(HOLD);
            if journal.insert_if_first(held_until).await? {
                return Ok((journal, None));
            }
            let take = Entity::update_many()
                .col_expr(Column::Holder, Expr::value(journal.row.holder))
                .col_expr(Column::HeldUntil, Expr::value(held_until))
                .filter(journal.of_folder())
                .filter(Column::HeldUntil.lt(now));
            if let Some(left) = take.exec_with_returning(db).await?.pop() {
                let intent = left.intent.and_then(|intent| serde_json::from_value(intent).ok());
                return Ok((journal, intent));
            }
            tokio::time::sleep(Duration::from_millis(fastrand::u64(5..25))).await;
        }
    }

    /// Keeps the hold while `work` runs. The note stays only if that fails.
    pub(super) async fn during<T>(
        &self,
        work: impl Future<Output = MailResult<T>>,
    ) -> MailResult<T> {
        let db = self.kernel.db.writer();
        let keep_hold = async {
            loop {
                tokio::time::sleep(HOLD / 3).await;
                let until = self.kernel.clock.now() + span(HOLD);
                let _ = self.set(Column::HeldUntil, Expr::value(until)).exec(db).await;
            }
        };
        let result = tokio::select! {
            result = work => result,
            never = keep_hold => never,
        };
        // If either of these fails, the hold ends by itself, and the next request finds all done.
        if result.is_ok() {
            let _ = Entity::delete_many().filter(self.held()).exec(db).await;
        } else {
            let ended = self.kernel.clock.now() - span(HOLD);
            let _ = self.set(Column::HeldUntil, Expr::value(ended)).exec(db).await;
        }
        result
    }

    /// Fails if another request has taken over, which then decides what happens.
    pub(super) async fn note(&self, intent: &Intent) -> Result<()> {
        let note = self.set(Column::Intent, Expr::value::<Value>(json!(intent)));
        if note.exec(self.kernel.db.writer()).await?.rows_affected == 0 {
            let cause = anyhow::anyhow!("the hold on a folder ended before its change began");
            return Err(crate::platform::error::Error::Unavailable(cause));
        }
        Ok(())
    }

    async fn insert_if_first(&self, held_until: Time) -> Result<bool> {
        let row = Row { held_until, ..self.row.clone() };
        if !self.is_shared {
            return rows::insert_if_new(self.kernel.db.writer(), row).await;
        }
        let tx = Tx::begin(&self.kernel).await?;
        tx.lock_name(&row.folder).await?;
        let is_first = Entity::find().filter(self.of_folder()).one(&tx.db).await?.is_none()
            && rows::insert_if_new(&tx.db, row).await?;
        tx.commit().await.map(|()| is_first)
    }

    fn of_folder(&self) -> Condition {
        Condition::all()
            .add_option((!self.is_shared).then(|| Column::UserId.eq(&self.row.user_id)))
            .add(Column::Folder.eq(&self.row.folder))
    }

    fn held(&self) -> Condition {
        self.of_folder().add(Column::Holder.eq(self.row.holder))
    }

    fn set(&self, column: Column, value: Expr) -> UpdateMany<Entity> {
        Entity::update_many().col_expr(column, value).filter(self.held())
    }
}

pub(super) async fn forget_old_changes(tx: &Tx) -> Result<()> {
    Entity::delete_many().filter(Column::HeldUntil.lt(tx.now - KEPT_FOR)).exec(&tx.db).await?;
    Ok(())
}
