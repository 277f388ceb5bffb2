//! What the audit log declares.

use async_trait::async_trait;
use entity::audit_event::{Column, Entity};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use crate::{
    kernel::{Feature, transaction::Tx},
    platform::{clock::span, error::Result, storage::Table},
};

pub(crate) struct Audit;

#[async_trait]
impl Feature for Audit {
    fn tables(&self) -> Vec<Table> {
        vec![Table::of::<Entity>(100)]
    }

    async fn sweep(&self, tx: &mut Tx) -> Result<()> {
        let oldest = tx.now - span(tx.kernel.settings.retention.audit);
        Entity::delete_many().filter(Column::At.lt(oldest)).exec(&tx.db).await?;
        Ok(())
    }
}
