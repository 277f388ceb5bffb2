//! Telling mail that Postern has moved or filed from mail that has arrived.
//!
//! A listener may see it before the server has told us its UIDs. So it is noted first, by size and time.

use std::collections::HashSet;

use chrono::TimeDelta;
use entity::{
    Texts,
    placement::{Column, Entity, Model as Row},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use uuid::Uuid;

use super::{Account, ids::Place};
use crate::{
    kernel::{Kernel, transaction::Tx},
    platform::{
        clock::Time,
        encryption::fingerprint,
        error::{Error, Result},
        storage::rows,
    },
};

const KEPT_FOR: TimeDelta = TimeDelta::days(30);

pub(super) struct Placement {
    kernel: Kernel,
    id: Uuid,
    count: usize,
}

/// Those that reach above some UID of one folder.
pub(super) struct Placements(Vec<(Row, HashSet<String>)>);

fn mark(size: usize, received_at: Time) -> String {
    fingerprint(&format!("{size} {}", received_at.timestamp())).chars().take(12).collect()
}

impl Placement {
    /// For mails with these sizes, which may be 0 for unknown, and times, of which none gets a UID below `first_uid`.
    pub(super) async fn announce(
        account: &Account,
        place: &Place,
        first_uid: u32,
        mails: impl IntoIterator<Item = (usize, Time)>,
    ) -> Result<Self> {
        let kernel = account.pool.kernel.clone();
        let row = Row {
            id: Uuid::now_v7(),
            user_id: account.identity.user_id.clone(),
            folder: fingerprint(&place.id(0).text()),
            first_uid: first_uid.into(),
            last_uid: u32::MAX.into(),
            marks: Texts(mails.into_iter().map(|(size, time)| mark(size, time)).collect()),
            created_at: kernel.clock.now(),
        };
        let (id, count) = (row.id, row.marks.0.len());
        rows::insert(kernel.db.writer(), [row]).await?;
        Ok(Self { kernel, id, count })
    }

    /// Narrows the note to the UIDs that they got, if all are known. Without that it still holds, so a failure is none.
    pub(super) async fn settle(self, uids: &[u32]) {
        let bounds = uids.iter().min().zip(uids.iter().max()).filter(|_| uids.len() == self.count);
        let Some((first, last)) = bounds else { return };
        let mut settle = Entity::update_many()
            .col_expr(Column::FirstUid, Expr::value(i64::from(*first)))
            .col_expr(Column::LastUid, Expr::value(i64::from(*last)))
            .filter(Column::Id.eq(self.id));
        if (last - first) as usize + 1 == uids.len() {
            settle = settle.col_expr(Column::Marks, Expr::value(Texts::default()));
        }
        if let Err(error) = settle.exec(self.kernel.db.writer()).await {
            Error::from(error).log();
        }
    }
}

impl Placements {
    pub(super) async fn above(kernel: &Kernel, place: &Place, uid: u32) -> Result<Self> {
        let rows = Entity::find()
            .filter(Column::Folder.eq(fingerprint(&place.id(0).text())))
            .filter(Column::LastUid.gt(i64::from(uid)));
        let rows = rows.all(kernel.db.reader()).await?.into_iter();
        Ok(Self(
            rows.map(|mut row| (std::mem::take(&mut row.marks).0, row))
                .map(|(marks, row)| (row, marks.into_iter().collect()))
                .collect(),
        ))
    }

    /// Without the mail's size and time, false where only those can tell.
    pub(super) fn holds(&self, uid: u32, mail: Option<(usize, Time)>) -> bool {
        let own: Vec<String> =
            mail.into_iter().flat_map(|(size, time)| [mark(size, time), mark(0, time)]).collect();
        self.0.iter().any(|(row, marks)| {
            (row.first_uid..=row.last_uid).contains(&uid.into())
                && (marks.is_empty() || own.iter().any(|mark| marks.contains(mark)))
        })
    }
}

pub(super) async fn forget_old(tx: &Tx) -> Result<()> {
    Entity::delete_many().filter(Column::CreatedAt.lt(tx.now - KEPT_FOR)).exec(&tx.db).await?;
    Ok(())
}
